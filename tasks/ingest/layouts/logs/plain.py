"""Event logs: failure logbooks, logs of events or of warnings, and state-change logs."""

import re
from dataclasses import replace

from windledger.schemas.settings.sources import StateRule
from windledger.tasks.ingest.layouts.logs.columns import (
    CLASSES,
    detail_positions,
    find_kinds,
    find_message,
    find_record_id,
    reassign,
)
from windledger.tasks.ingest.layouts.logs.sorts import sort_of_log
from windledger.tasks.ingest.layouts.logs.times import timed_series
from windledger.tasks.ingest.naming.content import without_footers
from windledger.tasks.ingest.naming.header import Header
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.naming.turbine_naming import name_turbine, no_turbine, require_turbine
from windledger.tasks.ingest.plan import Plan, Series
from windledger.tasks.ingest.refusal import NoTable, Refusal

_NOTHING_FOUND = re.compile(r"(?i)\W*(no|nothing|keine?|aucune?|sin|ningún|nessun|geen)\b[^\d|]*")
_LAYOUTS = {
    "failures": "failure log",
    "events": "event log",
    "warnings": "warning log",
    "states": "state-change log",
}


def _rule_column(columns: Columns, series: Series, rule: StateRule) -> int | None:
    if not rule.values:
        return None
    if rule.column in series.bindings:
        return series.bindings[rule.column].positions[0]
    if rule.column == "code" and columns.find("code") is None and "kind" in series.bindings:
        return series.bindings["kind"].positions[0]
    return columns.position(rule.column)


def _with_rows(columns: Columns) -> Plan:
    reassign(columns)
    find_kinds(columns)
    series = timed_series(columns)
    series.bindings |= columns.bind(
        "code", "message", "component", "replacement", "cost", "record_id"
    )
    if columns.source.log not in ("failures", "warnings"):
        series.bindings |= columns.bind(*CLASSES)
    name_turbine(columns, series)
    if len(series.bindings) == 1 and not series.has("turbine_id"):
        refusal = no_turbine(columns, series)
        raise NoTable(refusal.cause, *refusal.settings, line=refusal.line)
    find_record_id(columns, series)
    find_message(columns, series)
    try:
        log, rules = sort_of_log(columns, series)
    except Refusal as refusal:
        if not series.has("turbine_id"):
            missing = no_turbine(columns, series)
            refusal.cause += f" Also, {missing.cause}"
            refusal.settings = (*missing.settings, *refusal.settings)
        raise
    require_turbine(columns, series)
    return Plan(
        _LAYOUTS[log],
        columns.header,
        [series],
        log=log,
        rules=[(rule, _rule_column(columns, series, rule)) for rule in rules],
        details=detail_positions(columns, series),
    )


def _is_bare_header(columns: Columns) -> bool:
    """Whether the only row is a row of headings, and not an error message or a row of data."""
    names = [name for name in columns.header.names if name]
    are_words = all(len(name.split()) <= 4 and name[0].isalpha() for name in names)
    # Split at spaces, any sentence is a row of words, and some of them are headings.
    are_words &= not columns.is_split_at_spaces
    is_alone = columns.is_whole_file and not columns.header.sample
    is_alone &= all(len(row.filled) < len(names) for row in columns.header.above)
    return is_alone and are_words and len(names) >= (2 if columns.found else 3)


def _without_nothing_found(header: Header) -> Header:
    """Some exports write "No records found" where the rows would be."""
    if len(header.sample) != 1 or not _NOTHING_FOUND.fullmatch("|".join(header.sample[0].filled)):
        return header
    return replace(header, first_line=header.sample[0].next_line, sample=[])


def plain_log(columns: Columns) -> Plan:
    columns.header = without_footers(_without_nothing_found(columns.header))
    try:
        return _with_rows(columns)
    except Refusal:
        if not _is_bare_header(columns):
            raise
    # A quiet day has no content to go by, and nothing that could be misread.
    series = Series({})
    name_turbine(columns, series)
    log = columns.source.log or ("events" if columns.source.states else "failures")
    return Plan(_LAYOUTS[log], columns.header, [series], log=log)
