--- The last row, if it calls itself a total and no other row does so in the same column.
SELECT MAX(rowid)
FROM :staged
WHERE regexp_full_match(:cell, '(?i)((grand|sub) ?)?totals?:?')
HAVING COUNT(*) = 1 AND MAX(rowid) = (SELECT MAX(rowid) FROM :staged)
