"""A run that only takes in the inbox, in a fraction of the time."""

from datetime import timedelta
from types import SimpleNamespace

from windledger.flows import ingestion
from windledger.tasks.project.configuration import read_configuration
from windledger.tasks.runs.clock import utc_now
from windledger.tasks.runs.lock import exclusive
from windledger.tasks.runs.repair import StoredInputs, check_store, upgrade_store
from windledger.tasks.runs.request import Request
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.store import Store


def ingest(project, *, problems=0, **asked):
    """Returns what came of it. `snapshot` has the input tables and `files`."""
    store, request = Store(ProjectPaths(project.folder)), Request(**asked)
    configuration = read_configuration(store.paths)
    with exclusive(store) as watch:
        checked = check_store(store, watch.previous, request.full)
        previous = upgrade_store(store, checked)
        stored = StoredInputs(store, previous, checked.damaged)
        ingested = ingestion.ingest(configuration, request, stored, watch)
        assert watch.previous == store.load(), "no step changes the state that it was given"
        manifest = store.commit(ingested.manifest, previous, utc_now(), timedelta())
    run = SimpleNamespace(
        manifest=manifest,
        snapshot=store.snapshot(manifest),
        files_read=watch.files_read,
        rows_removed=ingested.rows_removed,
        **vars(checked.remarks + ingested.remarks),
    )
    counts = ("rows_read", "rows_loaded", "rows_repeated", "rows_set_aside")
    for read, *fates in run.snapshot.frame("files").select(counts).rows():
        assert read == sum(fates)
    assert len(run.problems) == problems, run.problems
    return run


def said(run):
    return " ".join((*(notice.message for notice in run.notices), *run.problems))
