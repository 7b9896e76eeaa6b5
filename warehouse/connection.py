"""Opening DuckDB."""

from pathlib import Path

import duckdb


def in_memory(spill: Path | None = None, **config: str | int) -> duckdb.DuckDBPyConnection:
    """A fresh database that fetches nothing behind the user's back, and writes only to `spill`."""
    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    connection = duckdb.connect(config={**offline, "temp_directory": str(spill or ""), **config})
    connection.execute("SET enable_progress_bar = false")
    return connection
