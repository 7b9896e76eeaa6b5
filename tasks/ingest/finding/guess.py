"""Guessing the kind of a file that lies in no kind's folder."""

from contextlib import suppress
from dataclasses import replace

from windledger.schemas.errors import FileRefusedError
from windledger.schemas.tables.inputs import KINDS
from windledger.tasks.ingest.job import ReadJob
from windledger.tasks.ingest.opening.containers import members_of
from windledger.tasks.ingest.opening.grid import Grid
from windledger.tasks.ingest.refusal import Refusal
from windledger.tasks.ingest.table_reader import find_plan


def _fit(job: ReadJob, grid: Grid) -> float:
    """How many of the table's columns the kind has a use for; 0 if it lacks what the kind needs."""
    # Where the file would be refused only for want of these, it is still of the kind.
    given = {"site": "?", "model": "?", "log": "events"}
    for names in (given, given | {"turbine": "?"}):
        with suppress(Refusal):
            source = job.settings.model_copy(update=names)
            plan = find_plan(replace(job, source=source), grid, None)
            guessed = sum(doubt.check == "unknown_heading" for doubt in plan.doubts)
            # A heading that is known counts for more than a column that was read by its content.
            return len(dict(plan.bindings)) - 0.9 * guessed + (names is given) / 2
    return 0


def guess_kind(jobs: list[ReadJob]) -> ReadJob:
    """Of the jobs that read one file as each kind, the one that makes most of its header."""
    name = jobs[0].path.name
    try:
        for member in members_of(jobs[0].path, jobs[0].settings):
            grid = member.open()
            fit, job = max(((_fit(job, grid), job) for job in jobs), key=lambda pair: pair[0])
            if fit:
                return job
    except Refusal as refusal:
        raise FileRefusedError(refusal.message(name)) from None
    raise FileRefusedError(
        f"{name}: its headings do not show what it holds. Name its kind with --kind: "
        f"{', '.join(KINDS)}."
    )
