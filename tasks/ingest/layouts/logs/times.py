"""A log's start, end and duration: found by heading or content, and held against each other."""

import re
from dataclasses import replace

import polars as pl

from windledger.schemas.doubt import STOP_LENGTHS, Doubt
from windledger.tasks.ingest.naming.content import (
    Moment,
    cells,
    filled,
    moments,
    sampled_times,
    says,
    share,
)
from windledger.tasks.ingest.naming.headings import unit_in
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.naming.time_columns import (
    is_time_of_day,
    joined,
    setting_for,
    time_binding,
)
from windledger.tasks.ingest.naming.units import UNITS, Unit
from windledger.tasks.ingest.parsing.numbers import read_numbers
from windledger.tasks.ingest.parsing.vocabulary import word_key
from windledger.tasks.ingest.plan import Binding, Series
from windledger.tasks.ingest.refusal import NoTable, Refusal, column_setting, one_of, quoted

_BARE_NUMBER = re.compile(r"[\d.,]+")
# The rank in the synonyms of "stop", which is an end only beside a "start".
_STOP_RANK = 4
_ENDING = re.compile(
    r"\bend|ende\b|\bfi[nm]|\boff\b|reset|clear|resol|restor|resum|restart|recover|\bback\b|gone|"
    r"\bgeht|behob|slut|eind|koniec|acquit.*fin|retabl|reprise|return|\bup\b|\bok\b"
)
# Times in the life of a ticket or a report, which say nothing of how long the turbine stood.
_OFFICE = re.compile(
    r"\back|quitt|acquit|confirm|report|gemeldet|notif|creat|erstellt|erfasst|enter|record|logged|"
    r"receiv|invoic|rechnung|factur|paid|\bdue\b|faellig|fallig|deadline|plan|next|naechst|order|"
    r"deliver|arriv|dispatch|warrant|commission|inbetrieb|install|approv|review|inspect"
)
_CLOCK = re.compile(r"utc|gmt|lo[ck]al|server|plc")
_SPAN = re.compile(r"(?i)(duration|dauer|dur[ée]e|duraci[óo]n)(?![ _]?(d.)?(arr|para))")
_MOSTLY = 0.8
_UNITS = list(dict.fromkeys(UNITS["downtime_h"].values()))


def _spans(columns: Columns, start: Binding, end: Binding) -> tuple[pl.Series, bool]:
    """The sample's hours from start to end, and whether both have a time of day.

    Day and month are taken in the order that gives the shortest spans.
    """

    def readings(binding: Binding) -> list[Moment]:
        return sampled_times(columns.header, binding, columns.source.date_format)

    first, last = readings(start), readings(end)
    pairs = zip(first * len(last), last * len(first), strict=True)
    options = [((b.times - a.times).dt.total_seconds() / 3600, a, b) for a, b in pairs]
    hours, a, b = min(options, key=lambda option: option[0].abs().sum())
    if end.positions[0] in start.positions:
        hours = hours + 24 * (hours < 0)
    return hours, a.has_time_of_day and b.has_time_of_day


def _may_end(columns: Columns, start: Binding, end: Binding) -> bool:
    """Whether the second time follows the first, and is not the same time on another clock."""
    hours = _spans(columns, start, end)[0].drop_nulls()
    if hours.is_empty() or (hours >= 0).sum() < 0.9 * hours.len() or not (hours > 0).any():
        return False
    is_offset = hours.n_unique() <= 2 and ((hours % 0.5 == 0) & (hours <= 14)).all()
    names_clock = says(start.name, _CLOCK) != says(end.name, _CLOCK) or (
        says(start.name, _CLOCK) and hours.len() > 1
    )
    return not is_offset or says(end.name, _ENDING) or not (names_clock or hours.len() > 9)


def _is_shared(columns: Columns, time: Binding) -> bool:
    """Whether many rows have the same time, as those of one export or one visit do."""
    values = filled(columns.header, time.positions[-1])
    return len(values) > 1 and len(set(values)) <= max(len(values) / 3, 1)


def _take(columns: Columns, series: Series, field: str, binding: Binding, role: str) -> None:
    series.bindings[field] = binding
    columns.others = [at for at in columns.others if at not in binding.positions]
    setting = setting_for(columns, field, binding)
    columns.read_by_content(f"'{binding.name}' is read as the {role}", setting)


def _start_by_content(columns: Columns, series: Series) -> None:
    """The only time, the only one that is not the office's, or the earlier of a pair."""
    found = moments(columns.header, columns.others)
    own = [each for each in found if not says(each.name, _OFFICE)]
    own = [each for each in own if not says(each.name, _ENDING)] or (found if not own else [])
    earliest = [a for a in own if all(_may_end(columns, a, b) for b in own if b != a)]
    if len(earliest) == 1:
        _take(columns, series, "started_at", earliest[0], "start")
    elif found:
        raise NoTable(
            "its headings do not say which of its times is the start.",
            column_setting("started_at", one_of([each.name for each in found])),
            line=columns.header.line,
        )


def _end_by_heading(columns: Columns, start: Binding) -> Binding | None:
    rivals = columns.found.get("ended_at", [])
    if "start" not in start.name.lower():
        rivals = [each for each in rivals if each.match.rank != _STOP_RANK]
    elif not rivals:
        rivals = [c for c in columns.found.get("started_at", ()) if word_key(c.name) == "stopped"]
    end, day = columns.one("ended_at", rivals), columns.one("end_date")
    if end is None or not is_time_of_day(columns, end):
        return end or day
    first_day = Binding(start.positions[:1], columns.header.names[start.positions[0]])
    return joined(day or first_day, end)


def _end_by_content(columns: Columns, series: Series) -> None:
    start, duration = series.bindings["started_at"], series.bindings.get("downtime_h")
    named = (c.position for f in ("started_at", "ended_at") for c in columns.found.get(f, ()))
    free = sorted({*columns.others, *named} - set(start.positions))
    later = [each for each in moments(columns.header, free) if _may_end(columns, start, each)]
    proven = [e for e in later if duration and _unit_that_fits(columns, duration, start, e)]
    worded = [each for each in later if says(each.name, _ENDING)]
    plain = [e for e in later if not (says(e.name, _OFFICE) or _is_shared(columns, e))]
    likeliest = proven or worded or ([] if duration else plain)
    if len(likeliest) == 1:
        (end,) = likeliest
        _take(columns, series, "ended_at", end, "end")
        hours, has_times = _spans(columns, start, end)
        if not (proven or worded or (has_times and hours.count() > 1)):
            columns.doubts[-1] = replace(columns.doubts[-1], figures=STOP_LENGTHS)
    elif duration:
        _doubt_duration(columns, start, duration, plain)
    elif later:
        shown = (likeliest or later)[0]
        columns.notes.append(
            f"No end or duration was found, so downtime is unknown. If '{shown.name}' is the end, "
            f"set {setting_for(columns, 'ended_at', shown)}."
        )


def _doubt_duration(
    columns: Columns, start: Binding, duration: Binding, ends: list[Binding]
) -> None:
    """A later time that may be the end, and that the duration outlasts."""
    for end in ends if len(ends) == 1 else ():
        spans = _spans(columns, start, end)
        if _compared(columns, duration, duration.unit or _UNITS[0], spans)[1] > 0.5:
            message = (
                f"'{duration.name}' is longer than the time from '{start.name}' to '{end.name}'. "
                f"If that is the end, set {setting_for(columns, 'ended_at', end)}; if not, set "
                f"ignore = [{quoted(columns.header.names[end.positions[0]])}]."
            )
            columns.doubts.append(Doubt("duration_against_end", message, STOP_LENGTHS))


def _hours(columns: Columns, duration: Binding, unit: Unit) -> pl.Series:
    text = cells(columns.header, duration.positions[0])
    has_commas = text.str.contains(r",(\d\d?|\d{4,})$|^0,").any()
    mark = columns.source.decimal or ("," if has_commas else ".")
    return read_numbers(text, "downtime_h", unit, mark, (), columns.source.missing)[0]


def _compared(
    columns: Columns, duration: Binding, unit: Unit, spans: tuple[pl.Series, bool]
) -> tuple[float, float]:
    """The shares of rows in which the duration equals the span, and in which it exceeds it."""
    span, hours = pl.col("span"), pl.col("hours")
    rows = pl.DataFrame({"span": spans[0], "hours": _hours(columns, duration, unit)})
    rows = rows.filter(hours > 0, span > 0 if spans[1] else span >= 0)
    if rows.is_empty():
        return 0, 0
    # Times are cut to the minute or the day, and durations are rounded to as much as a whole unit.
    slack = pl.max_horizontal(0.02 * span, min(unit.factor, 1) + 1 / 60 if spans[1] else 24)
    agrees = (hours - span).abs() <= pl.min_horizontal(slack, span / 2)
    exceeds = hours > span + slack
    return rows.select(agrees=agrees.mean(), exceeds=exceeds.mean()).row(0)


def _unit_that_fits(
    columns: Columns, duration: Binding, start: Binding, end: Binding
) -> Unit | None:
    """The unit in which the duration is the time from start to end in most rows."""
    spans = _spans(columns, start, end)
    fits = {unit: _compared(columns, duration, unit, spans)[0] for unit in _UNITS}
    best = max(fits, key=lambda unit: (fits[unit], unit == duration.unit))
    return best if fits[best] >= 0.5 else None


def _settle_duration(columns: Columns, series: Series, duration: Binding, end: Binding) -> None:
    """A downtime may be shorter than the time from start to end, but never longer."""
    start, stated = series.bindings["started_at"], duration.unit
    spans = _spans(columns, start, end)
    agrees, exceeds = _compared(columns, duration, stated or _UNITS[0], spans)
    needs_unit = stated is None and _is_bare(columns, duration)
    if agrees >= _MOSTLY and not needs_unit:
        return
    fitting = _unit_that_fits(columns, duration, start, end)
    against = f"'{start.name}' and '{end.name}'"
    is_other = fitting != (stated or _UNITS[0]) and not duration.is_confirmed
    if fitting and is_other and stated and exceeds <= 0.5:
        # A short downtime breaks no rule, so it takes more than a chance fit to overrule its unit.
        is_other = _compared(columns, duration, fitting, spans)[0] > 0.5
    if fitting and (needs_unit or is_other):
        series.bindings["downtime_h"] = replace(duration, unit=fitting)
        message = (
            f"'{duration.name}' is read in {fitting.name}{f', not {stated.name}' if stated else ''}"
            f", since only then does it agree with {against}. To confirm that, set "
            f"{column_setting('downtime_h', duration.name, fitting.name)}."
        )
        columns.doubts.append(Doubt("duration_against_end", message))
    elif needs_unit:
        del series.bindings["downtime_h"]
        columns.notes.append(
            f"'{duration.name}' has no unit and is not read: downtime runs from start to end. "
            f"To read it, set {column_setting('downtime_h', duration.name, '<h, min, s or d>')}."
        )
    elif exceeds > 0.5:
        ignoring = f"ignore = [{quoted(duration.name)}]  # downtime then runs from start to end"
        raise Refusal(
            f"'{duration.name}' is longer than the time between {against} in most rows. It may be "
            "in another unit, or be hours of work and not of downtime.",
            column_setting("downtime_h", duration.name, fitting.name) if fitting else ignoring,
            line=columns.header.line,
        )
    elif spans[1] and not duration.is_confirmed and _SPAN.match(duration.name):
        # A downtime may be a small part of the time from start to end, but a duration is all of it.
        is_tiny = _hours(columns, duration, stated or _UNITS[0]) < spans[0] / 10
        if is_tiny.sum() > max(is_tiny.count() / 2, 1):
            setting = column_setting("downtime_h", duration.name, (stated or _UNITS[0]).name)
            message = (
                f"'{duration.name}' is under a tenth of the time between {against} in most rows. "
                f"If it is the downtime, set {setting}; if not, set "
                f"ignore = [{quoted(duration.name)}]."
            )
            columns.doubts.append(Doubt("duration_against_end", message, STOP_LENGTHS))


def _is_bare(columns: Columns, duration: Binding) -> bool:
    return any(map(_BARE_NUMBER.fullmatch, filled(columns.header, duration.positions[0])))


def _note_unread_duration(columns: Columns) -> None:
    header = columns.header
    for at in columns.others:
        unit = unit_in("downtime_h", header.names[at], header.units[at])
        if unit and share(filled(header, at), _BARE_NUMBER.match):
            columns.notes.append(
                f"No end or duration was found, so downtime is unknown. If '{header.names[at]}' is "
                f"the downtime, set {column_setting('downtime_h', header.names[at], unit.name)}."
            )
            return


def timed_series(columns: Columns) -> Series:
    """A series with the log's start, and its end and duration if it has them."""
    start = time_binding(columns, "started_at")
    series = Series({"started_at": start} if start else {})
    if start is None:
        _start_by_content(columns, series)
    columns.require(series, "started_at")
    series.bindings |= columns.bind("downtime_h")
    if end := _end_by_heading(columns, series.bindings["started_at"]):
        series.bindings["ended_at"] = end
    elif columns.source.log != "states":
        _end_by_content(columns, series)
    duration, end = series.bindings.get("downtime_h"), series.bindings.get("ended_at")
    if duration and end:
        _settle_duration(columns, series, duration, end)
    elif duration and duration.unit is None and _is_bare(columns, duration):
        raise Refusal(
            f"'{duration.name}' has no unit: it may be hours, minutes or seconds.",
            f'{column_setting("downtime_h", duration.name, "h")}  # or "min", "s", "d"',
            line=columns.header.line,
        )
    elif not (duration or end or columns.source.states):
        _note_unread_duration(columns)
    return series
