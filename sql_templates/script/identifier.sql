-- A row if the kept categories cover under half of a column's values. Its labels must not leave.
SELECT :column_no AS column_no
FROM :places
HAVING 2 * SUM(CASE WHEN place <= :most THEN row_count ELSE 0 END) < SUM(row_count)
