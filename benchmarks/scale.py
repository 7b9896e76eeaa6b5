"""Ten times the data, in three shapes. Needs about 12 GB in the temporary folder."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from benchmarks.fleet import Fleet
from benchmarks.pipeline import FLEET
from benchmarks.processes import Usage, whole_run


def _first_run(fleet: Fleet, project: Path, *, one_file: bool = False) -> Usage:
    fleet.write(project, one_file=one_file)
    return whole_run(project, fleet.rows)


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        base = _first_run(FLEET, Path(name)).seconds
    for label, fleet, one_file in (
        ("200 turbines, 10 years", Fleet(200, 3650), False),
        ("2,000 turbines, 1 year", Fleet(2000, FLEET.days), False),
        ("400 turbines, 4 years in one file", Fleet(400, 1580), True),
    ):
        with TemporaryDirectory() as name:
            project = Path(name)
            full = _first_run(fleet, project, one_file=one_file)
            size_gb = sum(path.stat().st_size for path in project.glob("inbox/scada/*")) / 1e9
            yield Figure(f"{label} ({size_gb:.1f} GB)", full.seconds, "s")
            yield Figure("  over 200 turbines, 1 year", full.seconds / base, "×", at_most=12)
            yield Figure("  peak memory", full.peak_gb, "GB", at_most=2)
            day = fleet.next_day()
            day.write(project, one_file=True)
            nightly = whole_run(project, fleet.rows + day.rows).seconds
            yield Figure(
                "  one new day over the first run", nightly / full.seconds, "×", at_most=0.1
            )
