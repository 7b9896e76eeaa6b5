"""Cyclone tracks of NOAA's International Best Track Archive, one row for each track point."""

from windledger.tasks.ingest.layouts import storms
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.plan import ONE_MINUTE_WIND, Plan


def tracks(columns: Columns) -> Plan | None:
    if any(columns.find(name) is None for name in ("SID", "ISO_TIME", "LAT", "LON")):
        return None
    is_chosen = "peak_wind_ms" in columns.mapped
    columns.named("peak_wind_ms", "WMO_WIND", "USA_WIND", unit="knots")
    columns.named(ONE_MINUTE_WIND, "USA_WIND", unit="knots")
    plan = storms.plain(columns)
    plan.layout, plan.timezone = "IBTrACS tracks", "UTC"
    one_minute, bindings = columns.mapped.get(ONE_MINUTE_WIND), plan.series[0].bindings
    if one_minute and not is_chosen:
        bindings[ONE_MINUTE_WIND] = one_minute
        if bindings["peak_wind_ms"].positions == one_minute.positions:
            del bindings["peak_wind_ms"]
    return plan
