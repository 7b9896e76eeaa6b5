"""Event logs: failure logbooks, logs of events with an end or a duration, and state-change logs."""

import re
from collections import Counter
from collections.abc import Callable

from windledger.schemas.components import known_component
from windledger.schemas.settings.sources import StateRule
from windledger.schemas.tables.inputs import STOP_CATEGORIES
from windledger.tasks.ingest.headings import Match, unit_in
from windledger.tasks.ingest.matching import Candidate, Columns
from windledger.tasks.ingest.plan import Binding, Plan, Series
from windledger.tasks.ingest.refusal import Refusal, column_setting, listed, quoted
from windledger.tasks.ingest.time_columns import is_time_of_day, joined, time_binding
from windledger.tasks.ingest.turbine_naming import no_turbine
from windledger.tasks.ingest.vocabulary import (
    MISSING_WORDS,
    category_named,
    is_paperwork,
    kind_named,
    means_running,
    switches_back,
    word_key,
)

_CLASSES = ("kind", "category")
_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d\d")
_BARE_NUMBER = re.compile(r"[\d.,]+")
_STATE_HEADING = re.compile(r"(?i)stat(us|e|ut)|zustand|[ée]tat|estado")
# The rank in the synonyms of "stop", which is an end only beside a "start".
_STOP_RANK = 4
# That of "event", which may head messages or kinds.
_EVENT_RANK = 6
# Also said of a repair's result or a ticket's priority.
_NOT_ONLY_STATES = ("ok", "normal", "ready")


def _values(columns: Columns, position: int) -> list[str]:
    return [v for v in columns.header.values(position) if v.lower() not in MISSING_WORDS]


def _mostly(columns: Columns, candidate: Candidate, test: Callable[[str], object]) -> bool:
    values = _values(columns, candidate.position)
    return sum(bool(test(value)) for value in values) > len(values) / 2


def _is_class(text: str) -> bool:
    return bool(kind_named(text) or category_named(text))


def _reassign(columns: Columns) -> None:
    """Go by the values where a heading such as "Status", "Type" or "Category" says little."""
    for field in _CLASSES:
        for candidate in [
            c for c in columns.found.get(field, ()) if c.match.rank > 1 or field == "category"
        ]:
            if _mostly(columns, candidate, _is_class):
                continue
            if _mostly(columns, candidate, is_paperwork):
                other = None
            elif _mostly(columns, candidate, known_component):
                other = "component"
            elif field == "kind" and _mostly(columns, candidate, str.isdecimal):
                other = "code"
            else:
                continue
            columns.found[field].remove(candidate)
            if other and not columns.has(other):
                columns.found[other] = [candidate]


def _find_kinds(columns: Columns) -> None:
    """Under whatever heading, warnings must not be taken for failures."""
    if columns.source.log or any(columns.found.get(f) or f in columns.mapped for f in _CLASSES):
        return
    messages = columns.found.get("message", ())
    vague = (each.position for each in messages if each.match.rank == _EVENT_RANK)
    for position in (*columns.others, *vague):
        candidate = Candidate(position, columns.header.names[position], Match("kind", 1))
        kinds = set(map(kind_named, _values(columns, position)))
        tells_apart = "warning" in kinds or {"stop", "information"} <= kinds
        tells_apart |= _lists_running(columns, candidate.binding) and any(
            category_named(value) in STOP_CATEGORIES for value in _values(columns, position)
        )
        if tells_apart and _mostly(columns, candidate, _is_class):
            columns.found["kind"] = [candidate]
            columns.notes.append(f"'{candidate.name}' is read as the kind of each event.")
            return


def _note_unread_times(columns: Columns, start: Binding) -> None:
    starts = (each.position for each in columns.found.get("started_at", ()))
    for position in (*columns.others, *(at for at in starts if at not in start.positions)):
        values, name = _values(columns, position), columns.header.names[position]
        if values and all(map(_DATE.match, values)):
            role, setting = "the end", column_setting("ended_at", name)
        elif values and (unit := unit_in("downtime_h", name, columns.header.units[position])):
            role, setting = "the downtime", column_setting("downtime_h", name, unit.name)
        else:
            continue
        columns.notes.append(
            f"No end or duration was found, so downtime is unknown. If '{name}' is {role}, "
            f"set {setting}."
        )
        return


def _end(columns: Columns, start: Binding) -> Binding | None:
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


def _check_duration(columns: Columns, series: Series) -> None:
    duration = series.bindings.get("downtime_h")
    if duration is None or duration.unit:
        return
    if not any(map(_BARE_NUMBER.fullmatch, _values(columns, duration.positions[0]))):
        return
    setting = column_setting("downtime_h", duration.name, "h")
    if not series.has("ended_at"):
        raise Refusal(
            f"'{duration.name}' has no unit: it may be hours, minutes or seconds.",
            f'{setting}  # or "min", "s", "d"',
            line=columns.header.line,
        )
    del series.bindings["downtime_h"]
    columns.notes.append(
        f"'{duration.name}' has no unit and is not read. To read it, set {setting}."
    )


def rules_to_write(name: str, values: list[str]) -> tuple[str, ...]:
    """An outline of state rules for a column with these values, commonest first."""
    meanings: dict[str, list[str]] = {}
    unknown = []
    for value in values:
        if kind := kind_named(value):
            meanings.setdefault(f'kind = "{kind}"', []).append(value)
        elif (category := category_named(value)) in STOP_CATEGORIES:
            meanings.setdefault(f'category = "{category}"', []).append(value)
        else:
            unknown.append(value)
    meanings.setdefault('kind = "information"', ["<the states in which it runs>"])
    rules = [
        f"  {{ column = {quoted(name)}, values = [{', '.join(map(quoted, alike))}], {meaning} }},"
        for meaning, alike in meanings.items()
    ]
    others = f"  # Check that all others are faults: {listed(unknown, 8)}".replace("\n", " ")
    rest = '  { kind = "stop", category = "forced_outage" },'
    return ("states = [", *rules, *[others] * bool(unknown), rest, "]")


def _lists_running(columns: Columns, binding: Binding | None, but: tuple[str, ...] = ()) -> bool:
    values = _values(columns, binding.positions[0]) if binding else []
    return any(means_running(value) and value.lower() not in but for value in values)


def _log(columns: Columns, series: Series) -> str:
    source, bound = columns.source, series.bindings
    is_open_ended = not (series.has("ended_at") or series.has("downtime_h"))
    if source.log:
        return source.log
    if source.states:
        return "states" if is_open_ended else "events"
    if series.has("kind") or series.has("category"):
        shows_states = any(_lists_running(columns, bound.get(f)) for f in _CLASSES)
        return "states" if is_open_ended and shows_states else "events"
    # Read as a logbook, a list of states would turn every change into a failure.
    may_be_states = is_open_ended and not series.has("component")
    unread = [Binding((at,), columns.header.names[at]) for at in columns.others if may_be_states]
    running = [each for each in unread if _lists_running(columns, each, but=_NOT_ONLY_STATES)]
    for binding in filter(None, (bound.get("message"), bound.get("code"), *running)):
        is_state = may_be_states and _STATE_HEADING.search(binding.name)
        if is_state or _lists_running(columns, binding):
            values = [v for v, _ in Counter(_values(columns, binding.positions[0])).most_common()]
            raise Refusal(
                f"it seems to list states ({listed(values, 3)}), and nothing says which are stops. "
                'If every row is a failure, set log = "failures" instead.',
                *rules_to_write(binding.name, values),
            )
    return "failures"


def _refuse_switching(columns: Columns, series: Series) -> None:
    """With a row for a stop's start and another for its end, each stop would count twice."""
    source = columns.source
    if series.has("ended_at") or series.has("downtime_h") or source.log or source.states:
        return
    for position, name in enumerate(columns.header.names):
        words = {word_key(value): value for value in _values(columns, position)}
        if (back := switches_back(words.keys())) is None:
            continue
        raise Refusal(
            f"'{name}' ({listed(list(words.values()))}) seems to mark where stops start and end. "
            'Say which value ends a stop. If every row is a failure, set log = "failures" instead.',
            "states = [",
            f"  {{ column = {quoted(name)}, values = [{quoted(words[back])}], "
            'kind = "information" },',
            '  { kind = "stop", category = "forced_outage" },',
            "]",
        )


def _rule_column(columns: Columns, series: Series, rule: StateRule) -> int | None:
    if not rule.values:
        return None
    if rule.column in series.bindings:
        return series.bindings[rule.column].positions[0]
    if rule.column == "code" and columns.find("code") is None and "kind" in series.bindings:
        return series.bindings["kind"].positions[0]
    return columns.position(rule.column)


def plain(columns: Columns) -> Plan:
    _reassign(columns)
    _find_kinds(columns)
    start = time_binding(columns, "started_at")
    series = Series({"started_at": start} if start else {})
    columns.require(series, "started_at")
    if end := _end(columns, series.bindings["started_at"]):
        series.bindings["ended_at"] = end
    series.bindings |= columns.bind(
        "downtime_h", "code", "message", "component", "replacement", "cost"
    )
    if columns.source.log != "failures":
        series.bindings |= columns.bind(*_CLASSES)
    columns.name_turbine(series)
    if not series.has("turbine_id") and not end and len(series.bindings) == 1:
        columns.require(series, "turbine_id")
    try:
        log = _log(columns, series)
        if log != "states":
            _refuse_switching(columns, series)
    except Refusal as refusal:
        needed = () if series.has("turbine_id") else no_turbine(columns, series).settings
        raise Refusal(refusal.cause, *needed, *refusal.settings) from None
    columns.require_turbine(series)
    _check_duration(columns, series)
    if log != "states" and not (series.has("ended_at") or series.has("downtime_h")):
        _note_unread_times(columns, series.bindings["started_at"])
    rules = [(rule, _rule_column(columns, series, rule)) for rule in columns.source.states]
    layout = {"failures": "failure log", "events": "event log", "states": "state-change log"}[log]
    return Plan(layout, columns.header, [series], log=log, rules=rules)
