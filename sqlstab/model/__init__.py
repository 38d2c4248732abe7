"""Plain data that passes between the stages: columns, bins, baselines, counts, results."""
