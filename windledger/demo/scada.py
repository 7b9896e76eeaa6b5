"""A year of simulated ten-minute SCADA, with the faults that real series have."""

from datetime import datetime

import numpy as np
import polars as pl

from windledger.demo import fleet
from windledger.demo.fleet import END, SCADA_START, Episode, Farm
from windledger.demo.weather import red_noise
from windledger.models.wind.climate import STANDARD_DENSITY, air_density
from windledger.models.wind.signals import Timeline
from windledger.tasks.derive.timeline.spans import merged

_STEP_S = 600.0
_OVERFLOW = Episode(datetime(2025, 5, 2), 0.3, turbine=2)


def _with_defects(rows: pl.DataFrame, farm: Farm) -> pl.DataFrame:
    def during(episode: Episode) -> pl.Expr:
        own = pl.col("turbine") == farm.names[episode.turbine or 0]
        return own & pl.col("timestamp").is_between(episode.start, episode.end, closed="left")

    wind, power = pl.col("wind_ms"), pl.col("power_kw")
    return rows.with_columns(
        wind_ms=pl.when(during(fleet.FROZEN_ANEMOMETER))
        .then(7.31)
        .when(during(fleet.DEAD_ANEMOMETER))
        .then(0.0)
        .when(during(_OVERFLOW))
        .then(327.67)
        .otherwise(wind),
        power_kw=pl.when(during(fleet.UNLOGGED_CURTAILMENT) | during(fleet.LOGGED_CURTAILMENT))
        .then(power.clip(upper_bound=fleet.CURTAILED_LOAD * farm.rated_power_kw))
        .when(during(fleet.UNLOGGED_STOP))
        .then(-3.0)
        .otherwise(power),
    )


def simulate_scada(
    farm: Farm, weather: pl.DataFrame, stops: pl.DataFrame, chance: np.random.Generator
) -> pl.DataFrame:
    times = pl.datetime_range(SCADA_START, END, "10m", closed="left", eager=True)
    size, seconds = len(times), times.dt.epoch("s").to_numpy().astype(float)
    hours = weather["timestamp"].dt.epoch("s").to_numpy() + 1800.0
    air = {
        name: np.interp(seconds, hours, weather[name])
        for name in ("wind_ms", "temperature_c", "pressure_hpa")
    }
    density = air_density(air["pressure_hpa"], air["temperature_c"], farm.hub_height_m)
    direction = np.interp(
        seconds, hours, np.unwrap(weather["direction_deg"].to_numpy(), period=360)
    )
    gusts = 1 + 0.06 * red_noise(size, 3, chance)

    def share(turbine: str, status: str) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
        spans = merged(
            stops.filter(turbine=turbine, status=status).rename({"turbine": "turbine_id"})
        )
        sides = (spans[side].dt.epoch("s").to_numpy().astype(float) for side in ("start", "end"))
        return Timeline(*sides).share(seconds, np.full(size, _STEP_S))

    frames = []
    for turbine in farm.names[: farm.with_scada]:
        wind = (
            air["wind_ms"]
            * gusts
            * (chance.uniform(0.97, 1.03) + 0.03 * chance.standard_normal(size))
        )
        power = farm.power_kw(wind * np.cbrt(density / STANDARD_DENSITY)) * (
            1 - share(turbine, "Stop")
        )
        rows = {
            "turbine": turbine,
            "timestamp": times,
            "wind_ms": np.abs(wind + 0.15 * chance.standard_normal(size)),
            "power_kw": power * (1 + 0.004 * chance.standard_normal(size)) - 3 * (power < 1),
            "direction_deg": (direction + 6 * chance.standard_normal(size)) % 360,
            "temperature_c": air["temperature_c"] + 0.2 * chance.standard_normal(size),
        }
        frames.append(pl.DataFrame(rows).filter(share(turbine, "Communication") < 1))
    return _with_defects(pl.concat(frames), farm)
