"""Which sort of log a table is. Taking every row for a failure is the last resort."""

import re
from collections import Counter

from windledger.schemas.doubt import STOP_COUNTS, Doubt
from windledger.tasks.ingest.checking.state_advice import StatesUnclear
from windledger.tasks.ingest.layouts.logs.columns import (
    CLASSES,
    ORDER_WORD,
    holds_classes,
    lists_running,
)
from windledger.tasks.ingest.layouts.logs.marks import (
    FAULT,
    IF_FAILURES,
    SAY_WHICH,
    Sort,
    first_position,
    labels,
    marked_sort,
)
from windledger.tasks.ingest.naming.content import filled, says, share
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.parsing.filler import cell
from windledger.tasks.ingest.parsing.vocabulary import (
    category_named,
    class_in,
    flag_named,
    means_running,
    switches_back,
    word_key,
)
from windledger.tasks.ingest.plan import Series
from windledger.tasks.ingest.refusal import NoTable, Refusal, listed, quoted

# So many stops may well be still open when a short log is exported.
_OPEN_AT_ONCE = 4
_CODE = re.compile(r"(?i)\S*\d[\S ]{0,6}|true|false")
_STATE_HEADING = re.compile(r"(?i)stat(us|e|ut)|zustand|[ée]tat|estado")
_ACTIVE = re.compile(r"(is|alarm)?(active|aktiv|actif|activ[ao])")
_AVAILABLE = re.compile(r"availab|verf(u|ue)gbar|disponib")
_WORK = re.compile(r"activit|actividad|t(a|ae)tigkeit|\btask|\bwork|arbeit|travaux|respons|typ")
# Also said of a repair's result or a ticket's priority.
_NOT_ONLY_STATES = ("ok", "normal", "ready")
_NO_FAILURES = ("scheduled_maintenance", "out_of_environmental_specification", "requested_shutdown")


def _has_length(series: Series) -> bool:
    return series.has("ended_at") or series.has("downtime_h")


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
            and lists_running(header, at, () if holds_classes(header, at) else but[1:])
            and len(set(filled(header, at))) > 1
        ]
    for at in (*first_position(series, "message"), *first_position(series, "code"), *running):
        is_state = may_be_states and _STATE_HEADING.search(header.names[at])
        if header.sample and (is_state or lists_running(header, at)):
            values, running_too = _states(columns, at)
            commonest = listed([value for value, _ in values.most_common()], 3)
            raise StatesUnclear(
                f"it seems to list states ({commonest}), and nothing says which are stops. "
                f"{IF_FAILURES} instead.",
                header.names[at],
                values,
                running=running_too,
            )


def _refuse_switching(columns: Columns, series: Series) -> None:
    """With a row for a stop's start and another for its end, each stop would count twice."""
    for position, name in enumerate(() if _has_length(series) else columns.header.names):
        words = {word_key(value): value for value in filled(columns.header, position)}
        back = switches_back(words.keys())
        is_switch = _ACTIVE.fullmatch(word_key(name)) and not series.has("component")
        if is_switch and set(map(flag_named, words)) == {True, False}:
            back = next(word for word in words if not flag_named(word))
        if back is None:
            continue
        raise Refusal(
            f"'{name}' ({listed(list(words.values()))}) seems to mark where stops start and end. "
            f"Say which value ends a stop. {IF_FAILURES} instead.",
            "states = [",
            f"  {{ column = {quoted(name)}, values = [{quoted(words[back])}], "
            'kind = "information" },',
            '  { kind = "stop", category = "forced_outage" },',
            "]",
        )


def _doubt_rows(columns: Columns, why: str) -> None:
    message = (
        f"Each row is read as a failure, but {why}. {IF_FAILURES}; else set "
        'log = "warnings", or tell the rows apart with `states`.'
    )
    columns.doubts.append(Doubt("rows_as_failures", message, STOP_COUNTS))


def _no_failures(values: list[str]) -> list[str]:
    """The values that name planned work or the weather, if enough rows have them to matter."""
    found = [text for text in values if category_named(text) in _NO_FAILURES]
    return sorted(set(found)) if len(found) >= len(values) / 10 else []


def _unread_classes(columns: Columns) -> str | None:
    """How a column that is not read shows that the rows are of more than one sort."""
    for at in columns.others:
        name, values = columns.header.names[at], filled(columns.header, at)
        if says(name, _AVAILABLE) and set(map(flag_named, set(values))) == {True, False}:
            return f"'{name}' seems to say that only some stop the turbine"
        if says(name, _WORK) and (planned := _no_failures(values)):
            return f"'{name}' calls some {listed(planned, 3)}"
    return None


def _doubt_failures(columns: Columns, series: Series) -> None:
    """Refuse or doubt a table that shows no sign of being a list of failures."""
    header, bound = columns.header, series.bindings
    names = (*header.names, *labels(columns))
    if not header.sample:
        return
    is_named_faults = any(says(name, FAULT) for name in names)
    if not is_named_faults and any(says(name, ORDER_WORD) for name in header.names):
        message = (
            "It lists orders, and each is read as a failure, though some may be planned work. "
            f"{IF_FAILURES}; else tell them apart with `states`."
        )
        columns.doubts.append(Doubt("orders_as_failures", message, STOP_COUNTS))
        return
    if why := _unread_classes(columns):
        _doubt_rows(columns, why)
        return
    if any(map(series.has, ("component", "cost", "replacement"))):
        return
    messages = [value for at in first_position(series, "message") for value in filled(header, at)]
    if planned := _no_failures(messages):
        _doubt_rows(columns, f"some are {listed(planned, 3)}")
        return
    if series.has("downtime_h"):
        return
    if series.has("ended_at"):
        ended = len(filled(header, bound["ended_at"].positions[-1]))
        if len(header.sample) - ended > max(ended, _OPEN_AT_ONCE):
            _doubt_rows(columns, "most have no end, as a controller's routine messages do")
        return
    if is_named_faults:
        return
    is_known = columns.has("message") or "code" in bound
    unread = [header.names[at] for at in columns.others if filled(header, at)]
    is_stock = len(set(messages)) <= len(messages) / 2
    if share(messages, lambda text: class_in(text) == "forced_outage" or says(text, FAULT)) > 0.5:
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
            SAY_WHICH,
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
    if classes := [at for field in CLASSES for at in first_position(series, field)]:
        if is_open_ended and any(lists_running(columns.header, at) for at in classes):
            return "states", ()
        _refuse_switching(columns, series)
        return "events", ()
    _refuse_states(columns, series)
    found = marked_sort(columns, series)
    if found != ("warnings", ()):
        _refuse_switching(columns, series)
    if found:
        return found
    _doubt_failures(columns, series)
    return "failures", ()
