"""A run that only takes in the inbox, in a fraction of the time."""

from datetime import timedelta
from unittest import mock

from windledger.flows import pipeline
from windledger.flows.engine import Engine, Progress, using
from windledger.tasks.runs.clock import utc_now
from windledger.tasks.runs.run import Request, Run
from windledger.warehouse.paths import ProjectPaths


def ingest(project, *, problems=0, **request):
    """Returns the run, whose `snapshot` has the input tables and `files`."""
    run = Run(ProjectPaths(project.folder), Request(**request))
    left_out = dict.fromkeys(("derive", "studies", "summarise", "post_alerts"), mock.DEFAULT)

    def commit(_):
        run.store.commit(run.manifest, run.previous, utc_now(), timedelta())

    with using(Engine(Progress())), mock.patch.multiple(pipeline, publish=commit, **left_out):
        pipeline.recalculate(run)
    counts = ("rows_read", "rows_loaded", "rows_repeated", "rows_set_aside")
    for read, *fates in run.snapshot.frame("files").select(counts).rows():
        assert read == sum(fates)
    assert len(run.problems) == problems, run.problems
    return run


def said(run):
    return " ".join((*(notice["message"] for notice in run.notices), *run.problems))
