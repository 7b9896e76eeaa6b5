"""A weather site's series as whole years of hours, ready to be replayed."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from windledger.models.arrays import Floats
from windledger.models.offshore.weather import YEAR_H, whole_years
from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.observed.estimate import Estimate
from windledger.tasks.studies.observed.observations import Observations, TooThinError
from windledger.tasks.studies.observed.wind import air_density
from windledger.tasks.studies.observed.wind_by_hour import HOUR_OF_YEAR, site_records
from windledger.tasks.studies.observed.wind_error import with_error
from windledger.tasks.wording.phrases import counted

_BESIDE_WIND = ("wave_height_m", "temperature_c", "pressure_hpa")


@dataclass(frozen=True, eq=False)
class Series:
    """A quantity that is missing, or does not cover a year, is None.

    `filled_share` of the hours had no wind record. `factor` changes the wind, as in a draw.
    """

    wind_ms: Floats
    height_m: float | None
    filled_share: float
    wave_height_m: Floats | None
    temperature_c: Floats | None
    pressure_hpa: Floats | None
    air_density_kg_m3: float | None
    factor: float = 1.0

    def scaled(self, factor: float) -> "Series":
        return replace(self, factor=factor)


def read_series(data: Observations, source: Observed, hub_height_m: float) -> Estimate[Series]:
    """Of several heights, the wind is that of the nearest to the hub that covers a year."""
    if source.scope != "site":
        raise TooThinError(f"{source} is no weather site")
    site = data.scope_id(source)
    rows = data.once(("hourly", site), lambda: _hourly(site_records(data, site).lazy()))
    heights = rows.drop_nulls("wind_speed_ms")["height_m"].unique().sort()
    why = "it has no wind speeds"
    for height in sorted(heights, key=lambda h: np.inf if h is None else abs(h - hub_height_m)):
        at_height = rows.filter(pl.col("height_m").eq_missing(height)).drop_nulls("wind_speed_ms")
        try:
            wind = whole_years(at_height["hour"].to_numpy(), at_height["wind_speed_ms"].to_numpy())
        except ValueError as error:
            why = f"{error}, in steps of at most 6 hours"
            continue
        wave, temperature, pressure = (_optional(rows, at_height, name) for name in _BESIDE_WIND)
        filled = max(1 - at_height.height / wind.size, 0)
        series = Series(
            wind, height, filled, wave, temperature, pressure, air_density(data, source)
        )
        detail = f"{source}: {counted(wind.size / YEAR_H, 'year')} of hours"
        detail += f" at {height:g} m" if height else ""
        found = Estimate(series, float(wind.mean()), detail, scaled=series.scaled)
        years = wind.size / YEAR_H
        return with_error(found, data, source, "wind", years, series.scaled, in_steps=True)
    raise TooThinError(f"the series of {source} cannot stand for its climate: {why}")


def _hourly(rows: pl.LazyFrame) -> pl.DataFrame:
    """Means by height and hour, with the hours counted in years that have no 29 February."""
    time = pl.col("timestamp").dt
    hour = time.year().cast(pl.Int64) * YEAR_H + HOUR_OF_YEAR
    return (
        rows.filter((time.month() != 2) | (time.day() != 29))
        .group_by("height_m", hour.alias("hour"))
        .agg(pl.mean("wind_speed_ms", *_BESIDE_WIND))
        .sort("hour", "height_m")
        .collect()
    )


def _optional(rows: pl.DataFrame, wind: pl.DataFrame, name: str) -> Floats | None:
    """A quantity from any height, in the same hours as the wind."""
    means = rows.group_by("hour").agg(pl.mean(name))
    values = wind.select("hour").join(means, on="hour", how="left", maintain_order="left")[name]
    try:
        return whole_years(wind["hour"].to_numpy(), values.to_numpy())
    except ValueError:
        return None
