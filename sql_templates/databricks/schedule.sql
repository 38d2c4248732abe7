:load;

-- This script has not been run on Databricks. It is the whole job: save it as a workspace file,
-- and create a job with these settings.
-- {"name": ":job", "max_concurrent_runs": 1,
--  "schedule": {"quartz_cron_expression": ":cron", "timezone_id": ":zone"},
--  "tasks": [{"task_key": "load", "sql_task": {"warehouse_id": "WAREHOUSE_ID",
--    "file": {"path": "/Workspace/FOLDER/:job.sql", "source": "WORKSPACE"}}}]}
