-- Many aggregates from one scan: sizes, extremes, percentiles, or one count for each cut.
SELECT :keys, :aggregates
FROM :rows
WHERE :condition
GROUP BY :groups
LIMIT :most
