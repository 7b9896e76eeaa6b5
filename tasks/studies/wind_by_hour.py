"""Observed wind by the hour of the day or of the year, to pair it with a demand."""

from dataclasses import replace

import numpy as np
import polars as pl

from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.estimate import Estimate
from windledger.tasks.studies.observations import Observations, TooThinError
from windledger.tasks.studies.observed_wind import WindStates, wind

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
    states = (
        _records(data, source)
        .drop_nulls("wind_speed_ms")
        .group_by(hour=HOUR_OF_YEAR % cycle_hours, bin=speed.floor())
        .agg(speed=(speed * seconds).sum() / seconds.sum(), seconds=seconds.sum())
        .sort("hour", "bin")
        .with_columns(share=pl.col("seconds") / pl.col("seconds").sum().over("hour"))
        .collect()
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
    return Estimate(paired, paired.mean_ms, detail, scaled=paired.scaled)


def _records(data: Observations, source: Observed) -> pl.LazyFrame:
    if source.scope != "site":
        members = data.turbines(source)["turbine_id"].implode()
        return data.snapshot.scan("scada").filter(pl.col("turbine_id").is_in(members))
    site = data.scope_id(source)
    height = data.table("weather_sites").filter(site=site)["height_m"].item()
    return data.snapshot.scan("weather").filter(pl.col("height_m").eq_missing(height), site=site)
