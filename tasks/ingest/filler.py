"""Rows among the data that are none: empty rows, totals, comments and the header again."""

import re

import polars as pl

from windledger.tasks.ingest.headings import match_heading
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import Refusal
from windledger.tasks.ingest.vocabulary import TOTAL_PATTERN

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
        pl.all_horizontal(cell(at) == "" for at in plan.positions),
        pl.all_horizontal(_as_heading(at) == plan.header.names[at] for at in plan.positions),
        *(cell(at).str.contains(total) for at in labels),
        cell(0).str.contains(r"^#(\s|$)"),
    )
    is_untimed = pl.lit(records[start].is_null() if start else True)
    _refuse_second_table(kind, plan, chunk.filter(is_untimed & ~is_filler).head(_MOST_SUSPECTS))
    return chunk.select(is_filler & is_untimed).to_series()


def _as_heading(position: int) -> pl.Expr:
    return cell(position).str.strip_chars("#\ufeff ").str.replace_all(r"\s+", " ")


def _refuse_second_table(kind: str, plan: Plan, suspects: pl.DataFrame) -> None:
    """The rows below another header, or below another turbine's name, are not this table's."""
    is_named_above = any(name in plan.series[0].constants for name in _SUBJECTS)
    numeric = [at for name, b in plan.bindings if name not in _SUBJECTS for at in b.positions]
    texts = suspects.select("line", *(_as_heading(at) for at in plan.positions))
    for line, *cells in texts.iter_rows():
        row = dict(zip(plan.positions, cells, strict=True))
        words = [text for text in cells if text[:1].isalpha()]
        is_header = not any(re.match(r"[-+]?\d", row[at]) for at in numeric) and sum(
            match_heading(kind, text) is not None for text in words
        ) > max(len(cells) / 2, 1)
        label = is_named_above and words and match_heading(kind, re.split("[:=]", cells[0])[0])
        if is_header or (label and label.field in _SUBJECTS):
            raise Refusal(
                "a second table starts here. Keep each in a file or sheet of its own.", line=line
            )
