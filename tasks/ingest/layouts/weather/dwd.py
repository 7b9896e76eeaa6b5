"""Hourly and 10-minute station files of the Deutscher Wetterdienst."""

from datetime import datetime, timedelta

from windledger.tasks.ingest.layouts.weather.plain import plain_weather
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.parsing.zones import zone_named
from windledger.tasks.ingest.plan import Plan

_VARIABLE_DIRECTION = "990"
_UTC_SINCE = datetime(2000, 1, 1)
_MEZ = "UTC+01:00"


def station(columns: Columns) -> Plan | None:
    if columns.find("STATIONS_ID") is None or columns.find("MESS_DATUM") is None:
        return None
    # Other single letters mean other things here: P is the pressure at sea level.
    columns.found.clear()
    columns.others.clear()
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
    plan = plain_weather(columns, "DWD")
    plan.timezone = "UTC"
    stamps = columns.header.values(plan.series[0].bindings["timestamp"].positions[0])
    is_early = any(stamp[:4] < f"{_UTC_SINCE:%Y}" for stamp in stamps)
    if any(name.upper().endswith("_10") for name in columns.header.names):
        _as_ten_minutes(plan, is_early)
    else:
        _as_hours(plan, is_early, columns.source.timezone)
    return plan


def _as_ten_minutes(plan: Plan, is_early: bool) -> None:
    """DWD's description of these products gives one rule for all stations."""
    plan.marks_end, plan.usual_step_s = True, 600
    plan.earlier_offset = (_UTC_SINCE, 3600)
    if is_early:
        plan.notes.append("Its times before 2000 are read as MEZ (UTC+1), as DWD gives them.")


def _as_hours(plan: Plan, is_early: bool, given: str | None) -> None:
    """Only the station's metadata tell which years are in MEZ, so the user has the last word."""
    zone = zone_named(given) if given else None
    if zone and zone.east == timedelta(hours=1):
        plan.timezone = given
    elif is_early:
        plan.notes.append(
            "Its times are read as UTC. At some stations DWD's early hourly values are in MEZ: if "
            f'Metadaten_Parameter says so for all of this file, set timezone = "{_MEZ}".'
        )
