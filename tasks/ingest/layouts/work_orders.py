"""Work orders, from a maintenance system or a hand-made sheet."""

import re
from dataclasses import replace
from functools import partial

import polars as pl

from windledger.schemas.doubt import Doubt
from windledger.tasks.ingest.layouts.trade import name_farm
from windledger.tasks.ingest.naming.content import filled, share
from windledger.tasks.ingest.naming.matching import Candidate, Columns
from windledger.tasks.ingest.naming.money_synonyms import BARE_COST
from windledger.tasks.ingest.naming.time_columns import is_time_of_day, joined
from windledger.tasks.ingest.naming.units import COSTS
from windledger.tasks.ingest.parsing.amounts import without_currencies
from windledger.tasks.ingest.parsing.work_types import planned_named
from windledger.tasks.ingest.plan import Binding, Plan, Series
from windledger.tasks.ingest.refusal import column_setting, listed, one_of

_AMOUNT = re.compile(r"\D{0,5}\d[\d.,\s'’]*\D{0,6}")
_PART_NUMBER = re.compile(r"\d{7,}|0\d+")
_MONEY = re.compile(r"(?i)cost|kosten|coût|coste|[€£$]|(?<![a-z])(eur|gbp|usd)(?![a-z])")
_NOT_SPENT = re.compile(r"(?i)plan|est|budget|soll|cent(er|re)|stelle|element|type|art\b|rate|satz")


def _holds_amounts(columns: Columns, column: Candidate) -> bool:
    """Under a bare "Material" or "Crane" may stand a part's number, or yes and no."""
    if column.match.rank != BARE_COST or column.match.unit:
        return True
    values = filled(columns.header, column.position)
    return share(values, lambda v: _AMOUNT.fullmatch(v) and not _PART_NUMBER.fullmatch(v)) > 0.5


def _costs(columns: Columns) -> dict[str, Binding]:
    found = {}
    for field in COSTS:
        rivals = [
            each
            for each in columns.found.get(field, ())
            if field == "cost" or _holds_amounts(columns, each)
            if not _NOT_SPENT.search(each.match.unknown_unit or each.match.qualifier or "")
        ]
        if binding := columns.one(field, rivals):
            found[field] = binding
    return found


def _first_filled(columns: Columns, field: str) -> list[Candidate]:
    """The columns that may be the field and hold something, the surest name first."""
    rivals = sorted(columns.found.get(field, ()), key=lambda each: each.match.rank)
    return [each for each in rivals if filled(columns.header, each.position)]


def _time(columns: Columns, field: str) -> Binding | None:
    if field in columns.mapped:
        return columns.mapped[field]
    rivals = [each.binding for each in _first_filled(columns, field)]
    days = [each for each in rivals if not is_time_of_day(columns, each)]
    clocks = [each for each in rivals if each not in days]
    if field == "started_at" and (clock := columns.one("time")) and is_time_of_day(columns, clock):
        clocks.append(clock)
    if not days:
        return None
    is_bare = not any(
        re.search(r"[1-9]\d?:\d\d|:(0[1-9]|[1-5]\d)", value)
        for value in columns.header.values(days[0].positions[0])
    )
    values = [len(filled(columns.header, each.positions[0])) for each in (*days[:1], *clocks[:1])]
    return joined(days[0], clocks[0]) if clocks and is_bare and len(set(values)) == 1 else days[0]


def _with_any_date(chunk: pl.DataFrame, positions: list[int]) -> pl.DataFrame:
    """An order that has no actual start takes the surest of its other dates."""
    texts = (
        pl.col(str(at)).cast(pl.String).str.strip_chars().replace("", None) for at in positions
    )
    return chunk.with_columns(pl.coalesce(texts))


def _fall_back_on_other_dates(columns: Columns, plan: Plan) -> None:
    start = plan.series[0].bindings["started_at"].positions
    rivals = _first_filled(columns, "started_at")
    dates = [each.position for each in rivals if not is_time_of_day(columns, each.binding)]
    if len(dates) > 1 and start == (dates[0],) and "started_at" not in columns.mapped:
        plan.beside += dates[1:]
        plan.preparations.append(partial(_with_any_date, positions=dates))


def _work_type(columns: Columns) -> Binding | None:
    """A column with a vague heading counts only if its values speak of planned work or repairs."""
    if "planned" in columns.mapped:
        return columns.mapped["planned"]
    rivals = _first_filled(columns, "planned")
    for each in rivals:
        if share(filled(columns.header, each.position), lambda v: planned_named(v) is not None):
            return each.binding
    return next((each.binding for each in rivals if each.match.rank <= 3), None)


def _doubt_unread_costs(columns: Columns, plan: Plan) -> None:
    unread = [name for name in plan.unread if _MONEY.search(name) and not _NOT_SPENT.search(name)]
    bound = plan.series[0].bindings
    if "cost" in bound or not (unread or bound.keys().isdisjoint(COSTS)):
        return
    if unread:
        setting = column_setting("other_cost" if bound.keys() & set(COSTS) else "cost", unread[0])
        message = f"The costs leave out {listed(unread)}. To count such a column, set {setting}."
        plan.doubts.append(Doubt("unread_cost", message))
    else:
        setting = column_setting("cost", one_of(plan.unread))
        plan.notes.append(f"It has no column of actual costs. If it has, set {setting}.")


def plain(columns: Columns) -> Plan:
    costs = _costs(columns)
    series = Series(columns.bind("order_id", "message", "replacement", "currency") | costs)
    others = {name: _time(columns, name) for name in ("started_at", "ended_at")}
    others["planned"] = _work_type(columns)
    for name in ("component", "labour_h", "turbine_id"):
        first = next((each.binding for each in _first_filled(columns, name)), None)
        others[name] = columns.mapped.get(name, first)
    if columns.source.turbine and "turbine_id" not in columns.mapped:
        others["turbine_id"] = None
    series.bindings |= {name: binding for name, binding in others.items() if binding}
    if not series.has("started_at") and (end := series.bindings.get("ended_at")):
        series.bindings["started_at"] = replace(end)
    columns.require(series, "started_at")
    if not series.has("turbine_id") and (
        named := columns.source.turbine or columns.fact("turbine_id")
    ):
        series.constants["turbine_id"] = named
    is_farms = columns.has("farm") or columns.source.farm or columns.fact("farm")
    if not is_farms:
        columns.require(series, "turbine_id", setting='farm = "<the name of the farm>"')
    name_farm(columns, series)
    plan = Plan("work orders", columns.header, [series])
    _fall_back_on_other_dates(columns, plan)
    plan.details = [at for at, name in enumerate(columns.header.names) if name in plan.unread]
    positions = {field: binding.positions[0] for field, binding in costs.items()}
    plan.preparations.append(partial(without_currencies, positions=positions))
    _doubt_unread_costs(columns, plan)
    return plan
