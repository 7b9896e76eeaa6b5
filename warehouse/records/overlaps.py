"""Making one record of the rows that several files, or several lines, give for it."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from windledger.schemas.table import Table
from windledger.schemas.tables.columns import PROVENANCE
from windledger.warehouse.order_lines import with_line_numbers
from windledger.warehouse.records.occurrences import with_occurrences
from windledger.warehouse.records.versions import VERSION_MODIFIED_US

_PLACE = [column.name for column in PROVENANCE]
# How a file was laid out is no measurement, so a difference in it is no conflict.
_NOT_COMPARED = ("step_s", "log_type", "details", "record_id")


@dataclass(frozen=True)
class Resolved:
    """`records` has each record once, in key order, with `shared` set where rows overlapped.

    `shared_rows` are those rows as read, each with `loaded` (it is the one that the record cites)
    and `overruled` (a later row replaced one of its values).
    """

    records: pl.DataFrame
    shared_rows: pl.DataFrame


def _identity(table: Table) -> list[pl.Expr]:
    """What makes two rows the same record."""
    parts = {name: pl.col(name) for name in table.key}
    if table.name == "events":
        # A code says what happened, in whichever language the message was exported.
        # A message that only its content showed closes the details: other exports may lack it.
        is_guess = pl.col("details").str.ends_with(": " + pl.col("message")).fill_null(False)
        is_key = pl.col("code").is_null() & ~is_guess
        parts["message"] = pl.when(is_key).then("message").str.to_lowercase()
        parts["component"] = pl.col("component").str.to_lowercase()
    if table.name == "work_orders":
        parts["farm"] = pl.when(pl.col("turbine_id").is_null()).then("farm")
    return [part.alias(name) for name, part in parts.items()]


def resolve(table: Table, rows: pl.DataFrame, modified_ns: Mapping[str, int]) -> Resolved:
    """Each value of a record comes from the last row that has one: by its file's age, then line.

    So an event's closed version completes its open one, and files that hold different signals
    of the same turbine add up.
    """
    identity = _identity(table)
    if table.name == "events":
        rows = with_occurrences(rows, identity[:-1])
    if table.name == "work_orders":
        rows = with_line_numbers(rows, identity[:-1])
    if not rows.select(identity).is_sorted(*table.key, nulls_last=True):
        rows = rows.sort(identity, nulls_last=True)
    first = pl.any_horizontal(part.ne_missing(part.shift()) for part in identity)
    starts = rows.select(first | (pl.int_range(pl.len()) == 0)).to_series()
    shared = ~(starts & starts.shift(-1, fill_value=True))
    rows = rows.with_columns(shared=shared)
    if not shared.any():
        return Resolved(rows, rows.clear().with_columns(loaded=False, overruled=False))

    rows = rows.with_columns(record=starts.cum_sum())
    modified = pl.col("file").replace_strict(modified_ns, return_dtype=pl.Int64)
    modified = pl.coalesce(VERSION_MODIFIED_US * 1000, modified)
    rivals = rows.filter("shared").sort("record", modified, "file", "member", "line")
    values = [name for name in table.names if name not in (*_PLACE, *table.key)]
    final = {name: pl.col(name).last(ignore_nulls=True).over("record") for name in values}
    compared = [name for name in values if name not in _NOT_COMPARED]
    # The record cites the first row that says all of it, so a later copy takes no credit.
    complete = pl.all_horizontal(pl.col(name).eq_missing(final[name]) for name in compared)
    rivals = rivals.with_columns(
        complete=complete,
        position=pl.int_range(pl.len()),
        overruled=pl.any_horizontal(
            (pl.col(name) != final[name]).fill_null(False) for name in compared
        ),
    )
    cited = pl.coalesce(
        pl.when("complete").then("position").min().over("record"),
        pl.col("position").max().over("record"),
    )
    rivals = rivals.with_columns(loaded=pl.col("position") == cited)
    merged = rivals.with_columns(**final).filter("loaded").select(rows.columns)
    records = pl.concat([rows.filter(~pl.col("shared")), merged]).sort("record").drop("record")
    return Resolved(records, rivals.drop("record", "complete", "position"))
