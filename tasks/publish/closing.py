"""The end of a run: its own account, the commit, and the files that users open."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import polars as pl

from windledger.schemas.contracts import checked
from windledger.schemas.tables.operations import FINDINGS, NOTICES, RUNS
from windledger.schemas.tables.studies import CHANGES
from windledger.tasks.publish.changes import what_changed
from windledger.tasks.report.faults import FAULTS, fault_message
from windledger.tasks.report.findings.gather import findings
from windledger.tasks.report.outputs import place_outputs, stage_outputs
from windledger.tasks.runs.clock import utc_now
from windledger.tasks.runs.run import Run
from windledger.warehouse.history import record_run
from windledger.warehouse.publish import publish_warehouse, stage_warehouse

_MOST_PROBLEMS = 10


def take_stock(run: Run) -> None:
    """Write down what changed since the previous run, what it found, and how it went."""
    changes = what_changed(run.store.snapshot(run.previous), run.snapshot)
    run.report(CHANGES, checked(CHANGES, changes))
    _record_outcome(run)


def prepare_outputs(run: Run) -> Path:
    """Make the report, the workbook and the warehouse, whose path is returned.

    Nobody sees them until the run is committed, so a full disk stops it while nothing has changed.
    """
    keep_runs = run.settings.history.keep_runs
    record_run(run.manifest, run.snapshot, run.store.blobs, run.run_id, keep_runs)
    before = _troubles(run)
    # DuckDB lets go of the interpreter while it writes, and the report needs little else.
    with ThreadPoolExecutor(1) as pool:
        warehouse = pool.submit(stage_warehouse, run.store, run.manifest)
        stage_outputs(run)
    return _restaged(run) if _troubles(run) > before else warehouse.result()


def commit(run: Run, warehouse: Path) -> None:
    """Make the run's state the store's, and put what was prepared in place."""
    _publish(run, warehouse)
    before = _troubles(run)
    place_outputs(run)
    if _troubles(run) > before:
        _publish(run, _restaged(run))


def _restaged(run: Run) -> Path:
    """The warehouse again, telling also of the troubles that the outputs met."""
    _record_outcome(run)
    return stage_warehouse(run.store, run.manifest)


def _troubles(run: Run) -> int:
    return len(run.problems) + len(run.notices)


def _record_outcome(run: Run) -> None:
    notices = [NOTICES.frame(run.notices)]
    if derived := run.manifest.derived.get(NOTICES.name):
        notices.append(run.store.blobs.read(derived))
    run.report(NOTICES, checked(NOTICES, pl.concat(notices).unique()))
    run.report(FINDINGS, _findings(run))

    message = "\n".join(run.problems[:_MOST_PROBLEMS]) or None
    records = [*run.previous.runs, run.record("partial" if message else "ok", message)]
    run.manifest.runs = records
    run.report(RUNS, checked(RUNS, RUNS.frame(record.model_dump() for record in records)))


def _findings(run: Run) -> pl.DataFrame:
    try:
        return checked(FINDINGS, findings(run.snapshot, run.settings, run.problems))
    except FAULTS as error:
        problem = fault_message("The findings were not written", error)
        if problem not in run.problems:
            run.problems.append(problem)
        row = {"position": 1, "topic": "problem", "sentence": problem, "in_summary": True}
        return FINDINGS.frame([row])


def _publish(run: Run, warehouse: Path) -> None:
    """A kill between the commit and the rename leaves the earlier warehouse, which is whole."""
    grace = timedelta(hours=run.settings.history.snapshot_hours)
    run.store.commit(run.manifest, run.previous, utc_now(), grace)
    publish_warehouse(warehouse, run.paths)
