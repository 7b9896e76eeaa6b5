"""Cyclone tracks of NOAA's International Best Track Archive, one row for each track point."""

from windledger.tasks.ingest.layouts import storms
from windledger.tasks.ingest.matching import Columns
from windledger.tasks.ingest.plan import Plan


def tracks(columns: Columns) -> Plan | None:
    if any(columns.find(name) is None for name in ("SID", "ISO_TIME", "LAT", "LON")):
        return None
    columns.named("peak_wind_ms", "WMO_WIND", "USA_WIND", unit="knots")
    plan = storms.plain(columns)
    plan.layout, plan.timezone = "IBTrACS tracks", "UTC"
    return plan
