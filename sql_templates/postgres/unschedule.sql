SELECT cron.unschedule(jobid) FROM cron.job WHERE jobname = :job_name;
DROP PROCEDURE IF EXISTS :routine();
