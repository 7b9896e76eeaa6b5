"""Timing whole commands, as their user waits for them. Needs Linux or macOS."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.fleet import TIME
from windledger import Project

_BARE_POLARS = f"""
import sys, polars as pl
rows = pl.scan_csv(sys.argv[1] + "/inbox/scada/*.csv")
rows.with_columns(pl.col("timestamp").str.to_datetime("{TIME}")).sink_parquet(sys.argv[2])
"""

# A child's peak memory starts at its parent's, so a small process stands between the two.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, time.perf_counter() - start)
sys.exit(code)
"""


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_gb: float


def usage(*command: str | Path) -> Usage:
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command], capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr}")
    peak, seconds = map(float, done.stdout.split())
    return Usage(seconds, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024))


def windledger(*arguments: str | Path) -> Usage:
    return usage(sys.executable, "-m", "windledger", *arguments)


def whole_run(project: Path, rows: int) -> Usage:
    """A run, which counts only if the warehouse then holds this many SCADA rows."""
    measured = windledger("run", "--project", project)
    if (found := Project(project).sql("SELECT count(*) FROM scada").item()) != rows:
        raise RuntimeError(f"{found:,} of {rows:,} rows were loaded")
    return measured


def bare_polars(project: Path) -> Usage:
    """The project's SCADA files turned into Parquet, with no checks at all."""
    target = project / "bare.parquet"
    measured = usage(sys.executable, "-c", _BARE_POLARS, project, target)
    target.unlink()
    return measured
