"""Deciding from the whole file whether 01/02/2020 is in January or February."""

from collections.abc import Iterable
from datetime import timedelta

import polars as pl

from windledger.tasks.ingest.refusal import Refusal
from windledger.tasks.ingest.times import DAY_FIRST, MONTH_FIRST, date_parts, from_parts

_SETTING = 'date_format = "day-first"  # or "month-first"'
_NUMERIC_DATE = r"^\D*\d\d?[-./ ] ?\d\d?[-./ ]+\d\d"
# A few dates in the other order are typing errors; more are a file that was half converted.
_TOLERATED = 0.1
_LONGEST_STEP = timedelta(hours=6)


def _crosses_midnight(parts: pl.DataFrame, order: str) -> bool:
    """Whether the rows run on from one day into the next, were the dates in this order."""
    wall = from_parts(parts, order)["wall"].drop_nulls().unique().sort()
    return bool(((wall.diff() <= _LONGEST_STEP) & (wall.dt.date().diff() > timedelta(0))).any())


def _check_year_is_last(dates: pl.DataFrame) -> None:
    """20-01-15 may start with the year. With dots or slashes, nobody writes it so."""
    doubtful = dates.filter(pl.col("gap") == "-", pl.col("c").str.len_chars() < 4)
    for line, text in (
        doubtful.select("line", "text").head(int(doubtful.height > dates.height / 2)).rows()
    ):
        raise Refusal(
            f"'{text}' may start or end with the year.",
            'date_format = "%d-%m-%y %H:%M"  # or "%y-%m-%d %H:%M"',
            line=line,
        )


def date_order(chunks: Iterable[pl.DataFrame], is_series: bool, usual: str | None) -> str | None:
    """The order of the dates in `text`, or None if it does not matter.

    A day above 12 settles it. Else the layout's `usual` order does, or dots, which are day-first
    everywhere, or in a series of measurements the order in which midnight is no jump.
    """
    a, b = (pl.col(name).cast(pl.Int32) for name in "ab")
    unclear: pl.DataFrame | None = None
    for chunk in chunks:
        dates = chunk.filter(pl.col("text").str.contains(_NUMERIC_DATE))
        if dates.is_empty():
            continue
        dates = dates.unique("text", maintain_order=True)
        dates = dates.hstack(date_parts(dates["text"])).filter(
            pl.col("a").str.contains(r"^\d\d?$"), pl.col("b").str.contains(r"^\d+$")
        )
        _check_year_is_last(dates)
        proofs = {
            DAY_FIRST: dates.filter(a.is_between(13, 31), b <= 12),
            MONTH_FIRST: dates.filter(b.is_between(13, 31), a <= 12),
        }
        fewer, more = sorted(proofs, key=lambda order: proofs[order].height)
        if proofs[fewer].height > _TOLERATED * proofs[more].height:
            raise Refusal(
                f"'{proofs[more]['text'][0]}' is {more} but '{proofs[fewer]['text'][0]}' is "
                f"{fewer}. Export it again with one order, or name the one to trust.",
                _SETTING,
                line=proofs[fewer]["line"][0],
            )
        if proofs[more].height:
            return more
        unclear = (
            dates
            if unclear is None
            else pl.concat([unclear, dates]).unique("text", maintain_order=True)
        )
    if unclear is None:
        return None
    differing = unclear.filter(a != b, a <= 12, b <= 12)
    if usual or differing.is_empty() or (unclear["gap"] == ".").all():
        return usual or DAY_FIRST
    running_on = [
        o for o in (DAY_FIRST, MONTH_FIRST) if is_series and _crosses_midnight(unclear, o)
    ]
    if len(running_on) == 1:
        return running_on[0]
    raise Refusal(
        f"'{differing['text'][0]}' may be day-first or month-first, and no other date tells.",
        _SETTING,
        line=differing["line"][0],
    )
