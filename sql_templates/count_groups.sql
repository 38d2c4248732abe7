-- Sizes the result before it is fetched.
WITH distinct_keys AS (
  SELECT DISTINCT :keys FROM source_rows
), segments AS (
  SELECT COUNT(*) AS period_count FROM distinct_keys GROUP BY :segments
)
SELECT COUNT(*) AS segment_count, SUM(period_count) AS group_count
FROM segments
