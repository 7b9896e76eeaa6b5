"""Hourly and 10-minute station files of the Deutscher Wetterdienst."""

from windledger.tasks.ingest.layouts import weather
from windledger.tasks.ingest.matching import Columns
from windledger.tasks.ingest.plan import Plan

_VARIABLE_DIRECTION = "990"


def station(columns: Columns) -> Plan | None:
    if columns.find("STATIONS_ID") is None or columns.find("MESS_DATUM") is None:
        return None
    # Other single letters mean other things here: P is the pressure at sea level.
    columns.found.clear()
    columns.named("timestamp", "MESS_DATUM")
    columns.named("wind_speed_ms", "F", "FF", "FF_10", unit="m/s")
    columns.named(
        "wind_direction_deg", "D", "DD", "DD_10", unit="°", missing=(_VARIABLE_DIRECTION,)
    )
    columns.named("gust_ms", "FX_10", "FX_911", unit="m/s")
    columns.named("temperature_c", "TT_TU", "TT_10", unit="°C")
    columns.named("pressure_hpa", "P0", "PP_10", unit="hPa")
    if columns.source.site is None:
        columns.named("site", "STATIONS_ID")
    plan = weather.plain(columns, "DWD")
    plan.timezone = "UTC"
    return plan
