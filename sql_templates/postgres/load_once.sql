BEGIN ISOLATION LEVEL READ COMMITTED;
SET LOCAL jit = off;
SET LOCAL extra_float_digits = 3;
-- Two loads take turns. Readers are not blocked.
LOCK TABLE :history IN SHARE ROW EXCLUSIVE MODE;
:load;
COMMIT;
