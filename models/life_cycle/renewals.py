"""Expected replacements year by year: the renewal equation, for many Weibull lifetimes at once."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from windledger.models.arrays import Floats
from windledger.models.reliability.lifetimes import SHAPES

# So many steps span a typical lifetime's spread, which keeps the error under 0.1%.
_STEPS_PER_SPREAD = 30
_STEPS_PER_YEAR = (4, 48)
# The share of the sequence's far future that the circular transform folds back onto its start.
_FOLDED = 1e-9
# Only in the first steps can survival bend too sharply for the trapezoid rule.
_EXACT_STEPS = 12
_LARGEST_LOG = 600.0
_ALIKE_YEARS = 0.25


def alike_ages(ages: ArrayLike) -> tuple[Floats, Floats]:
    """The mean age of the parts in each quarter of a year, and their share of all parts."""
    each = np.asarray(ages, dtype=float)
    _, group, counts = np.unique(each // _ALIKE_YEARS, return_inverse=True, return_counts=True)
    return np.bincount(group, each) / counts, counts / each.size


def yearly_renewals(
    shape: ArrayLike, scale_years: ArrayLike, ages: ArrayLike, shares: ArrayLike, years: int
) -> Floats:
    """Replacements of one part in each of the next `years`, as an array of draws by years.

    The part is of each of the `ages` with the chance in `shares`. Each age, the shape and the
    scale may have a value for each draw.
    """
    shapes = np.clip(np.reshape(shape, (-1, 1)), SHAPES[0], None)
    scales = np.reshape(scale_years, (-1, 1)).astype(float)
    spread = float(np.median(scales / np.maximum(shapes, shapes**-4.0)))
    steps = int(np.clip(math.ceil(_STEPS_PER_SPREAD / spread), *_STEPS_PER_YEAR))
    count = years * steps
    times = np.arange(count + 1) / steps

    def hazard(age: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            logs = shapes * (np.log(age) - np.log(scales))
        return np.asarray(np.exp(np.minimum(logs, _LARGEST_LOG)))

    surviving = np.zeros((1, count + 1))
    for age, share in zip(np.asarray(ages, dtype=float), np.asarray(shares), strict=True):
        worn = hazard(np.reshape(age, (-1, 1)) + times)
        left = np.exp(worn[:, :1] - worn)
        # A part whose hazard is beyond all measure fails at once.
        left[:, 1:] *= worn[:, 1:] < math.exp(_LARGEST_LOG - 1)
        surviving = surviving + share * left
    # A part renewed at any time within one step outlives the end of each later step with these
    # chances. Integrating the survival keeps the mean life right on any grid.
    new = hazard(times)
    left, early = np.exp(-new), new[:, : _EXACT_STEPS + 1]
    lived = scales * special.gamma(1 + 1 / shapes) * special.gammainc(1 / shapes, early)
    lasts = (left[:, 1:] + left[:, :-1]) / 2
    lasts[:, :_EXACT_STEPS] = (
        np.diff(np.where(early < 1e-12, times[: _EXACT_STEPS + 1], lived)) * steps
    )
    size = fft.next_fast_len(2 * count, real=True)
    damping = _FOLDED ** (np.arange(count) / size)
    first, outliving = (
        fft.rfft(np.diff(surviving) * -damping, size),
        fft.rfft(lasts * damping, size),
    )
    # Renewals = first failures / (1 − lifetime distribution), in terms of generating functions.
    one_step = _FOLDED ** (1 / size) * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    outliving *= 1 - one_step
    renewals = fft.irfft(first / outliving, size, overwrite_x=True)[:, :count] / damping
    return np.asarray(np.maximum(renewals, 0).reshape(-1, years, steps).sum(axis=2))
