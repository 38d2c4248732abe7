-- So that a filter reads its dates as it would in a live run.
SET TimeZone = 'UTC';
:load;
