"""What a short log leaves open: how far its means may be off, and what it has not seen yet.

Draws scatter around the log's own figure, so that a decision and its draws rest on the same
numbers. What the log has not seen comes on top.
"""

import math
from statistics import NormalDist

import numpy as np

# The prior's say in the spread of a sample, in observations.
_PRIOR_COUNT = 3
# Of the logarithm of a length. Of all failures, one in ten then makes 59% of the downtime; stops
# that are known to be long differ less.
FAILURE_SPREAD, LONG_STOP_SPREAD = 1.5, 1.0
# Student's t has tails that reach beyond anything physical.
_WIDEST_FACTOR = 50.0


def error_of_mean(
    rng: np.random.Generator, count: float, variation: float | None, usual_variation: float
) -> float:
    """A factor by which the true mean may differ from that of `count` positive values.

    `variation` is their standard deviation over their mean. Few values from a heavy tail mostly
    look too alike, so it is drawn towards `usual_variation`.
    """
    known = 0.0 if variation is None else max(count - 1, 0)
    squared = known * (variation or 0) ** 2 + _PRIOR_COUNT * usual_variation**2
    spread = math.sqrt(math.log1p(squared / (known + _PRIOR_COUNT) / max(count, 1)))
    limit = math.log(_WIDEST_FACTOR)
    error = spread * rng.standard_t(max(count - 1, 0) + _PRIOR_COUNT)
    return math.exp(min(max(error, -limit), limit))


def with_tail(variation: float) -> float:
    """A sample's coefficient of variation, raised by what a sample of single stops usually lacks.

    The heavier the tail, the more of the variance lies in stops too rare to have been seen. The
    factor is set so that P10 to P90 holds a lognormal's mean about as often as it should.
    """
    return variation * math.sqrt(1 + variation**2 / 4)


def unseen_weight(rng: np.random.Generator, *, missed: bool, seen_before: bool = False) -> float:
    """The weight of the event that a log just missed: half an event on average.

    Beside events that were seen, this is Jeffreys' prior. Of a kind never seen, it is the mid-P
    distribution of a count of 0: nothing in half of the draws, so that the median stays at 0.
    `missed` holds in half of the draws, and picks the upper half of either distribution.
    """
    place, weight = rng.random(), rng.exponential()
    if seen_before:
        # A gamma variable of shape 1/2 is half the square of a normal one.
        return NormalDist().inv_cdf((2 - missed - place) / 4) ** 2 / 2
    return weight if missed else 0.0


def stop_length(rng: np.random.Generator, mean: float, spread: float) -> float:
    """From the lognormal distribution with this mean, and this spread of the logarithm."""
    return mean * rng.lognormal(-(spread**2) / 2, spread)
