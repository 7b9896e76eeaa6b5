"""Whether lives show wear-out, judged by the likelihood itself.

Parts seen only in a narrow window of age say little about the shape. The likelihood is then flat
towards 1 and below, which an interval from its curvature at the peak does not notice.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from windledger.models.reliability.lifetimes import SHAPES, fit_weibull


@dataclass(frozen=True)
class WearTest:
    """`p_value` is two-sided, against a constant hazard. A bound of 0.05 or 100 is open."""

    shape_low: float
    shape_high: float
    p_value: float


def wear_out_test(
    exit: ArrayLike,
    failed: ArrayLike,
    entry: ArrayLike | None = None,
    *,
    dispersion: float = 1.0,
    level: float = 0.95,
) -> WearTest:
    """The Weibull shape's profile-likelihood interval, and the likelihood-ratio test of shape 1.

    Student's distribution makes up for few failures, and `dispersion` for failures in batches.
    """
    fit = fit_weibull(exit, failed, entry)
    exits = np.asarray(exit, dtype=float)
    entries = np.zeros_like(exits) if entry is None else np.asarray(entry, dtype=float)
    exits, entries = exits / exits.max(), entries / exits.max()
    mean_log_age = float(np.log(exits[np.asarray(failed, dtype=bool)]).mean())

    def profile(shape: float) -> float:
        return shape * mean_log_age + math.log(shape / (exits**shape - entries**shape).sum())

    events, peak = fit.failures / dispersion, profile(fit.shape)

    def distance(shape: float) -> float:
        return math.sqrt(max(2 * events * (peak - profile(shape)), 0))

    freedom = max(events - 1, 1)
    quantile = float(special.stdtrit(freedom, (1 + level) / 2))

    def bound(outer: float) -> float:
        inner = fit.shape
        for _ in range(24):
            middle = math.sqrt(inner * outer)
            inner, outer = (middle, outer) if distance(middle) < quantile else (inner, middle)
        return outer

    p_value = 2 * float(special.stdtr(freedom, -distance(1.0)))
    return WearTest(bound(SHAPES[0]), bound(SHAPES[1]), p_value)
