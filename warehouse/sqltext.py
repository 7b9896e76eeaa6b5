"""SQL text: the packaged `.sql` files, and quoting for what cannot be a parameter."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # It imports Polars, which a plain query does not need.
    from windledger.schemas.table import Table


@cache
def sql_file(name: str) -> str:
    """The text of `warehouse/sql/<name>.sql`."""
    return files("windledger.warehouse").joinpath(f"sql/{name}.sql").read_text(encoding="utf-8")


def literal(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _exact(path: Path) -> str:
    """The path with wildcards disarmed, since DuckDB takes every file name as a pattern."""
    return "".join(f"[{c}]" if c in "[*?" else c for c in path.as_posix())


def select_from_parquet(table: "Table", paths: Sequence[Path], *, mixed: bool = False) -> str:
    """A query for the table's columns in these files; with no files it has no rows.

    A column that was declared after the files were written is null. With `mixed`, the files may
    also differ from each other in that, which costs a look at each one's footer.
    """
    nulls = ", ".join(f"NULL::{c.type} AS {identifier(c.name)}" for c in table.columns)
    nothing = f"SELECT {nulls} WHERE false"
    if not paths:
        return nothing
    listed = ", ".join(literal(_exact(path)) for path in paths)
    scan = f"read_parquet([{listed}], hive_partitioning = false, union_by_name = {mixed})"
    names = ", ".join(map(identifier, table.names))
    return f"SELECT {names} FROM ({nothing} UNION ALL BY NAME FROM {scan})"
