"""What the subsystems still to be chosen can achieve at best, for a given sum of money."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from windledger.models.arrays import Floats
from windledger.models.topology.layouts import Indices
from windledger.models.topology.space import Carriers

# More steps give a tighter bound and a dearer one; the optimum does not depend on it.
_STEPS = 256


@dataclass(frozen=True, eq=False)
class Ceiling:
    """Steps of rising cost: nothing cheaper than step i + 1 passes more than step i does.

    Each band is given the layouts that suit it best, so no real design can do better.
    """

    costs: Floats
    passes: Floats


@lru_cache(maxsize=24)
def in_bands(carriers: Carriers, bands: tuple[int, ...]) -> Carriers:
    return replace(carriers, passes=carriers.passes[:, list(bands)])


@lru_cache(maxsize=24)
def contenders(carriers: Carriers) -> Indices:
    """The layouts for which no other is as cheap and passes as much in every band."""
    totals = carriers.passes.sum(axis=1)
    order = np.lexsort((-totals, carriers.costs))
    passes, totals = carriers.passes[order], totals[order]
    left = np.ones(len(order), dtype=bool)
    for row in range(len(order)):
        if left[row]:
            # The total and the top band clear most rivals without a look at every band.
            after = slice(row + 1, None)
            weaker = (totals[after] <= totals[row]) & (passes[after, -1] <= passes[row, -1])
            rivals = row + 1 + np.flatnonzero(left[after] & weaker)
            left[rivals[(passes[rivals] <= passes[row]).all(axis=1)]] = False
    return order[left]


@lru_cache(maxsize=48)
def ceiling(chain: tuple[Carriers, ...], bands: int) -> Ceiling:
    """The ceiling of these subsystems in series, by dynamic programming from the last."""
    if not chain:
        return Ceiling(np.zeros(1), np.ones((1, bands)))
    kept = contenders(chain[0])
    own = _staircase(chain[0].costs[kept], chain[0].passes[kept])
    rest = ceiling(chain[1:], bands)
    costs = (own.costs[:, None] + rest.costs).ravel()
    steps = _steps(costs)
    # For each of its own steps, the dearest step of the rest that stays below the next cost.
    ends = np.append(steps[1:], np.inf)
    affordable = np.array([np.searchsorted(cost + rest.costs, ends) for cost in own.costs])
    padded = np.vstack([np.zeros(bands), rest.passes])
    passes = np.zeros((len(steps), bands))
    for first, rows in zip(own.passes, affordable, strict=True):
        np.maximum(passes, first * padded[rows], out=passes)
    return Ceiling(steps, passes)


def _steps(costs: Floats) -> Floats:
    distinct: Floats = np.unique(costs)
    if len(distinct) <= _STEPS:
        return distinct
    return distinct.take(np.linspace(0, len(distinct), _STEPS, endpoint=False).astype(np.intp))


def _staircase(rising_costs: Floats, passes: Floats) -> Ceiling:
    steps = _steps(rising_costs)
    last = np.searchsorted(rising_costs, np.append(steps[1:], np.inf)) - 1
    return Ceiling(steps, np.maximum.accumulate(passes)[last])
