-- Without this line, the load would replace the whole table and not just its own periods.
SET spark.sql.sources.partitionOverwriteMode = dynamic;
:load;
