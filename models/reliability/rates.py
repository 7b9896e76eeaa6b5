"""Failure rates as Poisson counts: exact intervals, comparisons and predictions."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from windledger.models.arrays import Floats

SIGNIFICANT = 0.05


def _floats(*arrays: ArrayLike) -> list[Floats]:
    return [np.asarray(array, dtype=float) for array in arrays]


def poisson_interval(
    failures: ArrayLike, exposure: ArrayLike, level: float = 0.95
) -> tuple[Floats, Floats]:
    """The exact interval of a rate (Garwood 1936). With no failure, it starts at 0."""
    count, time = _floats(failures, exposure)
    tail = (1 - level) / 2
    low = np.where(count > 0, special.gammaincinv(np.where(count > 0, count, 1), tail), 0.0)
    return low / time, special.gammaincinv(count + 1, 1 - tail) / time


def burst_interval(
    failures: ArrayLike, exposure: ArrayLike, dispersion: ArrayLike, level: float = 0.95
) -> tuple[Floats, Floats]:
    """The interval of a rate whose count has `dispersion` times a Poisson count's variance.

    It is the exact interval of the independent events, `failures / dispersion`.
    """
    count, time, factor = _floats(failures, exposure, dispersion)
    return poisson_interval(count / factor, time / factor, level)


def rate_ratio_interval(
    failures: ArrayLike,
    exposure: ArrayLike,
    other_failures: ArrayLike,
    other_exposure: ArrayLike,
    level: float = 0.95,
) -> tuple[Floats, Floats]:
    """The exact interval of one rate over another, which is infinite if the other has no failure.

    Given their sum, the first count is binomial; this is Clopper and Pearson's interval for it.
    """
    own, time, other, other_time = _floats(failures, exposure, other_failures, other_exposure)
    tail = (1 - level) / 2
    low = np.where(own > 0, special.betaincinv(np.where(own > 0, own, 1), other + 1, tail), 0.0)
    high = special.betaincinv(own + 1, np.where(other > 0, other, 1), 1 - tail)
    odds_high = np.where(other > 0, high / (1 - high), np.inf)
    return low / (1 - low) * other_time / time, odds_high * other_time / time


def excess_p_value(failures: ArrayLike, total: ArrayLike, exposure_share: ArrayLike) -> Floats:
    """The chance of at least `failures` out of a group's `total`, if all fail at one rate."""
    own, group, share = _floats(failures, total, exposure_share)
    return np.where(own > 0, special.betainc(np.maximum(own, 1), group - own + 1, share), 1.0)


def holm(p_values: ArrayLike) -> Floats:
    """P-values corrected for their number (Holm 1979): the chance of any false alarm is bounded."""
    (p,) = _floats(p_values)
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def predicted_count_interval(
    failures: ArrayLike,
    exposure: ArrayLike,
    future_exposure: ArrayLike,
    level: float = 0.95,
    *,
    dispersion: ArrayLike = 1.0,
) -> tuple[Floats, Floats]:
    """Bounds on a future count, allowing for chance and for the rate's own uncertainty.

    With Jeffreys' prior on the rate, failures that come singly give a negative binomial count.
    Bursts give the one whose variance is `dispersion` times as large.
    """
    count, time, ahead, bursts = _floats(failures, exposure, future_exposure, dispersion)
    if np.any(count < 0) or np.any(time <= 0) or np.any(ahead < 0) or np.any(bursts < 1):
        raise ValueError("counts and exposures must be positive, and dispersion 1 or more")
    ratio = np.maximum(ahead / time, 1e-12)
    p = 1 / (bursts * (1 + ratio))
    size, tail = (count + 0.5 * bursts) * ratio * p / (1 - p), (1 - level) / 2
    low, high = (
        np.where(p**size >= q, 0.0, np.ceil(special.nbdtrik(q, size, p) - 1e-9))
        for q in (tail, 1 - tail)
    )
    return low, high
