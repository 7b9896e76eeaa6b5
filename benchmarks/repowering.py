"""The repowering search: the paper's case, a million combinations, and the paper's own method."""

import itertools
import math
import random
import time
import tomllib
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy.integrate import quad
from scipy.optimize import differential_evolution, minimize_scalar

from benchmarks.figures import Figure, seconds
from windledger.models.repowering import (
    Block,
    Safety,
    Search,
    Strategy,
    System,
    Version,
    optimise_repowering,
)

CASE = Path(__file__).parents[1] / "examples" / "studies" / "repowering-offshore-turbine.toml"
SAMPLE = 8
AGES = (0.01, 40.0)
BREAKS_A_LIMIT = 1e3
TOLERANCE = 1e-8

OfAge = Callable[[float], float]


def paper_case() -> tuple[System, list[Strategy]]:
    case = tomllib.loads(CASE.read_text())
    components = {
        name: [Version(scale_years=v.pop("scale_hours") / 8760, **v) for v in versions]
        for name, versions in case["components"].items()
    }
    structure = Block.series("S1", "S3", Block.parallel("S2", "S4"))
    strategies = [
        Strategy(**{key: value for key, value in given.items() if key != "name"})
        for given in case["strategies"]
    ]
    return System(components, structure, Safety(**case["safety"])), strategies


def a_million() -> tuple[float, float]:
    """Seconds and peak megabytes for the four strategies, each with five runners-up."""
    rng = np.random.default_rng(1)

    def version(name: str) -> Version:
        shape, scale, cost, hours = rng.uniform((1, 8, 1e4, 6), (3.5, 25, 4e4, 60)).tolist()
        dearer, longer = rng.uniform((2e4, 20), (1e5, 60)).tolist()
        return Version(name, shape, scale, cost, cost + dearer, hours, hours + longer)

    components = {name: [version(str(n)) for n in range(10)] for name in "ABCDEF"}
    structure = Block.series("A", Block.parallel("B", "C"), Block(2, ["D", "E", "F"]))
    start = time.perf_counter()
    search = Search(System(components, structure, Safety(4, 0.6)))
    (cheapest,) = search.best(Strategy())
    for strategy in (
        Strategy("min_cost", min_availability=1 - 0.9 * (1 - cheapest.availability)),
        Strategy("max_availability", max_cost_per_year=1.05 * cheapest.cost_per_year),
        Strategy("availability_per_cost"),
        Strategy("compromise"),
    ):
        if not search.best(strategy, 6):
            raise AssertionError(f"{strategy} should have a plan")
    return time.perf_counter() - start, _peak_mb()


def _peak_mb() -> float:
    """From Linux's own count, since `getrusage` carries over the peak of the parent process."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM"))


@dataclass(frozen=True)
class Combination:
    """One combination of the paper's case, written out plainly for a general optimiser."""

    versions: Sequence[Version]

    def survival(self, t: float) -> float:
        s1, s2, s3, s4 = (math.exp(-((t / v.scale_years) ** v.shape)) for v in self.versions)
        return s1 * s3 * (1 - (1 - s2) * (1 - s4))

    def measures(self, t: float) -> tuple[float, float, float]:
        """Cost, availability and safety."""
        s, uptime, (cycles, rest) = self.survival(t), quad(self.survival, 0, t)[0], divmod(4, t)
        cost = sum(v.planned_cost * s + v.failure_cost * (1 - s) for v in self.versions)
        hours = sum(v.planned_hours * s + v.failure_hours * (1 - s) for v in self.versions)
        return cost / uptime, uptime / (uptime + hours / 8760), s**cycles * self.survival(rest)

    def scorer(self, strategy: Strategy, best_age: Callable[[OfAge], float]) -> OfAge:
        """The strategy's score. `best_age` finds the ideals that a compromise needs."""
        if strategy.goal == "compromise":
            cheapest = self.measures(best_age(lambda t: self.measures(t)[0]))[0]
            surest = self.measures(best_age(lambda t: 1 - self.measures(t)[1]))[1]

        def score(t: float) -> float:
            cost, availability, safety = self.measures(t)
            excess = max(
                0.6 - safety,
                (strategy.min_availability or 0) - availability,
                cost / (strategy.max_cost_per_year or math.inf) - 1,
            )
            if excess > TOLERANCE:
                return BREAKS_A_LIMIT * (1 + excess)
            if strategy.goal == "max_availability" or strategy.cost_weight == 0:
                return 1 - availability
            if strategy.goal == "availability_per_cost":
                return math.log(cost / availability)
            if strategy.goal == "min_cost" or strategy.cost_weight == 1:
                return math.log(cost)
            weight = strategy.cost_weight
            return max(weight * (cost / cheapest - 1), (1 - weight) * (1 - availability / surest))

        return score

    def evolved_age(self, strategy: Strategy) -> float:
        return _by_evolution(self.scorer(replace(strategy, goal=strategy.aim), _by_evolution))

    def judged(self, strategy: Strategy, age: float) -> float:
        """Scored against exact ideals, since loose ones would flatter a compromise."""
        return self.scorer(strategy, _by_brent)(age)


def _by_evolution(score: OfAge) -> float:
    """The paper prints no settings. These are SciPy's, which stop once the population agrees."""
    return float(differential_evolution(lambda x: score(float(x[0])), [AGES], rng=1).x[0])


def _by_brent(score: OfAge) -> float:
    return float(minimize_scalar(score, bounds=AGES, method="bounded").x)


def against_evolution(system: System, strategies: Sequence[Strategy]) -> list[Figure]:
    everything = {
        tuple(v.name for v in versions): Combination(versions)
        for versions in itertools.product(*system.components.values())
    }
    sample = random.Random(1).sample(list(everything.values()), SAMPLE)
    # Both are timed once, on the processor's clock, so that other load favours neither.
    start = time.process_time()
    ages = [[combination.evolved_age(s) for combination in sample] for s in strategies]
    middle = time.process_time()
    plans = optimise_repowering(system, strategies)
    ours, theirs = time.process_time() - middle, (middle - start) / SAMPLE * len(everything)

    beaten = 0
    for strategy, plan, evolved in zip(strategies, plans, ages, strict=True):
        assert plan
        winner = everything[tuple(plan.versions.values())]
        rivals = [(winner, winner.evolved_age(strategy)), *zip(sample, evolved, strict=True)]
        least = min(combination.judged(strategy, age) for combination, age in rivals)
        beaten += least < winner.judged(strategy, plan.age_years) - TOLERANCE
    return [
        Figure("repowering: differential evolution, 625 combinations (from a sample)", theirs, "s"),
        Figure(
            "repowering: speed beside differential evolution", theirs / ours, "×", at_least=1000
        ),
        Figure("repowering: strategies in which evolution finds better", beaten, "", at_most=0),
    ]


def measure() -> list[Figure]:
    system, strategies = paper_case()
    small = seconds(lambda: optimise_repowering(system, strategies))
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
        large, peak_mb = fresh.submit(a_million).result()
    as_published = [s for s in strategies if s.goal != "compromise" or s.ideal == "own"]
    return [
        Figure("repowering: 625 combinations, ten strategies", small, "s", at_most=0.5),
        Figure("repowering: a million combinations, four strategies", large, "s", at_most=30),
        Figure("repowering: a million combinations, peak memory", peak_mb, "MB", at_most=1000),
        *against_evolution(system, as_published),
    ]
