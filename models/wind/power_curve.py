"""Power curves as tables of points."""

import numpy as np
from numpy.typing import ArrayLike

from windledger.models.arrays import Floats

# SCADA seldom shows the cut-out speed, so a measured curve is carried on to the usual one.
CUT_OUT_MS = 25.0
_NEAR_RATED = 0.9


def power_at(wind_ms: ArrayLike, speeds_ms: ArrayLike, power_kw: ArrayLike) -> Floats:
    """Power in kW between the points of a curve, and 0 outside them."""
    wind, speeds, power = (np.asarray(a, dtype=float) for a in (wind_ms, speeds_ms, power_kw))
    return np.asarray(np.interp(wind, speeds, power, left=0.0, right=0.0))


def completed_curve(
    speeds_ms: ArrayLike, power_kw: ArrayLike, rated_power_kw: float
) -> tuple[Floats, Floats] | None:
    """A measured curve, held level from its last point to cut-out, as IEC 61400-12-1 extrapolates.

    None if it never comes near rated power, because then its upper part is unknown.
    """
    speeds, power = np.asarray(speeds_ms, dtype=float), np.asarray(power_kw, dtype=float)
    if len(speeds) < 2 or power.max() < _NEAR_RATED * rated_power_kw:
        return None
    if speeds[-1] < CUT_OUT_MS:
        speeds, power = np.append(speeds, CUT_OUT_MS), np.append(power, power[-1])
    return speeds, np.maximum(power, 0.0)


def expected_power(
    wind_ms: ArrayLike, spread_ms: float, speeds_ms: ArrayLike, power_kw: ArrayLike
) -> Floats:
    """Mean power where the wind is only known to lie normally around `wind_ms`.

    The curve bends, so the power at the mean wind is not the mean power.
    """
    deviations = np.linspace(-3, 3, 25)
    weights = np.exp(-(deviations**2) / 2)
    grid = np.arange(-5.0, 45.0, 0.1)
    smooth = power_at(grid[:, None] + spread_ms * deviations, speeds_ms, power_kw) @ weights
    return power_at(wind_ms, grid, smooth / weights.sum())
