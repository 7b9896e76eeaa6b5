"""The one place where a run's results become the store's, with the files that users open."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from windledger.tasks.project.configuration import Configuration
from windledger.tasks.publish.outcome import Outcome, record_remarks
from windledger.tasks.report.outputs import place_outputs, stage_outputs
from windledger.tasks.runs.clock import utc_now
from windledger.tasks.runs.remarks import Remarks
from windledger.warehouse.publish import publish_warehouse, stage_warehouse
from windledger.warehouse.storage.manifest import Manifest
from windledger.warehouse.storage.store import Store


@dataclass(frozen=True)
class Prepared:
    outcome: Outcome
    warehouse: Path


def prepare_outputs(project: Configuration, store: Store, outcome: Outcome, full: bool) -> Prepared:
    """Make the report, the workbook and the warehouse.

    Nobody sees them until the run is committed, so a full disk stops it while nothing has changed.
    """
    state = outcome.manifest
    # DuckDB lets go of the interpreter while it writes, and the report needs little else.
    with ThreadPoolExecutor(1) as pool:
        warehouse = pool.submit(stage_warehouse, store, state)
        troubles = stage_outputs(project, store.snapshot(state), state.runs[-1], full)
    return _restaged(project, store, outcome, troubles) or Prepared(outcome, warehouse.result())


def commit(project: Configuration, store: Store, previous: Manifest, prepared: Prepared) -> Outcome:
    """Make the run's state the store's, and put what was prepared in place."""
    grace = timedelta(hours=project.settings.history.snapshot_hours)

    def publish(each: Prepared) -> Outcome:
        """A kill between the commit and the rename leaves the earlier warehouse, which is whole."""
        committed = store.commit(each.outcome.manifest, previous, utc_now(), grace)
        publish_warehouse(each.warehouse, store.paths)
        return Outcome(committed, each.outcome.remarks)

    outcome = publish(prepared)
    again = _restaged(project, store, outcome, place_outputs(store.paths))
    return publish(again) if again else outcome


def _restaged(
    project: Configuration, store: Store, outcome: Outcome, troubles: Remarks
) -> Prepared | None:
    """If the outputs met troubles, the warehouse again, telling of them too."""
    if troubles == Remarks():
        return None
    outcome = record_remarks(store, project.settings, outcome.manifest, outcome.remarks + troubles)
    return Prepared(outcome, stage_warehouse(store, outcome.manifest))
