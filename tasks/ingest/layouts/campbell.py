"""Campbell Scientific's TOA5: a line about the logger, then names, units and processing."""

import re
from dataclasses import replace

from windledger.tasks.ingest.layouts import scada
from windledger.tasks.ingest.layouts.weather.plain import plain_weather
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.plan import Plan

# The logger's wind-vector instruction appends these to the mean speed and direction.
_WIND_VECTOR = re.compile(r"_(S|D1|DU)_WVT$")
_LABELS = ("timestamp", "site", "height_m", "turbine_id")
_LAYOUT = "Campbell TOA5"


def toa5(columns: Columns) -> Plan | None:
    header = columns.header
    if not header.above or header.above[0].cells[0] != "TOA5":
        return None
    if not columns.source.columns:
        header = replace(header, names=tuple(_WIND_VECTOR.sub("", name) for name in header.names))
    renamed = columns.under(header)
    station = next(iter(header.above[0].cells[1:]), None)
    if columns.kind == "weather":
        plan = plain_weather(renamed, _LAYOUT, station)
    else:
        # The turbine list may choose the columns of a wide table, which must keep that layout.
        plan = scada.wide(renamed) or replace(scada.plain(renamed), layout=_LAYOUT)
    # The logger stamps a record when it stores it, which is after the interval that it sums up.
    plan.marks_end, plan.usual_step_s = not _is_sampled(plan), 600
    if not plan.marks_end:
        plan.notes.append("Its values are samples and not means, so their times are not moved.")
    return plan


def _is_sampled(plan: Plan) -> bool:
    """Whether the row of processing calls the wind, or without wind all that is read, samples."""
    read = [(name, b.positions[0]) for name, b in plan.bindings if name not in _LABELS]
    positions = [at for name, at in read if name == "wind_speed_ms"] or [at for _, at in read]
    return any(
        all(row.cells[at : at + 1] == ("Smp",) for at in positions) for row in plan.header.below
    )
