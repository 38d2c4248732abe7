-- Puts the segments that have too few rows together.
--- Period by period, so that the answer does not depend on which other periods are read.
WITH sized AS (  -- Finds the size of each segment.
  SELECT *, SUM(CASE WHEN column_no = 0 THEN row_count END) OVER (PARTITION BY :groups) AS segment_rows
  FROM :matched
)
SELECT :keys, column_no, bin_no, category, row_count, :sums
FROM sized
