-- One text column's distinct values.
SELECT :place AS place, :cell AS cell, COUNT(*) AS row_count, MIN(rowid) AS first_row
FROM :staged
GROUP BY :cell
