"""Partial pooling: a thin record borrows from its kin and from the rest of the fleet.

Rates vary between units as a gamma distribution, whose spread is learnt from the units themselves.
A unit's prior is a mixture: that it is like its kin, like all other units, or like none of them
(after Schmidli and others, Robust meta-analytic-predictive priors). So a unit that plainly differs
keeps its own rate. Its own failures never enter its prior's mean.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from windledger.models.arrays import Floats
from windledger.models.reliability.rates import poisson_interval

# Jeffreys' prior is worth half a failure.
HALF_A_FAILURE = 0.5
# The coefficient of variation between units. Beforehand it is lognormal around 0.5, as wind farms
# commonly differ by a factor of two; few units cannot say much else.
_SPREADS = np.geomspace(0.2, 2.0, 10)[:, None]
_LOG_SPREAD_PRIOR = -0.5 * (np.log(_SPREADS / 0.5) / 0.7) ** 2
_LIKE_KIN, _LIKE_ALL, _LIKE_NONE = 0.7, 0.2, 0.1


@dataclass(frozen=True)
class PooledRates:
    """Gamma posteriors. `shape` counts the independent events, own and borrowed."""

    mean: Floats
    shape: Floats

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """The exact interval for that many events: the unit's own, if nothing was borrowed."""
        return poisson_interval(self.shape, self.shape / self.mean, level)


def pool_rates(
    failures: ArrayLike,
    exposure: ArrayLike,
    kin: ArrayLike | None = None,
    dispersion: ArrayLike = 1.0,
    unseen: float = HALF_A_FAILURE,
) -> PooledRates:
    """Each unit's rate, given the others'. Units with the same label in `kin` are most alike.

    Where no failure was seen at all, `unseen` of one stands in, so that a rate is never zero.
    """
    events, time = (np.asarray(a, dtype=float) / dispersion for a in (failures, exposure))
    if np.any(time <= 0) or np.any(events < 0):
        raise ValueError("exposures must be above zero, and failures zero or more")
    if len(events) < 2 or not events.any():
        shape = np.where(events > 0, events, unseen)
        return PooledRates(shape / np.where(events > 0, time, time.sum()), shape)
    everyone = np.zeros(len(events), dtype=np.intp)
    families = everyone if kin is None else np.unique(np.asarray(kin), return_inverse=True)[1]
    priors = [
        _priors(events, time, groups, weight, unseen)
        for groups, weight in ((families, _LIKE_KIN), (everyone, _LIKE_ALL))
    ]
    centre = priors[1][1].mean(axis=0, keepdims=True)
    vague = np.minimum(priors[1][0].min(axis=0, keepdims=True), HALF_A_FAILURE)
    priors.append((vague, centre, np.full_like(centre, np.log(_LIKE_NONE))))
    shapes, means, log_weights = map(np.concatenate, zip(*priors, strict=True))
    weights = special.softmax(log_weights + _log_chance(events, shapes, means * time), axis=0)
    after = (shapes + events) / (shapes / means + time)
    mean = (weights * after).sum(axis=0)
    variance = (weights * (after**2 / (shapes + events) + (after - mean) ** 2)).sum(axis=0)
    # Units with a large burst are pulled down more than quiet ones up. Together they must still
    # account for the failures that were seen.
    balance = np.sum(np.asarray(failures)) / (mean * np.asarray(exposure)).sum()
    return PooledRates(mean * balance, mean**2 / variance)


def _priors(
    events: Floats, time: Floats, groups: NDArray[np.intp], weight: float, unseen: float
) -> tuple[Floats, Floats, Floats]:
    """By spread and unit: the shape, mean and log weight of what the rest of its group suggests."""

    def of_others(values: Floats) -> Floats:
        sums = np.array([np.bincount(groups, row) for row in values])
        return np.asarray(np.maximum(sums[:, groups] - values, 0))

    typical = (np.bincount(groups, events) / np.bincount(groups, time))[groups]
    # However long another unit's record, it shows one unit's rate and no more.
    worth = 1 / (1 + _SPREADS**2 * typical * time)
    has_others = np.bincount(groups)[groups] > 1
    seen = np.maximum(of_others(worth * events), unseen)
    mean = seen / np.where(has_others, of_others(worth * time), time)
    shape = 1 / (_SPREADS**2 + (1 + _SPREADS**2) / seen)
    # Each unit is both judged and judge here, so its evidence on the spread counts in part.
    own = _log_chance(events, shape, mean * time) * (1 - 1 / np.bincount(groups)[groups])
    spread = special.log_softmax(_LOG_SPREAD_PRIOR + own.sum(axis=1, keepdims=True) - own, axis=0)
    return shape, mean, np.where(has_others, spread + np.log(weight), -np.inf)


def _log_chance(events: Floats, shape: Floats, expected: Floats) -> Floats:
    """The negative binomial's log probability, less a term that depends on the events alone."""
    return np.asarray(
        special.gammaln(shape + events)
        - special.gammaln(shape)
        - shape * np.log1p(expected / shape)
        - events * np.log1p(shape / expected)
    )
