"""Which sort of log a table is. Taking every row for a failure is the last resort."""

import re
from collections import Counter
from pathlib import PurePosixPath

from windledger.schemas.doubt import STOP_COUNTS, Doubt
from windledger.schemas.settings.sources import StateRule
from windledger.tasks.ingest.checking.state_advice import StatesUnclear
from windledger.tasks.ingest.layouts.log_columns import CLASSES, ORDER_WORD, lists_running
from windledger.tasks.ingest.naming.content import filled, says, share
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.parsing.filler import cell
from windledger.tasks.ingest.parsing.vocabulary import (
    WARNING_WORDS,
    class_in,
    flag_named,
    folded,
    means_running,
    switches_back,
    word_key,
)
from windledger.tasks.ingest.plan import Series
from windledger.tasks.ingest.refusal import NoTable, Refusal, listed, quoted

Sort = tuple[str, tuple[StateRule, ...]]

_WARNING = re.compile("|".join(rf"\b{folded(w)}" for w in WARNING_WORDS.split(", ")) + "|warnung")
_FAULT = re.compile(
    r"\bfault|fail|\bstop|outage|downtime|\btrip|breakd|damage|repair|repar|replac|st(o|oe)rung|"
    r"ausf(a|ae)ll|schad|stillstand|panne|defaill|arret|averia|\bfall[oa]|parada|guast|avaria|"
    r"falha|storing|fejl|awari|logbook"
)
# So many stops may well be still open when a short log is exported.
_OPEN_AT_ONCE = 4
_CODE = re.compile(r"(?i)\S*\d[\S ]{0,6}|true|false")
_STATE_HEADING = re.compile(r"(?i)stat(us|e|ut)|zustand|[ée]tat|estado")
# Also said of a repair's result or a ticket's priority.
_NOT_ONLY_STATES = ("ok", "normal", "ready")
_IF_FAILURES = 'If every row is a failure, set log = "failures"'
_SAY_WHICH = 'log = "<failures if each row is one, or warnings if none stops the turbine>"'


def _has_length(series: Series) -> bool:
    return series.has("ended_at") or series.has("downtime_h")


def _position(series: Series, field: str) -> list[int]:
    return [series.bindings[field].positions[0]] if field in series.bindings else []


def _states(columns: Columns, position: int) -> tuple[Counter[str], set[str]]:
    """How often the file has each state, and the states that share the main code of running."""
    codes = [c.position for c in columns.found.get("code", ()) if c.position != position]
    counts: Counter[str] = Counter()
    for chunk in columns.chunks(position):
        texts = chunk.select(cell(position)).to_series()
        counts.update(dict(texts.value_counts().sort(texts.name).rows()))
    del counts[""], counts[columns.header.names[position]]
    for at in codes:
        pairs = columns.distinct(at, position)
        running = {code for code, text in pairs if means_running(text)}
        alike = {text for code, text in pairs if code in running}
        if len(running) == 1 and {None, "information"}.issuperset(map(class_in, alike)):
            return counts, alike
    return counts, set()


def _refuse_states(columns: Columns, series: Series) -> None:
    """Read as a logbook, a list of states would turn every change into a failure."""
    header = columns.header
    may_be_states = not _has_length(series) and not series.has("component")
    but = _NOT_ONLY_STATES
    running = [at for at in columns.others if may_be_states and lists_running(header, at, but)]
    if not series.has("component") and not series.has("cost"):
        # "ok" in most rows, beside a few other words, is no repair's result.
        running += [
            at
            for at in columns.others
            if _has_length(series)
            and lists_running(header, at, but[1:])
            and len(set(filled(header, at))) > 1
        ]
    for at in (*_position(series, "message"), *_position(series, "code"), *running):
        is_state = may_be_states and _STATE_HEADING.search(header.names[at])
        if header.sample and (is_state or lists_running(header, at)):
            values, running_too = _states(columns, at)
            commonest = listed([value for value, _ in values.most_common()], 3)
            raise StatesUnclear(
                f"it seems to list states ({commonest}), and nothing says which are stops. "
                f"{_IF_FAILURES} instead.",
                header.names[at],
                values,
                running=running_too,
            )


def _refuse_switching(columns: Columns, series: Series) -> None:
    """With a row for a stop's start and another for its end, each stop would count twice."""
    for position, name in enumerate(() if _has_length(series) else columns.header.names):
        words = {word_key(value): value for value in filled(columns.header, position)}
        if (back := switches_back(words.keys())) is None:
            continue
        raise Refusal(
            f"'{name}' ({listed(list(words.values()))}) seems to mark where stops start and end. "
            f"Say which value ends a stop. {_IF_FAILURES} instead.",
            "states = [",
            f"  {{ column = {quoted(name)}, values = [{quoted(words[back])}], "
            'kind = "information" },',
            '  { kind = "stop", category = "forced_outage" },',
            "]",
        )


def _settled(columns: Columns, how: str) -> None:
    columns.doubts.append(Doubt("not_a_failure_log", f"{how}. {_IF_FAILURES}."))


def _by_flag(columns: Columns) -> Sort | None:
    """A column of yes and no under a heading such as "Stop" says which rows are stops."""
    for at in columns.others:
        name, values = columns.header.names[at], set(filled(columns.header, at))
        is_warning, is_fault = says(name, _WARNING), says(name, _FAULT)
        if is_warning == is_fault or set(map(flag_named, values)) != {True, False}:
            continue
        if re.search(r"(?i)repa|replac|schad|damage", name) or len(values) > 2:
            continue
        no_stop = next(value for value in values if flag_named(value) == is_warning)
        _settled(columns, f"Rows with '{no_stop}' in '{name}' are read as warnings, not failures")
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


def _labels(columns: Columns) -> list[str]:
    """What the table calls itself: the name of its file or sheet, and its titles."""
    titles = [row.text for row in columns.header.above if len(row.filled) == 1]
    return [PurePosixPath(columns.file).stem, columns.stem, *titles]


def _as_warnings(columns: Columns, series: Series) -> Sort | None:
    """By its headings, its name or its messages. Where they speak of faults too, doubt remains."""
    header = columns.header
    # An end may be headed "Stop".
    end = series.bindings["ended_at"].positions if series.has("ended_at") else ()
    names = [*(name for at, name in enumerate(header.names) if at not in end), *_labels(columns)]
    warning = [name for name in names if says(name, _WARNING)]
    is_logbook = any(map(series.has, ("downtime_h", "cost", "replacement")))
    for at in (*_position(series, "message"), *_position(series, "code")):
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
    has_faults = any(says(name, _FAULT) for name in names)
    if not has_faults and (len(set(warning)) > 1 or not series.has("component")):
        _settled(columns, f"It is a log of warnings ({listed(warning, 2)}), and holds no failure")
        return "warnings", ()
    if has_faults and series.has("component"):
        return None
    raise Refusal(
        f"it speaks of warnings ({listed(warning, 2)}) and of faults or parts, and no column says "
        "which a row is. Say what the log holds, or tell its rows apart with `states`.",
        _SAY_WHICH,
        line=header.line,
    )


def _doubt_rows(columns: Columns, why: str) -> None:
    message = (
        f"Each row is read as a failure, but {why}. {_IF_FAILURES}; else set "
        'log = "warnings", or tell the rows apart with `states`.'
    )
    columns.doubts.append(Doubt("rows_as_failures", message, STOP_COUNTS))


def _doubt_failures(columns: Columns, series: Series) -> None:
    """Refuse or doubt a table that shows no sign of being a list of failures."""
    header, bound = columns.header, series.bindings
    names = (*header.names, *_labels(columns))
    if not header.sample:
        return
    is_named_faults = any(says(name, _FAULT) for name in names)
    if not is_named_faults and any(says(name, ORDER_WORD) for name in header.names):
        message = (
            "It lists orders, and each is read as a failure, though some may be planned work. "
            f"{_IF_FAILURES}; else tell them apart with `states`."
        )
        columns.doubts.append(Doubt("orders_as_failures", message, STOP_COUNTS))
        return
    if any(map(series.has, ("component", "cost", "replacement", "downtime_h"))):
        return
    if series.has("ended_at"):
        ended = len(filled(header, bound["ended_at"].positions[-1]))
        if len(header.sample) - ended > max(ended, _OPEN_AT_ONCE):
            _doubt_rows(columns, "most have no end, as a controller's routine messages do")
        return
    if is_named_faults:
        return
    messages = [value for at in _position(series, "message") for value in filled(header, at)]
    is_known = columns.has("message") or "code" in bound
    unread = [header.names[at] for at in columns.others if filled(header, at)]
    is_stock = len(set(messages)) <= len(messages) / 2
    if share(messages, lambda text: class_in(text) == "forced_outage" or says(text, _FAULT)) > 0.5:
        return
    # A controller writes codes and flags, and a person words.
    has_codes = any(share(filled(header, at), _CODE.fullmatch) > 0.5 for at in columns.others)
    is_unread = unread and (has_codes or "turbine_id" not in bound)
    if not is_known and (is_stock if messages else is_unread):
        what = f"its time and '{bound['message'].name}'" if messages else "its time"
        raise (Refusal if columns.has("started_at") else NoTable)(
            f"only {what} could be read, so nothing shows that its rows are failures. "
            + f"Not read: {listed(unread)}. " * bool(unread)
            + "Say what the log holds, or name its columns.",
            _SAY_WHICH,
            line=header.line,
        )
    is_untitled = not (is_known or any(map(columns.has, ("started_at", "date", "time"))))
    is_repetitive = is_stock and len(header.sample) >= 20 and (messages or "code" in bound)
    if is_untitled or is_repetitive or (unread and not (is_known or messages)):
        _doubt_rows(columns, "nothing in the log says so: it has no end, kind or component")


def sort_of_log(columns: Columns, series: Series) -> Sort:
    """The `log`, and the rules that say what its rows are."""
    source, is_open_ended = columns.source, not _has_length(series)
    if source.log or source.states:
        return source.log or ("states" if is_open_ended else "events"), source.states
    if classes := [at for field in CLASSES for at in _position(series, field)]:
        if is_open_ended and any(lists_running(columns.header, at) for at in classes):
            return "states", ()
        _refuse_switching(columns, series)
        return "events", ()
    _refuse_states(columns, series)
    _refuse_switching(columns, series)
    if found := _by_flag(columns) or _by_initial(columns) or _as_warnings(columns, series):
        return found
    _doubt_failures(columns, series)
    return "failures", ()
