"""Benchmarks and simulations. docs/performance.md and docs/evidence.md give their figures."""
