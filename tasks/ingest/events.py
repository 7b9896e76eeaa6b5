"""What a log's records need beyond their cells: kind, category, end, and the period covered."""

import fnmatch
import re
from collections.abc import Callable
from datetime import datetime, timedelta

import polars as pl

from windledger.schemas.settings.sources import StateRule
from windledger.schemas.tables.inputs import LOG_PERIODS, STOP_CATEGORIES
from windledger.tasks.ingest.cells import fault, with_fault
from windledger.tasks.ingest.job import ReadJob
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.vocabulary import category_named, flag_named, kind_named
from windledger.tasks.ingest.zones import Zone

_OPTIONAL: dict[str, pl.DataType] = {
    "ended_at": pl.Datetime("us"),
    "downtime_h": pl.Float64(),
    **dict.fromkeys(("kind", "category", "code", "message", "replacement"), pl.String()),
}
_LONGEST_H = 20 * 8760


def _translated(words: pl.Series, meaning: Callable[[str], object], dtype: pl.DataType) -> pl.Expr:
    distinct = words.unique().drop_nulls()
    meanings = pl.Series([meaning(word) for word in distinct], dtype=dtype)
    if distinct.is_empty():
        return pl.lit(None, dtype)
    return pl.lit(words.replace_strict(distinct, meanings, default=None, return_dtype=dtype))


def _applies(records: pl.DataFrame, rule: StateRule, position: int | None) -> pl.Expr:
    if position is None:
        return pl.lit(True)
    pattern = re.compile("|".join(fnmatch.translate(v.strip()) for v in rule.values), re.IGNORECASE)
    cells = records[f"rule:{position}"].cast(pl.String).str.strip_chars().fill_null("")
    return _translated(
        cells,
        lambda text: bool(pattern.match(text) or pattern.match(text.removesuffix(".0"))),
        pl.Boolean(),
    )


def _kind_of(category: pl.Expr) -> pl.Expr:
    return (
        pl.when(category.is_in(STOP_CATEGORIES))
        .then(pl.lit("stop"))
        .when(category == "information_unavailable")
        .then(pl.lit("communication"))
        .when(category.is_not_null())
        .then(pl.lit("information"))
    )


def _classified(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """A word that is not known stays as it is, for the contract to catch."""
    if plan.log == "failures":
        return records.with_columns(kind=pl.lit("stop"), category=pl.lit("forced_outage"))
    text, bound = pl.String(), plan.series[0].bindings
    stated = _translated(records["category"], category_named, text)
    # A kind such as "Fault" or "Maintenance" is a category too, and the other way round.
    implied = _translated(
        records["kind"], lambda w: None if kind_named(w) else category_named(w), text
    )
    other_kind = _translated(records["category"], kind_named, text)
    category = pl.coalesce(stated, pl.when(other_kind.is_null()).then("category"), implied)
    kind = pl.coalesce(
        _translated(records["kind"], kind_named, text),
        _kind_of(implied),
        "kind",
        _kind_of(stated),
        other_kind,
        pl.lit(None if "kind" in bound else "stop", text),
    )
    if plan.rules:
        # What neither a rule nor the log itself calls a stop is none.
        is_known = kind.is_in(("stop", "warning", "communication")) & bool(
            bound.keys() & {"kind", "category"}
        )
        kind = pl.when(is_known).then(kind).otherwise(pl.lit("information"))
        category = pl.coalesce(stated, implied)
    for rule, position in reversed(plan.rules):
        applies = _applies(records, rule, position)
        kind = pl.when(applies).then(pl.lit(rule.kind)).otherwise(kind)
        own = pl.lit(rule.category) if rule.category else pl.coalesce(stated, implied)
        category = pl.when(applies).then(own).otherwise(category)
    return records.with_columns(kind=kind, category=category)


def _until_next_state(records: pl.DataFrame) -> pl.DataFrame:
    """Each state lasts until the turbine's next; a row that is only repeated starts none."""
    start, line = pl.col("started_at"), pl.col("line")
    direction = records.select(start.diff().over("turbine_id").to_physical().sign().sum()).item()
    ordered = records.sort("turbine_id", start, line if direction >= 0 else -line, nulls_last=True)
    state = pl.struct("turbine_id", "started_at", "kind", "code", "message").rle_id()
    following = pl.when(pl.col("turbine_id") == pl.col("turbine_id").shift(-1)).then(
        start.shift(-1)
    )
    ordered = ordered.with_columns(state=state, ended_at=following)
    return ordered.with_columns(pl.col("ended_at").last().over("state")).sort(line)


def completed(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """A state-change log must come whole; others may come in batches."""
    absent = {n: pl.lit(None, dtype) for n, dtype in _OPTIONAL.items() if n not in records.columns}
    records = _classified(records.with_columns(**absent), plan)
    replaced = _translated(records["replacement"], flag_named, pl.Boolean())
    if "replacement" not in absent:
        is_unknown = replaced.is_null() & pl.col("replacement").is_not_null()
        records = with_fault(records, "replacement", "unknown_value", is_unknown)
    start, end, hours = pl.col("started_at"), pl.col("ended_at"), pl.col("downtime_h")
    bound = plan.series[0].bindings
    if "ended_at" in bound and bound["ended_at"].positions[0] in bound["started_at"].positions:
        # With one date for both times, an earlier end is on the next day.
        end = pl.when(end < start).then(end + timedelta(days=1)).otherwise(end)
    if "downtime_h" in bound:
        seconds = pl.when(hours.is_between(0, _LONGEST_H)).then(hours * 3600).round()
        end = end.fill_null(start + pl.duration(seconds=seconds.cast(pl.Int64)))
    records = records.with_columns(
        ended_at=end,
        code=pl.col("code").str.replace(r"^(\d+)\.0$", "${1}"),
        replacement=replaced,
        log_type=pl.lit(log_type(plan)),
    )
    if plan.log == "states":
        return _until_next_state(records.drop(fault("ended_at"), strict=False))
    return records


def log_type(plan: Plan) -> str:
    return "failure" if plan.log == "failures" else "status"


class Coverage:
    """The period that a log is complete for, and the turbines that it names."""

    def __init__(self, job: ReadJob, plan: Plan, zone: Zone) -> None:
        self._file, self._plan = job.file, plan
        self._basis = "header" if plan.period else "covers" if job.settings.covers else "events"
        self._times: list[datetime] = list(
            map(zone.to_utc, plan.period or job.settings.covers or ())
        )
        named = plan.series[0].constants.get("turbine_id")
        self._turbines = {str(named)} if named else set()

    def add(self, rows: pl.DataFrame) -> None:
        self._turbines.update(rows["turbine_id"].unique())
        if self._basis == "events" and rows.height:
            last = pl.coalesce("ended_at", "started_at").max()
            self._times += rows.select(first=pl.col("started_at").min(), last=last).row(0)

    def periods(self, member: str | None) -> pl.DataFrame:
        return LOG_PERIODS.frame(
            {
                "turbine_id": turbine,
                "period_start": min(self._times),
                "period_end": max(self._times),
                "basis": self._basis,
                "log_type": log_type(self._plan),
                "fleet_wide": "turbine_id" in self._plan.series[0].bindings,
                "file": self._file,
                "member": member,
            }
            for turbine in sorted(self._turbines)
            if self._times
        )
