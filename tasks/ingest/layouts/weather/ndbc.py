"""Text files of NOAA's National Data Buoy Center: historical, monthly and realtime."""

from windledger.schemas.names import buoy_in
from windledger.tasks.ingest.layouts.weather.plain import plain_weather
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import NoTable

_COLUMNS = {
    "wind_speed_ms": (("WSPD", "SPD"), "m/s"),
    "wind_direction_deg": (("WDIR", "WD", "DIR"), "°"),
    "gust_ms": (("GST", "GSP"), "m/s"),
    "wave_height_m": (("WVHT",), "m"),
    "pressure_hpa": (("PRES", "BAR", "BARO"), "hPa"),
    "temperature_c": (("ATMP",), "°C"),
}
_DATES = (["YY", "MM", "DD"], ["YYYY", "MM", "DD"])
_OWN_HEADINGS = {"WSPD", "GDR", "WVHT"}
# Products whose columns would pass for the wind's, by a heading that only they have.
_LOOK_ALIKES = {
    "WTIME": "each hour's highest one-minute wind and lowest pressure",
    "DEP01": "ocean currents",
}


def buoy(columns: Columns) -> Plan | None:
    names = [name.upper().lstrip("#") for name in columns.header.names]
    dated = [name for name in names if name not in ("STN", "LAT", "LON")]
    if dated[:3] not in _DATES:
        return None
    for heading, content in _LOOK_ALIKES.items():
        if heading in names:
            raise NoTable(
                f"it is NDBC's file of {content}, and has no mean wind. Use the station's "
                "standard meteorological or continuous winds file."
            )
    if _OWN_HEADINGS.isdisjoint(names):
        return None
    # Historical files mark gaps with nines, which the shared sentinels cover.
    for field, (headings, unit) in _COLUMNS.items():
        columns.named(field, *headings, unit=unit, missing=("MM",))
    columns.others.clear()
    if "STN" in names:
        columns.named("site", "STN")
    # Else only the file's name tells the station, as in 41001h2020.txt.
    plan = plain_weather(columns, "NOAA NDBC", None if "STN" in names else buoy_in(columns.stem))
    plan.timezone = "UTC"
    return plan
