"""What users keep between runs: baseline files and count tables."""
