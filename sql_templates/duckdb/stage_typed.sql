CREATE TABLE :typed AS SELECT :outputs FROM :staged;
DROP TABLE :staged
