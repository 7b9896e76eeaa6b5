"""The two files that people open: made before the commit, and put in place after it.

Each ends with a key that digests all it shows. A file that already ends with the run's key is
left alone; one that was deleted, edited or missed by a killed run is made again.
"""

import os
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

from windledger.schemas.errors import StoreError
from windledger.schemas.tables.operations import RUNS
from windledger.tasks.report.faults import FAULTS, fault_message
from windledger.tasks.runs.run import Run, code_version
from windledger.warehouse.durable import put_in_place, write_whole
from windledger.warehouse.workspace import fingerprint

_TAIL_BYTES = 64


def _key(run: Run) -> str:
    templates = files(__package__).joinpath("templates").iterdir()
    shown = (paths for table, paths in run.snapshot.files.items() if table != RUNS.name)
    return fingerprint(
        code_version(),
        sorted(template.read_bytes() for template in templates),
        (run.settings.name or run.paths.root.name, run.settings.currency),
        sorted(path.name for paths in shown for path in paths),
    )


def _ends_with(path: Path, key: str) -> bool:
    try:
        with path.open("rb") as file:
            file.seek(-_TAIL_BYTES, os.SEEK_END)
            return key.encode() in file.read()
    except OSError:
        return False


def _page(run: Run, key: str) -> bytes:
    from windledger.tasks.report.page import render_page

    name = run.settings.name or run.paths.root.name
    page, faults = render_page(run.snapshot, name, run.settings.currency, run.manifest.runs[-1])
    for section, error in faults.items():
        run.problems.append(fault_message(f"{run.paths.report.name} lacks “{section}”", error))
    return (page if faults else f"{page}\n<!-- {key} -->\n").encode(errors="replace")


def _workbook(run: Run, key: str) -> bytes:
    from windledger.tasks.report.workbook.results import results_workbook

    return results_workbook(run.snapshot, run.settings.currency, comment=key)


def stage_outputs(run: Run) -> None:
    """Write the report and the workbook into the scratch folder, unless they are up to date."""
    key = _key(run)
    makers: dict[Path, Callable[[Run, str], bytes]] = {
        run.paths.report: _page,
        run.paths.workbook: _workbook,
    }
    for target, make in makers.items():
        if run.request.full or not _ends_with(target, key):
            try:
                write_whole(run.paths.scratch / target.name, make(run, key))
            except FAULTS as error:
                run.problems.append(
                    fault_message(f"{target.name} was not brought up to date", error)
                )


def place_outputs(run: Run) -> None:
    """A workbook that is open in Excel is an everyday thing, and only earns a warning."""
    if not _placed(run, run.paths.report):
        run.problems.append(_in_use(run.paths.report))
    if not _placed(run, run.paths.workbook):
        run.notice("workbook", "warning", _in_use(run.paths.workbook))


def _placed(run: Run, target: Path) -> bool:
    staged = run.paths.scratch / target.name
    try:
        if staged.exists():
            put_in_place(staged, target)
    except (OSError, StoreError):
        return False
    return True


def _in_use(target: Path) -> str:
    return (
        f"{target.name} could not be replaced, so it is out of date. Close the program that has "
        "it open, or move it away, and run again."
    )
