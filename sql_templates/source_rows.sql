-- The only place a user's table is read.
SELECT :outputs
FROM :relation
WHERE :condition
LIMIT :most
