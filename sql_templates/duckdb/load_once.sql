-- So that a filter reads dates, and NaN in Parquet files, as it would in a live run.
SET TimeZone = 'UTC';
SET Calendar = 'gregorian';
SET parquet_can_have_nan = true;
SET disabled_optimizers = 'statistics_propagation';
:load;
