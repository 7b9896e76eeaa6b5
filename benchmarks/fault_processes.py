"""Simulated failures whose true rate is known. Each process is steady from the first day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.random import Generator

RATE = 2.6
COMPONENTS = ("electrical", "pitch", "control", "yaw", "generator", "gearbox")
_SHARES = (0.35, 0.25, 0.15, 0.1, 0.1, 0.05)
# Bursts that began before the log reach into it.
_LEAD_DAYS = 730


@dataclass(frozen=True)
class Process:
    """`burst` draws the failures of one burst: their delays in days, and which turbines they hit.

    Turbine 0 is the one on which the burst began.
    """

    name: str
    mean_size: float
    burst: Callable[[Generator, int], tuple[np.ndarray, np.ndarray]]

    def failures(
        self, chance: Generator, turbines: int, years: float, rate: float = RATE
    ) -> pl.DataFrame:
        """The `day`, `turbine` and `component` of each failure of a farm."""
        span = 365 * years + _LEAD_DAYS
        rows = []
        for _ in range(chance.poisson(rate / self.mean_size * turbines * span / 365)):
            delays, struck = self.burst(chance, turbines)
            days = chance.uniform(-_LEAD_DAYS, 365 * years) + delays
            component = COMPONENTS[chance.choice(len(_SHARES), p=_SHARES)]
            places = chance.permutation(turbines)[struck % turbines]
            rows += [(day, place, component) for day, place in zip(days, places, strict=True)]
        schema = {"day": pl.Float64, "turbine": pl.Int64, "component": pl.String}
        found = pl.DataFrame(rows, schema, orient="row")
        return found.filter(pl.col("day").is_between(0, 365 * years, closed="left"))


def _alone(chance: Generator, turbines: int) -> tuple[np.ndarray, np.ndarray]:
    return np.zeros(1), np.zeros(1, dtype=int)


def _cluster(chance: Generator, turbines: int) -> tuple[np.ndarray, np.ndarray]:
    """As in Kelmarsh's forced outages, two clusters in three are one failure.

    The others have two to six within two days, of which one in five hits the first turbine again.
    """
    size = 1 if chance.random() < 2 / 3 else chance.integers(2, 7)
    struck = np.where(chance.random(size) < 0.2, 0, np.arange(size))
    return chance.uniform(0, 2, size), struck


def recurring(name: str, mean_size: float, gap_days: float) -> Process:
    """A fault that comes back to its turbine until, with a fixed chance each time, it is cured."""

    def burst(chance: Generator, turbines: int) -> tuple[np.ndarray, np.ndarray]:
        size = chance.geometric(1 / mean_size)
        return (0.2 + chance.exponential(gap_days, size)).cumsum(), np.zeros(size, dtype=int)

    return Process(name, mean_size, burst)


def resampled(name: str, clusters: Sequence[tuple[np.ndarray, np.ndarray]]) -> Process:
    size = float(np.mean([len(delays) for delays, _ in clusters]))
    return Process(name, size, lambda chance, _: clusters[chance.integers(len(clusters))])


SINGLY = Process("single failures", 1, _alone)
CLUSTERS = Process("Kelmarsh-like clusters", 2, _cluster)
PROCESSES = (
    SINGLY,
    CLUSTERS,
    recurring("recurring within days", 2.5, 3),
    recurring("recurring within weeks", 2.5, 15),
)


def replacements(
    chance: Generator, turbines: int, shape: float, scale: float, until: float
) -> pl.DataFrame:
    """The `turbine` and its `age` in years at each renewal of a part with a Weibull life."""
    ages = (scale * chance.weibull(shape, (turbines, 30))).cumsum(axis=1)
    return pl.DataFrame({"turbine": np.nonzero(ages < until)[0], "age": ages[ages < until]})
