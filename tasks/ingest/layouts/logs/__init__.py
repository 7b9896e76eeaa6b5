"""Event logs: which sort a table is, its times, and its other columns."""
