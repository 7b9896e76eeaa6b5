"""A log's columns that only their values tell: kinds, messages, order numbers and bookkeeping."""

import re
from itertools import pairwise

from windledger.schemas.components import known_component
from windledger.schemas.names import name_key
from windledger.schemas.tables.inputs import STOP_CATEGORIES
from windledger.tasks.ingest.naming.content import (
    column_at,
    filled,
    has_time_of_day,
    holds_dates,
    is_export_stamp,
    says,
    share,
)
from windledger.tasks.ingest.naming.header import Header
from windledger.tasks.ingest.naming.headings import Match, match_heading
from windledger.tasks.ingest.naming.matching import Candidate, Columns
from windledger.tasks.ingest.naming.turbine_column import are_turbine_names
from windledger.tasks.ingest.parsing.vocabulary import (
    category_named,
    class_in,
    is_paperwork,
    kind_named,
    means_running,
)
from windledger.tasks.ingest.plan import Series
from windledger.tasks.ingest.refusal import column_setting

CLASSES = ("kind", "category")
ORDER_WORD = re.compile(
    r"(?<!rec)(?<!\bb)orde[rnm]|ordre|\bordin|auftrag|ticket|"
    r"\bwo(num|no|nr|id)?\b|\bot\b|\bbt\b|\bwork ?type|\bjob|notification|zlecen|werkbon|"
    r"intervention|einsatz"
)
# The rank in the synonyms of "event", which may head messages or kinds.
_EVENT_RANK = 6
_PHRASE = re.compile(r".*[^\W\d]{2}\S* +\S.*|[^\W\d_]{12,}|.*[\u3040-\u9fff]{3}.*")
_TEXT_WORD = re.compile(r"te[xk]s?t|msg|mess|meld|mensa|desc|beskr|omschr|opis|remark|comment")
_NO_MESSAGE = re.compile(
    r"techni|user|name|operator|author|monteur|\bby\b|farm|par[kcq]|\bsite|model|compan|firma|"
    r"contract|vendor|suppl|address|custom|manufact|herstell|typ"
)
_CLASS_WORD = re.compile(r"\b[ck]at|[ck]lass|typ|tipo|kind|\bart\b|stat[eu]|reason|cause|grund")
_RESULT_WORD = re.compile(r"repa|result|ergebnis|prio|check|test")
# How large or urgent a repair is, and of which trade: neither says whether the turbine stopped.
_GRADE = re.compile(
    r"\b(minor|major|low|medium|high|critical|severe|moderate|urgent|gering|niedrig|mittel|hoch|"
    r"kritisch|leicht|schwer|mineure?|majeure?|faible|moyenn?e?|haute|critique|menor|mayor|leve|"
    r"grave|baj[ao]|medi[ao]|alt[ao]|critic[ao])\b"
)
_TRADE = re.compile(r"^(ele[ck]tr|mec+h?ani|hydraul|hidraul|software|stru[ck]tur)\w*$")
_IDENTIFIER = re.compile(r"(?!\d+[.,:]\d+$)[\w/#.-]*\d[\w/#.-]*|\d+\.0|\d{1,3}([,\s]\d{3}){2,}")
_WORDED = re.compile(r"[^\W\d]+[-_ ]?\d{1,3}$")
_FILE_NAME = re.compile(r"(?i).+\.(csv|txt|xls[xmb]?)")
_LONGEST_COUNT, _FEW_ROWS, _MOST_KINDS = 4, 3, 6


def _is_class(text: str) -> bool:
    return bool(kind_named(text) or category_named(text))


def holds_classes(header: Header, position: int) -> bool:
    """Whether the heading speaks of a class, and the values are no grades such as "high"."""
    name = header.names[position]
    is_graded = any(says(value, _GRADE) for value in set(filled(header, position)))
    return says(name, _CLASS_WORD) and not says(name, _RESULT_WORD) and not is_graded


def _describes_repair(text: str) -> bool:
    return class_in(text) is None and (says(text, _GRADE) or says(text, _TRADE))


def _free_turbine_names(columns: Columns) -> None:
    """A column of turbines may be headed "System" or "Tag", as other things are."""
    if columns.has("turbine_id") or columns.source.turbine:
        return
    for field, rivals in list(columns.found.items()):
        for each in list(rivals):
            values = filled(columns.header, each.position)
            is_no_date = field == "date" and share(values, _WORDED.match) == 1
            if is_no_date or are_turbine_names(list(set(values)), columns.turbines):
                rivals.remove(each)
                columns.others.append(each.position)
                if not rivals:
                    del columns.found[field]


def reassign(columns: Columns) -> None:
    """Go by the values where a heading such as "Status", "Type" or "Category" says little."""
    _free_turbine_names(columns)
    for field in CLASSES:
        for candidate in [
            c for c in columns.found.get(field, ()) if c.match.rank > 1 or field == "category"
        ]:
            values = filled(columns.header, candidate.position)
            if share(values, _is_class) > 0.5:
                continue
            is_logbook = columns.has("component") and share(values, _describes_repair) == 1
            if is_logbook or share(values, is_paperwork) > 0.5:
                other = None
            elif share(values, known_component) > 0.5:
                other = "component"
            elif field == "kind" and share(values, str.isdecimal) > 0.5:
                other = "code"
            else:
                continue
            columns.found[field].remove(candidate)
            if other and not columns.has(other):
                columns.found[other] = [candidate]


def _tells_kinds_apart(values: list[str]) -> bool:
    """Whether a column shows that not every row is a failure."""
    named = {class_in(value) for value in values if _is_class(value)}
    meanings = set(map(class_in, values))
    stops = meanings & {"stop", *STOP_CATEGORIES}
    if "warning" in named and len(set(values)) <= _MOST_KINDS:
        return True
    if "warning" in named or (stops and "information" in named):
        return share(values, class_in) > 0.5
    return bool(named) and None not in meanings and len(stops - {"stop"}) > 1


def _is_one_kind(name: str, values: list[str]) -> bool:
    """On a day of nothing but service, only the heading shows that the column holds kinds."""
    return (
        says(name, _CLASS_WORD) and not says(name, _RESULT_WORD) and share(values, _is_class) == 1
    )


def find_kinds(columns: Columns) -> None:
    """Under whatever heading, warnings and service must not be taken for failures."""
    if columns.source.log or any(columns.found.get(f) or f in columns.mapped for f in CLASSES):
        return
    messages = columns.found.get("message", ())
    vague = (each.position for each in messages if each.match.rank == _EVENT_RANK)
    for position in (*columns.others, *vague):
        name, values = columns.header.names[position], filled(columns.header, position)
        is_wordy = share(values, class_in) <= 0.5 and len(set(values)) > _MOST_KINDS
        if says(name, _TEXT_WORD) or is_wordy or not share(values, class_in):
            continue
        if not _tells_kinds_apart(values):
            # A log that is sorted by kind starts with one only.
            values = [value for (value,) in columns.distinct(position) if value not in ("", name)]
        is_plain = not columns.has("component") and _is_one_kind(name, values)
        is_plain &= set(map(class_in, values)).isdisjoint(("stop", "forced_outage"))
        if not (is_plain or _tells_kinds_apart(values)):
            continue
        columns.found["kind"] = [Candidate(position, name, Match("kind", 1))]
        columns.others = [at for at in columns.others if at != position]
        what = f"'{name}' is read as the kind of each event"
        columns.read_by_content(what, column_setting("kind", name))
        return


def lists_running(header: Header, position: int, but: tuple[str, ...] = ()) -> bool:
    return any(means_running(v) and v.lower() not in but for v in set(filled(header, position)))


def find_message(columns: Columns, series: Series) -> None:
    """Of the columns of phrases, the one whose heading speaks of text, or else the most varied."""
    header, ranked = columns.header, []
    for at in () if series.has("message") else columns.others:
        name, values = header.names[at], filled(header, at)
        is_text = says(name, _TEXT_WORD)
        if share(values, _PHRASE.fullmatch) <= (0 if is_text else 0.5) or holds_dates(header, at):
            continue
        is_varied = len(set(values)) > 1 or len(header.sample) <= _FEW_ROWS
        if is_text or (is_varied and not says(name, _NO_MESSAGE) and not is_export_stamp(name)):
            ranked.append((is_text, sum(map(len, set(values))), -at))
    if ranked:
        message = series.bindings["message"] = column_at(header, at := -max(ranked)[2])
        columns.others.remove(at)
        what = f"'{message.name}' is read as the message"
        columns.read_by_content(what, column_setting("message", message.name))


def _counts_rows(values: list[str]) -> bool:
    """Whether the numbers run on by one, up or down, as an export's own row numbers do."""
    if not all(value.isdecimal() for value in values):
        return False
    steps = [abs(b - a) == 1 or b <= 1 for a, b in pairwise(map(int, values))]
    return sum(steps) >= 0.9 * len(steps) and (len(set(values)) > 1 or len(values) == 1)


def find_record_id(columns: Columns, series: Series) -> None:
    """The number of each order or ticket, which tells apart those of one day, also across files.

    A log that gives only days needs it so much that any column of long, unique numbers will do.
    """
    header = columns.header
    worded, unique = [], []
    for at in () if series.has("record_id") else columns.others:
        values = filled(header, at)
        if share(values, _IDENTIFIER.fullmatch) < 0.9 or holds_dates(header, at):
            continue
        is_long = min(map(len, values)) > _LONGEST_COUNT or not _counts_rows(values)
        if says(header.names[at], ORDER_WORD) and len(set(values)) > len(values) / 5:
            worded.append((len(set(values)), -at))
        elif is_long and len(set(values)) == len(header.sample) > 1:
            is_uniform = len(set(map(len, values))) == 1 and len(values[0]) >= _LONGEST_COUNT
            if is_uniform and not has_time_of_day(header, series.bindings["started_at"]):
                unique.append((len(values[0]), -at))
    if best := max(worded or unique, default=None):
        series.bindings["record_id"] = column_at(header, -best[1])
        columns.others.remove(-best[1])


def _is_bookkeeping(header: Header, position: int) -> bool:
    """Whether a column may differ between two exports of the same event."""
    name, values = header.names[position], filled(header, position)
    if not values:
        return False
    if (match := match_heading("events", name)) and match.field == "downtime_h":
        return True
    if is_export_stamp(name):
        return True
    if holds_dates(header, position):
        return len(set(values)) <= len(values) / 2
    is_count = len(values) == len(header.sample) and _counts_rows(values)
    # Two or three values may follow each other by chance, as the numbers of blades do.
    is_count &= len(values) > 3 or position == 0
    return is_count or all(map(is_paperwork, values)) or all(map(_FILE_NAME.fullmatch, values))


def detail_positions(columns: Columns, series: Series) -> list[int]:
    """The columns outside the key that tell one event from another: mostly the unread ones."""
    header, ignored = columns.header, set(map(name_key, columns.source.ignore))
    bound = {at for binding in series.bindings.values() for at in binding.positions}
    unread = [
        at
        for at, name in enumerate(header.names)
        if name and at not in bound and name_key(name) not in ignored
        if not _is_bookkeeping(header, at)
    ]
    if has_time_of_day(header, series.bindings["started_at"]):
        # Another export may not show the same column as its message, which is then no key.
        telling = [] if columns.has("message") else ["message"]
    else:
        # Two stops of one day may differ in nothing but their length.
        telling = ["ended_at", "downtime_h"]
    return unread + [series.bindings[f].positions[-1] for f in telling if f in series.bindings]
