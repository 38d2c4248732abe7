-- This TASK follows Snowflake's documentation but has not been run on a Snowflake account.
-- Inside it, a table name with no schema means the task's own schema.
-- A run is stopped after an hour, unless USER_TASK_TIMEOUT_MS is set higher.
CREATE OR REPLACE TASK :routine
  :compute
  SCHEDULE = :schedule
  AUTOCOMMIT = TRUE, QUERY_TAG = 'sqlstab'
AS
:load;

-- A new or replaced task is suspended until this runs. To try it at once:
-- EXECUTE TASK :routine;
ALTER TASK :routine RESUME;
