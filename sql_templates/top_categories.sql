-- Each column's most frequent values, ties broken by value, beside its NULLs and the row count.
-- The values of a column that looks like an identifier are withheld.
WITH stacked AS (
  SELECT column_no, :stacked, row_count FROM value_counts
), marked AS (
  SELECT *, CASE WHEN :is_present THEN 1 ELSE 0 END AS is_category FROM stacked
), ranked AS (
  SELECT
    *,
    ROW_NUMBER() OVER (PARTITION BY column_no, is_category ORDER BY :by_frequency) AS place
  FROM marked
), leading_values AS (
  -- Alone and constant, this test lets engines keep the top few without sorting the rest.
  SELECT * FROM ranked WHERE place <= :most_of_all
), kept AS (
  SELECT
    *,
    SUM(CASE WHEN place <= :most THEN row_count END) OVER (PARTITION BY column_no, is_category) AS covered
  FROM leading_values
)
SELECT column_no, :carried, row_count
FROM kept
WHERE CASE WHEN is_category = 0 OR covered >= :must_cover THEN place END <= :most
