-- As sum_bins, for an engine with an aggregate that keeps the top few values without sorting all.
SELECT :keys, column_no, bin_no, SUM(row_count) AS row_count, :new_values
FROM :placed
GROUP BY :keys, column_no, bin_no
LIMIT :most
