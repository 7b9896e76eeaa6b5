"""Standard meteorological files of NOAA's National Data Buoy Center."""

import re

from windledger.tasks.ingest.layouts import weather
from windledger.tasks.ingest.matching import Columns
from windledger.tasks.ingest.plan import Plan

_COLUMNS = {
    "wind_speed_ms": (("WSPD",), "m/s"),
    "wind_direction_deg": (("WDIR", "WD"), "°"),
    "gust_ms": (("GST",), "m/s"),
    "wave_height_m": (("WVHT",), "m"),
    "pressure_hpa": (("PRES", "BAR"), "hPa"),
    "temperature_c": (("ATMP",), "°C"),
}


def buoy(columns: Columns) -> Plan | None:
    names = [name.upper() for name in columns.header.names]
    if names[:3] not in (["YY", "MM", "DD"], ["YYYY", "MM", "DD"]) or "WSPD" not in names:
        return None
    # Historical files mark gaps with nines, which the shared sentinels cover.
    for field, (headings, unit) in _COLUMNS.items():
        columns.named(field, *headings, unit=unit, missing=("MM",))
    # Only the file's name tells the station, as in 41001h2020.txt.
    station = re.match(r"([A-Za-z\d]{5})(h\d{4}|$)", columns.stem)
    plan = weather.plain(columns, "NOAA NDBC", station[1] if station else columns.stem)
    plan.timezone = "UTC"
    return plan
