-- Each column's most frequent values, ties broken by value, beside its NULLs and the row count.
-- The values of a column that looks like an identifier are withheld.
WITH stacked AS (
  SELECT column_no, :stacked, row_count FROM value_counts
), marked AS (
  SELECT *, CASE WHEN :is_present THEN 1 ELSE 0 END AS is_category FROM stacked
), ranked AS (
  SELECT
    *,
    ROW_NUMBER() OVER (PARTITION BY column_no, is_category ORDER BY row_count DESC, :columns) AS place
  FROM marked
), kept AS (
  SELECT *, SUM(row_count) OVER (PARTITION BY column_no, is_category) AS covered
  FROM ranked
  WHERE place <= :most_of_all AND place <= :most
)
SELECT column_no, :carried, row_count
FROM kept
WHERE is_category = 0 OR covered >= :must_cover
