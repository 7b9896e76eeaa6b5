"""Making the store fit for a run: damaged files are found, and older ones brought up to date."""

import shutil
from collections.abc import Iterable
from copy import deepcopy

from windledger.schemas.errors import StoreError
from windledger.schemas.tables import all_tables
from windledger.tasks.runs.run import Run, code_version
from windledger.warehouse.columns import add_new_columns


def check_store(run: Run) -> None:
    """Name each damaged file. Input rows are restored during ingestion, from the inbox."""
    # Other code may migrate any file, and derives from all of them again.
    thorough = run.request.full or run.manifest.checked_by != code_version()
    run.damaged = run.store.damaged(run.manifest, thorough=thorough)
    run.manifest.checked_by = code_version()
    _drop_results(run)
    _tell(run, run.damaged, lost=_drop_history(run))


def check_periods(run: Run, places: Iterable[tuple[str, str]]) -> bool:
    """Check these periods of input tables before they are written again. True if all are whole."""
    stored = (run.previous.partitions.get(table, {}).get(period) for table, period in places)
    blobs = {blob for partition in stored if partition for blob in partition.blobs()}
    found = {blob for blob in blobs - run.damaged if not run.store.blobs.is_whole(blob)}
    run.damaged |= found
    _tell(run, found, lost=set())
    return not found


def _tell(run: Run, damaged: set[str], lost: set[str]) -> None:
    for blob in sorted(damaged):
        outcome = "The history in it is lost" if blob in lost else "It was made again"
        run.notice("store", "warning", f"{run.store.blobs.path(blob)} was damaged. {outcome}.")


def upgrade_store(run: Run) -> None:
    """Fit what an earlier release stored to today's tables."""
    for state in (run.previous, run.manifest):
        for results in (state.derived, state.studied, state.reported):
            for table in results.keys() - all_tables().keys():
                del results[table]
    # Ingestion builds on the previous state's files, so that is where they are replaced.
    add_new_columns(run.previous, run.store.blobs, run.damaged)
    run.manifest.partitions = deepcopy(run.previous.partitions)


def _drop_results(run: Run) -> None:
    if run.damaged.isdisjoint(run.manifest.result_blobs()):
        return
    for state in (run.previous, run.manifest):
        state.derived_key = None
        state.studies, state.digests = {}, {}
        for results in (state.derived, state.studied, state.reported):
            for table in [table for table, blob in results.items() if blob in run.damaged]:
                del results[table]


def _drop_history(run: Run) -> set[str]:
    history = run.manifest.history
    lost = {part.blob for parts in history.values() for part in parts} & run.damaged
    if lost and not run.request.full:
        raise StoreError(
            f"{', '.join(map(str, run.store.blobs.paths(sorted(lost))))}: damaged or missing, and "
            "the results of earlier runs cannot be computed again. Restore it from a backup, or go "
            "on without it: `windledger run --full`."
        )
    for path in run.store.blobs.paths(lost):
        if path.exists():
            shutil.copy(path, run.paths.store / f"damaged-{path.name}")
    for table, parts in history.items():
        history[table] = [part for part in parts if part.blob not in lost]
    return lost
