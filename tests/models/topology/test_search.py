"""The search against brute force, which shares no arithmetic with it.

Brute force lists every design, and for each of its subsystems every up-or-down outcome of every
unit and cable.
"""

import itertools
import math
import random
from collections import defaultdict
from functools import cache
from types import SimpleNamespace

import pytest

from windledger.models.topology import bounds as topology_bounds
from windledger.models.topology import search as topology_search
from windledger.models.topology.conditions import CubicCurve, demand_levels, demand_series
from windledger.models.topology.equipment import Layout, Limits, Strings, Subsystem, Version
from windledger.models.topology.front import pareto_front
from windledger.models.topology.search import cheapest_design, missed_limits, most_available_design
from windledger.models.topology.space import design_space, evaluate_design

SEEDS = range(40)


def random_case(seed):
    """Few prices and availabilities, so that ties are common; every fourth case is plain."""
    rng = random.Random(seed)
    mixed, strung = seed % 2, seed // 2 % 2

    def version(name, generates):
        return Version(
            name,
            rng.choice([0.6, 0.8, 0.9, 0.97, 1.0]),
            rng.choice([1, 1.5, 2.1, 3]),
            rng.choice([0, 2, 3, 4, 7]) if seed % 3 else rng.uniform(1, 9),
            rng.choice([4, 7.5, 9.7]) if generates else None,
            CubicCurve(3, rng.choice([10, 12]), rng.choice([20, 25])) if generates else None,
        )

    def subsystem(name, generates):
        versions = tuple(version(str(n), generates) for n in range(3 if generates else 2))
        strings = Strings((2, 3), rng.uniform(0.8, 1), rng.choice([0, 0.5]), rng.choice([0, 1]))
        return Subsystem(
            name,
            versions,
            3,
            rng.choice([2, 3]) if mixed and (generates or rng.random() < 0.4) else 1,
            strings if strung and (generates or rng.random() < 0.2) else None,
        )

    subsystems = [subsystem(f"s{n}", n == 0) for n in range(2 if mixed and strung else 3)]
    rng.shuffle(subsystems)
    if rng.random() < 0.5:
        follows = rng.choice([None, CubicCurve(3, 12, 25)])
        return subsystems, demand_levels(
            [2, 9, 13, 22], [0.1, 0.4, 0.4, 0.1], [2, 4.2], [0.6, 0.4], follows
        )
    speeds = [rng.uniform(5, 23) for _ in range(5)]
    return subsystems, demand_series(speeds, [rng.uniform(0, 4) for _ in speeds])


def layouts_of(subsystem):
    for units in itertools.product(range(subsystem.max_units + 1), repeat=len(subsystem.versions)):
        if (
            1 <= sum(units) <= subsystem.max_units
            and sum(map(bool, units)) <= subsystem.max_versions
        ):
            if subsystem.strings is None:
                yield Layout(units)
            else:
                counts = {math.ceil(sum(units) / length) for length in subsystem.strings.lengths}
                yield from (Layout(units, count) for count in counts)


def power(version, speed):
    if (curve := version.curve) is None:
        return version.capacity_mw
    if not curve.cut_in_ms <= speed <= curve.cut_out_ms:
        return 0
    share = (speed**3 - curve.cut_in_ms**3) / (curve.rated_ms**3 - curve.cut_in_ms**3)
    return version.capacity_mw * min(1, share)


def enumerate_layout(subsystem, layout, conditions):
    units = [
        v for v, count in zip(subsystem.versions, layout.units, strict=True) for _ in range(count)
    ]
    units.sort(key=lambda version: -version.capacity_mw)
    found = SimpleNamespace(layout=layout, cost=sum(v.cost for v in units), mwh=0, tonnes=0)
    chances = [version.availability for version in units]
    if strings := subsystem.strings:
        chances += [strings.cable_availability] * len(units)
        found.cost += strings.cable_cost * len(units) + strings.string_cost * layout.strings
    found.supply = [defaultdict(float) for _ in conditions.speeds_ms]
    for up in itertools.product([False, True], repeat=len(chances)):
        chance = math.prod(p if is_up else 1 - p for p, is_up in zip(chances, up, strict=True))
        cables, step = up[len(units) :], layout.strings or 1
        working = [v for n, v in enumerate(units) if up[n] and all(cables[n % step : n + 1 : step])]
        for state, speed in enumerate(conditions.speeds_ms):
            found.supply[state][sum(power(version, speed) for version in working)] += chance
            for version in working:
                if version.curve:
                    mwh = 8760 * chance * conditions.probabilities[state] * power(version, speed)
                    found.mwh += mwh
                    found.tonnes += mwh * version.gwp_g_per_kwh / 1000
    return found


@cache
def brute_force(seed):
    subsystems, conditions = random_case(seed)
    designs = []
    options = [[enumerate_layout(s, one, conditions) for one in layouts_of(s)] for s in subsystems]
    for parts in itertools.product(*options):
        met = short = 0
        for state, demand in enumerate(conditions.demands_mw):
            for outcome in itertools.product(*(part.supply[state].items() for part in parts)):
                supplies, chances = zip(*outcome, strict=True)
                chance = conditions.probabilities[state] * math.prod(chances)
                met += chance * (min(supplies) >= demand - 1e-9)
                short += chance * max(0, demand - min(supplies))
        tonnes = sum(part.tonnes for part in parts)
        designs.append(
            SimpleNamespace(
                design=tuple(part.layout for part in parts),
                cost=sum(part.cost for part in parts),
                availability=met,
                energy_availability=1 - short / conditions.mean_demand_mw,
                eens_mwh=8760 * short,
                gwp_g_per_kwh=1000 * tonnes / sum(part.mwh for part in parts),
                gwp_t_per_year=tonnes,
            )
        )
    return designs


MEASURES = {
    "min_availability": "availability",
    "min_energy_availability": "energy_availability",
    "max_eens_mwh": "eens_mwh",
    "budget": "cost",
    "max_gwp_g_per_kwh": "gwp_g_per_kwh",
    "max_gwp_t_per_year": "gwp_t_per_year",
}


def random_limits(rng, designs):
    """Limits that some design only just meets, though seldom the same design."""
    names = rng.sample(list(MEASURES), rng.randint(1, 4))
    return {
        name: max(
            0,
            min(
                getattr(rng.choice(designs), MEASURES[name]),
                1 if name.startswith("min") else math.inf,
            ),
        )
        for name in names
    }


def within(design, limits):
    return all(
        (1 if name.startswith("min") else -1) * (getattr(design, MEASURES[name]) - limit) >= -1e-9
        for name, limit in limits.items()
    )


def scores(design):
    return round(design.cost, 9), -round(design.availability, 10), round(design.gwp_g_per_kwh, 8)


@pytest.fixture(params=[256, 3], ids=["fine bounds", "coarse bounds"])
def bound_steps(request, monkeypatch):
    """Small cases never fill the bounds' steps, so they also run with very few."""
    monkeypatch.setattr(topology_bounds, "_STEPS", request.param)
    topology_bounds.ceiling.cache_clear()
    yield
    topology_bounds.ceiling.cache_clear()


@pytest.mark.parametrize("seed", SEEDS)
def test_designs_are_counted_and_evaluated_as_by_enumeration(seed):
    subsystems, conditions = random_case(seed)
    designs = brute_force(seed)
    assert design_space(subsystems, conditions).size == len(designs)
    for expected in random.Random(seed).sample(designs, 8):
        found = evaluate_design(subsystems, expected.design, conditions)
        for name in MEASURES.values():
            assert getattr(found, name) == pytest.approx(getattr(expected, name), abs=1e-9), name


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_is_that_of_brute_force(seed, bound_steps):
    space, designs, rng = design_space(*random_case(seed)), brute_force(seed), random.Random(seed)
    for _ in range(10):
        given = random_limits(rng, designs)
        limits, feasible = Limits(**given), [d for d in designs if within(d, given)]
        found = cheapest_design(space, limits)
        by_time = most_available_design(space, limits)
        by_energy = most_available_design(space, limits, by_energy=True)
        if not feasible:
            assert (found, by_time, by_energy) == (None, None, None)
            continue
        assert scores(found) == pytest.approx(min(map(scores, feasible)))
        assert found.design in [design.design for design in feasible]
        assert missed_limits(found, limits) == []
        assert by_time.availability == pytest.approx(max(d.availability for d in feasible))
        assert by_energy.eens_mwh == pytest.approx(min(d.eens_mwh for d in feasible), abs=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_the_front_is_that_of_brute_force(seed):
    front = []
    for point in sorted(set(map(scores, brute_force(seed)))):
        if not any(all(a <= b for a, b in zip(kept, point, strict=True)) for kept in front):
            front.append(point)
    space = design_space(*random_case(seed))
    whole = pareto_front(space, Limits(), stride=0, resolution=1e-10, gwp_levels=1000)
    assert sorted(map(scores, whole)) == front
    thinned = pareto_front(space, Limits(), stride=0.5, gwp_levels=2)
    assert thinned and set(map(scores, thinned)) <= set(front)


def test_a_search_that_does_not_close_is_stopped(monkeypatch):
    monkeypatch.setattr(topology_search, "MAX_WORK", 1)
    with pytest.raises(ValueError, match="Lower max_units"):
        cheapest_design(design_space(*random_case(0)), Limits())
