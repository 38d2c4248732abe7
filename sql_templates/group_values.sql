-- Counts the values of many columns in one scan: one grouping set for each column.
SELECT :keys, :column_no AS column_no, :outputs, COUNT(*) AS row_count
FROM :rows
GROUP BY GROUPING SETS (:sets)
