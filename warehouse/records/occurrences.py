"""Telling apart events that share turbine, start, kind, code, component and message.

Three orders of one day do. Within a file, rows that differ are different events. Another export
may have changed any remark, so between files only the log's own number for an event keeps two
apart; other rows are paired off, those that agree first.
"""

import polars as pl

_EXPORT = ("group", "file", "member")
# What a spreadsheet drops from a number, or adds to it.
_FORMATTING = r"^0+|\.0$|[,\s]"
_VARIANT = (*_EXPORT, "number", "content")


def _contents(tied: pl.DataFrame) -> pl.DataFrame:
    """With each row's `number` and `content`. An open row takes those of its closed version."""
    told = pl.col("details"), pl.col("cost").cast(pl.String), pl.col("message").str.to_lowercase()
    is_closed = pl.col("ended_at").is_not_null() | pl.col("downtime_h").is_not_null()
    closed = pl.col("content").filter(is_closed).first().over(*_EXPORT, "number")
    return (
        tied.sort(*_EXPORT, "line")
        .with_columns(
            pl.col("member").fill_null(""),
            number=pl.col("record_id").str.replace_all(_FORMATTING, "").fill_null(""),
            content=pl.concat_str((part.fill_null("") for part in told), separator="\n"),
        )
        .with_columns(
            content=pl.when(~is_closed & pl.col("cost").is_null())
            .then(pl.coalesce(closed, "content"))
            .otherwise("content")
        )
    )


def _place(*within: str) -> pl.Expr:
    return pl.int_range(pl.len()).over(within)


def _with_known_numbers(variants: pl.DataFrame) -> pl.DataFrame:
    """`event` is the number. An export without numbers borrows those of the others, in order."""
    numbers = variants.filter(pl.col("number") != "").select("group", known="number").unique()
    numbers = numbers.sort(pl.all()).with_columns(place=_place("group"))
    has_none = (pl.col("number") == "").all().over(_EXPORT)
    return (
        variants.with_columns(place=_place(*_EXPORT))
        .join(numbers, on=("group", "place"), how="left", maintain_order="left")
        .with_columns(
            event=pl.when(has_none).then(pl.col("known").fill_null("")).otherwise("number")
        )
        .drop("place", "known")
    )


def _slots(variants: pl.DataFrame) -> pl.DataFrame:
    """The export with the most rows of an event gives the slots, which the others' rows fill."""
    event, export = ("group", "event"), (*_EXPORT, "event")
    variants = variants.with_columns(size=pl.len().over(export))
    fullest = variants.sort("size", descending=True, maintain_order=True).unique(
        event, keep="first"
    )
    slots = variants.join(fullest, on=export, how="semi", maintain_order="left").select(
        *event, "content", slot=_place(*event)
    )
    paired = variants.join(slots, on=(*event, "content"), how="left", maintain_order="left")
    free = (
        variants.select(export)
        .unique()
        .join(slots.drop("content"), on=event)
        .join(paired, on=(*export, "slot"), how="anti")
        .sort(*export, "slot")
        .with_columns(place=_place(*export))
    )
    others = (
        paired.filter(pl.col("slot").is_null()).drop("slot").with_columns(place=_place(*export))
    )
    others = others.join(free, on=(*export, "place")).drop("place")
    return pl.concat([paired.drop_nulls("slot"), others])


def with_occurrences(rows: pl.DataFrame, identity: list[pl.Expr]) -> pl.DataFrame:
    """The rows, with `occurrence` counting the different events of each identity."""
    first = pl.col("row").first().over(identity)
    rows = rows.with_columns(occurrence=pl.lit(1, pl.Int64))
    is_tied = rows.select(identity).is_duplicated()
    if not is_tied.any():
        return rows
    tied = _contents(rows.with_row_index("row").filter(is_tied).with_columns(group=first))
    if tied.n_unique(["group", "number", "content"]) == tied["group"].n_unique():
        return rows
    variants = _slots(_with_known_numbers(tied.select(_VARIANT).unique(maintain_order=True)))
    counted = variants.select(
        *_VARIANT, count=pl.struct("event", "slot").rank("dense").over("group").cast(pl.Int64)
    )
    tied = tied.join(counted, on=_VARIANT)
    return rows.with_columns(rows["occurrence"].clone().scatter(tied["row"], tied["count"]))
