--- pg_class is read under the run's snapshot, while the functions see the present.
-- Tables that this run read, and that were replaced after it began.
SELECT DISTINCT CAST(CAST(locks.relation AS regclass) AS TEXT)
FROM pg_catalog.pg_locks AS locks
LEFT JOIN pg_catalog.pg_class AS seen ON seen.oid = locks.relation
WHERE locks.pid = pg_backend_pid()
  AND locks.relation >= 16384
  AND seen.relfilenode IS DISTINCT FROM pg_relation_filenode(locks.relation)
  AND (pg_identify_object(CAST('pg_class' AS regclass), locks.relation, 0)).type
    IN ('table', 'materialized view')
  AND pg_relation_filenode(locks.relation) IS NOT NULL
