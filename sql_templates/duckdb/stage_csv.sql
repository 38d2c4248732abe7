--- Every cell as text: DuckDB's own detection looks at a sample, and rounds what comes later.
INSERT INTO :staged
SELECT :cells
FROM read_csv(
  :path, columns = :types, delim = :delimiter, compression = :compression, header = true,
  quote = '"', escape = '"', auto_detect = false, strict_mode = true, hive_partitioning = false
)
