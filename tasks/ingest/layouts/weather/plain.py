"""Weather tables, with one height or several."""

import re
from dataclasses import replace
from datetime import date

from windledger.schemas.doubt import Doubt
from windledger.tasks.ingest.layouts.weather.anemometers import (
    SPEED,
    TWIN,
    Level,
    add_sensors,
    levels,
)
from windledger.tasks.ingest.naming.content import sampled_times
from windledger.tasks.ingest.naming.matching import Candidate, Columns
from windledger.tasks.ingest.naming.sensor_headings import sensor_number
from windledger.tasks.ingest.naming.series_column import name_series
from windledger.tasks.ingest.naming.site_names import site_from_path
from windledger.tasks.ingest.naming.time_columns import time_binding
from windledger.tasks.ingest.naming.units import unit_named
from windledger.tasks.ingest.naming.unread_signals import check_unread
from windledger.tasks.ingest.plan import ANEMOMETER, VECTOR, Binding, Plan, Series

_DIRECTION = "wind_direction_deg"
_COMPANIONS = (_DIRECTION, "gust_ms", "temperature_c", "pressure_hpa", "wave_height_m")
# A vane sits a little below its anemometer. Gusts from farther away describe another wind.
_SAME_LEVEL_M = 5
_EVIDENT = {
    "temperature_c": ("K", r"(2[1-9]|3[0-3])\d([.,]\d+)?"),
    "pressure_hpa": ("Pa", r"([5-9]|10)\d{4}([.,]\d+)?"),
}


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


def _boom(heading: str) -> str:
    """What tells a sensor from its twin, such as "N" or "2", however its statistic is written."""
    return re.sub(r"(?i)avg|mean|max(imum)?|gust|[\W_]", "", heading)


def _nearest(
    columns: Columns, field: str, height: float | None, cup: Binding | None
) -> Binding | None:
    def distance(candidate: Candidate) -> float:
        own = candidate.match.height_m
        return abs((own or 0) - (height or 0)) if own is not None or height is None else 1000

    rivals = columns.found.get(field, [])
    if field == "gust_ms" and height is not None:
        rivals = [c for c in rivals if c.match.height_m is None or distance(c) <= _SAME_LEVEL_M]
    least = min(map(distance, rivals), default=0)
    nearest = [candidate for candidate in rivals if distance(candidate) == least]
    if field == "gust_ms" and cup:
        nearest = [c for c in nearest if _boom(c.name) == _boom(cup.name)] or nearest
    if nearest and all(c.match.height_m is not None or sensor_number(c.name) for c in nearest):
        nearest = columns.best(field, nearest)[:1]
    return columns.one(field, nearest)


def _has_vane(columns: Columns, height: float | None) -> bool:
    """Whether a direction is given for this height, which then goes before the components."""
    heights = (c.match.height_m for c in columns.found.get(_DIRECTION, ()))
    return _DIRECTION in columns.mapped or any(
        own is None or height is None or abs(own - height) <= _SAME_LEVEL_M for own in heights
    )


def _series(columns: Columns, height: float | None, level: Level) -> Series:
    series = Series(dict(zip((SPEED, TWIN), level.cups, strict=False)))
    cup = series.bindings.get(SPEED)
    has_vector = bool(level.vector) and not (cup and _has_vane(columns, height))
    if has_vector:
        series.bindings |= level.vector
    if cup and has_vector:
        series.constants[ANEMOMETER] = cup.name
        names = " and ".join(f"'{binding.name}'" for binding in level.vector.values())
        columns.notes.append(f"The wind direction is from {names}, as eastward and northward wind.")
    if height is None and (column := columns.one("height_m")):
        series.bindings["height_m"] = column
    else:
        height = columns.source.height_m if height is None else height
        series.constants["height_m"] = height
    for field in _COMPANIONS[has_vector:]:
        if binding := _nearest(columns, field, height, cup):
            series.bindings[field] = _with_evident_unit(columns, field, binding)
    return series


def _first_days(columns: Columns, time: Binding) -> set[date]:
    readings = sampled_times(columns.header, time, columns.source.date_format)
    return {day for each in readings for day in each.times.drop_nulls().head(3).dt.date()}


def _name_site(columns: Columns, series: Series, site: str | None) -> None:
    if site and "site" not in columns.source.columns:
        series.constants["site"] = columns.source.site or site
        return
    columns.name(series, "site", columns.source.site)
    if not series.has("site"):
        name_series(columns, series, "site")
    if series.has("site"):
        return
    days = _first_days(columns, series.bindings["timestamp"])
    series.constants["site"] = name = site_from_path(*columns.place, days)
    message = (
        f"It names no site, so it is taken to be of '{name}', after its path. To choose the "
        "name, set site in its [[sources]] entry."
    )
    columns.doubts.append(Doubt("site_from_path", message, subjects=(name,)))


def plain_weather(columns: Columns, layout: str = "weather table", site: str | None = None) -> Plan:
    """`site` is the name that a known layout gives the place."""
    time = time_binding(columns, "timestamp")
    common = Series({"timestamp": time} if time else {})
    columns.require(common, "timestamp")
    add_sensors(columns)
    if columns.has("wave_height_m"):
        # Beside waves, Tz is their period and no time zone.
        columns.others = [at for at in columns.others if columns.header.names[at].lower() != "tz"]
    series = [_series(columns, height, level) for height, level in levels(columns).items()]
    for each in series:
        each.bindings = common.bindings | each.bindings
    if not series[0].bindings.keys() & {SPEED, *VECTOR}:
        check_unread(columns, series[0], SPEED)
        columns.require(series[0], SPEED, *_COMPANIONS[1:])
    _name_site(columns, series[0], site)
    for other in series[1:]:
        other.bindings |= {n: b for n, b in series[0].bindings.items() if n == "site"}
        other.constants |= {n: name for n, name in series[0].constants.items() if n == "site"}
    return Plan(layout, columns.header, series)
