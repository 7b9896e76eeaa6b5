"""Failure summaries, with the components down the rows or across the columns."""

import re
from dataclasses import replace

from windledger.schemas.components import known_component
from windledger.schemas.tables.inputs import KINDS, MONEY_KINDS
from windledger.tasks.ingest.naming.headings import (
    is_average,
    is_known_heading,
    match_heading,
    unit_in,
)
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.naming.units import unit_named
from windledger.tasks.ingest.plan import Binding, Plan, Series
from windledger.tasks.ingest.refusal import Refusal, column_setting

_KIND = "failure_summaries"
_TECHNICAL = KINDS.keys() - set(MONEY_KINDS)
_GAP = re.compile(r"[\s_:(\[-]+")
_COUNT = re.compile(r"[\d.,]+|-")
_NO_COMPONENT = re.compile(
    r"(?i)[(\[%]|^(id|n[or]\.?|index)$|rate|quote|hours|stunden|kw|availab|verfügbar|disponib"
)


def _exposure(columns: Columns) -> Series:
    """The model, period and exposure that all of a row's counts share."""
    series = Series(columns.bind("year", "turbines", "period_start", "period_end", "turbine_years"))
    columns.name(series, "turbine_model", columns.source.model)
    for field in ("year", "turbines", "turbine_years"):
        if not series.has(field) and (fact := columns.fact(field)) and fact.isdecimal():
            series.constants[field] = float(fact)
    if columns.source.covers and not (series.has("year") or series.has("period_start")):
        start, end = (moment.replace(tzinfo=None) for moment in columns.source.covers)
        series.constants |= {"period_start": start, "period_end": end}
    columns.require(series, "year", "period_start")
    columns.require(series, "period_end", "year")
    columns.require(series, "turbines", "turbine_years")
    columns.require(series, "turbine_model", setting='model = "<the turbine type>"')
    return series


def _is_total(columns: Columns, field: str, binding: Binding) -> bool:
    """A mean may be for each failure, turbine or year, so no total follows from it."""
    if field in columns.mapped or not is_average(binding.name):
        return True
    cause = f"'{binding.name}' is a mean, and {field} must be the total of the period."
    if field == "failures":
        raise Refusal(f"{cause} Add a column with the count.", line=columns.header.line)
    columns.notes.append(f"{cause} It is not read: add a column with the total.")
    return False


def _in_hours(columns: Columns, downtime: Binding) -> Binding:
    if downtime.unit:
        return downtime
    setting = column_setting("downtime_h", downtime.name, "d")
    columns.notes.append(f"Downtime is taken as hours. If it is in days, set {setting}.")
    return replace(downtime, unit=unit_named("downtime_h", "h"))


def plain(columns: Columns) -> Plan:
    bound = columns.bind("component", "failures", "downtime_h")
    counts = Series({field: b for field, b in bound.items() if _is_total(columns, field, b)})
    columns.require(counts, "failures")
    columns.require(counts, "component")
    series = _exposure(columns)
    series.bindings |= counts.bindings
    if series.has("downtime_h"):
        series.bindings["downtime_h"] = _in_hours(columns, series.bindings["downtime_h"])
    return Plan("failure summary", columns.header, [series])


def _component_and_field(heading: str, unit_below: str) -> tuple[str, str]:
    """ "Gearbox downtime (h)" is the gearbox's `downtime_h`, and "Gearbox" its `failures`."""
    bare = re.sub(r"\s*[(\[](\w{1,5}|hours|days)[)\]]", "", heading)
    readings = [
        (component.strip(" )]"), match.field)
        for gap in _GAP.finditer(bare)
        for before, after in [(bare[: gap.start()], bare[gap.end() :])]
        for component, rest in ((before, after), (after, before))
        if component and (match := match_heading(_KIND, rest))
        if match.field in ("failures", "downtime_h")
    ]
    if readings:
        return min(readings, key=lambda reading: len(reading[0]))
    if unit_in("downtime_h", heading, unit_below):
        return re.sub(r"[\s_](h|hours)$", "", bare), "downtime_h"
    return (bare if known_component(bare) else heading), "failures"


def across(columns: Columns) -> Plan | None:
    if columns.has("component"):
        return None
    header = columns.header
    found: dict[str, dict[str, Binding]] = {}
    for position in columns.others:
        heading, below = header.names[position], header.units[position]
        component, field = _component_and_field(heading, below)
        values = header.values(position)
        is_counted = sum(bool(_COUNT.fullmatch(value)) for value in values) > len(values) / 2
        is_other_fact = _NO_COMPONENT.search(component) or is_known_heading(component, _TECHNICAL)
        if known_component(component) or (is_counted and not is_other_fact):
            binding = Binding((position,), heading, unit_in(field, heading, below))
            if not _is_total(columns, field, binding):
                continue
            binding = _in_hours(columns, binding) if field == "downtime_h" else binding
            found.setdefault(component, {}).setdefault(field, binding)
    found = {component: bound for component, bound in found.items() if "failures" in bound}
    if not any(map(known_component, found)):
        return None
    for component in found:
        if not known_component(component):
            columns.notes.append(
                f"'{component}' is read as a component. If it is none, `ignore` it."
            )
    shared = _exposure(columns)
    series = [
        Series(shared.bindings | bound, shared.constants | {"component": component})
        for component, bound in found.items()
    ]
    return Plan("failure summary, components across", header, series, sparse="failures")
