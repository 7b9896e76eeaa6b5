"""Weather tables, with one height or several."""

import re
from dataclasses import replace

from windledger.tasks.ingest.headings import height_in
from windledger.tasks.ingest.matching import Candidate, Columns
from windledger.tasks.ingest.plan import VECTOR, Binding, Plan, Series
from windledger.tasks.ingest.time_columns import time_binding
from windledger.tasks.ingest.units import unit_named

_COMPANIONS = ("wind_direction_deg", "gust_ms", "temperature_c", "pressure_hpa", "wave_height_m")
# A vane sits a little below its anemometer. Gusts from farther away describe another wind.
_SAME_LEVEL_M = 5
_EVIDENT = {
    "temperature_c": ("K", r"(2[1-9]|3[0-3])\d([.,]\d+)?"),
    "pressure_hpa": ("Pa", r"([5-9]|10)\d{4}([.,]\d+)?"),
}


def _vectors(columns: Columns) -> dict[float | None, dict[str, Binding]]:
    """The heights that have both of the wind's components, as reanalyses give them."""
    east, north = ({c.match.height_m: c.binding for c in columns.found.get(f, ())} for f in VECTOR)
    return {h: dict(zip(VECTOR, (east[h], north[h]), strict=True)) for h in east if h in north}


def _levels(columns: Columns) -> dict[float | None, dict[str, Binding]]:
    """The wind columns of each height."""
    if mapped := columns.mapped.get("wind_speed_ms"):
        return {columns.source.height_m or height_in(mapped.name): {"wind_speed_ms": mapped}}
    speeds = columns.found.get("wind_speed_ms", [])
    if not speeds and VECTOR[0] not in columns.found:
        # Without a u beside it, v is the speed.
        speeds = [c for c in columns.found.get(VECTOR[1], ()) if "wind" not in c.name.lower()]
    by_height: dict[float | None, list[Candidate]] = {}
    for candidate in speeds:
        by_height.setdefault(candidate.match.height_m, []).append(candidate)
    levels = {} if speeds else _vectors(columns)
    for height, rivals in by_height.items():
        best = columns.best("wind_speed_ms", rivals)
        if height is not None and len(best) > 1:
            columns.notes.append(f"Of the anemometers at {height:g} m, '{best[0].name}' is read.")
            best = best[:1]
        if speed := columns.one("wind_speed_ms", best):
            levels[height] = {"wind_speed_ms": speed}
    return levels or {None: {}}


def _with_evident_unit(columns: Columns, field: str, binding: Binding) -> Binding:
    """Where no unit is stated, air at 283 degrees is in kelvin, and at 101,300 in pascals."""
    if binding.unit or field not in _EVIDENT:
        return binding
    unit, pattern = _EVIDENT[field]
    values = columns.header.values(binding.positions[0])
    if sum(bool(re.fullmatch(pattern, value)) for value in values) <= len(values) / 2:
        return binding
    columns.notes.append(f"'{binding.name}' has no unit. By its size, it is read as {unit}.")
    return replace(binding, unit=unit_named(field, unit))


def _nearest(columns: Columns, field: str, height: float | None) -> Binding | None:
    def distance(candidate: Candidate) -> float:
        own = candidate.match.height_m
        return abs((own or 0) - (height or 0)) if own is not None or height is None else 1000

    rivals = columns.found.get(field, [])
    if field == "gust_ms" and height is not None:
        rivals = [c for c in rivals if c.match.height_m is None or distance(c) <= _SAME_LEVEL_M]
    least = min(map(distance, rivals), default=0)
    nearest = [candidate for candidate in rivals if distance(candidate) == least]
    if nearest and nearest[0].match.height_m is not None:
        nearest = columns.best(field, nearest)[:1]
    return columns.one(field, nearest)


def plain(columns: Columns, layout: str = "weather table", site: str | None = None) -> Plan:
    """`site` is the name that a known layout gives the place."""
    time = time_binding(columns, "timestamp")
    common = Series({"timestamp": time} if time else {})
    columns.require(common, "timestamp")
    series = []
    for height, wind in _levels(columns).items():
        level = Series(common.bindings | wind)
        if height is None and (column := columns.one("height_m")):
            level.bindings["height_m"] = column
        else:
            height = columns.source.height_m if height is None else height
            level.constants["height_m"] = height
        for field in _COMPANIONS:
            if binding := _nearest(columns, field, height):
                level.bindings[field] = _with_evident_unit(columns, field, binding)
        if not wind:
            columns.require(level, "wind_speed_ms", *_COMPANIONS[1:])
        if site and "site" not in columns.source.columns:
            level.constants["site"] = columns.source.site or site
        else:
            columns.name(level, "site", columns.source.site)
        columns.require(level, "site", setting='site = "<its name>"')
        series.append(level)
    return Plan(layout, columns.header, series)
