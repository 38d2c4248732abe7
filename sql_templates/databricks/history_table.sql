CREATE TABLE IF NOT EXISTS :history (
:columns
)
USING delta
PARTITIONED BY (monitor);
