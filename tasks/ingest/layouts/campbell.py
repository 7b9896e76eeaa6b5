"""Campbell Scientific's TOA5: a line about the logger, then names, units and processing."""

import re
from dataclasses import replace

from windledger.tasks.ingest.layouts import weather
from windledger.tasks.ingest.matching import Columns
from windledger.tasks.ingest.plan import Plan

# The logger's wind-vector instruction appends these to the mean speed and direction.
_WIND_VECTOR = re.compile(r"_(S|D1|DU)_WVT$")


def toa5(columns: Columns) -> Plan | None:
    header = columns.header
    if not header.above or header.above[0].cells[0] != "TOA5":
        return None
    if not columns.source.columns:
        header = replace(header, names=tuple(_WIND_VECTOR.sub("", name) for name in header.names))
    renamed = columns.under(header)
    station = next(iter(header.above[0].filled[1:]), columns.stem)
    plan = weather.plain(renamed, "Campbell TOA5", station)
    if columns.source.timestamp_marks is None:
        plan.notes.append(
            "Times are taken as the start of each interval. If they are as the logger wrote them, "
            'they mark the end: set timestamp_marks = "end".'
        )
    return plan
