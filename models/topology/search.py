"""The exact optimum of Tazi et al.'s problem (equation 8), by branch and bound.

The paper enumerates. Here designs grow one subsystem at a time, the most promising first, and
a partial design is dropped once its ceiling shows that it cannot beat the best one found.
"""

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from windledger.models.arrays import Flags, Floats
from windledger.models.topology.bounds import ceiling, contenders, in_bands
from windledger.models.topology.equipment import Limits, Performance
from windledger.models.topology.layouts import Indices
from windledger.models.topology.space import DesignSpace

MAX_WORK = 2_000_000_000
# Differences below these are rounding, so a design that is exactly on a limit meets it.
_SHARE_TOLERANCE = 1e-12
_RELATIVE_TOLERANCE = 1e-12
_CELLS_AT_ONCE = 400_000
_TIME, _ENERGY = 0, 1

Goal = Literal["cost", "availability", "energy_availability"]


class SearchTooHardError(ValueError):
    """The bounds prune too little for the search to end within `MAX_WORK`."""


def cheapest_design(space: DesignSpace, limits: Limits) -> Performance | None:
    """The cheapest design within the limits, or None if there is none.

    Ties go to the higher availability, and then to the lower GWP intensity.
    """
    return _Search(space, limits, "cost").run()


def most_available_design(
    space: DesignSpace, limits: Limits, *, by_energy: bool = False
) -> Performance | None:
    """A design with the highest availability within the limits, or None if there is none."""
    return _Search(space, limits, "energy_availability" if by_energy else "availability").run()


def missed_limits(performance: Performance, limits: Limits) -> list[str]:
    """Names of the limits that a design misses. An unknown GWP misses a GWP limit."""
    missed = []
    for name in (field.name for field in fields(limits)):
        if (limit := getattr(limits, name)) is None:
            continue
        value = getattr(performance, "cost" if name == "budget" else name[len("min_") :])
        if name.startswith("min_"):
            met = value >= limit - _SHARE_TOLERANCE
        elif name == "max_eens_mwh":
            met = value <= limit + _SHARE_TOLERANCE * performance.demand_mwh
        else:
            met = value is not None and value <= _at_most(limit)
        if not met:
            missed.append(name)
    return missed


def _at_most(limit: float | None) -> float:
    return np.inf if limit is None else limit * (1 + _RELATIVE_TOLERANCE)


@dataclass(frozen=True)
class _Partials:
    """Designs chosen up to some subsystem: the layouts so far, their cost and their weights."""

    picks: Indices
    costs: Floats
    weights: Floats

    def __getitem__(self, rows: Indices | Flags | slice) -> "_Partials":
        return _Partials(self.picks[rows], self.costs[rows], self.weights[rows])

    def __len__(self) -> int:
        return len(self.costs)


class _Search:
    def __init__(self, space: DesignSpace, limits: Limits, goal: Goal) -> None:
        self.space, self.limits, self.goal = space, limits, goal
        self.measure = _ENERGY if goal == "energy_availability" else _TIME
        by_energy = limits.energy_floor(space.demand_mwh)
        measures = 2 if by_energy > 0 or self.measure == _ENERGY else 1
        floors = np.array([limits.min_availability or 0.0, by_energy])
        self.floors = floors[:measures] - _SHARE_TOLERANCE
        self.budget = _at_most(limits.budget)
        # By time alone, only the bands in which a demand lies count, and they are often few.
        weights = space.generators.weights[:, :measures]
        bands = tuple(np.flatnonzero(weights.any(axis=(0, 1))).tolist()) or (0,)
        self.weights = weights[:, :, list(bands)]
        self.carriers = tuple(in_bands(carriers, bands) for carriers in space.carriers)
        self.ceilings = [
            ceiling(self.carriers[done:], len(bands)) for done in range(len(self.carriers) + 1)
        ]
        self.best: _Partials | None = None
        self.work = 0

    def run(self) -> Performance | None:
        source = self.space.generators
        allowed = source.gwp_g_per_kwh <= _at_most(self.limits.max_gwp_g_per_kwh)
        allowed &= source.gwp_t_per_year <= _at_most(self.limits.max_gwp_t_per_year)
        everything = np.arange(len(source.costs))[:, None]
        self._explore(_Partials(everything, source.costs, self.weights)[allowed], 0)
        return None if self.best is None else self.space.performance(self.best.picks[0].tolist())

    def _explore(self, partials: _Partials, done: int) -> None:
        partials = self._ranked(partials[self._promising(partials, done)], done)
        size = 1
        while len(partials):
            before = self.best
            if done == len(self.carriers):
                self.best, partials = partials[:1], partials[1:]
            else:
                extended = self._extended(partials[:size], done)
                self._explore(extended, done + 1)
                # One at a time finds a good design early; larger batches then prove it best.
                partials = partials[size:]
                size = max(1, min(4 * size, size * _CELLS_AT_ONCE // extended.weights.size))
            if self.best is not before:
                partials = partials[self._promising(partials, done)]

    def _extended(self, partials: _Partials, done: int) -> _Partials:
        carriers = self.carriers[done]
        kept = contenders(carriers)
        weights = partials.weights[:, None] * carriers.passes[kept][:, None]
        self.work += weights.size
        if self.work > MAX_WORK:
            raise SearchTooHardError(
                "too many designs are nearly equal to prove one the best. Lower max_units or "
                "max_versions, or leave out some versions"
            )
        return _Partials(
            np.column_stack([partials.picks.repeat(len(kept), 0), np.tile(kept, len(partials))]),
            (partials.costs[:, None] + carriers.costs[kept]).ravel(),
            weights.reshape(-1, *partials.weights.shape[1:]),
        )

    def _reach(self, partials: _Partials, done: int, budget: float) -> tuple[Floats, Flags]:
        """Upper bounds on both availabilities within `budget`, and whether they suffice."""
        top = self.ceilings[done]
        step = np.searchsorted(top.costs, budget - partials.costs, side="right") - 1
        reach = np.einsum("nmb,nb->nm", partials.weights, top.passes[step])
        return reach, (step >= 0) & (reach >= self.floors).all(axis=1)

    def _promising(self, partials: _Partials, done: int) -> Flags:
        """Which partial designs might still meet the limits and beat the best so far."""
        if self.best is None:
            return self._reach(partials, done, self.budget)[1]
        cost, value = float(self.best.costs[0]), self.best.weights[0, self.measure].sum()
        budget = min(self.budget, _at_most(cost)) if self.goal == "cost" else self.budget
        reach, possible = self._reach(partials, done, budget)
        gain = reach[:, self.measure] - value
        better: Flags = gain > _SHARE_TOLERANCE
        if self.goal == "cost":
            gwp = self.space.generators.gwp_g_per_kwh
            cleaner = gwp[partials.picks[:, 0]] < gwp[self.best.picks[0, 0]]
            better |= cleaner & (gain >= -_SHARE_TOLERANCE)
            if cost > 0 and (undecided := possible & ~better).any():
                cheaper = cost * (1 - _RELATIVE_TOLERANCE)
                better[undecided] = self._reach(partials[undecided], done, cheaper)[1]
        return possible & better

    def _ranked(self, partials: _Partials, done: int) -> _Partials:
        """The most promising first. The order changes the time taken, never the answer."""
        if len(partials) < 2:
            return partials
        if self.goal != "cost":
            return partials[
                np.argsort(-self._reach(partials, done, self.budget)[0][:, self.measure])
            ]
        top = self.ceilings[done]
        enough = partials.weights[:, _TIME] @ top.passes.T >= self.floors[_TIME]
        if len(self.floors) > _ENERGY:
            enough &= partials.weights[:, _ENERGY] @ top.passes.T >= self.floors[_ENERGY]
        least = partials.costs + top.costs[enough.argmax(axis=1)]
        return partials[np.lexsort((-partials.weights[:, _TIME].sum(axis=1), least))]
