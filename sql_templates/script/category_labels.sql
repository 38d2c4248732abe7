-- A column's most frequent base values, ties broken by value.
WITH frequencies AS (
  SELECT :column AS val, COUNT(*) AS row_count FROM base_rows WHERE :is_present GROUP BY :column
), places AS (
  SELECT val, row_count, ROW_NUMBER() OVER (ORDER BY row_count DESC, :in_order) AS place
  FROM frequencies
)
SELECT
  :column_no AS column_no,
  ROW_NUMBER() OVER (ORDER BY :in_order) AS bin_no,
  val AS bin,
  'category' AS bin_kind
FROM places
WHERE place <= :most
