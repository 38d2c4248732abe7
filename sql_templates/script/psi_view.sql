-- PSI and the thumb light of one monitor, by the same rules as sqlstab's own.
WITH counted AS (
  SELECT baseline_id, period_unit, period, :segment AS segment, :column_name AS column_name, base_count, target_count
  FROM :history
  WHERE monitor = :monitor AND bin_kind <> 'dropped' AND target_total > 0
), sized AS (
  SELECT
    *,
    SUM(base_count) OVER (PARTITION BY baseline_id, period_unit, period, segment, column_name) AS n_base,
    SUM(target_count) OVER (PARTITION BY baseline_id, period_unit, period, segment, column_name) AS n_target
  FROM counted
), shares AS (
  SELECT *, :p AS p, :q AS q FROM sized
), filled AS (
  SELECT
    *,
    CASE WHEN p = 0 AND q > 0 THEN :fill_p ELSE p END AS filled_p,
    CASE WHEN q = 0 AND p > 0 THEN :fill_q ELSE q END AS filled_q
  FROM shares
), summed AS (
  SELECT
    baseline_id, period_unit, period, segment, column_name, n_base, n_target,
    CASE WHEN n_base > 0 AND n_target > 0 THEN COALESCE(SUM((filled_q - filled_p) * LN(:ratio)), 0) END AS psi
  FROM filled
  GROUP BY baseline_id, period_unit, period, segment, column_name, n_base, n_target
)
SELECT
  baseline_id, period_unit, period, segment, column_name, n_base, n_target, psi,
  CASE
    WHEN n_base < :min_rows OR n_target < :min_rows THEN NULL
    WHEN psi >= :red THEN 'red'
    WHEN psi >= :amber THEN 'amber'
    ELSE 'green'
  END AS thumb
FROM summed
