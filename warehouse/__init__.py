"""The private store and the published DuckDB warehouse."""
