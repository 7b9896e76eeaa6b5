"""A fleet's first run beside bare Polars, and what each night and each query costs after it."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from benchmarks.fleet import Fleet
from benchmarks.processes import Usage, bare_polars, whole_run, windledger
from windledger.warehouse.paths import ProjectPaths

# It ends late in a month, when a new day has the most to derive again.
FLEET = Fleet(turbines=200, days=364)


def _best(measure: Callable[[], Usage]) -> float:
    return min(measure().seconds for _ in range(3))


def _first_run(project: Path) -> Usage:
    paths = ProjectPaths(project)
    shutil.rmtree(paths.store, ignore_errors=True)
    paths.warehouse.unlink(missing_ok=True)
    return whole_run(project, FLEET.rows)


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        yield Figure("Demo", windledger("demo", "--project", name).seconds, "s", at_most=30)
    with TemporaryDirectory() as name:
        project = Path(name)
        FLEET.write(project)
        # In turns, so that both meet the same state of the machine.
        pairs = [(bare_polars(project), _first_run(project)) for _ in range(3)]
        bare = min(bare.seconds for bare, _ in pairs)
        full = Usage(min(run.seconds for _, run in pairs), max(run.peak_gb for _, run in pairs))
        yield Figure(f"Bare Polars, {FLEET.rows:,} rows from CSV to Parquet", bare, "s")
        yield Figure("First run, to the published warehouse", full.seconds, "s")
        yield Figure("  over bare Polars", full.seconds / bare, "×", at_most=5)
        yield Figure("  peak memory", full.peak_gb, "GB", at_most=1.5)

        day = FLEET.next_day()
        day.write(project, one_file=True)
        nightly = whole_run(project, FLEET.rows + day.rows).seconds
        yield Figure("One new day", nightly, "s")
        yield Figure("  over the first run", nightly / full.seconds, "×", at_most=0.1)

        query = ("sql", "--project", name, "FROM costliest_components")
        for label, command, limit in (
            ("A run with nothing new", ("run", "--project", name), 4),
            ("A small query", query, 0.7),
            ("--help", ("--help",), 0.3),
        ):
            yield Figure(label, _best(lambda c=command: windledger(*c)), "s", at_most=limit)
