"""An operating farm's long-term yield, from its monthly output and a long series of wind."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.uncertainty import Z90

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_SHARES = _DAYS / _DAYS.sum()
FEWEST_MONTHS = 6
_SHORTEST_YEARS = 10


@dataclass(frozen=True)
class GrossYield:
    """MWh a year, with the standard deviations of that mean, and of one year around it."""

    mwh: float
    mean_sd_mwh: float
    year_sd_mwh: float
    r_squared: float


def long_term_gross(gross_mw: ArrayLike, wind_ms: ArrayLike, reference_ms: ArrayLike) -> GrossYield:
    """Regress each month's mean gross power on its reference wind, and apply that to the long term.

    `reference_ms` has a row for each whole year, the latest last, and a column for each month from
    January. Climate and reanalyses drift, so no one period is the long term: the result is the mean
    over the last ten years, the last eleven, and so on to all. It is uncertain by the spread among
    these, by the regression, and by the few years that were seen. Deviations are widened so that
    their 90% points are Student's.
    """
    power, wind, years = (np.asarray(a, dtype=float) for a in (gross_mw, wind_ms, reference_ms))
    if len(power) < FEWEST_MONTHS or len(years) < 2 or not (np.ptp(wind) and np.ptp(power)):
        raise ValueError(f"it needs {FEWEST_MONTHS} differing months, and two years of reference")
    slope, intercept = np.polyfit(wind, power, 1)
    scatter = float(((power - intercept - slope * wind) ** 2).sum() / (len(power) - 2))
    annual = np.maximum(intercept + slope * years, 0) @ MONTH_SHARES
    leverage = 1 / len(wind) + ((years @ MONTH_SHARES).mean() - wind.mean()) ** 2 / (
        wind.var() * len(wind)
    )
    scatter *= _widening(len(power) - 2)
    between_years = annual.var(ddof=1) * _widening(len(annual) - 1)
    lengths = np.arange(min(_SHORTEST_YEARS, len(annual)), len(annual) + 1)
    periods = np.array([annual[-length:].mean() for length in lengths])
    of_mean = scatter * leverage + between_years / lengths.mean() + periods.var()
    return GrossYield(
        mwh=float(periods.mean()) * HOURS_PER_YEAR,
        mean_sd_mwh=float(np.sqrt(of_mean)) * HOURS_PER_YEAR,
        year_sd_mwh=float(np.sqrt(between_years + scatter / 12)) * HOURS_PER_YEAR,
        r_squared=float(np.corrcoef(wind, power)[0, 1] ** 2),
    )


def _widening(freedom: int) -> float:
    return float(special.stdtrit(freedom, 0.9) / Z90) ** 2


def exceeded_nine_in_ten(mean: float, *deviations: float) -> float:
    """The P90 of a normal quantity with these independent standard deviations."""
    return max(0.0, mean - Z90 * float(np.linalg.norm(deviations)))
