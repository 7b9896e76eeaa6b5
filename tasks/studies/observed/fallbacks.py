"""A study file's fallback, read as the quantity that the data could not give."""

from collections.abc import Callable

import numpy as np

from windledger.models.constants import HOURS_PER_YEAR
from windledger.schemas.studies.base import Assumed
from windledger.tasks.studies.observed.availability import Availability
from windledger.tasks.studies.observed.estimate import Estimate
from windledger.tasks.studies.observed.reliability import Lifetime
from windledger.tasks.studies.observed.wind import PowerCurve, WindStates

_SHARES = ("availability", "capacity_factor")
_STRONGEST_MS = 80
_NEGLIGIBLE = 1e-15


class UnfitFallbackError(Exception):
    """The fallback does not give the quantity. The message says what it needs."""


def number(quantity: str, *, bare: bool) -> Callable[[object], Estimate[float]]:
    """Without `bare`, the key stands for several quantities, so a number must be named."""

    def read(fallback: object) -> Estimate[float]:
        value = fallback if bare and isinstance(fallback, float) else None
        if isinstance(fallback, Assumed):
            value = getattr(fallback, quantity)
            rate, hours = fallback.failure_rate_per_year, fallback.mttr_h
            if value is None and rate is not None and hours is not None:
                implied = {
                    "downtime_h_per_year": rate * hours,
                    "availability": max(0.0, 1 - rate * hours / HOURS_PER_YEAR),
                }
                value = implied.get(quantity)
        if value is None or (quantity in _SHARES and value > 1):
            raise UnfitFallbackError(
                f"{{ {quantity} = … }}" + ", from 0 to 1" * (quantity in _SHARES)
            )
        return Estimate(value, value, "")

    return read


def availability(fallback: object) -> Estimate[Availability]:
    found = Availability(number("availability", bare=True)(fallback).value)
    return Estimate(found, found.total, "", scaled=found.scaled)


def lifetime(fallback: object) -> Estimate[Lifetime]:
    if isinstance(fallback, Assumed) and (shape := fallback.shape):
        years = fallback.scale_years or (fallback.scale_hours or 0) / HOURS_PER_YEAR
        if years:
            return Estimate(
                Lifetime(shape, years),
                years,
                f"shape {shape:g}",
                scaled=lambda factor: Lifetime(shape, years * factor),
            )
    raise UnfitFallbackError("{ shape = …, scale_years = … }")


def weibull_states(shape: float, scale_ms: float, step_ms: float = 1.0) -> WindStates:
    edges = np.linspace(0, _STRONGEST_MS, round(_STRONGEST_MS / step_ms) + 1)
    with np.errstate(over="ignore"):
        shares = -np.diff(np.exp(-((edges / scale_ms) ** shape)))
    occurs = shares > _NEGLIGIBLE
    return WindStates(((edges[:-1] + edges[1:]) / 2)[occurs], shares[occurs] / shares[occurs].sum())


def wind(fallback: object) -> Estimate[WindStates]:
    if isinstance(fallback, Assumed) and fallback.speeds_ms and fallback.probabilities:
        states = WindStates(np.array(fallback.speeds_ms), np.array(fallback.probabilities))
    elif isinstance(fallback, Assumed) and fallback.shape and fallback.scale_ms:
        states = weibull_states(fallback.shape, fallback.scale_ms)
    else:
        raise UnfitFallbackError("speeds_ms and probabilities, or a Weibull shape and scale_ms")
    return Estimate(states, states.mean_ms, "", scaled=states.scaled)


def power_curve(fallback: object) -> Estimate[PowerCurve]:
    if isinstance(fallback, Assumed):
        rated_kw, cut_in = fallback.rated_power_kw, fallback.cut_in_ms
        if fallback.speeds_ms and fallback.power_kw:
            speeds, power = np.array(fallback.speeds_ms), np.array(fallback.power_kw)
            rated_kw = rated_kw or float(power.max())
            return Estimate(PowerCurve(speeds, power, rated_kw), rated_kw, "")
        if rated_kw and cut_in is not None and fallback.rated_ms and fallback.cut_out_ms:
            speeds = np.append(np.linspace(cut_in, fallback.rated_ms, 200), fallback.cut_out_ms)
            share = np.minimum((speeds**3 - cut_in**3) / (fallback.rated_ms**3 - cut_in**3), 1)
            return Estimate(PowerCurve(speeds, share * rated_kw, rated_kw), rated_kw, "")
    raise UnfitFallbackError(
        "speeds_ms and power_kw, or cut_in_ms, rated_ms, cut_out_ms and rated_power_kw"
    )
