"""Trends in the failures of repairable systems."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The lower end of the range that Hyndman and Athanasopoulos advise (Forecasting: Principles and
# Practice), since owners act on a rising rate.
DAMPING = 0.8


@dataclass(frozen=True)
class TrendTest:
    """`score` is standard normal without a trend, and positive if failures come ever faster."""

    score: float
    p_value: float


def laplace_test(
    times: ArrayLike,
    starts: ArrayLike,
    ends: ArrayLike,
    *,
    allow_for_bursts: bool = False,
    dispersion: float = 1.0,
) -> TrendTest:
    """Laplace's test for several systems (Kvaløy and Lindqvist 1998), two-sided.

    Each failure time comes with the start and end of its own system's observation. Without a
    trend it is uniform between them, whatever that system's rate. Real faults come in bursts,
    which the plain test takes for trends; `allow_for_bursts` scales the score after Lewis and
    Robinson (1974). A known `dispersion` of the count scales it too; the larger factor applies.
    """
    time, start, end = np.broadcast_arrays(
        *(np.asarray(a, dtype=float) for a in (times, starts, ends))
    )
    variance = float(((end - start) ** 2).sum()) / 12
    score = float((time - (start + end) / 2).sum()) / math.sqrt(variance) if variance else 0.0
    factor = math.sqrt(dispersion)
    if allow_for_bursts and variance:
        factor = max(factor, _burstiness((time - start)[end > start] / (end - start)[end > start]))
    score /= factor
    return TrendTest(score, math.erfc(abs(score) / math.sqrt(2)))


def _burstiness(shares: NDArray[np.float64]) -> float:
    """The gaps' coefficient of variation: 1 for a Poisson process, and more if failures cluster.

    It is taken from differences of successive gaps, which a smooth trend hardly affects.
    """
    gaps = np.diff(np.sort(shares))
    if len(gaps) < 2:
        return 1.0
    if not gaps.any():
        return math.inf
    return math.sqrt(float((np.diff(gaps) ** 2).mean()) / 2) / float(gaps.mean())


def damped_years(
    years_ahead: ArrayLike, years_seen: ArrayLike, damping: float = DAMPING
) -> NDArray[np.float64]:
    """How many years' worth of a trend's slope to add, so many years after the record ends.

    The slope shrinks by `damping` each year (Gardner and McKenzie 1985), and a trend is never
    carried further than it has been seen.
    """
    if not 0 < damping < 1:
        raise ValueError("damping must lie between 0 and 1")
    ahead = np.asarray(years_ahead, dtype=float)
    return np.asarray(np.minimum((damping**ahead - 1) / math.log(damping), years_seen))
