"""Read-only queries on the published warehouse. Light to import, so that `sql` starts quickly."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import duckdb

from windledger.schemas.errors import QueryError
from windledger.warehouse.connection import in_memory
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.sqltext import identifier, literal

if TYPE_CHECKING:
    import polars as pl

# PIVOT is a MULTI, and temporary helpers need CREATE; the warehouse itself is attached read-only.
_READING = {"SELECT", "MULTI", "EXPLAIN", "CREATE", "PRAGMA", "CALL", "SET", "VARIABLE_SET"}


@contextmanager
def connected(paths: ProjectPaths) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection to the newest warehouse. DuckDB's errors come out as `QueryError`.

    The file is attached to a fresh database: a plain connection would get the old snapshot for
    as long as any other connection in this process holds it.
    """
    if not paths.warehouse.exists():
        raise QueryError(f"{paths.warehouse} does not exist yet. Make it with `windledger run`.")
    with in_memory() as connection:
        try:
            connection.execute(
                f"ATTACH {literal(str(paths.warehouse))} AS warehouse (READ_ONLY); USE warehouse"
            )
        except duckdb.Error as error:
            raise QueryError(
                f"{paths.warehouse} cannot be opened: {error}\n`windledger run` writes it afresh."
            ) from None
        try:
            yield connection
        except duckdb.Error as error:
            raise QueryError(f"{error}\n`windledger sql` with no query lists the tables.") from None


def has_moved(connection: duckdb.DuckDBPyConnection, paths: ProjectPaths) -> bool:
    """Whether the views point at the store's files under an earlier path."""
    return connection.execute("SELECT folder FROM store_info").fetchall() != [(str(paths.store),)]


def relation(connection: duckdb.DuckDBPyConnection, query: str) -> duckdb.DuckDBPyRelation:
    """The rows of a query that changes nothing."""
    for statement in connection.extract_statements(query):
        if statement.type.name not in _READING:
            raise QueryError(
                f"The warehouse is read-only, and {statement.type.name} would write. "
                "Change the files in the inbox instead, or save a result with --output."
            )
    result = connection.sql(query) if query.strip() else None
    if result is None:
        raise QueryError("The query gives no rows. End it with a SELECT.")
    return result


def distinct_names(names: list[str]) -> list[str]:
    """Column names made unique, since a frame or a JSON object holds each name once."""
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "_1"
        taken[name] = None
    return list(taken)


def result_frame(rows: duckdb.DuckDBPyRelation) -> pl.DataFrame:
    """A user's query as a frame. Intervals, which Polars cannot take, become durations."""
    import polars as pl

    from windledger.warehouse.snapshot import as_frame

    names = distinct_names(rows.columns)
    spans = [name for name, kind in zip(names, rows.types, strict=True) if kind == "INTERVAL"]
    if spans or names != rows.columns:
        columns = (
            f"{'epoch_us' * (name in spans)}(#{position}) AS {identifier(name)}"
            for position, name in enumerate(names, start=1)
        )
        rows = rows.project(", ".join(columns))
    return as_frame(rows).cast(dict.fromkeys(spans, pl.Duration("us")))
