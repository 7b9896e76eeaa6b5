"""Rows among the data that are none: empty rows, totals, comments and the header again."""

import re

import polars as pl

from windledger.tasks.ingest.naming.headings import match_heading
from windledger.tasks.ingest.parsing.vocabulary import TOTAL_PATTERN
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import Refusal

_LABELS = ("turbine_id", "site", "model", "turbine_model", "year", "storm_id", "wind_speed_ms")
_SUBJECTS = ("turbine_id", "site", "model", "turbine_model")
_MOST_SUSPECTS = 1000


def cell(position: int) -> pl.Expr:
    """A chunk's column as trimmed text, empty for null."""
    return pl.col(str(position)).cast(pl.String).str.strip_chars().fill_null("")


def filler_rows(
    kind: str, plan: Plan, chunk: pl.DataFrame, records: pl.DataFrame
) -> pl.Series | None:
    """Which rows are filler; None if none can be. `records` are those of the first series."""
    bound = plan.series[0].bindings
    start = next((name for name in ("timestamp", "started_at") if name in bound), None)
    if start and not records[start].has_nulls():
        return None
    labels = {0, *(bound[name].positions[0] for name in (start, *_LABELS) if name in bound)}
    total = TOTAL_PATTERN if start else TOTAL_PATTERN + r"\W*(\(.*\))?$"
    is_filler = pl.any_horizontal(
        pl.all_horizontal(cell(at).is_in(("", "-")) for at in plan.positions),
        pl.all_horizontal(_as_heading(at) == plan.header.names[at] for at in plan.positions),
        *(cell(at).str.contains(total) for at in labels),
        cell(0).str.contains(r"^(#(\s|$)|```)"),
    )
    is_untimed = pl.lit(records[start].is_null() if start else True)
    figures = {at for name, b in plan.bindings if name not in _SUBJECTS for at in b.positions}
    is_data = pl.any_horizontal(False, *(cell(at).str.contains(r"^[-+]?\d") for at in figures))
    # With no data below it, such a row is a footer.
    is_above_data = pl.col("line") < pl.col("line").filter(is_data).max()
    suspects = chunk.filter(is_untimed & ~is_filler & ~is_data & is_above_data)
    _refuse_second_table(kind, plan, suspects.head(_MOST_SUSPECTS))
    return chunk.select(is_filler & is_untimed).to_series()


def _as_heading(position: int) -> pl.Expr:
    return cell(position).str.strip_chars("#\ufeff ").str.replace_all(r"\s+", " ")


def _refuse_second_table(kind: str, plan: Plan, suspects: pl.DataFrame) -> None:
    """The rows below another header, or below another turbine's name, are not this table's."""
    is_named_above = any(name in plan.series[0].constants for name in _SUBJECTS)
    time = plan.series[0].bindings.get("timestamp")
    for line, *cells in suspects.select("line", *map(_as_heading, plan.positions)).iter_rows():
        headings = sum(match_heading(kind, text) is not None for text in cells if text)
        is_header = headings > max(len(cells) / 2, 1)
        if time and sum(map(bool, cells)) > 1:
            is_header |= cells[plan.positions.index(time.positions[0])] == time.name
        label = match_heading(kind, re.split("[:=]", cells[0])[0]) if is_named_above else None
        if is_header or (label and label.field in _SUBJECTS):
            raise Refusal(
                "a second table starts here. Keep each in a file or sheet of its own.", line=line
            )
