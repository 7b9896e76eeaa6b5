"""Greenbyte's exports. Lines that start with `#` name the turbine, time zone and period."""

import re
from datetime import datetime

from windledger.tasks.ingest.layouts import scada, turbines
from windledger.tasks.ingest.layouts.logs.plain import plain_log
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import Refusal

_TIME = r"\d{4}-\d\d-\d\d(?: \d\d:\d\d(?::\d\d)?)?"


def _is_export(columns: Columns) -> bool:
    return any("greenbyte" in row.text.lower() for row in columns.header.above)


def _period(columns: Columns) -> tuple[datetime, datetime] | None:
    text = columns.header.facts().get("Time interval")
    if text is None:
        return None
    try:
        start, end = map(datetime.fromisoformat, re.findall(_TIME, text))
        if start < end:
            return start, end
    except ValueError:
        pass
    if columns.source.covers is None:
        raise Refusal(f"'{text}' is not a period.", "covers = [<first day>, <day after the last>]")
    return None


def turbine_list(columns: Columns) -> Plan | None:
    marks = ("Title", "Alternative Title", "Commercial Operations Date")
    if any(columns.find(name) is None for name in marks):
        return None
    plan = turbines.plain(columns)
    plan.layout, plan.date_format = "Greenbyte turbine list", "day-first"
    return plan


def turbine_data(columns: Columns) -> Plan | None:
    if not _is_export(columns):
        return None
    columns.named("power_kw", "Power (kW)", unit="kW")
    columns.named("wind_speed_ms", "Wind speed (m/s)", unit="m/s")
    columns.named("wind_direction_deg", "Wind direction (°)", unit="°")
    columns.named("temperature_c", "Nacelle ambient temperature (°C)", unit="°C")
    columns.named("pitch_deg", "Blade angle (pitch position) A (°)", unit="°")
    plan = scada.plain(columns)
    plan.layout = "Greenbyte turbine data"
    return plan


def status(columns: Columns) -> Plan | None:
    marks = ("Timestamp start", "Timestamp end", "Status", "Code", "Message")
    if any(columns.find(name) is None for name in marks):
        return None
    # The duration only repeats the two times.
    columns.found.pop("downtime_h", None)
    columns.named("kind", "Status")
    plan = plain_log(columns)
    plan.layout, plan.period = "Greenbyte status", _period(columns)
    return plan
