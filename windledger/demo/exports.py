"""Writing the simulated data in vendors' layouts, with their habits and their slips."""

from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

from windledger.demo.fleet import END, FARMS, LWK_TURBINE_YEARS, LWK_V66, ZONE, Farm

_TIME = "%Y-%m-%d %H:%M:%S"


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))


def slug(name: str) -> str:
    return name.lower().replace(" ", "_")


def write_reference_data(inbox: Path) -> None:
    """The turbine list, the reference curves, and the one file that is real: the LWK's summary."""
    turbines = pl.DataFrame(
        {
            "Wind Farm": farm.name,
            "Turbine": name,
            "Model": farm.model,
            "Rated power (kW)": farm.rated_power_kw,
            "Hub Height (m)": farm.hub_height_m,
            "Latitude": round(farm.latitude + 0.004 * (index // 6), 4),
            "Longitude": round(farm.longitude + 0.007 * (index % 6), 4),
            "Commissioned": farm.commissioned.date(),
        }
        for farm in FARMS
        for index, name in enumerate(farm.names)
    )
    write_text(inbox / "turbines" / "simulated_turbines.csv", turbines.write_csv(), "utf-8-sig")
    speeds = np.arange(0, 25.5, 0.5)
    curves = pl.concat(
        pl.DataFrame(
            {
                "model": farm.model,
                "wind_speed_ms": speeds,
                "power_kw": (farm.power_kw(1.01 * speeds.clip(0, 24))).round(),
            }
        )
        for farm in FARMS
    )
    write_text(inbox / "power_curves" / "simulated_curves.csv", curves.write_csv())
    summary = pl.DataFrame(
        {
            "turbine_model": "Vestas V66",
            "period_start": "2005-01-01",
            "period_end": "2010-01-01",
            "turbine_years": LWK_TURBINE_YEARS,
            "component": component,
            "failures": failures,
            "downtime_h": hours,
        }
        for component, (failures, hours) in LWK_V66.items()
    )
    write_text(inbox / "failure_summaries" / "lwk_vestas_v66.csv", summary.write_csv())


def write_farm(
    inbox: Path, farm: Farm, weather: pl.DataFrame, stops: pl.DataFrame, scada: pl.DataFrame
) -> None:
    for (turbine,), own in stops.partition_by("turbine", as_dict=True).items():
        _write_status_log(inbox / "events", turbine, own, farm.logs_start)
    # Someone exported one turbine's last year a second time, so these records come twice.
    since = datetime(END.year - 1, 1, 1)
    again = stops.filter(pl.col("start") >= since, turbine=farm.names[0])
    _write_status_log(inbox / "events", farm.names[0], again, since)
    if farm.offshore:
        _write_iec_scada(inbox / "scada" / f"{slug(farm.name)}.csv", scada)
        _write_storms(inbox / "storms" / f"{slug(farm.name)}.csv", farm, weather)
    else:
        for (turbine,), own in scada.partition_by("turbine", as_dict=True).items():
            _write_german_scada(inbox / "scada" / f"simulated_{slug(turbine)}.csv", own)
    _write_reanalysis(inbox / "weather" / f"{slug(farm.name)}.parquet", farm, weather)


def _write_status_log(folder: Path, turbine: str, stops: pl.DataFrame, start: datetime) -> None:
    """In the layout of a Greenbyte status export."""
    head = (
        "# Simulated data, in the layout of a Greenbyte export.\n#\n"
        f"# Turbine: {turbine}\n# Time zone: UTC\n"
        f"# Time interval: {start:{_TIME}} - {END:{_TIME}} ({(END - start).days} days)\n#\n"
    )
    names = {
        "start": "Timestamp start",
        "end": "Timestamp end",
        "status": "Status",
        "code": "Code",
        "message": "Message",
        "category": "IEC category",
    }
    rows = stops.select(*names).rename(names).write_csv(datetime_format=_TIME)
    write_text(folder / f"Status_simulated_{slug(turbine)}_{start:%Y}.csv", head + rows)


def _write_german_scada(path: Path, scada: pl.DataFrame) -> None:
    """Semicolons, decimal commas, a Windows code page, and local time with its clock changes."""
    local = pl.col("timestamp").dt.replace_time_zone("UTC").dt.convert_time_zone(ZONE)
    rows = scada.select(
        pl.col("turbine").str.to_uppercase().alias("Anlage"),
        local.dt.strftime("%d.%m.%Y %H:%M").alias("Zeitstempel"),
        pl.col("wind_ms").round(2).alias("Windgeschwindigkeit [m/s]"),
        pl.col("power_kw").round(1).alias("Leistung [kW]"),
        pl.col("direction_deg").round().alias("Windrichtung [°]"),
        pl.col("temperature_c").round(1).alias("Außentemperatur [°C]"),
    )
    text = rows.write_csv(separator=";", decimal_comma=True, line_terminator="\r\n")
    write_text(path, f"Simulierte Daten\r\n{text}", "cp1252")


def _write_iec_scada(path: Path, scada: pl.DataFrame) -> None:
    """IEC 61400-25 tags, -999 for a missing value, and one time stamp that cannot be."""
    row = pl.int_range(pl.len())
    rows = scada.select(
        turbine_id="turbine",
        timestamp=pl.when(row == 5000)
        .then(pl.lit("2025-02-30 17:20:00"))
        .otherwise(pl.col("timestamp").dt.strftime(_TIME)),
        WMET_HorWdSpd=pl.col("wind_ms").round(2),
        WTUR_W=pl.col("power_kw").round(1),
        WMET_HorWdDir=pl.col("direction_deg").round(),
        WMET_EnvTmp=pl.when(row % 9001 == 9000)
        .then(-999)
        .otherwise(pl.col("temperature_c").round(1)),
    )
    write_text(path, rows.write_csv())


def _write_reanalysis(path: Path, farm: Farm, weather: pl.DataFrame) -> None:
    rows = weather.select(
        "timestamp",
        pl.col("temperature_c", "pressure_hpa").round(1),
        site=pl.lit(farm.name),
        height_m=farm.hub_height_m,
        wind_speed_ms=pl.col("modelled_ms").round(2),
        wind_direction_deg=pl.col("direction_deg").round(),
        **({"wave_height_m": pl.col("wave_m").round(2)} if farm.offshore else {}),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    rows.write_parquet(path)


def _write_storms(path: Path, farm: Farm, weather: pl.DataFrame) -> None:
    """The weeks in which the wind passed cut-out."""
    wind = pl.col("wind_ms")
    storms = (
        weather.filter(wind > 25)
        .group_by(week=pl.col("timestamp").dt.truncate("1w"), maintain_order=True)
        .agg(
            pl.col("timestamp").sort_by(wind).last(),
            peak_wind_ms=wind.max().round(1),
            duration_h=pl.len(),
        )
        .select(pl.exclude("week"), site=pl.lit(farm.name))
    )
    write_text(path, storms.write_csv(datetime_format=_TIME))
