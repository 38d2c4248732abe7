--- Without union_by_name, later files would be rounded to the types of the first.
SELECT * FROM read_parquet(:arguments, union_by_name = true, can_have_nan = true)
