--- Tries one date format: the failures, the first of them, and a digest of the dates it gave.
WITH cells AS (
  SELECT :cell, MIN(rowid) AS first_row FROM :staged GROUP BY ALL
), tried AS (
  SELECT :cell AS cell, first_row, :parsed AS parsed FROM cells WHERE :text IS NOT NULL
), judged AS (
  SELECT *, parsed IS NULL OR (year(parsed) < 1000 AND NOT starts_with(cell, '0001')) AS failed
  FROM tried
)
SELECT
  count_if(failed),
  MIN(first_row) FILTER (failed),
  arg_min(cell, first_row) FILTER (failed),
  SUM(hash(cell, parsed))
FROM judged
