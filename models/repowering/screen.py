"""A quick pass over all combinations that proves what each cannot do better than.

It needs only that survival never rises. Within a cell of ages, the cost and time of a renewal lie
between their values at the ends, and the system's uptime is at most a left Riemann sum.
"""

import math

import numpy as np
from numpy.typing import NDArray

from windledger.models.arrays import Floats
from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.repowering.curves import LEAST_COST, hazard
from windledger.models.repowering.system import System

_POINTS_AT_ONCE = 16_000  # keeps the arrays of a batch in the processor's cache


def screen(system: System, grid: Floats, max_risk: float) -> Floats:
    """Floors of log cost and unavailability over the safe ages, and of risk, by combination."""
    ages = _screening_ages(system, grid)
    tables = system.version_survivals(ages)
    force = math.log1p(system.discount_rate)
    widths, discount = np.diff(ages), np.exp(-force * ages)
    discounted_widths = discount[:-1] * -np.expm1(-force * widths) / force if force else widths
    cycles, rests = _safety_cells(system, ages)

    def floors(numbers: NDArray[np.intp]) -> tuple[Floats, ...]:
        choices = system.choices(numbers)
        chosen = dict(zip(system.components, choices.T, strict=True))
        survival = system.structure.survival(lambda name: tables[name].take(chosen[name], axis=0))
        planned_cost, failure_cost, planned_hours, failure_hours = system.totals(choices)
        early = survival[:, :-1]
        uptime = (early * widths).cumsum(axis=1)
        cost = _least_mix(planned_cost, failure_cost, survival)
        if force:
            lost = (1 - early) * discounted_widths
            cost = cost * discount[1:] + failure_cost * force * (lost.cumsum(axis=1) - lost)
            cost /= (early * discounted_widths).cumsum(axis=1)
        else:
            cost /= uptime
        hours = _least_mix(planned_hours, failure_hours, survival) / uptime
        least_risk = np.zeros(len(numbers))
        if system.safety:
            hazards = hazard(survival)
            risk = cycles * hazards[:, :-1] + hazards.take(rests, axis=1)
            cost[risk > max_risk] = np.inf
            hours[risk > max_risk] = 1e300
            least_risk = risk.min(axis=1)
        least_hours = hours.min(axis=1)
        return (
            np.log(np.maximum(cost.min(axis=1), LEAST_COST)),
            least_hours / (least_hours + HOURS_PER_YEAR),
            least_risk,
        )

    total, size = system.combinations, max(1, _POINTS_AT_ONCE // len(ages))
    found = np.empty((3, total))
    for first in range(0, total, size):
        found[:, first : first + size] = floors(np.arange(first, min(first + size, total)))
    return found


def _least_mix(planned: Floats, failure: Floats, survival: Floats) -> Floats:
    mix = failure + (planned - failure) * survival
    return np.asarray(np.minimum(mix[:, :-1], mix[:, 1:]))


def _screening_ages(system: System, grid: Floats) -> Floats:
    """Any ages give true floors; these are close together only where optima usually lie."""
    typical = system.survival_across(grid, np.median)
    kept = ((typical > 0.05) & (typical < 0.98)) | (np.arange(len(grid)) % 5 == 0)
    return np.union1d(grid[kept], [0, system.safety.years if system.safety else 0, grid[-1]])


def _safety_cells(system: System, ages: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """By cell: the fewest whole cycles in the safety period, and how far the next one gets."""
    cycles, rest = np.divmod(system.safety.years if system.safety else 0, ages[1:])
    return cycles, np.searchsorted(ages, np.minimum(rest, ages[:-1]), side="right") - 1
