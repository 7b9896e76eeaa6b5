"""What a log's records need beyond their cells: kind, category and end."""

import fnmatch
import re
from collections.abc import Callable
from datetime import timedelta

import polars as pl

from windledger.schemas.doubt import STOP_LENGTHS, Doubt
from windledger.schemas.settings.sources import StateRule
from windledger.schemas.tables.inputs import (
    EVENT_KINDS,
    STOP_CATEGORIES,
)
from windledger.tasks.ingest.parsing.cells import fault, raw, with_fault
from windledger.tasks.ingest.parsing.vocabulary import (
    MISSING_WORDS,
    category_named,
    class_in,
    flag_named,
    kind_named,
    word_key,
)
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.wording.phrases import listed, spoken

_OPTIONAL: dict[str, pl.DataType] = {
    "ended_at": pl.Datetime("us"),
    "downtime_h": pl.Float64(),
    **dict.fromkeys(("kind", "category", "code", "message", "replacement"), pl.String()),
}
_LONGEST_H = 20 * 8760
_LENGTHS = ("ended_at", "downtime_h")
_TIME_OF_DAY = r"[1-9]\d?[:h]\d\d|:(0[1-9]|[1-5]\d)"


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


def _kind_in(word: str) -> str | None:
    meaning = None if category_named(word) else class_in(word)
    return kind_named(word) or (meaning if meaning in EVENT_KINDS else None)


def _category_in(word: str) -> str | None:
    meaning = None if kind_named(word) else class_in(word)
    return category_named(word) or (None if meaning in EVENT_KINDS else meaning)


def _tell_loose_readings(records: pl.DataFrame, plan: Plan) -> None:
    for field in ("kind", "category"):
        loose = [
            f"'{word}' as {spoken(meaning)}"
            for word in records[field].drop_nulls().unique().sort()
            if not (kind_named(word) or category_named(word)) and (meaning := class_in(word))
        ]
        if loose and not plan.rules:
            message = (
                f"Values of '{plan.series[0].bindings[field].name}' are read by a word in them: "
                f"{listed(loose)}. If that is wrong, say what they mean with `states`."
            )
            plan.doubts.append(Doubt("kind_by_word", message))


def _doubt_anomalies(records: pl.DataFrame, plan: Plan) -> None:
    """Condition monitoring calls the weeks before a failure an anomaly, and the turbine runs."""
    bound = plan.series[0].bindings
    if "ended_at" not in bound or "downtime_h" in bound or plan.rules:
        return
    if any(word_key(word) == "anomaly" for word in records["kind"].drop_nulls().unique()):
        message = (
            f"Each 'anomaly' in '{bound['kind'].name}' is read as a stop from its start to its "
            "end, but a turbine may run through one. Say what they are with `states`."
        )
        plan.doubts.append(Doubt("anomalies_as_stops", message, STOP_LENGTHS))


def _classified(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """A word that is not known stays as it is, for the contract to catch."""
    if plan.log == "failures":
        return records.with_columns(kind=pl.lit("stop"), category=pl.lit("forced_outage"))
    if plan.log == "warnings":
        return records.with_columns(kind=pl.lit("warning"))
    _tell_loose_readings(records, plan)
    _doubt_anomalies(records, plan)
    text, bound = pl.String(), plan.series[0].bindings
    stated = _translated(records["category"], _category_in, text)
    # A kind such as "Fault" or "Maintenance" is a category too, and the other way round.
    implied = _translated(
        records["kind"], lambda w: None if kind_named(w) else _category_in(w), text
    )
    other_kind = _translated(records["category"], _kind_in, text)
    category = pl.coalesce(stated, pl.when(other_kind.is_null()).then("category"), implied)
    kind = pl.coalesce(
        _translated(records["kind"], _kind_in, text),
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


def with_details(records: pl.DataFrame, chunk: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """The records with what the chunk's unread columns say of them."""
    used = {
        at for name, b in plan.bindings if name not in (*_LENGTHS, "message") for at in b.positions
    }
    parts = []
    for at in (at for at in plan.details if at not in used):
        text = pl.col(str(at)).cast(pl.String).str.strip_chars()
        is_filled = ~text.str.to_lowercase().is_in(MISSING_WORDS)
        parts.append(pl.when(is_filled).then(f"{plan.header.names[at]}: " + text))
    if not parts:
        return records
    details = pl.concat_str(parts, separator=" | ", ignore_nulls=True).replace("", None)
    if records.height == chunk.height:
        return records.with_columns(chunk.select(details=details))
    return records.join(chunk.select("line", details=details), "line", maintain_order="left")


def _exceeds_span(end: pl.Expr) -> pl.Expr:
    """An hour more may be rounding or a change of the clocks, and a bare date may hide a day."""
    has_times = pl.all_horizontal(
        pl.col(raw(name)).cast(pl.String).str.contains(_TIME_OF_DAY)
        for name in ("started_at", "ended_at")
    )
    span = (end - pl.col("started_at")).dt.total_seconds() / 3600
    slack = pl.when(has_times).then(1.02).otherwise(25)
    return (span >= 0) & pl.col("downtime_h").is_between(1.05 * span + slack, _LONGEST_H)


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
    if bound.keys() >= set(_LENGTHS):
        records = with_fault(records, "downtime_h", "exceeds_span", _exceeds_span(end))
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
