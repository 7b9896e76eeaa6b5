"""Telling the lines of a work order apart, and finding them again in another export."""

import polars as pl

from windledger.warehouse.records.versions import VERSION

_SAID = ("ended_at", "message", "component", "cost", "labour_h", "details")


def with_line_numbers(rows: pl.DataFrame, order: list[pl.Expr]) -> pl.DataFrame:
    """The rows with an `occurrence` that is the same for the same line of an `order`.

    An order that is one line in every file is that line, however its text and cost have changed.
    Otherwise its lines are known by their text, and those with the same text by their sequence.
    A credit never restates a charge.
    """
    rows = rows.with_columns(order=pl.struct(order), version=VERSION).sort("file", "member", "line")
    in_file = ("order", "file", "version")
    rows = rows.with_columns(
        first_line=pl.int_range(pl.len()), is_credit=(pl.col("cost") < 0).fill_null(False)
    ).with_columns(pl.min("first_line").over(*in_file, *_SAID))
    lines = pl.col("first_line").n_unique().over(*in_file, "is_credit")
    rows = rows.with_columns(lines=lines)
    has_lines = pl.col("order_id").is_null() | (pl.max("lines").over("order", "is_credit") > 1)
    words = pl.concat_str("component", "message", separator="|", ignore_nulls=True)
    rows = rows.with_columns(text=pl.when(has_lines).then(words.str.to_lowercase()).fill_null(""))
    rows = rows.with_columns(
        nth=pl.col("first_line").rank("dense").over(*in_file, "is_credit", "text")
    )
    number = pl.struct("is_credit", "text", "nth").rank("dense").over("order")
    return rows.with_columns(occurrence=number.cast(pl.Int64)).drop(
        "order", "version", "first_line", "is_credit", "lines", "text", "nth"
    )
