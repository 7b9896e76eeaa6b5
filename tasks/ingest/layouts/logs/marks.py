"""What marks some or all rows of a log without kinds as no failures: flags, letters and names."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from windledger.schemas.doubt import Doubt
from windledger.schemas.settings.sources import StateRule
from windledger.tasks.ingest.naming.content import filled, says
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.parsing.vocabulary import (
    WARNING_WORDS,
    flag_named,
    folded,
    words_of,
)
from windledger.tasks.ingest.plan import Series
from windledger.tasks.ingest.refusal import Refusal, listed

Sort = tuple[str, tuple[StateRule, ...]]

_WARNING = re.compile("|".join(rf"\b{folded(w)}" for w in WARNING_WORDS.split(", ")) + "|warnung")
FAULT = re.compile(
    r"\bfault|fail|\bstop|outage|downtime|\btrip|breakd|damage|repair|repar|replac|st(o|oe)rung|"
    r"ausf(a|ae)ll|schad|stillstand|panne|defaill|arret|averia|\bfall[oa]|parada|guast|avaria|"
    r"falha|storing|fejl|awari|logbook"
)
# Beside a warning, as in "Alarms and warnings", these are what stops the turbine.
_ALARM = re.compile(r"\balarm|\berror|fehler")
# Some makers call a warning so, and others a stop.
_NOTICE = re.compile(r"\balert|\ballert|hinweis|\binfo\b|\bnotice|advisor")
_PLANNED = re.compile(r"(is )?(planned|scheduled|preventive|geplant|planifiee?|programad[oa])")
IF_FAILURES = 'If every row is a failure, set log = "failures"'
SAY_WHICH = 'log = "<failures if each row is one, or warnings if none stops the turbine>"'


def first_position(series: Series, field: str) -> list[int]:
    return [series.bindings[field].positions[0]] if field in series.bindings else []


def _settled(columns: Columns, how: str) -> None:
    columns.doubts.append(Doubt("not_a_failure_log", f"{how}. {IF_FAILURES}."))


def _is_planned(heading: str) -> bool:
    return bool(_PLANNED.fullmatch(" ".join(words_of(heading))))


def _flags(columns: Columns, series: Series) -> Iterator[tuple[str, dict[bool | None, str]]]:
    """The headings of the unread columns of yes and no, and how each spells the two."""
    bound = {at for binding in series.bindings.values() for at in binding.positions}
    # "Stop" is a heading for an end too.
    ends = (each.position for each in columns.found.get("ended_at", ()))
    for at in (at for at in (*columns.others, *ends) if at not in bound):
        name, values = columns.header.names[at], set(filled(columns.header, at))
        is_telling = says(name, _WARNING) or says(name, FAULT) or _is_planned(name)
        if not is_telling or None in map(flag_named, values):
            continue
        if len(values) == 1:
            values = {value for (value,) in columns.distinct(at)} - {"", name}
        spellings = {flag_named(value): value for value in values}
        is_all_planned = _is_planned(name) and spellings.keys() == {True} and len(values) == 1
        if is_all_planned or (len(values) == 2 and spellings.keys() == {True, False}):
            yield name, spellings


def _by_flag(columns: Columns, series: Series) -> Sort | None:
    """A column of yes and no under a heading such as "Stop" or "Planned" tells the rows apart."""
    names = {*columns.header.names, *labels(columns)}
    for name, spelled in _flags(columns, series):
        is_warning, is_fault = says(name, _WARNING), says(name, FAULT)
        if _is_planned(name):
            _settled(columns, f"Rows with '{spelled[True]}' in '{name}' are read as planned work")
            rule = StateRule(column=name, values=(spelled[True],), category="scheduled_maintenance")
        elif is_warning == is_fault or re.search(r"(?i)repa|replac|schad|damage", name):
            continue
        elif is_warning and any(says(other, _WARNING) for other in names - {name}):
            # In a log of warnings, "no" marks a lesser message or a warning's end, and no stop.
            continue
        else:
            no_stop = spelled[is_warning]
            _settled(
                columns, f"Rows with '{no_stop}' in '{name}' are read as warnings, not failures"
            )
            rule = StateRule(column=name, values=(no_stop,), kind="warning")
        return "events", (rule, StateRule(category="forced_outage"))
    return None


def _by_initial(columns: Columns) -> Sort | None:
    """Controllers write W for a warning and I for information, beside A, E or F for a stop."""
    for at in columns.others:
        name, letters = columns.header.names[at], set(map(str.upper, filled(columns.header, at)))
        if "W" in letters and len(letters) > 1 and letters <= set("WIAEF"):
            _settled(columns, f"'W' and 'I' in '{name}' are read as warning and information")
            kinds = {"W": "warning", "I": "information"}
            rules = (
                StateRule(column=name, values=(key,), kind=kind) for key, kind in kinds.items()
            )
            return "events", (*rules, StateRule(category="forced_outage"))
    return None


def labels(columns: Columns) -> list[str]:
    """What the table calls itself: the name of its file or sheet, and its titles."""
    titles = [row.text for row in columns.header.above if len(row.filled) == 1]
    return [PurePosixPath(columns.file).stem, columns.stem, *titles]


def _as_warnings(columns: Columns, series: Series) -> Sort | None:
    """By its headings, its name or its messages. Where they speak of faults too, doubt remains."""
    header = columns.header
    # An end may be headed "Stop".
    end = series.bindings["ended_at"].positions if series.has("ended_at") else ()
    names = [*(name for at, name in enumerate(header.names) if at not in end), *labels(columns)]
    folders = PurePosixPath(columns.file).parent.parts[1:]
    warning = [name for name in (*names, *folders) if says(name, _WARNING)]
    is_logbook = any(map(series.has, ("downtime_h", "cost", "replacement")))
    for at in (*first_position(series, "message"), *first_position(series, "code")):
        marked = [value for value in filled(header, at) if says(value, _WARNING)]
        if len(marked) > len(filled(header, at)) / 2 and not is_logbook:
            name = header.names[at]
            if len(marked) == len(filled(header, at)):
                _settled(columns, f"'{name}' holds warnings, so no row is read as a failure")
                return "warnings", ()
            _settled(columns, f"Rows whose '{name}' speaks of a warning are not read as failures")
            globs = tuple(f"*{word}*" for word in WARNING_WORDS.split(", "))
            rule = StateRule(column=name, values=globs, kind="warning")
            return "events", (rule, StateRule(category="forced_outage"))
    if not warning or is_logbook:
        return None
    has_faults = any(says(name, FAULT) for name in (*names, *warning))
    has_faults |= any(says(name, _ALARM) for name in warning)
    if not has_faults and (len(set(warning)) > 1 or not series.has("component")):
        _settled(columns, f"It is a log of warnings ({listed(warning, 2)}), and holds no failure")
        return "warnings", ()
    if has_faults and series.has("component"):
        return None
    raise Refusal(
        f"it speaks of warnings ({listed(warning, 2)}) and of faults or parts, and no column says "
        "which a row is. Say what the log holds, or tell its rows apart with `states`.",
        SAY_WHICH,
        line=header.line,
    )


def _refuse_notices(columns: Columns, series: Series) -> None:
    """One such heading may be a logbook's remarks, but a code and a text are a controller's."""
    names = (*columns.header.names, *labels(columns))
    notices = sorted({name for name in names if says(name, _NOTICE)})
    is_logbook = any(map(series.has, ("ended_at", "downtime_h", "component", "cost")))
    if len(notices) > 1 and not is_logbook and not any(says(name, FAULT) for name in names):
        raise Refusal(
            f"it speaks of alerts or notices ({listed(notices, 2)}), and nothing says whether "
            "they stop the turbine. Say what the log holds, or tell its rows apart with `states`.",
            SAY_WHICH,
            line=columns.header.line,
        )


def marked_sort(columns: Columns, series: Series) -> Sort | None:
    """The sort of the log and its rules, if anything shows that not every row is a failure."""
    found = _by_flag(columns, series) or _by_initial(columns) or _as_warnings(columns, series)
    if found is None and columns.header.sample:
        _refuse_notices(columns, series)
    return found
