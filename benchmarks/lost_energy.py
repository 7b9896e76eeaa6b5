"""How well lost energy is estimated, on stretches of Kelmarsh's normal operation that we hide.

A stretch is logged as a stop and its power set to zero. What else is hidden forces each basis in
turn. Every trial is a copy of the farm in one project, which goes through an ordinary run.
"""

import os
import shutil
import tempfile
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.figures import Figure
from windledger import Project

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("WINDLEDGER_TEST_DATA", ROOT.parent / "shared" / "data")) / "kelmarsh"
LIMITS_PERCENT = {"own_wind": 2.0, "neighbours": 3.0, "weather": None}
_STRETCHES = 150
_HIDDEN = "hidden"


def _stretches(scada: pl.DataFrame, stops: pl.DataFrame, seed: int) -> pl.DataFrame:
    """Records of complete stretches of 1 to 24 hours without a stop, each on its own day."""
    chance = np.random.default_rng(seed)
    turbines = sorted(set(scada["turbine_id"]))
    measured = scada.drop_nulls(["power_kw", "wind_speed_ms"])
    found: list[pl.DataFrame] = []
    for day in chance.permutation(366).tolist():
        turbine, records = str(chance.choice(turbines)), int(chance.integers(6, 145))
        start = datetime(2020, 1, 1) + timedelta(day, 600 * int(chance.integers(145 - records)))
        end = start + timedelta(minutes=10 * records)
        rows = measured.filter(
            pl.col("timestamp").is_between(start, end, closed="left"), turbine_id=turbine
        )
        stopped = stops.filter(
            pl.col("started_at") < end, pl.col("ended_at") > start, turbine_id=turbine
        )
        if rows.height == records and stopped.is_empty():
            found.append(rows.with_columns(started_at=pl.lit(start), ended_at=pl.lit(end)))
        if len(found) == _STRETCHES:
            break
    return pl.concat(found)


def _hide(scada: pl.DataFrame, hidden: pl.DataFrame, basis: str) -> pl.DataFrame:
    if basis == "weather":
        return scada.join(hidden, on="timestamp", how="anti")
    wind = pl.when(basis == "own_wind").then(pl.col("wind_speed_ms", "wind_direction_deg"))
    standing = hidden.select(scada.columns).with_columns(wind, power_kw=0.0)
    return pl.concat([scada.join(hidden, on=("turbine_id", "timestamp"), how="anti"), standing])


def trials(kelmarsh: Project, folder: Path, bases: Sequence[str], seeds: int) -> pl.DataFrame:
    """Each hidden stretch with its `true_kwh`, `lost_energy_kwh`, `basis` and `energy_basis`."""
    scada = kelmarsh.sql(
        "SELECT turbine_id, timestamp, power_kw, wind_speed_ms, wind_direction_deg FROM scada"
    )
    turbines = kelmarsh.sql(
        "SELECT turbine_id, rated_power_kw, hub_height_m FROM turbines "
        "WHERE turbine_id IN (SELECT turbine_id FROM scada)"
    )
    stops = kelmarsh.sql(
        "SELECT turbine_id, started_at, ended_at, 'logged' AS code FROM stops "
        "WHERE ended_at > '2020-01-01' AND started_at < '2021-01-01'"
    ).join(turbines, on="turbine_id", how="semi")
    weather = kelmarsh.sql("SELECT * EXCLUDE (step_s, file, member, line) FROM weather")
    files = {"weather/era5": weather.select(c for c in weather if c.count())}
    stretches = [_stretches(scada, stops, seed) for seed in range(seeds)]
    settings = '[[sources]]\npath = "events/*"\ncovers = [2020-01-01, 2021-01-01]\n'
    settings += "[wind.references]\n"
    truths = []
    for basis, seed in product(bases, range(seeds)):
        farm, hidden = f"{basis}-{seed}", stretches[seed]
        copy = (f"{farm} " + pl.col("turbine_id")).alias("turbine_id")
        truth = hidden.group_by("turbine_id", "started_at", "ended_at").agg(
            true_kwh=pl.sum("power_kw") / 6
        )
        log = pl.concat([stops, truth.drop("true_kwh").with_columns(code=pl.lit(_HIDDEN))])
        files[f"turbines/{farm}"] = turbines.with_columns(copy, farm=pl.lit(farm))
        files[f"scada/{farm}"] = _hide(scada, hidden, basis).with_columns(copy)
        files[f"events/{farm}"] = log.with_columns(copy)
        settings += f'{farm} = "Kelmarsh"\n'
        truths.append(truth.with_columns(copy, basis=pl.lit(basis), seed=seed))
    for name, frame in files.items():
        path = folder / "inbox" / f"{name}.parquet"
        path.parent.mkdir(parents=True, exist_ok=True)
        frame.write_parquet(path)
    (folder / "windledger.toml").write_text(settings, "utf-8")
    project = Project(folder)
    project.run()
    estimates = project.sql(
        f"SELECT turbine_id, started_at, lost_energy_kwh, energy_basis FROM stops "
        f"WHERE code = '{_HIDDEN}'"
    )
    return pl.concat(truths).join(estimates, on=("turbine_id", "started_at"), how="left")


def _figures(basis: str, stretches: pl.DataFrame) -> list[Figure]:
    if stretches["lost_energy_kwh"].has_nulls():
        raise RuntimeError(f"some stretches have no estimate from {basis}")
    error = pl.col("lost_energy_kwh") - pl.col("true_kwh")
    total = (100 * error.sum() / pl.sum("true_kwh")).abs().alias("percent")
    worst = stretches.group_by("seed").agg(total).select(pl.max("percent")).item()
    single = stretches.select(100 * error.abs().sum() / pl.sum("true_kwh")).item()
    name, limit = f"Lost energy from {basis.replace('_', ' ')}", LIMITS_PERCENT[basis]
    return [
        Figure(f"{name}: error over all stretches", stretches.select(total).item(), "%", limit),
        Figure(f"{name}: the same for the worst seed", worst, "%", limit),
        Figure(f"{name}: mean error of one stretch", single, "%"),
    ]


def measure() -> list[Figure]:
    if not DATA.is_dir():
        print("Lost energy is not measured: point WINDLEDGER_TEST_DATA at the public data sets.")
        return []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "kelmarsh"
        shutil.copytree(DATA, folder / "inbox")
        shutil.copy(ROOT / "examples" / "kelmarsh" / "windledger.toml", folder)
        kelmarsh = Project(folder)
        kelmarsh.run()
        found = trials(kelmarsh, Path(scratch) / "trials", list(LIMITS_PERCENT), seeds=5)
    return [
        figure for basis in LIMITS_PERCENT for figure in _figures(basis, found.filter(basis=basis))
    ]
