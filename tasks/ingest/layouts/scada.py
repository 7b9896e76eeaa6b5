"""SCADA tables: long, with a row for each turbine and time, or wide, with columns for each."""

import re
from collections.abc import Iterator
from dataclasses import replace

from windledger.schemas.names import name_key
from windledger.tasks.ingest.job import WIDE_SCADA
from windledger.tasks.ingest.naming.headings import Match, height_in, match_heading, unit_in
from windledger.tasks.ingest.naming.matching import Candidate, Columns
from windledger.tasks.ingest.naming.sensor_headings import sensor_in
from windledger.tasks.ingest.naming.series_column import name_series
from windledger.tasks.ingest.naming.time_columns import time_binding
from windledger.tasks.ingest.naming.turbine_naming import name_turbine, require_turbine
from windledger.tasks.ingest.naming.unread_signals import check_unread, fits_its_unit
from windledger.tasks.ingest.plan import Binding, Plan, Series
from windledger.tasks.ingest.refusal import Refusal, listed

SIGNALS = ("power_kw", "wind_speed_ms", "wind_direction_deg", "temperature_c", "pitch_deg")
_MAIN = SIGNALS[:2]
_LABEL_HEADINGS = ("signal", "signal name", "tag", "variable", "parameter", "channel", "Messgröße")
_VALUE_HEADINGS = ("value", "Wert", "valeur", "valor")
_SEPARATOR = re.compile(r"[\s_.:|/\\-]+")
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_STATISTIC = re.compile(r"(?i)(?<![a-z])(min|max|std|sd|dev|limit|setpoint|reactive)(?![a-z])")


def _timed(columns: Columns) -> Series:
    time = time_binding(columns, "timestamp")
    series = Series({"timestamp": time} if time else {})
    columns.require(series, "timestamp")
    return series


def _by_its_words(columns: Columns, field: str) -> Binding | None:
    """The one column that plainly names the field, or the first of numbered anemometers."""
    header, found = columns.header, []
    for at in columns.others:
        sensor = sensor_in("scada", header.names[at], header.units[at])
        match = sensor.match if sensor and sensor.is_plain else None
        if match and match.field == field and fits_its_unit(header, at, match):
            found.append(Candidate(at, header.names[at], match))
    # Without a turbine column, the numbers may be those of turbines.
    is_clear = len(found) == 1 or (field == "wind_speed_ms" and columns.has("turbine_id"))
    if not (found and is_clear):
        return None
    columns.notes.append(f"'{found[0].name}' is read as {field}.")
    return columns.one(field, found[:1])


def plain(columns: Columns) -> Plan:
    series = _timed(columns)
    series.bindings |= columns.bind(*SIGNALS)
    for field in _MAIN:
        if not series.has(field) and (binding := _by_its_words(columns, field)):
            series.bindings[field] = binding
    columns.require(series, *_MAIN)
    name_turbine(columns, series)
    if not series.has("turbine_id"):
        name_series(columns, series, "turbine_id")
    require_turbine(columns, series)
    for field in _MAIN:
        if not series.has(field):
            check_unread(columns, series, field)
    return Plan("SCADA table", columns.header, [series])


def by_signal(columns: Columns) -> Plan | None:
    """A row for each turbine, time and signal. The store joins the rows of one interval."""
    label, value, unit = (
        next((at for name in names if (at := columns.find(name)) is not None), None)
        for names in (_LABEL_HEADINGS, _VALUE_HEADINGS, ("unit", "units", "Einheit"))
    )
    if label is None or value is None or any(map(columns.has, _MAIN)):
        return None
    # Here "unit" is no turbine, and "tag" no German day.
    for field in ("turbine_id", "date"):
        columns.found[field] = [
            c for c in columns.found.get(field, ()) if c.position not in (label, unit)
        ]
    series = _timed(columns)
    rivals: dict[str, list[Candidate]] = {}
    unread = []
    for name, spelled in columns.distinct(label, label if unit is None else unit):
        unit_text = "" if unit is None else spelled
        sensor = sensor_in("scada", name, unit_text)
        match = match_heading("scada", name, unit_text)
        match = match or (sensor.match if sensor and sensor.is_plain else None)
        if match and match.field in SIGNALS:
            rivals.setdefault(match.field, []).append(Candidate(value, name, match))
        else:
            unread.append(name)
    for field, among in rivals.items():
        if binding := columns.one(field, among):
            series.bindings[field] = replace(binding, where=(label, binding.name))
    columns.require(series, *_MAIN)
    name_turbine(columns, series)
    require_turbine(columns, series)
    for field in _MAIN:
        if unread and not series.has(field):
            columns.notes.append(
                f"No signal for {field} was found among {listed(unread, 8)}. If one holds it, "
                f"rename it to {field}."
            )
    return Plan("SCADA table, a row for each signal", columns.header, [series])


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """(turbine, signal) for every way to take the heading apart."""
    for found in _BRACKETS.finditer(heading):
        yield found[1], heading[: found.start()] + heading[found.end() :]
    brackets = "".join(found[0] for found in _BRACKETS.finditer(heading))
    bare = _BRACKETS.sub("", heading)
    for gap in _SEPARATOR.finditer(bare):
        before, after = bare[: gap.start()], bare[gap.end() :]
        yield before, after + brackets
        yield after, before + brackets


def _is_turbine(columns: Columns, name: str) -> bool:
    if name_key(name) in columns.turbines:
        return True
    is_measurement = _STATISTIC.search(name) or height_in(name) or match_heading("weather", name)
    return bool(re.search(r"\d[A-Za-z]?$", name)) and not is_measurement


def _turbine_and_signal(columns: Columns, position: int) -> tuple[str, Match] | None:
    heading, unit = columns.header.names[position], columns.header.units[position]
    readings = [
        (turbine, match)
        for turbine, signal in _splits(heading)
        if _is_turbine(columns, turbine)
        and (match := match_heading("scada", signal, unit))
        and match.field in SIGNALS
    ]
    # A listed turbine first; else the signal takes as much of the heading as it can.
    readings.sort(key=lambda pair: (name_key(pair[0]) not in columns.turbines, len(pair[0])))
    return readings[0] if readings else None


def _bare_turbine(columns: Columns, position: int) -> tuple[str, Match] | None:
    """A heading that is only a turbine: the source entry or a unit must say what it holds."""
    heading, below = columns.header.names[position], columns.header.units[position]
    name = _BRACKETS.sub("", heading)
    if not _is_turbine(columns, name):
        return None
    signal = columns.source.signal
    for field in [signal] if signal else _MAIN:
        unit = unit_in(field, heading[len(name) :], below)
        if unit or signal:
            return name, Match(field, 0, unit)
    return None


def wide(columns: Columns) -> Plan | None:
    if columns.has("turbine_id") or columns.source.turbine or columns.mapped.keys() & set(_MAIN):
        return None
    by_turbine: dict[str, dict[str, list[Candidate]]] = {}
    spellings: dict[str, str] = {}
    # "Power (T01)" passes for a signal with an unknown unit.
    doubtful = [
        each.position
        for signal in SIGNALS
        for each in columns.found.get(signal, ())
        if each.match.unknown_unit or each.match.qualifier
    ]
    for position in sorted((*columns.others, *doubtful)):
        if reading := _turbine_and_signal(columns, position) or _bare_turbine(columns, position):
            turbine, match = spellings.setdefault(name_key(reading[0]), reading[0]), reading[1]
            candidate = Candidate(position, columns.header.names[position], match)
            by_turbine.setdefault(turbine, {}).setdefault(match.field, []).append(candidate)
    by_turbine = {name: found for name, found in by_turbine.items() if found.keys() & set(_MAIN)}
    if unowned := {
        s for s in _MAIN for c in columns.found.get(s, ()) if c.position not in doubtful
    }:
        # A signal without a turbine is the farm's only if the others are clearly turbines.
        are_listed = all(name_key(name) in columns.turbines for name in by_turbine)
        have_power = all("power_kw" in found for found in by_turbine.values())
        if len(by_turbine) < 2 or not (are_listed or have_power) or columns.fact("turbine_id"):
            return None
        columns.notes.append(f"The {' and '.join(sorted(unowned))} of no one turbine is not read.")
    elif not by_turbine:
        _refuse_bare_turbines(columns)
    if not by_turbine:
        return None
    time = _timed(columns).bindings
    series = [
        Series(
            time | {s: b for s, among in found.items() if (b := columns.one(s, among))},
            {"turbine_id": turbine},
        )
        for turbine, found in by_turbine.items()
    ]
    plan = Plan(WIDE_SCADA, columns.header, series)
    if unread := [columns.header.names[at] for at in columns.others if _is_unread(plan, at)]:
        plan.notes.append(
            f"No turbine is known for {listed(unread, 5)}. A column is read once the turbine "
            "list has the name in its heading."
        )
    return plan


def _is_unread(plan: Plan, position: int) -> bool:
    """Whether the column holds power or wind, and is not read."""
    matches = (match_heading("scada", signal) for _, signal in _splits(plan.header.names[position]))
    return position not in plan.positions and any(m and m.field in _MAIN for m in matches)


def _refuse_bare_turbines(columns: Columns) -> None:
    names = [columns.header.names[position] for position in columns.others]
    if len(names) > 1 and all(_is_turbine(columns, name) for name in names):
        _timed(columns)
        raise Refusal(
            f"the columns {listed(names, 4)} seem to be turbines, but nothing says what they hold.",
            'signal = "power_kw"  # or "wind_speed_ms"',
            line=columns.header.line,
        )
