"""Deciding from the whole file whether 01/02/2020 is in January or February."""

from collections.abc import Iterable
from datetime import timedelta

import polars as pl

from windledger.tasks.ingest.parsing.times import DAY_FIRST, MONTH_FIRST, date_parts, from_parts
from windledger.tasks.ingest.refusal import Refusal

_SETTING = 'date_format = "day-first"  # or "month-first"'
_NUMERIC_DATE = r"^\D*\d\d?[-./ ] ?\d\d?[-./ ]+\d\d"
# A few dates in the other order are typing errors; more are a file that was half converted.
_TOLERATED = 0.1
_LONGEST_STEP = timedelta(hours=6)


def _crosses_midnight(parts: pl.DataFrame, order: str) -> bool:
    """Whether the rows run on from one day into the next, were the dates in this order."""
    wall = from_parts(parts, order)["wall"].drop_nulls().unique().sort()
    return bool(((wall.diff() <= _LONGEST_STEP) & (wall.dt.date().diff() > timedelta(0))).any())


def _check_year_is_last(dates: pl.DataFrame, is_series: bool) -> None:
    """20-01-15 may start with the year. So may 20/01/15, if its end changes more than its start."""
    end_moves = pl.col("c").n_unique() >= (2 if is_series else 4) * pl.col("a").n_unique()
    doubtful = dates.filter((pl.col("gap") == "-") | end_moves, pl.col("c").str.len_chars() < 4)
    for line, text, gap in (
        doubtful.select("line", "text", "gap").head(int(doubtful.height > dates.height / 2)).rows()
    ):
        seconds = ":%S" if text.count(":") > 1 else ""
        time = f" %H:%M{seconds}" if ":" in text else ""
        raise Refusal(
            f"'{text}' may start or end with the year.",
            f'date_format = "%d{gap}%m{gap}%y{time}"  # or "%y{gap}%m{gap}%d{time}"',
            line=line,
        )


def check_not_half_converted(times: pl.DataFrame) -> None:
    """A spreadsheet that expects the other order swaps day and month in the dates where it can,
    and leaves the others as text."""
    text = pl.col("text")
    left = times.filter(text.str.contains(r"^\d\d?[-/]\d\d?[-/]\d\d"))
    if left.is_empty():
        return
    a, b = (text.str.extract(r"^(\d+)\D(\d+)", group).cast(pl.Int32) for group in (1, 2))
    month, day = (text.str.slice(at, 2).cast(pl.Int32) for at in (5, 8))
    cells = times.filter(text.str.contains(r"^(19[1-9]|20\d)\d-\d\d-\d\d"))
    could_be_swapped = cells.select((day <= 12).all() & (day != month).any()).item()
    if could_be_swapped and left.select((pl.max_horizontal(a, b) > 12).all()).item():
        raise Refusal(
            f"'{left['text'][0]}' is text, and only days up to the 12th are date cells, so the "
            "spreadsheet has likely swapped their day and month. Use the file that it was made "
            "from. If the date cells are right, state the order of the others.",
            _SETTING,
            line=left["line"][0],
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
        _check_year_is_last(dates, is_series)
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
