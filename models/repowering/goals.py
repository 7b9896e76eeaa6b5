"""The four strategies of Safaei, Tazi, Châtelet and Bouzidi (2021), as scores to be minimised."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from windledger.models.arrays import Floats
from windledger.models.checks import require_share

Goal = Literal["min_cost", "max_availability", "availability_per_cost", "compromise"]
Ideal = Literal["common", "own"]

# The share of the other aim that a score takes in, so that a tie goes to the better of two plans.
# Each is far below any real difference and far above rounding.
_AVAILABILITY_BREAKS_TIES = 1e-8
_COST_BREAKS_TIES = 1e-13
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Strategy:
    """What to optimise, and within which limits.

    A `compromise` minimises the larger of two weighted shortfalls from an ideal, the cost's by
    `cost_weight` and the availability's by the rest (equation 13). The `common` ideal is the best
    safe cost and availability of any combination. The paper takes each combination's `own`
    unconstrained best, which can prefer a combination that is worse in both.
    """

    goal: Goal = "min_cost"
    min_availability: float | None = None
    max_cost_per_year: float | None = None
    cost_weight: float = 0.5
    ideal: Ideal = "common"

    def __post_init__(self) -> None:
        for key, allowed in (("goal", get_args(Goal)), ("ideal", get_args(Ideal))):
            if getattr(self, key) not in allowed:
                raise ValueError(f"{key} must be one of {allowed}, not {getattr(self, key)!r}")
        require_share(cost_weight=self.cost_weight, min_availability=self.min_availability)
        if self.max_cost_per_year is not None and not self.max_cost_per_year > 0:
            raise ValueError("max_cost_per_year must be above 0")

    @property
    def aim(self) -> Goal:
        """The goal, except that a compromise with all weight on one side is that side's goal."""
        if self.goal == "compromise" and self.cost_weight in (0, 1):
            return "min_cost" if self.cost_weight else "max_availability"
        return self.goal


@dataclass(frozen=True)
class Objective:
    """A strategy made ready for a search. Its score never falls as cost or downtime rise.

    `ideal` has the columns log cost and unavailability, in one row or one for each combination.
    `max_risk` is -log of the least safety probability.
    """

    strategy: Strategy
    max_risk: float = math.inf
    ideal: Floats | None = None

    @property
    def lacks_ideal(self) -> bool:
        """Until a compromise has its ideal, it scores as if nothing fell short: a lower bound."""
        return self.strategy.aim == "compromise" and self.ideal is None

    def score(
        self, rows: NDArray[np.intp], log_cost: Floats, unavailability: Floats, risk: Floats
    ) -> Floats:
        """The score at each point of the combinations `rows`; infinite where a limit is broken."""
        allowed = risk <= self.max_risk
        if self.strategy.min_availability is not None:
            allowed &= unavailability <= 1 - self.strategy.min_availability
        if self.strategy.max_cost_per_year is not None:
            allowed &= log_cost <= math.log(self.strategy.max_cost_per_year)
        return np.where(allowed, self._unlimited(rows, log_cost, unavailability), np.inf)

    def _unlimited(self, rows: NDArray[np.intp], log_cost: Floats, down: Floats) -> Floats:
        if self.ideal is not None:
            ideal = self.ideal if len(self.ideal) == 1 else self.ideal[rows]
            weight = self.strategy.cost_weight
            dearer = weight * np.expm1(log_cost - ideal[:, :1])
            less_available = (1 - weight) * (down - ideal[:, 1:]) / (1 - ideal[:, 1:])
            shortfall = np.maximum(np.maximum(dearer, less_available) - _ROUNDING, 0)
            return np.asarray(shortfall + _COST_BREAKS_TIES * log_cost)
        if self.strategy.aim == "min_cost":
            return log_cost + _AVAILABILITY_BREAKS_TIES * down
        if self.strategy.aim == "max_availability":
            return down + _COST_BREAKS_TIES * log_cost
        if self.lacks_ideal:
            return _COST_BREAKS_TIES * log_cost
        return np.asarray(log_cost - np.log(np.maximum(1 - down, 1e-300)))
