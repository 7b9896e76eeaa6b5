"""The search against brute force, which shares no code with it."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson, quad

from windledger.models.repowering import Block, Safety, Search, Strategy, System, Version
from windledger.models.repowering.curves import age_grid, shortest_age
from windledger.models.repowering.screen import screen

AGES = np.geomspace(1e-9, 1e4, 12_001)


def works(part, up):
    if isinstance(part, str):
        return up[part]
    return sum(works(p, up) for p in part.parts) >= part.at_least


class Combination:
    """Survival by listing every state of the components; all else straight from the paper."""

    def __init__(self, system, versions):
        self.system, self.versions = system, versions
        states = itertools.product((True, False), repeat=len(versions))
        self.working = [
            s
            for s in states
            if works(system.structure, dict(zip(system.components, s, strict=True)))
        ]
        self.force = math.log(1 + system.discount_rate)

    def survival(self, t):
        with np.errstate(over="ignore"):
            alive = [np.exp(-((t / v.scale_years) ** np.float64(v.shape))) for v in self.versions]
        return sum(
            math.prod(p if up else 1 - p for p, up in zip(alive, state, strict=True))
            for state in self.working
        )

    def discounted(self, t):
        return self.survival(t) * np.exp(-self.force * t)

    def measures(self, t, uptime, discounted_uptime):
        c_t, c_f, h_t, h_f = (
            sum(getattr(v, key) for v in self.versions)
            for key in ("planned_cost", "failure_cost", "planned_hours", "failure_hours")
        )
        s, d = self.survival(t), self.discounted(t)
        cost = (c_t * d + c_f * (1 - d)) / discounted_uptime - self.force * c_f
        availability = uptime / (uptime + (h_t * s + h_f * (1 - s)) / 8760)
        z = self.system.safety.years if self.system.safety else 0
        m = np.floor(z / t)
        return cost, availability, s**m * self.survival(np.maximum(z - m * t, 0))

    def on_grid(self):
        integrals = (
            AGES[0] + cumulative_simpson(f(AGES) * AGES, x=np.log(AGES), initial=0)
            for f in (self.survival, self.discounted)
        )
        searched = min(1 / 365, min(v.scale_years for v in self.system.versions) / 1000) <= AGES
        return [values[searched] for values in self.measures(AGES, *integrals)]

    def at(self, age):
        edges = np.log(np.geomspace(1e-14, min(age, 1e4), 12))
        integrals = (
            sum(
                quad(lambda x, f=f: f(math.exp(x)) * math.exp(x), a, b, epsabs=1e-11)[0]
                for a, b in itertools.pairwise(edges)
            )
            for f in (self.survival, self.discounted)
        )
        return self.measures(min(age, 1e4), *integrals)


def random_block(rng, names):
    if len(names) == 1:
        return names[0]
    cuts = rng.choice(range(1, len(names)), rng.integers(1, len(names)), replace=False)
    parts = [random_block(rng, group.tolist()) for group in np.split(np.array(names), sorted(cuts))]
    return Block(int(rng.integers(1, len(parts) + 1)), parts)


def random_system(rng):
    """Includes infant mortality, sharp wear-out, and planned work that is the dearer."""

    def version(name):
        cost, hours = 10 ** rng.uniform(3, 5), rng.uniform(2, 100)
        shape = rng.choice([rng.uniform(0.6, 1), 1, rng.uniform(1, 4), rng.uniform(1, 12)])
        dearer, longer = 10 ** rng.uniform(-0.1, 1.5, 2)
        return Version(name, shape, rng.uniform(1, 25), cost, cost * dearer, hours, hours * longer)

    names = list("ABCD"[: rng.integers(1, 5)])
    components = {c: [version(str(v)) for v in range(rng.integers(1, 4))] for c in names}
    structure = random_block(rng, names) if len(names) > 1 else Block.series("A")
    safety = Safety(rng.uniform(0.5, 15), rng.uniform(0.1, 0.95)) if rng.random() < 0.7 else None
    return System(components, structure, safety, rng.choice([0, 0, 0.03, 0.15]))


def score(strategy, cost, availability, ideal):
    if strategy.goal == "compromise":
        w, (least, most) = strategy.cost_weight, ideal
        return np.maximum(w * (cost / least - 1), (1 - w) * (1 - availability / most))
    return {
        "min_cost": np.log(cost),
        "max_availability": np.log(1 - availability),
        "availability_per_cost": np.log(cost / availability),
    }[strategy.goal]


def random_strategies(rng, curves):
    cost = min(c.min() for c, _, _ in curves)
    down = min((1 - a).min() for _, a, _ in curves)
    return [
        Strategy("min_cost"),
        Strategy("min_cost", min_availability=1 - down * (1 + 10 ** rng.uniform(-4, 0))),
        Strategy("max_availability", max_cost_per_year=cost * (1 + 10 ** rng.uniform(-4, 0))),
        Strategy("availability_per_cost"),
        Strategy("compromise", cost_weight=10 ** rng.uniform(-3, 0)),
        Strategy("compromise", cost_weight=10 ** rng.uniform(-3, 0), ideal="own"),
    ]


@pytest.mark.parametrize("seed", range(25))
def test_the_three_best_plans_are_real_and_as_good_as_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    system = random_system(rng)
    combinations = {
        tuple(v.name for v in versions): Combination(system, versions)
        for versions in itertools.product(*system.components.values())
    }
    curves = {names: c.on_grid() for names, c in combinations.items()}
    least_safety = system.safety.probability if system.safety else 0
    search = Search(system)

    for strategy in random_strategies(rng, curves.values()):
        floor, cap = strategy.min_availability or 0, strategy.max_cost_per_year or math.inf
        plans = search.best(strategy, 3)
        ideals = {names: (c.min(), a.max()) for names, (c, a, _) in curves.items()}
        if strategy.goal == "compromise" and strategy.ideal == "common" and plans:
            # An ideal on the safety limit is too coarse on a grid; the other cases check these two.
            cheapest, surest = (
                search.best(Strategy(g))[0] for g in ("min_cost", "max_availability")
            )
            ideals = dict.fromkeys(curves, (cheapest.cost_per_year, surest.availability))
        scores = [
            score(strategy, c, a, ideals[names])[(p >= least_safety) & (a >= floor) & (c <= cap)]
            for names, (c, a, p) in curves.items()
        ]
        brute = sorted(allowed.min() for allowed in scores if len(allowed))[:3]

        assert len(plans) >= len(brute)
        assert len({tuple(plan.versions.values()) for plan in plans}) == len(plans)
        for plan, rival in zip(plans, brute, strict=False):
            ideal = ideals[tuple(plan.versions.values())]
            assert score(strategy, plan.cost_per_year, plan.availability, ideal) <= rival + 3e-6
        for plan in plans[:1]:
            cost, availability, safety = combinations[tuple(plan.versions.values())].at(
                plan.age_years
            )
            assert plan.cost_per_year == pytest.approx(cost, rel=1e-6)
            assert 1 - plan.availability == pytest.approx(1 - availability, rel=1e-6)
            assert (plan.safety_probability or 1) == pytest.approx(safety, rel=1e-6)
            assert plan.cost_per_year <= cap
            assert plan.availability >= floor
            assert safety >= least_safety - 1e-9

    if system.safety:
        assert search.highest_safety() >= max(p.max() for _, _, p in curves.values()) - 1e-5


@pytest.mark.parametrize("seed", range(25))
def test_the_screening_never_promises_too_little(seed):
    system = random_system(np.random.default_rng(seed))
    least_safety = system.safety.probability if system.safety else 1e-300
    floors = screen(system, age_grid(system, shortest_age(system)), -math.log(least_safety))
    combinations = itertools.product(*system.components.values())
    for versions, (log_cost, unavailability, risk) in zip(combinations, floors.T, strict=True):
        cost, availability, safety = Combination(system, versions).on_grid()
        safe = safety >= least_safety
        assert (cost[safe] >= math.exp(log_cost) * (1 - 1e-6)).all()
        assert (availability[safe] <= 1 - unavailability + 1e-9).all()
        assert safety.max() <= math.exp(-risk) + 1e-9


@pytest.mark.parametrize("discount_rate", [0, 0.08])
def test_pruning_hundreds_of_combinations_loses_no_leader(discount_rate):
    rng = np.random.default_rng(7)

    def version(name):
        shape, scale, cost, hours = rng.uniform((1, 8, 1e4, 10), (3, 20, 2e4, 30))
        return Version(name, shape, scale, cost, cost * rng.uniform(3, 6), hours, 4 * hours)

    components = {c: [version(str(v)) for v in range(5)] for c in "ABCD"}
    structure = Block.series("A", Block(2, "BCD"))
    system = System(components, structure, Safety(8, 0.75), discount_rate)
    for goal in ("min_cost", "max_availability", "compromise"):
        strategy = Strategy(goal, ideal="own")
        unpruned = Search(system).best(strategy, system.combinations)
        assert 100 < len(unpruned) <= system.combinations
        assert Search(system).best(strategy, 4) == unpruned[:4]
