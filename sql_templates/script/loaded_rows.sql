-- The fresh counts, and the keys of rows in the same periods that the fresh counts no longer have.
-- A period with no fresh rows is left alone, so one that is purged whole keeps its history.
SELECT :fresh_columns, 0 AS is_stale
FROM fresh
UNION ALL
SELECT :stale_columns, 1
FROM :history AS kept
WHERE kept.monitor = :monitor
  AND kept.baseline_id = :baseline_id
  AND kept.period_unit = :period_unit
  AND kept.period IN (SELECT period FROM fresh)
  AND NOT EXISTS (SELECT 1 FROM fresh WHERE :same_bin)
