-- Names each range as a live run would: (-inf, 580], (580, 600), [600].
WITH ends AS (
  SELECT bin_no, :cut_text AS high, inclusive FROM :edges
  UNION ALL
  SELECT :top, 'inf', 0
), spans AS (
  SELECT
    bin_no, high, inclusive,
    COALESCE(LAG(high) OVER (ORDER BY bin_no), '-inf') AS low,
    LAG(inclusive) OVER (ORDER BY bin_no) AS low_is_taken
  FROM ends
)
SELECT
  :column_no AS column_no,
  bin_no,
  CASE
    WHEN low = high THEN '[' || high || ']'
    ELSE CASE WHEN low_is_taken = 0 THEN '[' ELSE '(' END || low || ', ' || high
      || CASE WHEN inclusive = 1 THEN ']' ELSE ')' END
  END AS bin,
  'range' AS bin_kind
FROM spans
