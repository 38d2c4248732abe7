-- Gives each kept category its bin. Other and missing follow the last.
SELECT
  :keys, placed.column_no,
  COALESCE(categories.bin_no, placed.bin_no + :after_categories) AS bin_no,
  category, row_count
FROM :placed AS placed
LEFT JOIN categories ON categories.column_no = placed.column_no AND categories.bin = category
