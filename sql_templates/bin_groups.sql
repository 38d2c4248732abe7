-- Gives each group its bin.
SELECT :keys, column_no, :bin_no AS bin_no, :category AS category, row_count
FROM :groups
