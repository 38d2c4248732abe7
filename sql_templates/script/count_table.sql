-- The count table: both sides' counts, named, with the base repeated for each period.
-- Column number 0 holds the row counts, by which a reader can check that no bin is lost.
WITH both_sides AS (
  SELECT
    period, :segments, column_no, bin_no, 0 AS base_count, row_count AS target_count,
    new_value_1, new_value_2, new_value_3
  FROM target_counts
  UNION ALL
  SELECT period, :segments, column_no, bin_no, row_count, 0, NULL, NULL, NULL
  FROM base_counts
  CROSS JOIN (SELECT DISTINCT period FROM target_counts) AS periods
), cells AS (
  SELECT
    period, :segments, column_no, bin_no,
    SUM(base_count) AS base_count,
    SUM(target_count) AS target_count,
    MAX(new_value_1) AS new_value_1,
    MAX(new_value_2) AS new_value_2,
    MAX(new_value_3) AS new_value_3
  FROM both_sides
  GROUP BY period, :segments, column_no, bin_no
), totalled AS (
  SELECT
    *,
    SUM(CASE WHEN column_no = 0 THEN base_count END) OVER (PARTITION BY period, :segments) AS base_total,
    SUM(CASE WHEN column_no = 0 THEN target_count END) OVER (PARTITION BY period, :segments) AS target_total
  FROM cells
)
SELECT
  :format_version AS format_version,
  :baseline_id AS baseline_id,
  :period_unit AS period_unit,
  period,
  :segment AS segment,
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
JOIN compared ON compared.column_no = totalled.column_no
JOIN bins ON bins.column_no = totalled.column_no AND bins.bin_no = totalled.bin_no
WHERE :is_kept
ORDER BY period, :segments, totalled.column_no, totalled.bin_no
