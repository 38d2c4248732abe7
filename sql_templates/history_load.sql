--- One statement, so it is done whole or not at all on every engine.
MERGE INTO :history AS history
USING (
:loaded_rows
) AS loaded
ON :same_key
WHEN MATCHED AND loaded.is_stale = 1 THEN DELETE
WHEN MATCHED THEN UPDATE SET
:updates
WHEN NOT MATCHED AND loaded.is_stale = 0 THEN INSERT (
:columns
) VALUES (
:values
)
