-- Population stability count table for duckdb, written by sqlstab VERSION.
-- Base:     risk.dev
-- Reads:    the base, and risk.prod
-- Sorts:    the base's distinct numbers. For a large base, use a saved baseline.
-- Columns:  score, grade
-- Assumes:  that categorical columns have one type on both sides and hold no NaN, and that no
--           column with --cuts or --special is a 32-bit float. --db reads the real types.
-- Returns:  a row per column, period, segment and bin: counts, cut values, category labels and
--           segment values, and the three most frequent values that have no bin of their own.
-- Writes:   nothing.
-- Then:     export it, and run: sqlstab decide FILE
WITH compared AS (
  SELECT *
  FROM (VALUES
    (1, 'score', 'numeric', CAST(NULL AS VARCHAR)),
    (2, 'grade', 'categorical', CAST(NULL AS VARCHAR))) AS listed(column_no, column_name, column_kind, note)
), base_rows AS (
  SELECT
    "score" AS c1_score,
    CAST("grade" AS VARCHAR) COLLATE "C" AS c2_grade
  FROM "risk"."dev"
), steps AS (
  SELECT *
  FROM (VALUES
    (1),
    (2)) AS listed(k)
), c1_score_usable AS (
  SELECT
    CASE WHEN ISFINITE(CAST(c1_score AS DOUBLE)) THEN c1_score END AS val
  FROM base_rows
), c1_score_values AS (
  SELECT
    val,
    SUM(COUNT(*)) OVER (ORDER BY val ASC) - COUNT(*) AS rows_below,
    SUM(COUNT(*)) OVER (ORDER BY val ASC) AS rows_through,
    SUM(COUNT(*)) OVER () AS n
  FROM c1_score_usable
  WHERE
    val IS NOT NULL
  GROUP BY val
), c1_score_cuts AS (
  SELECT
    val AS cut,
    CASE WHEN COUNT(*) > 1 OR rows_through = n THEN 1 ELSE 0 END AS alone
  FROM c1_score_values
  CROSS JOIN steps
  WHERE
    k < 3 AND rows_below * 3 < k * n AND k * n <= rows_through * 3
  GROUP BY val, rows_through, n
), c1_score_edges AS (
  SELECT
    ROW_NUMBER() OVER (ORDER BY cut ASC, inclusive ASC) AS bin_no,
    cut,
    inclusive
  FROM c1_score_cuts
  JOIN (VALUES
    (0),
    (1)) AS sides(inclusive)
    ON alone = 1 OR inclusive = 1
), c1_score_limits AS (
  SELECT
    MAX(CASE WHEN bin_no = 1 THEN cut END) AS c1_cut_1,
    MAX(CASE WHEN bin_no = 1 THEN inclusive END) AS c1_inclusive_1,
    MAX(CASE WHEN bin_no = 2 THEN cut END) AS c1_cut_2,
    MAX(CASE WHEN bin_no = 2 THEN inclusive END) AS c1_inclusive_2,
    MAX(CASE WHEN bin_no = 3 THEN cut END) AS c1_cut_3,
    MAX(CASE WHEN bin_no = 3 THEN inclusive END) AS c1_inclusive_3
  FROM c1_score_edges
), c1_score_ends AS (
  SELECT bin_no, CASE
      WHEN REGEXP_FULL_MATCH(CAST(cut + 0 AS VARCHAR), '-?[0-9]+[.][0-9]+') THEN REGEXP_REPLACE(CAST(cut + 0 AS VARCHAR), '[.]?0+$', '')
      ELSE CAST(cut + 0 AS VARCHAR)
    END AS high,
    inclusive
  FROM c1_score_edges
  UNION ALL
  SELECT
    4,
    'inf',
    0
), c1_score_spans AS (
  SELECT
    bin_no,
    high,
    inclusive,
    COALESCE(LAG(high) OVER (ORDER BY bin_no ASC), '-inf') AS low,
    LAG(inclusive) OVER (ORDER BY bin_no ASC) AS low_is_taken
  FROM c1_score_ends
), c1_score_bins AS (
  SELECT
    1 AS column_no,
    bin_no,
    CASE
      WHEN low = high THEN '[' || high || ']'
      ELSE CASE WHEN low_is_taken = 0 THEN '[' ELSE '(' END || low || ', ' || high || CASE WHEN inclusive = 1 THEN ']' ELSE ')' END
    END AS bin,
    'range' AS bin_kind
  FROM c1_score_spans
), c2_grade_frequencies AS (
  SELECT
    c2_grade AS val,
    COUNT(*) AS row_count
  FROM base_rows
  WHERE
    c2_grade IS NOT NULL
  GROUP BY c2_grade
), c2_grade_places AS (
  SELECT
    val,
    row_count,
    ROW_NUMBER() OVER (ORDER BY row_count DESC, val ASC) AS place
  FROM c2_grade_frequencies
), c2_grade_bins AS (
  SELECT
    2 AS column_no,
    ROW_NUMBER() OVER (ORDER BY val ASC) AS bin_no,
    val AS bin,
    'category' AS bin_kind
  FROM c2_grade_places
  WHERE
    place <= 100
), categories AS (
  SELECT *
  FROM c2_grade_bins
), bins AS (
  SELECT *
  FROM c1_score_bins
  UNION ALL
  SELECT *
  FROM c2_grade_bins
  UNION ALL
  SELECT *
  FROM (VALUES
    (1, 5, '(missing)', 'missing'),
    (2, 101, '(other)', 'other'),
    (2, 102, '(missing)', 'missing')) AS listed(column_no, bin_no, bin, bin_kind)
), base_binned AS (
  SELECT CASE
      WHEN c1_score IS NULL OR ISFINITE(CAST(c1_score AS DOUBLE)) = ISINF(CAST(c1_score AS DOUBLE)) THEN 5
      WHEN c1_score < c1_cut_1 OR (c1_score = c1_cut_1 AND c1_inclusive_1 = 1) THEN 1
      WHEN c1_score < c1_cut_2 OR (c1_score = c1_cut_2 AND c1_inclusive_2 = 1) THEN 2
      WHEN c1_score < c1_cut_3 OR (c1_score = c1_cut_3 AND c1_inclusive_3 = 1) THEN 3
      ELSE 4
    END AS c1_score,
    c2_grade
  FROM base_rows
  CROSS JOIN c1_score_limits
), base_grouped AS (
  SELECT
    CASE WHEN GROUPING(c1_score) = 0 THEN 1 WHEN GROUPING(c2_grade) = 0 THEN 2 ELSE 0 END AS column_no,
    c1_score,
    c2_grade,
    COUNT(*) AS row_count
  FROM base_binned
  GROUP BY
    GROUPING SETS (
      (c1_score),
      (c2_grade),
      ()
    )
), base_placed AS (
  SELECT
    column_no,
    CASE column_no WHEN 1 THEN c1_score WHEN 2 THEN CASE WHEN c2_grade IS NULL THEN 2 ELSE 1 END ELSE 0 END AS bin_no,
    c2_grade AS category,
    row_count
  FROM base_grouped
), base_matched AS (
  SELECT
    placed.column_no,
    COALESCE(categories.bin_no, placed.bin_no + CASE placed.column_no WHEN 2 THEN 100 ELSE 0 END) AS bin_no,
    category,
    row_count
  FROM base_placed AS placed
  LEFT JOIN categories
    ON categories.column_no = placed.column_no AND categories.bin = category
), base_counts AS (
  SELECT
    column_no,
    bin_no,
    SUM(row_count) AS row_count,
    LIST_EXTRACT(ARG_MIN(category, ROW(-row_count, category), 3), 1) AS new_value_1,
    LIST_EXTRACT(ARG_MIN(category, ROW(-row_count, category), 3), 2) AS new_value_2,
    LIST_EXTRACT(ARG_MIN(category, ROW(-row_count, category), 3), 3) AS new_value_3
  FROM base_matched
  GROUP BY column_no, bin_no
), target_rows AS (
  SELECT
    CAST(NULL AS DATE) AS period,
    "score" AS c1_score,
    CAST("grade" AS VARCHAR) COLLATE "C" AS c2_grade
  FROM "risk"."prod"
), target_binned AS (
  SELECT period, CASE
      WHEN c1_score IS NULL OR ISFINITE(CAST(c1_score AS DOUBLE)) = ISINF(CAST(c1_score AS DOUBLE)) THEN 5
      WHEN c1_score < c1_cut_1 OR (c1_score = c1_cut_1 AND c1_inclusive_1 = 1) THEN 1
      WHEN c1_score < c1_cut_2 OR (c1_score = c1_cut_2 AND c1_inclusive_2 = 1) THEN 2
      WHEN c1_score < c1_cut_3 OR (c1_score = c1_cut_3 AND c1_inclusive_3 = 1) THEN 3
      ELSE 4
    END AS c1_score,
    c2_grade
  FROM target_rows
  CROSS JOIN c1_score_limits
), target_grouped AS (
  SELECT
    period,
    CASE WHEN GROUPING(c1_score) = 0 THEN 1 WHEN GROUPING(c2_grade) = 0 THEN 2 ELSE 0 END AS column_no,
    c1_score,
    c2_grade,
    COUNT(*) AS row_count
  FROM target_binned
  GROUP BY
    GROUPING SETS (
      (period, c1_score),
      (period, c2_grade),
      (period)
    )
), target_placed AS (
  SELECT
    period,
    column_no,
    CASE column_no WHEN 1 THEN c1_score WHEN 2 THEN CASE WHEN c2_grade IS NULL THEN 2 ELSE 1 END ELSE 0 END AS bin_no,
    c2_grade AS category,
    row_count
  FROM target_grouped
), target_matched AS (
  SELECT
    period,
    placed.column_no,
    COALESCE(categories.bin_no, placed.bin_no + CASE placed.column_no WHEN 2 THEN 100 ELSE 0 END) AS bin_no,
    category,
    row_count
  FROM target_placed AS placed
  LEFT JOIN categories
    ON categories.column_no = placed.column_no AND categories.bin = category
), target_counts AS (
  SELECT
    period,
    column_no,
    bin_no,
    SUM(row_count) AS row_count,
    LIST_EXTRACT(ARG_MIN(category, ROW(-row_count, category), 3), 1) AS new_value_1,
    LIST_EXTRACT(ARG_MIN(category, ROW(-row_count, category), 3), 2) AS new_value_2,
    LIST_EXTRACT(ARG_MIN(category, ROW(-row_count, category), 3), 3) AS new_value_3
  FROM target_matched
  GROUP BY period, column_no, bin_no
), both_sides AS (
  SELECT
    period,
    column_no,
    bin_no,
    0 AS base_count,
    row_count AS target_count,
    new_value_1,
    new_value_2,
    new_value_3
  FROM target_counts
  UNION ALL
  SELECT period, column_no, bin_no, row_count, 0, NULL, NULL, NULL
  FROM base_counts
  CROSS JOIN (
    SELECT DISTINCT period
    FROM target_counts
  ) AS periods
), cells AS (
  SELECT
    period,
    column_no,
    bin_no,
    SUM(base_count) AS base_count,
    SUM(target_count) AS target_count,
    MAX(new_value_1) AS new_value_1,
    MAX(new_value_2) AS new_value_2,
    MAX(new_value_3) AS new_value_3
  FROM both_sides
  GROUP BY period, column_no, bin_no
), totalled AS (
  SELECT
    *,
    SUM(CASE WHEN column_no = 0 THEN base_count END) OVER (PARTITION BY period) AS base_total,
    SUM(CASE WHEN column_no = 0 THEN target_count END) OVER (PARTITION BY period) AS target_total
  FROM cells
)
SELECT
  1 AS format_version,
  'sql-ff2fb3dcf6a2' AS baseline_id,
  CAST(NULL AS VARCHAR) AS period_unit,
  period,
  '{}' AS segment,
  column_name,
  column_kind,
  CAST(totalled.bin_no AS INT) AS bin_order,
  bin,
  bin_kind,
  CAST(base_count AS BIGINT) AS base_count,
  CAST(target_count AS BIGINT) AS target_count,
  CAST(base_total AS BIGINT) AS base_total,
  CAST(target_total AS BIGINT) AS target_total,
  CASE WHEN bin_kind = 'other' THEN new_value_1 END AS new_value_1,
  CASE WHEN bin_kind = 'other' THEN new_value_2 END AS new_value_2,
  CASE WHEN bin_kind = 'other' THEN new_value_3 END AS new_value_3,
  note
FROM totalled
JOIN compared
  ON compared.column_no = totalled.column_no
JOIN bins
  ON bins.column_no = totalled.column_no AND bins.bin_no = totalled.bin_no
ORDER BY
  period ASC,
  totalled.column_no ASC,
  totalled.bin_no ASC;
