"""Ten years of simulated hourly weather for a farm."""

from datetime import timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import special

from windledger.demo.fleet import END, WEATHER_START, Farm
from windledger.models.constants import HOURS_PER_YEAR

WIND_SHAPE = 2.2


def red_noise(size: int, memory: float, chance: np.random.Generator) -> NDArray[np.float64]:
    """Standard normal noise that forgets its past over `memory` steps."""
    kernel = np.exp(-np.arange(int(8 * memory) + 1) / memory)
    kernel /= np.linalg.norm(kernel)
    return np.convolve(chance.standard_normal(size + len(kernel) - 1), kernel, "valid")


def simulate_weather(farm: Farm, chance: np.random.Generator) -> pl.DataFrame:
    """The true `wind_ms` at the hub, and what a reanalysis says of it and of the air."""
    times = pl.datetime_range(WEATHER_START, END - timedelta(hours=1), "1h", eager=True)
    size = len(times)
    winter = np.cos(2 * np.pi * np.arange(size) / HOURS_PER_YEAR)
    weather_state = 0.97 * red_noise(size, 22, chance) + 0.34 * winter
    wind = farm.wind_scale_ms * (-special.log_ndtr(-weather_state)) ** (1 / WIND_SHAPE)
    swell = np.convolve(wind**2, np.full(6, 1 / 6), "same")
    return pl.DataFrame(
        {
            "timestamp": times,
            "wind_ms": wind,
            "modelled_ms": np.abs(wind + 0.8 * red_noise(size, 3, chance)),
            "direction_deg": (245 + 80 * red_noise(size, 30, chance)) % 360,
            "temperature_c": 9.5 - 7.5 * winter + 3 * red_noise(size, 60, chance),
            "pressure_hpa": 1013 - 4 * weather_state + 8 * red_noise(size, 70, chance),
            "wave_m": (0.25 + 0.0105 * swell) * np.exp(0.15 * red_noise(size, 20, chance)),
        }
    )
