-- A numeric column's distinct values in order, with how many base rows lie at and below each.
WITH usable AS (
  SELECT :usable AS val FROM base_rows
)
SELECT
  val,
  SUM(COUNT(*)) OVER (ORDER BY val) - COUNT(*) AS rows_below,
  SUM(COUNT(*)) OVER (ORDER BY val) AS rows_through,
  SUM(COUNT(*)) OVER () AS n
FROM usable
WHERE :is_present
GROUP BY val
