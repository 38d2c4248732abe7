"""Runs the stages in order: source, bins, SQL, count table, decisions."""
