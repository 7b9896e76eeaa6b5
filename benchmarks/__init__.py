"""Benchmarks that make their own data and compare within one run: `python -m benchmarks`."""
