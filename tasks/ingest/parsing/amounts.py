"""Taking currency signs and codes off amounts, so that what is left reads as a number."""

import polars as pl

from windledger.schemas.currencies import PATTERN, SPELLINGS
from windledger.tasks.ingest.plan import BESIDE

_AMOUNT = (
    rf"(?i)^(?<lead>[-−–+(]?)\s*(?<before>{PATTERN})?\s*(?<figure>[-−–(]?\d[\d.,\s'’]*?)(?:[.,]-+)?"
    rf"\s*(?<mark>[-)]?)\s*(?<after>{PATTERN})?(?:\s*/\s*MWh)?\s*(?<tail>[-)]|cr)?$"
)


def currency_column(field: str) -> str:
    """Names the currency that the cells of an amount carry."""
    return f"{BESIDE}{field} currency"


def as_code(written: pl.Expr) -> pl.Expr:
    known = written.str.to_lowercase().replace_strict(SPELLINGS, default=None)
    return pl.coalesce(known, written.str.to_uppercase()).cast(pl.String)


def without_currencies(chunk: pl.DataFrame, positions: dict[str, int]) -> pl.DataFrame:
    """The chunk with bare numbers in the fields' columns, and their currencies beside them.

    A credit may have a minus before or after it, brackets, or "CR".
    """
    for field, at in positions.items():
        if chunk[str(at)].dtype != pl.String:
            continue
        text = pl.col(str(at))
        parts = chunk.select(text.str.strip_chars().str.extract_groups(_AMOUNT).struct.unnest())
        signs = pl.concat_str("lead", "figure", "mark", "tail", ignore_nulls=True)
        is_credit = signs.str.contains(r"(?i)[-−–]|\(.*\)|cr")
        number = pl.when(is_credit).then(pl.lit("-")).otherwise(pl.lit(""))
        number += pl.col("figure").str.strip_chars("-−–( ")
        found = parts.select(number=number, currency=as_code(pl.coalesce("before", "after")))
        chunk = chunk.with_columns(
            pl.coalesce(found["number"], text).alias(str(at)),
            found["currency"].alias(currency_column(field)),
        )
    return chunk
