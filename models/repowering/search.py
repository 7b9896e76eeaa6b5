"""The best combination of versions and repowering age.

A screening finds what each combination could reach at best. A strategy then takes them in
order of promise, and stops when the next cannot beat the leaders.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windledger.models.arrays import Floats
from windledger.models.repowering.ages import Points, Scorer, best_ages, cell_floors
from windledger.models.repowering.curves import LEAST_COST, Curves, age_grid, shortest_age, trace
from windledger.models.repowering.goals import Goal, Objective, Strategy
from windledger.models.repowering.screen import screen
from windledger.models.repowering.system import System

MAX_COMBINATIONS = 5_000_000
# Combinations × components × grid ages, which the time of a search is proportional to.
MAX_WORK = 10_000_000_000

_POINTS_AT_ONCE = 16_000  # keeps the arrays of a batch in the processor's cache
_FIRST_BATCH = 24
_AIMS: tuple[Goal, Goal] = ("min_cost", "max_availability")
# Running to failure is preferred to a planned age that gains less than this share.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Plan:
    """Versions by component, and the age at which to repower: infinite means run to failure.

    `safety_probability` is None if the system has no safety rule. `at_shortest_age` says that the
    optimum lies at the lower end of the search, so that yet earlier renewal may do better.
    """

    versions: dict[str, str]
    age_years: float
    cost_per_year: float
    availability: float
    safety_probability: float | None
    at_shortest_age: bool = False


class _Safest:
    def score(
        self, rows: NDArray[np.intp], log_cost: Floats, unavailability: Floats, risk: Floats
    ) -> Floats:
        return risk


class Search:
    """Answers any number of strategies for one system, which share most of the work.

    Ages are found to within 1e-8 of their value. A `rough` search settles for 0.05%, and is faster.
    """

    def __init__(self, system: System, *, rough: bool = False) -> None:
        self.system = system
        self._levels = 2 if rough else 6
        if system.combinations > MAX_COMBINATIONS:
            raise ValueError(
                f"components give {system.combinations:,} combinations, and the limit is "
                f"{MAX_COMBINATIONS:,}. Offer fewer versions."
            )
        ages = age_grid(system, shortest_age(system))
        work = system.combinations * len(system.components) * len(ages)
        if work > MAX_WORK:
            raise ValueError(
                f"components give {system.combinations:,} combinations of "
                f"{len(system.components)} components at {len(ages):,} ages. That is {work:.2g} "
                f"values, and the limit is {MAX_WORK:.2g}. Offer fewer versions."
            )
        self._grid = np.concatenate([[ages[0] ** 2 / ages[1]], ages])
        self._batch = max(1, _POINTS_AT_ONCE // len(ages))
        probability = system.safety.probability if system.safety else 0
        self._max_risk = -math.log(probability) if probability else math.inf
        self._all_curves: Curves | None = None
        if system.combinations <= _FIRST_BATCH:
            self._all_curves = self._curves(np.arange(system.combinations))
            self._promise = self._closer_promise(*cell_floors(self._all_curves))
        else:
            self._promise = screen(system, self._grid, self._max_risk)
        self._own_ideals = np.full((system.combinations, 2), np.nan)

    def best(self, strategy: Strategy, count: int = 1) -> list[Plan]:
        """The plans of the `count` best combinations, in order; none if nothing is feasible."""
        if count < 1:
            raise ValueError("count must be at least 1")
        objective = Objective(strategy, self._max_risk)
        if objective.lacks_ideal and strategy.ideal == "common":
            if self._common_ideal is None:
                return []
            objective = replace(objective, ideal=self._common_ideal)
        numbers, points = self._leaders(objective, count)
        return [self._plan(n, point, objective) for n, point in zip(numbers, points.T, strict=True)]

    def highest_safety(self) -> float:
        """The highest safety probability of any plan, whether or not it meets the rule."""
        return math.exp(-self._leaders(_Safest(), 1)[1][0, 0])

    @cached_property
    def _common_ideal(self) -> Floats | None:
        cheapest, surest = (
            self._leaders(Objective(Strategy(goal), self._max_risk), 1)[1] for goal in _AIMS
        )
        if not (cheapest.size and surest.size):
            return None
        return np.array([[Points(*cheapest).log_cost[0], Points(*surest).unavailability[0]]])

    def _leaders(self, objective: Scorer, count: int) -> tuple[NDArray[np.intp], Floats]:
        """The numbers of the best combinations, and their `Points` as the rows of an array."""
        everyone = np.arange(self.system.combinations)
        floors = objective.score(everyone, *self._promise[:, :, None])[:, 0]
        waiting = np.argsort(floors, kind="stable")[: np.count_nonzero(floors < np.inf)]
        numbers = np.zeros(count, dtype=np.intp)
        points = np.full((len(Points._fields), count), np.inf)
        size = _FIRST_BATCH
        while len(waiting) and floors[waiting[0]] < points[0, -1]:
            batch, found = self._solve(waiting[:size], objective, rivals=points[0])
            numbers, points = np.append(numbers, batch), np.hstack([points, found])
            order = np.lexsort((numbers, points[0]))[:count]
            numbers, points = numbers[order], points[:, order]
            waiting, size = waiting[size:], min(4 * size, self._batch)
        feasible = points[0] < np.inf
        return numbers[feasible], points[:, feasible]

    def _solve(
        self, batch: NDArray[np.intp], objective: Scorer, rivals: Floats
    ) -> tuple[NDArray[np.intp], Points]:
        curves = self._curves(batch)
        floors = cell_floors(curves)
        self._promise[:, batch] = self._closer_promise(*floors)
        bound = objective
        if isinstance(objective, Objective) and objective.lacks_ideal:
            # The best on the grid is no better than the true ideal, so it understates shortfalls.
            rough = np.column_stack([values[:, 1:-1].min(axis=1) for values in curves[:2]])
            bound = replace(objective, ideal=np.fmin(rough, self._own_ideals[batch]))
        hopeful = bound.score(np.arange(len(batch)), *floors).min(axis=1) < rivals[-1]
        batch, curves = batch[hopeful], curves.rows(hopeful)
        if isinstance(objective, Objective) and objective.lacks_ideal:
            objective = replace(objective, ideal=self._ideals_of(batch, curves))
        return batch, self._best_ages(batch, curves, objective, rivals)

    def _best_ages(
        self,
        batch: NDArray[np.intp],
        curves: Curves,
        objective: Scorer,
        rivals: Floats | None = None,
    ) -> Points:
        choices = self.system.choices(batch)
        return best_ages(self.system, choices, self._grid, curves, objective, self._levels, rivals)

    def _curves(self, numbers: NDArray[np.intp]) -> Curves:
        if self._all_curves is not None:
            return self._all_curves.rows(numbers)
        return trace(self.system, self.system.choices(numbers), self._grid)

    def _closer_promise(self, log_cost: Floats, unavailability: Floats, risk: Floats) -> Floats:
        """What `screen` gives, but from the full curves. It spares later strategies work."""
        safe = risk <= self._max_risk
        floors = (np.where(safe, log_cost, np.inf), np.where(safe, unavailability, 1.0), risk)
        return np.array([values.min(axis=1) for values in floors])

    def _ideals_of(self, batch: NDArray[np.intp], curves: Curves) -> Floats:
        new = np.isnan(self._own_ideals[batch, 0])
        cheapest, surest = (
            self._best_ages(batch[new], curves.rows(new), Objective(Strategy(goal)))
            for goal in _AIMS
        )
        self._own_ideals[batch[new]] = np.column_stack([cheapest.log_cost, surest.unavailability])
        return self._own_ideals[batch]

    def _plan(self, number: int, point: Floats, objective: Objective) -> Plan:
        numbers = np.array([number])
        _, age, log_cost, unavailability, risk = point.tolist()
        end = [values[:, -2:-1] for values in self._curves(numbers)[:3]]
        end_cost, end_unavailability, end_risk = (values.item() for values in end)
        if (
            objective.score(np.arange(1), *end).item() < math.inf
            and end_cost <= log_cost + _NEGLIGIBLE
            and end_unavailability <= unavailability * (1 + _NEGLIGIBLE)
        ):
            age, log_cost, unavailability, risk = math.inf, end_cost, end_unavailability, end_risk
        offered = zip(self.system.components.items(), self.system.choices(numbers)[0], strict=True)
        return Plan(
            versions={name: versions[chosen].name for (name, versions), chosen in offered},
            age_years=age,
            cost_per_year=math.exp(log_cost) if log_cost > math.log(2 * LEAST_COST) else 0.0,
            availability=1 - unavailability,
            safety_probability=math.exp(-risk) if self.system.safety else None,
            at_shortest_age=bool(age <= self._grid[1] * (1 + _NEGLIGIBLE)),
        )
