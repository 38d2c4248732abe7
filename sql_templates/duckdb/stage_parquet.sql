--- Without union_by_name, later files would be rounded to the types of the first.
CREATE VIEW :view AS
SELECT * FROM read_parquet(:paths, union_by_name = true, can_have_nan = true)
