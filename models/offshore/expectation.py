"""The mean life of an offshore farm from renewal theory: what the simulation should average to.

With constant rates λ and no waiting this is the closed form: availability
A = 1/(1 + Σ λ·MTTR/8760), and λ·A failures a year. With waits it is a close estimate, which takes
failures as evenly spread over the seasons. It is smooth and takes a millisecond, so it also
serves for sensitivity and for uncertainty draws.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import gammainc

from windledger.models.arrays import Floats
from windledger.models.offshore.events import downtime_hours
from windledger.models.offshore.life import CORRECTIVE, Farm, Ledger, Part
from windledger.models.offshore.storms import Storms
from windledger.models.offshore.weather import CALM, ENERGY, GALE, YEAR_H, Weather

_STEPS_PER_YEAR = 48
_SAMPLED_STOPS = 2000


def service_renewals(part: Part, years: int) -> Floats:
    """Expected CORRECTIVE and PREVENTIVE jobs up to each of evenly spaced times of service.

    The times run from 0 to `years`. The renewal equation is solved as a power series, on a
    lifetime that is moved to the grid in a way that keeps its mean.
    """
    return _renewals(part.shape, part.scale_years, part.replace_after_years, years).copy()


@lru_cache(maxsize=256)
def _renewals(shape: float, scale: float, limit: float, years: int) -> Floats:
    size = years * _STEPS_PER_YEAR + 1
    time = np.arange(size + 1) / _STEPS_PER_YEAR
    if math.isinf(scale):
        served, outlives = np.minimum(time, limit), 1.0
    elif shape == 1 and limit >= years:
        return np.array([time[:size] / scale, np.zeros(size)])
    else:
        with np.errstate(over="ignore"):
            hazard = (np.minimum(time, limit) / scale) ** shape
        # While the hazard is negligible it may have underflowed, and the part serves throughout.
        served = scale * math.gamma(1 + 1 / shape) * gammainc(1 / shape, hazard)
        served = np.where(hazard < 1e-14, np.minimum(time, limit), served)
        outlives = math.exp(-hazard[-1])
    survival = np.diff(served) * _STEPS_PER_YEAR
    # Damping keeps the series' endless tail from wrapping around in the Fourier transform.
    damping, length = 1e-3 ** (np.arange(size) / size), 1 << (4 * size).bit_length()
    mass = np.fft.rfft(-np.diff(survival, prepend=1.0) * damping, length)
    renewed = np.fft.irfft(mass / (1 - mass), length)[:size] / damping
    total = np.cumsum(renewed) - renewed / 2
    total[0] = 0.0
    since = time[:size] - limit
    preventive = outlives * (np.interp(since, time[:size], total) + 1) * (since > 0)
    return np.array([np.maximum(total - preventive, 0), preventive])


def expected_life(farm: Farm, weather: Weather, storms: Storms) -> Ledger:
    """The ledger of the mean life."""
    years = farm.lifetime_years
    stops = np.vstack([_mean_stops(part, weather) for part in farm.parts])
    renewals = np.vstack([service_renewals(part, years) for part in farm.parts])
    prices = np.repeat([part.job_costs for part in farm.parts], 2, axis=0)

    service = np.linspace(0, years, renewals.shape[1])
    calendar = service + stops[:, 0] @ renewals / YEAR_H
    jobs = np.diff([np.interp(np.arange(years + 1), calendar, row) for row in renewals], axis=1)
    down_h, down = stops[:, 0] @ jobs, stops[:, 1:].T @ jobs
    part_cost, labour, transport = prices.T @ jobs

    stopping = storms.above(farm.cut_out_ms)
    severe = stopping.peak_wind_ms > farm.survival_wind_ms
    storm_h = stopping.hours + severe * farm.disassembly_hours
    up = 1 - down_h / YEAR_H
    taken = min(YEAR_H / max(storm_h.sum() / stopping.years, 1), 1) / stopping.years * up
    stormy = np.outer(_storm_losses(weather, stopping, storm_h).sum(axis=0), taken)
    left = YEAR_H * weather.mean[:, None] - down - stormy
    one_turbine = {
        "potential_kwh": np.full(years, YEAR_H * weather.mean[ENERGY]),
        "down_kwh": down[ENERGY],
        "storm_kwh": stormy[ENERGY],
        "part_cost": part_cost,
        "labour_cost": labour,
        "transport_cost": transport,
        "disassembly_cost": np.full(years, farm.disassembly_cost * severe.sum() / stopping.years),
        "down_h": down_h,
        "storm_h": storm_h.sum() * taken + left[GALE],
        "calm_h": left[CALM],
    }
    return Ledger(**{name: farm.turbines * row[None] for name, row in one_turbine.items()})


def _mean_stops(part: Part, weather: Weather) -> Floats:
    """Hours, then the sums of `Weather.hourly`, of a mean CORRECTIVE and PREVENTIVE stop."""
    if part.access is None:
        return np.outer((part.lead_hours + part.work_hours, part.work_hours), (1, *weather.mean))
    count = min(weather.hours, _SAMPLED_STOPS)
    # The golden ratio spreads the starts evenly over the years, seasons and hours of the day.
    start_h = np.arange(count) * (5**0.5 - 1) / 2 % 1 * weather.hours
    hours = downtime_hours(part, weather, start_h)
    losses = np.outer(hours.mean(axis=1), weather.mean)
    if count > 1:
        losses[CORRECTIVE] = weather.between(start_h, start_h + hours[CORRECTIVE]).mean(axis=0)
    return np.column_stack((hours.mean(axis=1), losses))


def _storm_losses(weather: Weather, storms: Storms, hours: Floats) -> Floats:
    if storms.replayed:
        return weather.between(storms.start_h, storms.start_h + hours)
    new_years = np.arange(0, weather.hours, YEAR_H)[:, None]
    start = new_years + np.nan_to_num(storms.start_h) % YEAR_H
    in_season = weather.between(start, start + hours).mean(axis=0)
    return np.where(np.isnan(storms.start_h)[:, None], np.outer(hours, weather.mean), in_season)
