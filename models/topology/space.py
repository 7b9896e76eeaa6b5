"""All designs of a farm, in a form in which judging one is a product and a sum.

Cut the power axis at every capacity that the subsystems behind the turbines can have. Within
such a band, P(the subsystem passes this power) is constant and independent of the wind. So

    availability = Σ_band weight(turbine layout, band) · Π_subsystem passes(layout, band),

where the weight is P(the demand lies in the band and the turbines meet it). Supplied energy,
the integral of P(supply > x) up to the demand, has the same form with other weights. Wind and
demand are summed out once, in the weights, however long their series.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from windledger.models.arrays import Floats
from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.topology.conditions import Conditions, OutputCurve
from windledger.models.topology.equipment import (
    Design,
    Performance,
    Subsystem,
    generating_subsystem,
)
from windledger.models.topology.layouts import (
    Indices,
    Layouts,
    States,
    all_layouts,
    expectation,
    layout_costs,
    one_layout,
)

SUPPLY_TOLERANCE_MW = 1e-9
MAX_TABLE_CELLS = 4_000_000
MAX_SUPPLY_CASES = 30_000_000
_CELLS_AT_ONCE = 500_000

Outputs = tuple[tuple[float, OutputCurve | None], ...]


@dataclass(frozen=True, eq=False)
class Generators:
    """The layouts of the generating subsystem. Unknown GWP is infinite, so it meets no limit.

    `weights` is by layout, measure (availability, energy availability) and band.
    """

    layouts: Layouts
    costs: Floats
    weights: Floats
    generation_mwh: Floats
    gwp_g_per_kwh: Floats
    gwp_t_per_year: Floats


@dataclass(frozen=True, eq=False)
class Carriers:
    """The layouts of a subsystem that only passes power on; `passes` is by layout and band."""

    layouts: Layouts
    costs: Floats
    passes: Floats


@dataclass(frozen=True, eq=False)
class DesignSpace:
    """Every design that a set of subsystems allows, tabulated for given wind and demand."""

    generators: Generators
    carriers: tuple[Carriers, ...]
    generating_position: int
    demand_mwh: float

    @property
    def size(self) -> int:
        """The number of designs."""
        size = len(self.generators.costs)
        for carriers in self.carriers:
            size *= len(carriers.costs)
        return size

    def performance(self, picks: Sequence[int]) -> Performance:
        """The design made of these layouts: the generators' first, then each carrier's."""
        source, first = self.generators, picks[0]
        design, cost = [], float(source.costs[first])
        weights = source.weights[first]
        for carriers, pick in zip(self.carriers, picks[1:], strict=True):
            design.append(carriers.layouts.layout(pick))
            cost += float(carriers.costs[pick])
            weights = weights * carriers.passes[pick]
        design.insert(self.generating_position, source.layouts.layout(first))
        by_time, by_energy = np.clip(weights.sum(axis=1), 0, 1).tolist()
        intensity, tonnes = float(source.gwp_g_per_kwh[first]), float(source.gwp_t_per_year[first])
        return Performance(
            design=tuple(design),
            cost=cost,
            availability=by_time,
            energy_availability=by_energy,
            demand_mwh=self.demand_mwh,
            eens_mwh=(1 - by_energy) * self.demand_mwh,
            generation_mwh=float(source.generation_mwh[first]),
            gwp_g_per_kwh=intensity if intensity < np.inf else None,
            gwp_t_per_year=tonnes if tonnes < np.inf else None,
        )


def design_space(subsystems: Sequence[Subsystem], conditions: Conditions) -> DesignSpace:
    """Tabulate every layout of every subsystem; refuses at once what would be too large."""
    return _tabulate(subsystems, [all_layouts(subsystem) for subsystem in subsystems], conditions)


def evaluate_design(
    subsystems: Sequence[Subsystem], design: Design, conditions: Conditions
) -> Performance:
    """Cost, availability, energy and GWP of one design, with a layout for each subsystem."""
    space = _tabulate(subsystems, _given(subsystems, design), conditions)
    return space.performance([0] * len(subsystems))


def supply_exceedance(
    subsystems: Sequence[Subsystem],
    design: Design,
    conditions: Conditions,
    levels_mw: Sequence[float],
) -> Floats:
    """P(supply ≥ level) for each level, over the wind and the failures; demand plays no part."""
    levels = np.array(levels_mw, dtype=float)[:, None] - SUPPLY_TOLERANCE_MW
    exceedance = np.ones(len(levels))
    source = generating_subsystem(subsystems)
    # Only one subsystem depends on the wind, so the subsystems' chances multiply.
    for position, layouts in enumerate(_given(subsystems, design)):
        speeds, chances = np.zeros(1), np.ones(1)
        if position == source:
            speeds, chances = np.array(conditions.speeds_ms), np.array(conditions.probabilities)
        unit_mw = _unit_power(_outputs(subsystems[position]), speeds)
        reaches = [(counts @ unit_mw >= levels) @ chances for counts in layouts.states.counts]
        exceedance *= expectation(subsystems[position], layouts, np.array(reaches))[0]
        exceedance *= _unless_all_stand(subsystems[position], levels[:, 0])
    return np.clip(exceedance, 0, 1)


def _given(subsystems: Sequence[Subsystem], design: Design) -> list[Layouts]:
    if len(design) != len(subsystems):
        raise ValueError("a design needs one layout for each subsystem")
    return [one_layout(*pair) for pair in zip(subsystems, design, strict=True)]


def _tabulate(
    subsystems: Sequence[Subsystem], layouts: list[Layouts], conditions: Conditions
) -> DesignSpace:
    position = generating_subsystem(subsystems)
    others = list(zip(subsystems, layouts, strict=True))
    source = others.pop(position)
    peak = max(conditions.demands_mw)
    levels = np.concatenate([[0, peak], *(_capacities(*other) for other in others)])
    edges = tuple(np.unique(levels[levels <= peak]).tolist())
    for subsystem, own in (source, *others):
        if (cells := len(edges) * max(len(own.rows), len(own.states.counts))) > MAX_TABLE_CELLS:
            raise ValueError(
                f"subsystem '{subsystem.name}' needs {cells:,} cells (layouts × power levels), and "
                f"the limit is {MAX_TABLE_CELLS:,}. Lower max_units or max_versions"
            )
    if (cases := len(source[1].states.counts) * len(conditions.speeds_ms)) > MAX_SUPPLY_CASES:
        raise ValueError(
            f"subsystem '{source[0].name}' has {cases:,} cases (layouts × states of wind and "
            f"demand), and the limit is {MAX_SUPPLY_CASES:,}. Lower max_units or max_versions, "
            "or round the series"
        )
    return DesignSpace(
        _generators(*source, conditions, edges),
        tuple(_carriers(*other, edges) for other in others),
        position,
        conditions.mean_demand_mw * HOURS_PER_YEAR,
    )


def _capacities(subsystem: Subsystem, layouts: Layouts) -> Floats:
    # Rounded so that 3 × 2.1 and 6.3 are one level.
    return np.round(layouts.states.counts @ [float(v.capacity_mw) for v in subsystem.versions], 11)


def _unless_all_stand(subsystem: Subsystem, needs_mw: ArrayLike) -> Floats:
    """The chance that no common stop is in the way of each need; none is, of a need of nothing."""
    return np.where(np.asarray(needs_mw) > 0, subsystem.common_availability, 1.0)


def _outputs(subsystem: Subsystem) -> Outputs:
    return tuple((version.capacity_mw, version.curve) for version in subsystem.versions)


def _unit_power(outputs: Outputs, speeds: Floats) -> Floats:
    full = np.ones_like(speeds)
    return np.array([mw * (curve.share(speeds) if curve else full) for mw, curve in outputs])


# The caches serve sensitivity and uncertainty runs, which change a few inputs at a time.
@lru_cache(maxsize=24)
def _carriers(subsystem: Subsystem, layouts: Layouts, edges: tuple[float, ...]) -> Carriers:
    passes = _capacities(subsystem, layouts)[:, None] >= np.array(edges)
    mean = expectation(subsystem, layouts, passes.astype(float))
    return Carriers(
        layouts, layout_costs(subsystem, layouts), mean * _unless_all_stand(subsystem, edges)
    )


@lru_cache(maxsize=4)
def _generators(
    subsystem: Subsystem, layouts: Layouts, conditions: Conditions, edges: tuple[float, ...]
) -> Generators:
    outputs = _outputs(subsystem)
    weights = expectation(subsystem, layouts, _weights(layouts.states, outputs, conditions, edges))
    mean_mw = _unit_power(outputs, np.array(conditions.speeds_ms)) @ conditions.probabilities
    by_version = expectation(subsystem, layouts, layouts.states.counts * mean_mw) * HOURS_PER_YEAR
    by_version = by_version * subsystem.common_availability
    generation = by_version.sum(axis=1)
    stated = [version.gwp_g_per_kwh for version in subsystem.versions]
    known = layouts.units @ [gwp is None for gwp in stated] == 0
    # Through shares, so that any number of one version has exactly that version's intensity.
    shares = by_version / np.where(generation > 0, generation, 1)[:, None]
    intensity = shares @ [gwp or 0.0 for gwp in stated]
    return Generators(
        layouts,
        layout_costs(subsystem, layouts),
        weights.reshape(len(weights), 2, len(edges)) * _unless_all_stand(subsystem, edges),
        generation,
        np.where(known & (generation > 0), intensity, np.inf),
        np.where(known, intensity * generation / 1000, np.inf),
    )


@lru_cache(maxsize=4)
def _weights(
    states: States, outputs: Outputs, conditions: Conditions, band_edges: tuple[float, ...]
) -> Floats:
    """For each state of the generators, the time met and the energy supplied in each band.

    Band i reaches up to edge i; band 0 is a demand of nothing, which is always met.
    """
    edges, demands = np.array(band_edges), np.array(conditions.demands_mw)
    chances, needs = np.array(conditions.probabilities), demands - SUPPLY_TOLERANCE_MW
    unit_mw = _unit_power(outputs, np.array(conditions.speeds_ms))
    floors = np.concatenate([[0], edges[:-1]])
    demand_band = np.searchsorted(edges, needs)

    def by_band(bands: Indices, values: Floats) -> Floats:
        cells = bands + len(edges) * np.arange(len(values))[:, None]
        sums = np.bincount(cells.ravel(), values.ravel(), len(values) * len(edges))
        return sums.reshape(len(values), len(edges)).astype(float)

    parts = []
    step = max(1, _CELLS_AT_ONCE // len(demands))
    for start in range(0, len(states.counts), step):
        supply = states.counts[start : start + step] @ unit_mw
        served = np.minimum(supply, demands)
        band = np.searchsorted(edges, served)
        ending = by_band(band, np.broadcast_to(chances, served.shape))
        crossing = ending[:, ::-1].cumsum(axis=1)[:, ::-1] - ending
        energy = crossing * (edges - floors) + by_band(band, (served - floors[band]) * chances)
        time = by_band(demand_band, (supply >= needs) * chances)
        parts.append(np.hstack([time, energy / (demands @ chances)]))
    return np.vstack(parts)
