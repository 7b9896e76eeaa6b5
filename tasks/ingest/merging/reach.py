"""Which of a file's earlier rows its new content reaches.

Both contents are compared as moments: the rows of one turbine, site or model at one time. A row
that goes cannot be had back, so rows go only where the new content evidently restates their period.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

import polars as pl

from windledger.schemas.table import Table
from windledger.schemas.tables.columns import PROVENANCE

MOMENT = ("subject", "time")
_SUBJECTS = ("turbine_id", "site", "height_m", "turbine_model", "model", "area", "farm")
# These may change with the times, or say only how the file was laid out.
_NO_VALUES = ("step_s", "log_type", "details", "occurrence", *(c.name for c in PROVENANCE))
_SAMPLE = 5000

_TIME, _RESTATED = pl.col("time"), pl.col("restated")


@dataclass(frozen=True)
class Circumstances:
    """What is known besides the rows.

    `is_reused`: the name has served another period before. `may_roll`: it is likely a window that
    moves with the calendar. `same_period`: whether both contents state the same period, if both
    state one. `stated` has `subject`, `start` and `end` of what the new content states.
    `were_unlisted`: the turbine list had none of the old content's names.
    """

    is_series: bool
    is_reused: bool = False
    may_roll: bool = False
    were_unlisted: bool = False
    same_period: bool | None = None
    stated: pl.DataFrame | None = None


def time_column(table: Table) -> str | None:
    return next((name for name in table.key if table.column(name).type == "TIMESTAMP"), None)


def moment_of(table: Table, turbines: dict[str, str]) -> dict[str, pl.Expr]:
    """`subject` and `time` of a row. `turbines` gives one spelling for each name."""
    parts = [
        pl.col(name).replace(turbines) if name == "turbine_id" else pl.col(name)
        for name in table.key
        if name in _SUBJECTS
    ]
    time = time_column(table)
    return {
        "subject": pl.struct(parts or [pl.col("file")]).hash(),
        "time": pl.col(time) if time else pl.lit(datetime.min),
    }


def moments(table: Table, rows: pl.LazyFrame, *by: str) -> pl.DataFrame:
    """Of rows that have `subject` and `time`: how many, a hash of their values, and their end."""
    end = pl.col("ended_at") if "ended_at" in table.names else pl.lit(None, pl.Datetime("us"))
    values = [
        column.name
        for column in table.columns
        if column.type != "TIMESTAMP" and column.name not in (*_SUBJECTS, *_NO_VALUES)
    ]
    return (
        rows.select(*by, *MOMENT, end=end, value=pl.struct(*values, length=end - _TIME).hash())
        .group_by(*by, *MOMENT)
        .agg(pl.col("end", "value").max(), rows=pl.len().cast(pl.Int64))
        .collect()
    )


def compared(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """The old moments, with whether the new content has them and how many rows it lacks there."""
    now = new.select(*MOMENT, rows_now="rows", value_now="value")
    has_ends = bool(old["end"].count() or new["end"].count())
    return old.join(now, on=MOMENT, how="left").with_columns(
        restated=pl.col("rows_now").is_not_null(),
        lacking=(pl.col("rows") - pl.col("rows_now").fill_null(0)).clip(0),
        was_open=pl.col("end").is_null() & has_ends,
    )


def is_reached(old: pl.DataFrame, new: pl.DataFrame, known: Circumstances) -> pl.Series:
    """Which old moments lie where the new content gives most of their version's rows again.

    Its first and last time alone would not do: a late row, or an event that has closed since,
    would reach back over all that lies between.
    """
    if known.is_series:
        last = new.group_by("subject").agg(until=_TIME.max())
        old = old.join(last, on="subject", how="left", maintain_order="left")
        since = _TIME.filter(_RESTATED).min().over("version", "subject")
        within = _TIME.is_between(since, "until")
        together = [pl.col("subject"), _TIME.dt.date()]
    else:
        since = pl.coalesce("end", "time").filter(_RESTATED & ~pl.col("was_open")).min()
        subjects = new["subject"].unique()
        within = _TIME.is_between(since.over("version"), pl.lit(new["time"]).max())
        within &= pl.col("subject").is_in(subjects.implode()) | (subjects.len() > 1)
        together = []
    old = old.with_columns(within=within.fill_null(False))
    reached = pl.col("within") & (_RESTATED.mean().over("version", "within", *together) > 0.5)
    if known.stated is not None:
        for (start, end), named in known.stated.group_by("start", "end"):
            is_named = pl.col("subject").is_in(named["subject"].implode())
            reached |= is_named & _TIME.is_between(pl.lit(start), pl.lit(end), closed="left")
    return old.select(reached).to_series()


def span(some: pl.DataFrame) -> tuple[datetime, datetime]:
    first, last = some.select(first=_TIME.min(), last=_TIME.max()).row(0)
    return first, last


def share_found(old: pl.DataFrame, new: pl.DataFrame, shifts: list[timedelta], *on: str) -> float:
    """The share of old moments whose values the new content has, later by one of the shifts."""
    sample = old.gather_every(old.height // _SAMPLE + 1).with_row_index()
    moved = pl.concat(sample.with_columns(_TIME + shift) for shift in shifts)
    wanted = new.filter(_TIME.is_in(moved["time"].unique().implode()))
    found = moved.join(wanted, on=("time", "value", *on), how="semi")
    return found["index"].n_unique() / sample.height
