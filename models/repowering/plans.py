"""When to repower, and with which versions of the components.

The age-replacement model of Safaei, Tazi, Châtelet and Bouzidi (2021): the whole system is renewed
when it fails or reaches the age T. With its survival S and U(T) = ∫₀ᵀ S,

    cost a year   = (planned cost · S + failure cost · (1 − S)) / U
    availability  = U / (U + planned time · S + failure time · (1 − S))
    safety        = S(T)^m · S(z − m T), with m = ⌊z / T⌋ for a safety period of z years
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windledger.models.arrays import Floats
from windledger.models.repowering.curves import age_grid, shortest_age, trace
from windledger.models.repowering.goals import Strategy
from windledger.models.repowering.search import Plan, Search
from windledger.models.repowering.system import System


@dataclass(frozen=True)
class Performance:
    """One value for each repowering age. `survival` is the chance of reaching that age."""

    cost_per_year: Floats
    availability: Floats
    safety_probability: Floats | None
    survival: Floats


def optimise_repowering(system: System, strategies: Sequence[Strategy]) -> list[Plan | None]:
    """The best plan under each strategy, over all combinations and ages; None if infeasible."""
    search = Search(system)
    return [next(iter(search.best(strategy)), None) for strategy in strategies]


def repowering_performance(
    system: System, versions: Mapping[str, str], ages_years: ArrayLike
) -> Performance:
    """What repowering these versions at each age gives. An infinite age is running to failure."""
    wanted = np.atleast_1d(np.asarray(ages_years, dtype=float))
    if not (wanted > 0).all():
        raise ValueError("ages_years must be above 0")
    grid = age_grid(system, float(wanted.min(initial=shortest_age(system))))
    ages, where = np.unique(np.append(np.minimum(wanted, grid[-1]), grid), return_inverse=True)
    curves = trace(system, system.choice(versions), ages)
    log_cost, unavailability, risk, survival = (v[0, where[: len(wanted)]] for v in curves[:4])
    return Performance(
        cost_per_year=np.exp(log_cost),
        availability=1 - unavailability,
        safety_probability=np.exp(-risk) if system.safety else None,
        survival=np.where(wanted < grid[-1], survival, 0.0),
    )


def failure_chance(
    system: System, versions: Mapping[str, str], ages_years: ArrayLike, until_years: ArrayLike
) -> Floats:
    """The chance that a system which works at an age fails before a later one: 1 − S(until)/S(age).

    It is 0 where `until_years` has passed, and NaN at an age that the lifetimes all but rule out.
    """
    now, until = np.broadcast_arrays(np.atleast_1d(np.asarray(ages_years, float)), until_years)
    if not ((now >= 0) & (until >= 0)).all():
        raise ValueError("ages_years and until_years must not be negative")
    choice = system.choice(versions)
    alive, later = (system.survival(choice, ages)[0] for ages in (now, np.maximum(now, until)))
    known = alive > 1e-150
    return np.where(known, np.clip(1 - later / np.where(known, alive, 1), 0, 1), np.nan)
