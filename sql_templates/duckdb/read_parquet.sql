SELECT * FROM read_parquet(:path, union_by_name = true, can_have_nan = true)
