"""How often a study's P10 to P90 of availability, from 12 months, holds the five-year value.

Each stretch of a log becomes a farm of its own in one project, which is run from CSV files. A
topology study then evaluates one turbine against its own capacity, so that its availability is
the observed one. No stretch borrows from another.
"""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.figures import Figure
from benchmarks.lost_energy import DATA, ROOT
from windledger import Project

_WANTED_PERCENT = 70
_SIMULATED_FARMS = 100
_START, _YEAR_ONE, _END = datetime(2016, 1, 1), datetime(2017, 1, 1), datetime(2021, 1, 1)
_YEARS = 5
_COLUMNS = ("turbine_id", "started_at", "ended_at", "kind", "category")
_STUDY = """
kind = "topology"
sensitivity.enabled = false
demand.levels_mw = [2]
design = [{{ subsystem = "turbines", version = "a", units = 1 }}]
[[subsystems]]
name = "turbines"
versions = [{{ name = "a", capacity_mw = 2, cost = 1, availability = {{ {source} }} }}]
"""

# Gives so many lengths of stops with a mean of 1.
Lengths = Callable[[np.random.Generator, int], np.ndarray]


@dataclass(frozen=True)
class _Stretch:
    """A part of a log, as the farm `name`. `whole` names the farm that holds all of that log."""

    name: str
    whole: str
    events: pl.DataFrame
    start: datetime
    end: datetime

    @property
    def turbines(self) -> list[str]:
        return sorted(set(self.events["turbine_id"]))


def _project(folder: Path, stretches: Sequence[_Stretch]) -> Project:
    for kind in ("events", "turbines"):
        (folder / "inbox" / kind).mkdir(parents=True)
    pl.concat(
        s.events.filter(pl.col("ended_at") > s.start, pl.col("started_at") < s.end).with_columns(
            turbine_id=f"{s.name} " + pl.col("turbine_id")
        )
        for s in stretches
    ).write_csv(folder / "inbox/events/log.csv", datetime_format="%Y-%m-%d %H:%M:%S")
    pl.DataFrame(
        [(f"{s.name} {t}", s.name, 2000, s.start, s.end) for s in stretches for t in s.turbines],
        ["turbine_id", "farm", "rated_power_kw", "commissioned", "decommissioned"],
        orient="row",
    ).write_csv(folder / "inbox/turbines/list.csv", datetime_format="%Y-%m-%d")
    settings = '[[sources]]\npath = "events/*"\ncovers = [2016-01-01, 2021-07-01]\n'
    (folder / "windledger.toml").write_text(settings)
    project = Project(folder)
    if (run := project.run())["status"].item() != "ok":
        raise RuntimeError(run["message"].item())
    return project


def _figures(
    name: str, project: Project, scope: str, pairs: Sequence[tuple[str, str]], pooled: bool = False
) -> Iterator[Figure]:
    """`pairs` name a stretch's farm or turbine, and the same over the whole log."""
    query = "SELECT scope_id, time_based FROM common_stops WHERE view_name = 'owner'"
    truths = dict(project.sql(query).rows())
    file, found = project.path / "case.toml", []
    for seed, (short, whole) in enumerate(pairs):
        source = f'scope = "{scope}", id = "{short}", pooled = {str(pooled).lower()}'
        file.write_text(f"seed = {seed}" + _STUDY.format(source=source))
        spread = project.study(file)["study_uncertainty"].filter(measure="availability")
        found.append((*spread.select("estimate", "p10", "p90").row(0), truths[whole]))
    estimate, low, high, truth = 100 * np.array(found).T
    holds = 100 * float(np.mean((low <= truth) & (truth <= high)))
    yield Figure(f"{name}: holds, of {len(pairs)}", holds, "%", at_least=_WANTED_PERCENT)
    yield Figure(f"{name}: median width", float(np.median(high - low)), "pts")
    # The width of the one interval around each estimate that would have held 80%, in hindsight.
    needed = float(np.ptp(np.quantile(truth - estimate, (0.1, 0.9))))
    yield Figure(f"{name}: P10 to P90 of the error", needed, "pts")


def _kelmarsh(scratch: Path) -> Iterator[Figure]:
    for kind in ("events", "turbines"):
        shutil.copytree(DATA / kind, scratch / "real" / "inbox" / kind)
    shutil.copy(ROOT / "examples" / "kelmarsh" / "windledger.toml", scratch / "real")
    real = Project(scratch / "real")
    real.run()
    events = real.sql("FROM events WHERE kind IN ('stop', 'communication')")
    events = events.select(_COLUMNS).drop_nulls("ended_at")
    whole = _Stretch("whole", "whole", events, datetime(2016, 4, 15), datetime(2021, 7, 1))
    months = pl.datetime_range(datetime(2016, 5, 1), whole.end, "1mo", eager=True).to_list()
    years = [
        _Stretch(f"from {start:%Y %b}", "whole", events, start, end)
        for start, end in zip(months, months[12:], strict=False)
    ]
    project = _project(scratch / "windows", [whole, *years])
    yield from _figures("Kelmarsh, farm", project, "farm", [(s.name, s.whole) for s in years])
    turbines = [(f"{s.name} {t}", f"{s.whole} {t}") for s in years for t in s.turbines]
    # Its farm has enough to lend, so a turbine borrows from the same 12 months only.
    yield from _figures("Kelmarsh, one turbine", project, "turbine", turbines, pooled=True)
    yield from _figures("Kelmarsh, one turbine, unpooled", project, "turbine", turbines[::5])


def _simulated_log(rng: np.random.Generator, turbines: int, lengths: Lengths) -> pl.DataFrame:
    """A year brings each turbine 2 bursts of 2 stops of 40 h, and the farm 3 outages of 20 h."""
    span_h = (_END - _START).total_seconds() / 3600
    grid = rng.uniform(0, span_h, rng.poisson(3 * _YEARS))
    grid_h = 20 * lengths(rng, len(grid))
    rows = []
    for turbine in range(turbines):
        bursts = rng.uniform(0, span_h, rng.poisson(2 * _YEARS))
        own = np.repeat(bursts, rng.geometric(0.5, len(bursts)))
        own = own + rng.exponential(100, len(own))
        for category, starts, hours in (
            ("forced_outage", own, 40 * lengths(rng, len(own))),
            ("out_of_electrical_specification", grid, grid_h),
        ):
            rows += [
                (f"T{turbine}", _at(start), _at(start + length), "stop", category)
                for start, length in zip(starts, hours.clip(0.1, 8760), strict=True)
            ]
    return pl.DataFrame(rows, _COLUMNS, orient="row")


def _at(hours: float) -> datetime:
    return _START + timedelta(hours=hours)


_FLEETS: dict[str, tuple[int, Lengths]] = {
    "6 turbines, lognormal stops (sigma 2)": (6, lambda rng, n: rng.lognormal(-2, 2, n)),
    "20 turbines, Pareto stops (alpha 1.3)": (20, lambda rng, n: 0.3 * rng.pareto(1.3, n)),
}


def _simulated(scratch: Path) -> Iterator[Figure]:
    for seed, (name, (turbines, lengths)) in enumerate(_FLEETS.items()):
        rng, wholes, years = np.random.default_rng(seed), [], []
        for farm in range(_SIMULATED_FARMS):
            events, whole = _simulated_log(rng, turbines, lengths), f"whole {farm}"
            wholes.append(_Stretch(whole, whole, events, _START, _END))
            years.append(_Stretch(f"year {farm}", whole, events, _START, _YEAR_ONE))
        project = _project(scratch / f"simulated {seed}", [*wholes, *years])
        yield from _figures(name, project, "farm", [(s.name, s.whole) for s in years])


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        figures = list(_simulated(Path(scratch)))
        if not DATA.is_dir():
            print("Kelmarsh is not measured: point WINDLEDGER_TEST_DATA at the public data sets.")
            return figures
        return [*_kelmarsh(Path(scratch)), *figures]
