"""A run's account of itself: `changes`, `notices`, `findings`, `runs` and the history."""

from dataclasses import asdict, dataclass

import polars as pl

from windledger.schemas.contracts import checked
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.operations import FINDINGS, NOTICES, RUNS
from windledger.schemas.tables.studies import CHANGES
from windledger.tasks.publish.changes import what_changed
from windledger.tasks.report.faults import FAULTS, fault_message
from windledger.tasks.report.findings.gather import findings
from windledger.tasks.runs.clock import utc_now
from windledger.tasks.runs.remarks import Remarks
from windledger.warehouse.storage.history import history_with_run
from windledger.warehouse.storage.manifest import Manifest
from windledger.warehouse.storage.store import Store

_MOST_PROBLEMS = 10


@dataclass(frozen=True)
class Outcome:
    """The state that a run has come to, whose last record is the run's own."""

    manifest: Manifest
    remarks: Remarks


def record_outcome(
    store: Store, settings: ProjectSettings, previous: Manifest, outcome: Outcome
) -> Outcome:
    """Write down what changed since the previous run, what this one found, and how it went."""
    changes = what_changed(store.snapshot(previous), store.snapshot(outcome.manifest))
    state = store.reporting(outcome.manifest, {CHANGES.name: checked(CHANGES, changes)})
    told = record_remarks(store, settings, state, outcome.remarks)
    state, keep_runs = told.manifest, settings.history.keep_runs
    run_id = state.runs[-1].run_id
    history = history_with_run(state, store.snapshot(state), store.data, run_id, keep_runs)
    return Outcome(state.replacing(history=history), told.remarks)


def record_remarks(
    store: Store, settings: ProjectSettings, state: Manifest, remarks: Remarks
) -> Outcome:
    notices = [NOTICES.frame(map(asdict, remarks.notices))]
    if derived := state.derived.get(NOTICES.name):
        notices.append(store.data.read(derived))
    state = store.reporting(state, {NOTICES.name: checked(NOTICES, pl.concat(notices).unique())})
    try:
        found = checked(FINDINGS, findings(store.snapshot(state), settings, list(remarks.problems)))
    except FAULTS as error:
        problem = fault_message("The findings were not written", error)
        if problem not in remarks.problems:
            remarks += Remarks(problems=(problem,))
        row = {"position": 1, "topic": "problem", "sentence": problem, "in_summary": True}
        found = FINDINGS.frame([row])

    message = "\n".join(remarks.problems[:_MOST_PROBLEMS]) or None
    end = {"status": "partial" if message else "ok", "message": message, "finished_at": utc_now()}
    records = [*state.runs[:-1], state.runs[-1].model_copy(update=end)]
    runs = checked(RUNS, RUNS.frame(record.model_dump() for record in records))
    state = store.reporting(state, {FINDINGS.name: found, RUNS.name: runs})
    return Outcome(state.replacing(runs=records), remarks)
