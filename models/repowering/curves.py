"""Cost, availability and safety over the repowering age, for many combinations at once."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windledger.models.arrays import Floats
from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.repowering.system import Choices, System

# Four-point Lobatto rule on [0, 1]: of sixth order, and it uses the ends, which are known anyway.
# It is applied over the logarithm of age, in which a Weibull is smooth.
_INNER_NODES = (0.5 - 0.5 / math.sqrt(5), 0.5 + 0.5 / math.sqrt(5))
_END_WEIGHT, _INNER_WEIGHT = 1 / 12, 5 / 12
_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = np.polynomial.laguerre.laggauss(10)


# Costs are compared by their logarithms, so this stands for none.
LEAST_COST = 1e-30


class Curves(NamedTuple):
    """A row for each combination and a column for each age; less is better in the first three."""

    log_cost: Floats
    unavailability: Floats
    risk: Floats  # -log(safety probability); 0 where there is no safety rule
    survival: Floats
    integrals: Floats  # what `_integrands` gives, from age 0, along a leading axis

    def rows(self, kept: NDArray[np.bool_] | NDArray[np.intp]) -> "Curves":
        return Curves(*(values[..., kept, :] for values in self))


def shortest_age(system: System) -> float:
    """The least age that is searched: a day, or a thousandth of the least scale if that is less."""
    return min(1 / 365, min(version.scale_years for version in system.versions) / 1000)


def age_grid(system: System, first: float) -> Floats:
    """Ages in equal ratios, from `first` to where every combination has failed.

    So the last age stands for running to failure. Steep lifetimes and redundancy make the
    survival fall faster, and the steps smaller.
    """
    versions = system.versions
    steepness = max(v.shape for v in versions) * math.sqrt(1 + system.structure.spares)
    step = min(0.12, 0.4 / steepness)
    beyond_all = max(v.scale_years * 200 ** (1 / v.shape) for v in versions)
    ages = first * np.exp(step * np.arange(max(math.log(beyond_all / first) / step, 0) + 3))
    remaining = ages * system.survival_across(ages, np.max)
    matters = np.flatnonzero(remaining > 1e-13 * remaining.max())[-1]
    last = max(ages[matters], system.safety.years if system.safety else 0)
    return first * np.exp(step * np.arange(math.log(last / first) / step + 3))


def trace(system: System, choices: Choices, ages: Floats, start: Floats | None = None) -> Curves:
    """The curves at rising `ages`, which lie no further apart than those of `age_grid`.

    `ages` is one list or has a row for each combination. `start` holds the integrals up to the
    second age, and may be left out if the first is no more than `shortest_age`.

    Safaei, Tazi, Châtelet and Bouzidi (2021), equations 1, 2 and 4. With discounting, the cost is
    the steady flow of money with the present value of all renewals to come.
    """
    widths = np.log(ages[..., 1:] / ages[..., :-1])
    inner = [ages[..., :-1] * np.exp(position * widths) for position in _INNER_NODES]
    cycles, rest = np.divmod(system.safety.years if system.safety else 0, ages)
    survival, last_cycle, *inside = _survivals(system, choices, [ages, rest, *inner])

    ends = _integrands(system, ages, survival, ages * _END_WEIGHT)
    pieces = ends[..., :-1] + ends[..., 1:]
    for nodes, values in zip(inner, inside, strict=True):
        pieces += _integrands(system, nodes, values, nodes * _INNER_WEIGHT)
    pieces *= widths
    before = _up_to(system, choices, ages[..., :1]) if start is None else start - pieces[..., 0]
    integrals = np.concatenate([before[..., None], pieces], axis=-1).cumsum(axis=-1)

    planned_cost, failure_cost, planned_hours, failure_hours = system.totals(choices)
    failed = 1 - survival
    spent = planned_cost * survival + failure_cost * failed
    if system.discount_rate:
        force = math.log1p(system.discount_rate)
        # By parts, the discounted chance of failure is exp(-δT) F(T) + δ ∫ exp(-δt) F(t) dt.
        cost = (spent * np.exp(-force * ages) + failure_cost * force * integrals[2]) / integrals[1]
    else:
        cost = spent / integrals[0]
    down = planned_hours / HOURS_PER_YEAR * survival + failure_hours / HOURS_PER_YEAR * failed
    return Curves(
        log_cost=np.log(np.maximum(cost, LEAST_COST)),
        unavailability=down / (down + integrals[0]),
        risk=cycles * hazard(survival) + hazard(last_cycle),
        survival=survival,
        integrals=integrals,
    )


def hazard(survival: Floats) -> Floats:
    """The cumulative hazard, kept finite."""
    return np.asarray(-np.log(np.maximum(survival, 1e-300)))


def _survivals(system: System, choices: Choices, groups: list[Floats]) -> list[Floats]:
    """The survival at several groups of ages. One call for all saves much in small searches."""
    joined = system.survival(choices, np.concatenate(groups, axis=-1))
    edges = accumulate((group.shape[-1] for group in groups), initial=0)
    return [joined[:, first:last] for first, last in pairwise(edges)]


def _integrands(system: System, ages: Floats, survival: Floats, weights: Floats) -> Floats:
    """The survival S and, with discounting, also exp(-δt) S and exp(-δt) (1 - S), weighted."""
    if not system.discount_rate:
        return (survival * weights)[None]
    discounted = weights * np.exp(-math.log1p(system.discount_rate) * ages)
    return np.stack([survival * weights, survival * discounted, (1 - survival) * discounted])


def _up_to(system: System, choices: Choices, first: Floats) -> Floats:
    """The integrals from 0 to an age at which little has failed, by Gauss-Laguerre."""
    nodes = first * np.exp(-_LAGUERRE_NODES)
    values = _integrands(system, nodes, system.survival(choices, nodes), first * _LAGUERRE_WEIGHTS)
    return np.asarray(values.sum(axis=-1))
