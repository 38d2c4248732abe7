-- Many aggregates from one scan: sizes, extremes, percentiles, or one count for each cut.
SELECT :keys, :aggregates
FROM :rows
GROUP BY :groups
LIMIT :most
