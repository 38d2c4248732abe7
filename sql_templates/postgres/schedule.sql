CREATE OR REPLACE PROCEDURE :routine()
LANGUAGE sql
SET search_path FROM CURRENT
SET jit = off
SET extra_float_digits = 3
AS :body;

-- pg_cron's clock is GMT unless cron.timezone is set. If pg_cron lives in another database, run
-- this there as cron.schedule_in_database, with this database's name as a fourth argument. That
-- needs EXECUTE on the function, and replaces this role's job of the same name in any database.
-- Unless cron.use_background_workers is on, pg_hba.conf must let the job log in as this role.
--- At a stricter level, a load that waits for a lock would count from before the wait.
SELECT cron.schedule(:job_name, :schedule,
  'SET TRANSACTION ISOLATION LEVEL READ COMMITTED; CALL ' || :routine_name || '()');
