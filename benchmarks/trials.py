"""Simulated farms as projects: many in one ordinary run, or each alone through the derivations."""

import tempfile
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from unittest import mock

import polars as pl

from windledger import Project
from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.derive.fleet import derive_fleet
from windledger.tasks.derive.incidents import exposure
from windledger.tasks.derive.reliability import forecast, peers, rates, trends
from windledger.tasks.runs.remarks import Remarks
from windledger.warehouse.snapshot import Snapshot
from windledger.warehouse.workspace import Workspace

START = datetime(2015, 1, 1)
_TABLES = ("failure_rates", "failure_trends", "peer_comparison", "forecast", "life_fits")
_STEPS = (
    derive_fleet,
    exposure.derive_exposure,
    rates.derive_failure_rates,
    trends.derive_trends,
    peers.compare_with_peers,
    forecast.derive_forecast,
)

Tables = dict[str, pl.DataFrame]


def _inputs(
    farms: Sequence[pl.DataFrame], turbines: int, years: float, age: float
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Farms are named F0, F1 and so on, and the first one's turbines F0-0, F0-1 and so on."""
    listed = pl.DataFrame(
        [(f"F{farm}-{n}", f"F{farm}") for farm in range(len(farms)) for n in range(turbines)],
        ["turbine_id", "farm"],
        orient="row",
    ).with_columns(
        model=pl.lit("M"), rated_power_kw=2000.0, commissioned=START - timedelta(365 * age)
    )
    log = (
        pl.concat(rows.with_columns(farm=number) for number, rows in enumerate(farms))
        .filter(pl.col("day") < 365 * years)
        .select(
            pl.exclude("day", "turbine", "farm"),
            turbine_id=pl.format("F{}-{}", "farm", "turbine"),
            started_at=START + pl.duration(seconds=(pl.col("day") * 86_400).floor()),
            downtime_h=1.0,
        )
    )
    return listed, log


def together(farms: Sequence[pl.DataFrame], turbines: int, years: float, age: float = 2) -> Tables:
    """One project of all the farms, from files in its inbox."""
    listed, log = _inputs(farms, turbines, years, age)
    end = START + timedelta(365 * years)
    # The workbook of a thousand turbines would take most of the time, and holds no other figures.
    no_report = mock.patch("windledger.tasks.publish.commit.stage_outputs", return_value=Remarks())
    with tempfile.TemporaryDirectory() as scratch, no_report:
        folder = Path(scratch)
        (folder / "windledger.toml").write_text(
            f'[[sources]]\npath = "events/*"\ncovers = [{START:%F}, {end:%F}]\n'
        )
        for kind, rows in (("turbines", listed), ("events", log)):
            (folder / "inbox" / kind).mkdir(parents=True)
            rows.write_csv(folder / "inbox" / kind / "all.csv", datetime_format="%F %T")
        project = Project(folder)
        if (run := project.run())["status"].item() != "ok":
            raise RuntimeError(run["message"].item())
        return {name: project.sql(f"FROM {name}") for name in _TABLES}


def derived(listed: pl.DataFrame, failures: pl.DataFrame, periods: pl.DataFrame) -> Tables:
    """The steps that follow the table `failures`, which take a fraction of a whole run's time."""
    logs = periods.with_columns(
        basis=pl.lit("covers"), log_type=pl.lit("status"), fleet_wide=False, file=pl.lit("log")
    )
    inputs = {"turbines": listed, "failures": failures, "log_periods": logs}
    with (
        tempfile.TemporaryDirectory() as scratch,
        Workspace(Snapshot.of(inputs, Path(scratch))) as work,
    ):
        for step in _STEPS:
            step(work, ProjectSettings())
        return {name: work.frame(name) for name in _TABLES}


def alone(farm: pl.DataFrame, turbines: int, years: float) -> Tables:
    """A project of one farm, which has nobody to borrow from."""
    listed, log = _inputs([farm], turbines, years, age=2)
    end = START + timedelta(365 * years)
    return derived(listed, log, listed.select("turbine_id", period_start=START, period_end=end))
