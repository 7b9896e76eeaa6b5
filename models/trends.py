"""Trends in the failures of repairable systems."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class TrendTest:
    """`score` is standard normal without a trend, and positive if failures come ever faster."""

    score: float
    p_value: float


def laplace_test(times: ArrayLike, starts: ArrayLike, ends: ArrayLike) -> TrendTest:
    """Laplace's test for several systems (Kvaløy and Lindqvist 1998), two-sided.

    Each failure time comes with the start and end of its own system's observation. Without a
    trend it is uniform between them, whatever that system's rate.
    """
    time, start, end = (np.asarray(values, dtype=float) for values in (times, starts, ends))
    variance = float(((end - start) ** 2).sum()) / 12
    score = float((time - (start + end) / 2).sum()) / math.sqrt(variance) if variance else 0.0
    return TrendTest(score, math.erfc(abs(score) / math.sqrt(2)))
