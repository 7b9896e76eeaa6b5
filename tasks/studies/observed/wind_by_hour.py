"""Observed wind by the hour of the day or of the year, to pair it with a demand."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from windledger.schemas.studies.base import Observed
from windledger.tasks.derive.sensors.periods import trusted_weather, without_faults
from windledger.tasks.studies.observed.estimate import Chance, Estimate
from windledger.tasks.studies.observed.observations import Observations, TooThinError
from windledger.tasks.studies.observed.wind import WindStates, wind
from windledger.warehouse.snapshot import scan_files

_TIME = pl.col("timestamp").dt
_LEAP_DAYS = (_TIME.is_leap_year() & (_TIME.month() > 2)).cast(pl.Int64)
# From 0 to 8,759; 29 February has the hours of 1 March.
HOUR_OF_YEAR = (_TIME.ordinal_day().cast(pl.Int64) - 1 - _LEAP_DAYS) * 24 + _TIME.hour()

_LEAST_COVERAGE = 0.9


def wind_by_hour(data: Observations, source: Observed, cycle_hours: int) -> Estimate[WindStates]:
    """The states of each hour, in bins of 1 m/s. Every hour weighs the same."""
    whole = wind(data, source)
    speed = pl.col("wind_speed_ms")
    seconds = pl.col("step_s").fill_null(1)
    parts = (
        rows.drop_nulls("wind_speed_ms")
        .group_by(hour=HOUR_OF_YEAR % cycle_hours, bin=speed.floor())
        .agg(run=(speed * seconds).sum(), seconds=seconds.sum())
        for rows in _records(data, source)
    )
    states = (
        pl.concat(parts)
        .group_by("hour", "bin")
        .agg(speed=pl.sum("run") / pl.sum("seconds"), seconds=pl.sum("seconds"))
        .sort("hour", "bin")
        .with_columns(share=pl.col("seconds") / pl.col("seconds").sum().over("hour"))
    )
    covered = states["hour"].n_unique()
    if covered < _LEAST_COVERAGE * cycle_hours:
        raise TooThinError(
            f"{source} has wind for {covered:,} of the demand's {cycle_hours:,} hours"
        )
    speeds = states["speed"].to_numpy()
    # The records are as measured; the states' mean holds the way to the hub and the long term.
    measured = np.average(speeds, weights=states["seconds"].to_numpy())
    paired = replace(
        whole.value,
        speeds_ms=speeds * whole.value.mean_ms / (measured or 1),
        probabilities=states["share"].to_numpy() / covered,
        hours=states["hour"].to_numpy(),
    )
    detail = f"{whole.detail}; paired with {covered:,} hours of the demand"

    def draw(chance: Chance) -> WindStates:
        assert whole.draw
        return paired.scaled(whole.draw(chance).mean_ms / (whole.value.mean_ms or 1))

    return Estimate(paired, paired.mean_ms, detail, draw, paired.scaled, lent=whole.lent)


def site_records(data: Observations, site: str) -> pl.DataFrame:
    """A site's rows of the weather table, without the readings of faulty sensors."""
    rows = data.snapshot.scan("weather").filter(site=site).drop("file", "member", "line")
    return trusted_weather(rows.collect(), data.table("sensor_faults").filter(source_id=site))


def _records(data: Observations, source: Observed) -> Iterator[pl.DataFrame]:
    """SCADA comes a stored file at a time, which bounds the memory."""
    if source.scope == "site":
        site = data.scope_id(source)
        height = data.table("weather_sites").filter(site=site)["height_m"].item()
        yield site_records(data, site).filter(pl.col("height_m").eq_missing(height))
        return
    members = pl.col("turbine_id").is_in(data.turbines(source)["turbine_id"].implode())
    faults = data.table("sensor_faults").filter(kind="scada", signal="wind_speed_ms")
    stored = data.snapshot.files.get("scada", ())
    for scan in [scan_files([path]) for path in stored] or [data.snapshot.scan("scada")]:
        rows = scan.filter(members).select("turbine_id", "timestamp", "step_s", "wind_speed_ms")
        yield without_faults(rows.collect(), faults, pl.col("turbine_id"))
