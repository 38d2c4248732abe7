-- Lists the columns in which --min-count hides every category.
SELECT column_no FROM frequencies GROUP BY column_no HAVING MAX(row_count) < :min_count
