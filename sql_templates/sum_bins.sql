-- One row for each bin, naming its three most frequent values in case it is the other bin.
WITH ranked AS (
  SELECT
    :keys, column_no, bin_no, category, row_count,
    ROW_NUMBER() OVER (
      PARTITION BY :keys, column_no, bin_no ORDER BY row_count DESC, category
    ) AS place
  FROM :placed
)
SELECT
  :keys, column_no, bin_no,
  SUM(row_count) AS row_count,
  MAX(CASE WHEN place = 1 THEN category END) AS new_value_1,
  MAX(CASE WHEN place = 2 THEN category END) AS new_value_2,
  MAX(CASE WHEN place = 3 THEN category END) AS new_value_3
FROM ranked
GROUP BY :keys, column_no, bin_no
LIMIT :most
