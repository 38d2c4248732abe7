CREATE TABLE IF NOT EXISTS :history (
:columns
)
USING parquet
PARTITIONED BY (monitor, baseline_id, period_unit, period);
