"""Kelmarsh's own failures: its forecasts beside what followed, and its clusters to resample."""

import shutil
import tempfile
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.fault_processes import Process, resampled
from benchmarks.figures import Figure
from benchmarks.lost_energy import DATA, ROOT
from benchmarks.trials import Tables, derived
from windledger import Project

_CLUSTER_GAP_H = 48


@cache
def _kelmarsh(definition: str) -> Tables:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copy(ROOT / "examples" / "kelmarsh" / "components.csv", folder)
        (folder / "windledger.toml").write_text(f'[failures]\ndefinition = "{definition}"\n')
        for kind in ("turbines", "events"):
            shutil.copytree(DATA / kind, folder / "inbox" / kind, copy_function=shutil.copyfile)
        project = Project(folder)
        project.run()
        return {name: project.sql(f"FROM {name}") for name in ("turbines", "failures", "exposure")}


def back_test(definition: str) -> Iterator[Figure]:
    """Forecast each year from those before it.

    The last year is logged in part, so the turbines are taken to retire where their logs end.
    """
    if not DATA.is_dir():
        return
    turbines, failures, periods = _kelmarsh(definition).values()
    first, last = periods.select(pl.min("period_start"), pl.max("period_end")).row(0)
    held = []
    for year in range(first.year + 1, last.year + 1):
        cut = datetime(year, 1, 1)
        tables = derived(
            turbines.with_columns(decommissioned=last),
            failures.filter(pl.col("started_at") < cut),
            periods.filter(pl.col("period_start") < cut).select(
                "turbine_id", "period_start", pl.col("period_end").clip(None, cut)
            ),
        )
        row = tables["forecast"].filter(scope="fleet", component="all", year_ahead=1)
        mean, low, high = row.select("expected_failures", "failures_low", "failures_high").row(0)
        seen = failures.filter(pl.col("started_at").dt.year() == year).height
        held.append(low <= seen <= high)
        yield Figure(
            f"Kelmarsh {year}, {definition}: {mean:.1f} forecast ({low:g} to {high:g}); seen",
            seen,
            "",
        )
    yield Figure(
        f"Kelmarsh, {definition}: years within the interval, of {len(held)}", sum(held), ""
    )


def own_clusters() -> list[Process]:
    """Of the forced outages as logged, which are the burstier."""
    if not DATA.is_dir():
        return []
    time = pl.col("started_at")
    is_new = (time.diff() > pl.duration(hours=_CLUSTER_GAP_H)).fill_null(True)
    clusters = (
        _kelmarsh("logged")["failures"]
        .sort(time, "turbine_id")
        .group_by(is_new.cum_sum().alias("cluster"), maintain_order=True)
        .agg(
            delays=(time - time.min()).dt.total_seconds() / 86_400,
            struck=pl.col("turbine_id").rank("dense") - 1,
        )
    )
    drawn = [(np.array(delays), np.array(struck)) for _, delays, struck in clusters.rows()]
    return [resampled("Kelmarsh's own clusters", drawn)]
