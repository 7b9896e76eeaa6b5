"""Whether intervals hold the truth, and tests raise false alarms, as often as they claim.

Farms that share a project borrow from each other, and are one family of tests. So each figure is
also measured on farms that stand alone, and in a shared project Holm's correction is redone
within each farm, lest the large family hide false alarms.
"""

from collections.abc import Iterator, Sequence
from zlib import crc32

import numpy as np
import polars as pl

from benchmarks import calibration_availability, calibration_kelmarsh
from benchmarks.fault_processes import PROCESSES, RATE, SINGLY, Process, replacements
from benchmarks.figures import Figure
from benchmarks.trials import Tables, alone, together
from windledger.models import burst_interval, count_dispersion

# Turbines and years of each farm, and the number of farms.
_SHARED = ((6, 1, 300), (6, 5, 300), (30, 2, 400))
_ALONE = ((6, 1, 50), (6, 5, 50), (30, 2, 20))
_SIGNIFICANT = 0.05
_TOTAL = {"scope": "farm", "component": "all"}
_FARM = pl.col("scope_id").str.extract(r"F(\d+)").cast(pl.Int64).alias("farm")


def seeded(*case: object) -> np.random.Generator:
    """Each case has its own stream, so that adding one moves no other."""
    return np.random.default_rng(crc32(repr(case).encode()))


def outcomes(tables: Tables, rates: Sequence[float], next_year: Sequence[int]) -> pl.DataFrame:
    """For each farm, whether its intervals held, and what the tests made of it."""
    truth = pl.DataFrame({"rate": rates, "next": next_year}).with_row_index("farm")
    own = tables["failure_rates"].filter(**_TOTAL).with_columns(_FARM)
    ahead = tables["forecast"].filter(**_TOTAL, year_ahead=1).with_columns(_FARM)
    tests = (pl.col("peers").first() + 1) * pl.col("component").n_unique()
    peers = (
        tables["peer_comparison"]
        .with_columns(scope_id="turbine_id")
        .with_columns(bad=pl.col("p_value") * tests.over(_FARM) < _SIGNIFICANT)
        .group_by(_FARM)
        .agg(
            pl.any("bad"), first_bad=(pl.col("bad") & pl.col("scope_id").str.ends_with("-0")).any()
        )
    )
    trends = (
        tables["failure_trends"]
        .filter(scope="farm")
        .group_by(_FARM)
        .agg(trend=pl.min("p_value") * pl.count("p_value") < _SIGNIFICANT)
    )
    for found in (own, ahead.select("farm", "failures_low", "failures_high"), peers, trends):
        truth = truth.join(found, on="farm", how="left")
    return truth.select(
        pl.col("bad", "first_bad", "trend").fill_null(False),
        covered=pl.col("rate").is_between("rate_low", "rate_high"),
        pooled=pl.col("rate").is_between("pooled_low", "pooled_high"),
        foreseen=pl.col("next").is_between("failures_low", "failures_high"),
        width=(pl.col("rate_high") - pl.col("rate_low"))
        / (pl.col("poisson_high") - pl.col("poisson_low")),
    )


def _next_year(farm: pl.DataFrame, years: int) -> int:
    return int((farm["day"] >= 365 * years).sum())


def shared_trial(process: Process, turbines: int, years: int, count: int) -> pl.DataFrame:
    """The farms' true rates differ by about a third, so that pooling can do harm."""
    chance = seeded("shared", process.name, turbines, years)
    rates = (RATE * chance.lognormal(0, 0.3, count)).tolist()
    farms = [process.failures(chance, turbines, years + 1, rate) for rate in rates]
    later = [_next_year(farm, years) for farm in farms]
    return outcomes(together(farms, turbines, years), rates, later)


def _lone_trial(process: Process, turbines: int, years: int, count: int) -> pl.DataFrame:
    chance = seeded("alone", process.name, turbines, years)
    farms = (process.failures(chance, turbines, years + 1) for _ in range(count))
    return pl.concat(
        outcomes(alone(farm, turbines, years), [RATE], [_next_year(farm, years)]) for farm in farms
    )


def _percent(name: str, hits: pl.Series, **limits: float) -> Figure:
    return Figure(name, 100 * float(hits.drop_nulls().to_numpy().mean()), "%", **limits)


def _claims(case: str, found: pl.DataFrame) -> Iterator[Figure]:
    yield _percent(f"{case}: rate covered", found["covered"], at_least=90, at_most=98)
    yield _percent(f"{case}: forecast covered", found["foreseen"], at_least=90, at_most=99)
    yield _percent(f"{case}: a bad turbine", found["bad"], at_most=8)
    yield _percent(f"{case}: a trend", found["trend"], at_most=8)


def _shared(process: Process, turbines: int, years: int, count: int) -> Iterator[Figure]:
    found = shared_trial(process, turbines, years, count)
    case = f"{process.name}, {turbines} × {years} y"
    yield from _claims(case, found)
    yield _percent(f"{case}: pooled rate covered", found["pooled"], at_least=90)
    if process is SINGLY:
        width = float(found["width"].to_numpy().mean())
        yield Figure(f"{case}: width over the exact one", width, "×", at_most=1.1)


def _alone(processes: Sequence[Process]) -> Iterator[Figure]:
    for turbines, years, count in _ALONE:
        found = pl.concat(_lone_trial(process, turbines, years, count) for process in processes)
        yield from _claims(f"bursts of all kinds, {turbines} × {years} y, alone", found)


def _lone_rates(process: Process, count: int = 500) -> Iterator[Figure]:
    """A lone farm's rate interval needs only two public functions, so many more farms fit in."""
    for years in (1, 2, 5):
        chance = seeded("lone rates", process.name, years)
        farms = [process.failures(chance, 6, years) for _ in range(count)]
        bursts = [count_dispersion(farm["day"], farm["turbine"], 0, 365 * years) for farm in farms]
        low, high = burst_interval([farm.height for farm in farms], 6 * years, bursts)
        name = f"{process.name}, 6 × {years} y, alone: rate covered"
        yield _percent(name, pl.Series((low <= RATE) & (high >= RATE)), at_least=90, at_most=98)


def weak_turbine_trial(process: Process, turbines: int, years: int, count: int) -> pl.Series:
    """For each farm, whether turbine 0 was found, which has five times the others' rate."""
    chance = seeded("weak", process.name, turbines, years)
    farms = [
        process.failures(chance, turbines, years).vstack(
            process.failures(chance, turbines, years, 4 * RATE).filter(turbine=0)
        )
        for _ in range(count)
    ]
    return outcomes(together(farms, turbines, years), [RATE] * count, [0] * count)["first_bad"]


def _with_rise(
    process: Process, chance: np.random.Generator, turbines: int, years: int
) -> pl.DataFrame:
    """The rate rises steadily to three times its first value at the log's end, and goes on."""
    most = 1 + 2 * (years + 1) / years
    farm = process.failures(chance, turbines, years + 1, RATE * most / 2)
    kept = (1 + 2 * pl.col("day") / 365 / years) / most
    return farm.filter(pl.Series(chance.random(farm.height)) < kept)


def _power(process: Process, count: int = 60) -> Iterator[Figure]:
    for turbines, years in ((6, 2), (6, 5), (30, 2)):
        found = weak_turbine_trial(process, turbines, years, count)
        yield _percent(f"{process.name}, {turbines} × {years} y: fivefold turbine found", found)
    chance = seeded("rise", process.name)
    farms = [_with_rise(process, chance, 30, 5) for _ in range(count)]
    later = [_next_year(farm, 5) for farm in farms]
    risen = outcomes(together(farms, 30, 5), [RATE] * len(farms), later)
    yield _percent(f"{process.name}, 30 × 5 y: threefold rise found", risen["trend"])
    yield _percent(f"{process.name}, 30 × 5 y: its forecast covered", risen["foreseen"])


def wear_trial(shape: float, turbines: int, ages: tuple[int, int], count: int) -> pl.DataFrame:
    """Gearboxes with a scale of 12 years, seen between two ages. A farm has a fit if it has 5."""
    chance, (first, last) = seeded("wear", shape, turbines, ages), ages
    lives = [replacements(chance, turbines, shape, 12, last + 1) for _ in range(count)]
    farms = [
        farm.filter(pl.col("age") > first).select(
            "turbine",
            day=(pl.col("age") - first) * 365,
            component=pl.lit("gearbox"),
            replacement=True,
        )
        for farm in lives
    ]
    tables = together(farms, turbines, last - first, age=first)
    part = {"scope": "farm", "component": "gearbox"}
    later = pl.Series([_next_year(farm, last - first) for farm in farms])
    return (
        tables["life_fits"]
        .filter(**part)
        .join(tables["forecast"].filter(**part, year_ahead=1), on="scope_id")
        .select(
            wears=(pl.col("shape_low") > 1).fill_null(False),
            foreseen=pl.lit(later)
            .gather(_FARM)
            .is_between("replacements_low", "replacements_high"),
        )
    )


def _wear() -> Iterator[Figure]:
    for turbines, ages in ((30, (10, 12)), (60, (10, 12)), (60, (12, 15))):
        found = wear_trial(1, turbines, ages, 300)
        case = f"constant hazard, {turbines} parts aged {ages[0]} to {ages[1]}"
        yield _percent(f"{case}: wears out", found["wears"], at_most=5)
        yield _percent(f"{case}: replacements covered", found["foreseen"], at_least=90)
    found, case = wear_trial(3, 30, (0, 10), 100), "shape 3, 30 parts aged 0 to 10"
    yield _percent(f"{case}: wears out", found["wears"])
    yield _percent(f"{case}: replacements covered", found["foreseen"], at_least=90)


def measure() -> Iterator[Figure]:
    for definition in ("incidents", "logged"):
        yield from calibration_kelmarsh.back_test(definition)
    real = calibration_kelmarsh.own_clusters()
    for process in (*PROCESSES, *real):
        for size in _SHARED[: 2 if process in real else None]:
            yield from _shared(process, *size)
        yield from _lone_rates(process)
    yield from _alone(PROCESSES[1:])
    for process in PROCESSES:
        yield from _power(process)
    yield from _wear()
    yield from calibration_availability.measure()
