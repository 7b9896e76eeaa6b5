"""Simulating an offshore farm: 1,000 lives of 50 turbines over 20 years."""

import numpy as np

from benchmarks.figures import Figure, seconds
from windledger.models.offshore.life import Farm, Part
from windledger.models.offshore.simulation import simulate
from windledger.models.offshore.storms import Storms
from windledger.models.offshore.weather import YEAR_H, Access, Weather

_BOAT = Access(max_wind_ms=15, max_wave_m=1.5, window_hours=8)
_CRANE = Access(max_wind_ms=10, max_wave_m=2, window_hours=24)
_FARM = Farm(
    parts=(
        Part("minor repairs", 1, 1 / 7, 1000, 1500, 3000, 7, 12, _BOAT),
        Part("major repairs", 1, 1, 20_000, 6000, 3000, 24, 48, _BOAT),
        Part("rotor", 3, 12, 350_000, 30_000, 500_000, 48, 720, _CRANE),
        Part("bearing", 2, 10, 120_000, 30_000, 500_000, 60, 720, _CRANE),
        Part("gearbox", 3, 8, 600_000, 40_000, 500_000, 72, 720, _CRANE),
        Part("generator", 2, 9, 250_000, 30_000, 500_000, 60, 720, _CRANE),
    ),
    turbines=50,
    lifetime_years=20,
    discount_rate=0.06,
    capital_cost=16e6,
    operation_cost_per_year=250_000,
    energy_price_per_kwh=0.11,
    disassembly_cost=400_000,
    disassembly_hours=240,
)


def measure() -> list[Figure]:
    """Eight repairs a turbine-year, 13 years of hourly weather, and four storms a year."""
    rng = np.random.default_rng(1)
    wind = np.repeat(10.5 * rng.weibull(2.2, 13 * YEAR_H // 24), 24)
    power = np.where((wind < 3) | (wind > 25), 0, 5000 * np.minimum(wind / 12, 1) ** 3)
    storms = Storms(rng.uniform(26, 80, 80), np.full(80, 48.0), rng.uniform(4000, 7000, 80), 20)

    def work() -> object:
        return simulate(_FARM, Weather.from_series(wind, power, wind / 8), storms, 1000, seed=1)

    name = "Offshore: 1,000 lives of 50 turbines over 20 years"
    return [Figure(name, seconds(work, repeats=2), "s", at_most=10)]
