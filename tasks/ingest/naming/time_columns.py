"""Which columns make up a row's time: one, a date and a time of day, or year to minute."""

import re
from itertools import pairwise
from statistics import mode

from windledger.tasks.ingest.naming.content import column_at, moments
from windledger.tasks.ingest.naming.interval_ends import heading_marks_end
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.parsing.vocabulary import MISSING_WORDS, ZONE_LABELS, word_key
from windledger.tasks.ingest.plan import Binding, Plan
from windledger.tasks.ingest.refusal import Refusal, columns_setting, quoted

# A spreadsheet keeps a time of day as a time on its day zero, or soon after if it was filled down.
_TIME_OF_DAY = re.compile(
    r"(?i)(1899-12-31 |1900-\d\d-\d\d )?"
    r"\d\d?[:h.]\d\d(:\d\d[.,\d]*)? ?([ap]\.? ?m\.?|uhr|z|[+-] ?[\d:]+)?"
)
_HAS_TIME = re.compile(r"\d[ T_]+(?!00:00:00(\.0+)?$)\d\d?[:h]\d\d|^\d{10,}$")
_HAS_OFFSET = re.compile(r".*:\d\d[.\d]* ?(Z|[+-][\d:]+)")
_CLOCK_TIME = re.compile(r"(1899-12-31 )?\d\d?:\d\d(:\d\d)?.{0,8}")
_FIGURE = re.compile(r"\d.*")
_BARE_DATE = re.compile(r"\d{1,4}[-./]\w+[-./]\d{1,4}")
_DATE_AND_TIME = re.compile(rf"{_BARE_DATE.pattern}[ T]\d\d?:\d\d.*")
_MINUTE = ("minute", "minutes", "minuto")
_HOUR = re.compile(r"\d{1,4}")
_UNIX_TIME = re.compile(r"1\d{9}")
_PARTS = (
    "year yyyy yy yr jahr année año",
    "month mo mm monat mois mes",
    "day dd dy tag jour día",
    "hour hh hr stunde heure hora",
    "minute min mm mn minuto",
    "second sec ss sekunde seconde segundo",
)


def _mostly(columns: Columns, binding: Binding, pattern: re.Pattern[str]) -> bool:
    values = columns.header.values(binding.positions[0])
    return sum(bool(pattern.fullmatch(value)) for value in values) > len(values) / 2


def is_time_of_day(columns: Columns, binding: Binding) -> bool:
    return len(binding.positions) == 1 and _mostly(columns, binding, _TIME_OF_DAY)


def _is_day(columns: Columns, binding: Binding) -> bool:
    return not any(map(_HAS_TIME.search, columns.header.values(binding.positions[0])))


def joined(day: Binding, time: Binding) -> Binding:
    return Binding((day.positions[0], time.positions[-1]), f"{day.name} + {time.name}")


def _parts(columns: Columns) -> Binding | None:
    keys = [word_key(name) for name in columns.header.names]
    positions: list[int] = []
    for spellings in _PARTS:
        wanted = set(map(word_key, spellings.split()))
        free = [at for at, key in enumerate(keys) if key in wanted and at not in positions]
        if not free:
            break
        positions.append(free[0])
    name = " + ".join(columns.header.names[position] for position in positions)
    return Binding(tuple(positions), name) if len(positions) >= 3 else None


def time_binding(columns: Columns, field: str) -> Binding | None:
    """The columns for `timestamp` or `started_at`."""
    time = _by_headings(columns, field)
    if time is None and not columns.header.names[0]:
        # A data frame's index is saved without a heading.
        index = Binding((0,), "the first column")
        time = index if _mostly(columns, index, _DATE_AND_TIME) else None
    if time is None and field == "timestamp":
        time = _only_time(columns)
    if time and columns.kind in ("scada", "weather") and field not in columns.mapped:
        _check_time_of_day(columns, time)
    return time


def setting_for(columns: Columns, field: str, binding: Binding) -> str:
    return columns_setting(field, [columns.header.names[at] for at in binding.positions])


def _unix_times(columns: Columns, positions: list[int]) -> list[Binding]:
    """Ten digits that mostly rise by the same whole minutes are seconds since 1970."""
    found = []
    for at in positions:
        values = columns.header.values(at)
        if len(values) > 3 and all(map(_UNIX_TIME.fullmatch, values)):
            steps = [b - a for a, b in pairwise(sorted(set(map(int, values))))]
            if steps and (step := mode(steps)) % 60 == 0 and steps.count(step) > len(steps) / 2:
                found.append(column_at(columns.header, at))
    return found


def _only_time(columns: Columns) -> Binding | None:
    """The one column of times, whatever its heading; of an interval's two, the start."""
    # "t" heads a time as often as a temperature.
    warmth = columns.found.get("temperature_c", [])
    free = sorted((*columns.others, *(c.position for c in warmth if c.name.lower() == "t")))
    found = moments(columns.header, free) or _unix_times(columns, free)
    if len(found) == 2:
        found = [each for each in found if not heading_marks_end(each.name)]
    if len(found) != 1:
        return None
    (time,) = found
    warmth[:] = [each for each in warmth if each.position not in time.positions]
    columns.others = [at for at in columns.others if at not in time.positions]
    setting = setting_for(columns, "timestamp", time)
    columns.read_by_content(f"'{time.name}' is read as the time", setting)
    return time


def _check_time_of_day(columns: Columns, time: Binding) -> None:
    """Read by its date alone, a day of measurements would shrink to one."""
    values = columns.header.values(time.positions[0])
    if len(time.positions) > 1 or not values or not _is_day(columns, time):
        return
    named = [c.position for c in columns.found.get("time", ()) if c.position != time.positions[0]]
    for at in (*named, *columns.others):
        name = columns.header.names[at]
        if _mostly(columns, Binding((at,), name), _FIGURE if at in named else _CLOCK_TIME):
            raise Refusal(
                f"'{time.name}' has no time of day, and '{name}' may hold it.",
                f"columns.timestamp = [{quoted(time.name)}, {quoted(name)}]",
                line=columns.header.line,
            )
    is_daily = len(values) > 1 and all(map(_BARE_DATE.fullmatch, values))
    if is_daily and columns.kind == "scada" and not columns.source.step_s:
        raise Refusal(
            f"'{time.name}' has no time of day. Daily values give wrong power curves and wind "
            "states: export a step of an hour or less, or insist.",
            "step_s = 86400",
            line=columns.header.line,
        )


def _by_headings(columns: Columns, field: str) -> Binding | None:
    whole = columns.one(field)
    day: Binding | None
    if whole and not is_time_of_day(columns, whole):
        if len(whole.positions) > 1 or not _is_day(columns, whole):
            return whole
        day, time = whole, columns.one("time")
    else:
        if not whole and (parts := _parts(columns)) and _is_numbered(columns, parts):
            return parts
        day, time = columns.one("date"), whole or columns.one("time")
    if not (day and time):
        return day or time
    if not _is_day(columns, day):
        return day
    minute = next((at for name in _MINUTE if (at := columns.find(name)) is not None), None)
    if minute is not None and _mostly(columns, time, _HOUR):
        name = f"{day.name} + {time.name} + {columns.header.names[minute]}"
        return Binding((day.positions[0], time.positions[0], minute), name)
    if is_time_of_day(columns, time) or _mostly(columns, time, _HOUR):
        return joined(day, time)
    return day if whole or _is_day(columns, time) else time


def zone_column(columns: Columns, plan: Plan) -> str | None:
    """The zone that a column gives to times without an offset. Several zones make no known one."""
    names, bound = columns.header.names, plan.series[0].bindings
    at = next((at for at in columns.others if word_key(names[at]) in ZONE_LABELS), None)
    time = bound.get("timestamp") or bound.get("started_at")
    if at is None or time is None or _mostly(columns, time, _HAS_OFFSET):
        return None
    zones = {zone for (zone,) in columns.distinct(at)} - {names[at]}
    return " and ".join(sorted(z for z in zones if z.lower() not in MISSING_WORDS)[:3]) or None


def _is_numbered(columns: Columns, parts: Binding) -> bool:
    """Whether the day is a number, and no other column holds the whole date."""
    dates = {each.position for each in columns.found.get("date", ())}
    day = Binding(parts.positions[2:], parts.name)
    return dates <= set(parts.positions) and _mostly(columns, day, _HOUR)
