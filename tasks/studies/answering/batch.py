"""A project's studies in one run: which to answer again, and storing the answers together."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from windledger.schemas.tables import all_tables
from windledger.tasks.ingest.finding.passed_over import is_passed_over
from windledger.tasks.runs.clock import today_in
from windledger.tasks.runs.run import Run, code_version
from windledger.warehouse.manifest import StudyRecord
from windledger.warehouse.snapshot import Snapshot
from windledger.warehouse.workspace import fingerprint

if TYPE_CHECKING:
    from windledger.tasks.studies.answering.run import StudyOutcome


@dataclass(frozen=True)
class StudyJob:
    path: Path
    key: str
    snapshot: Snapshot
    today: date
    currency: str

    @property
    def name(self) -> str:
        return self.path.stem


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None  # The study itself says what is wrong.


def study_jobs(run: Run) -> list[StudyJob]:
    snapshot, today = run.snapshot, today_in(run.settings.timezone)
    shared = (code_version(), run.manifest.derived_key, today)
    return [
        StudyJob(path, fingerprint(shared, _content(path)), snapshot, today, run.settings.currency)
        for path in sorted(run.paths.studies.glob("*.toml"))
        if not is_passed_over(path.name)
    ]


def due(run: Run, jobs: list[StudyJob]) -> list[StudyJob]:
    """The studies whose file, data or date has changed since they were answered."""
    stored = {} if run.request.full else run.manifest.studies
    outdated = [job for job in jobs if job.name not in stored or stored[job.name].key != job.key]
    if run.request.studies:
        return outdated
    if waiting := [job.name for job in outdated if job.name in stored]:
        run.notice(
            "studies",
            "warning",
            f"These studies show their answers from the last recalculation: {', '.join(waiting)}. "
            "The next scheduled run, or `windledger run`, brings them up to date.",
        )
    return [job for job in outdated if job.name not in stored]


def answer(job: StudyJob) -> "StudyOutcome":
    # Imported here because a run with nothing new needs no model.
    from windledger.tasks.studies.answering.run import run_study

    return run_study(job.path, job.snapshot, job.today, job.currency)


def store_answers(run: Run, jobs: list[StudyJob], answers: dict[str, "StudyOutcome"]) -> None:
    """Put new answers beside the stored ones that still hold. A deleted study's rows go."""
    manifest = run.manifest
    kept = {job.name for job in jobs} - answers.keys()
    if answers or kept != manifest.studies.keys():
        earlier = run.snapshot
        tables = {table for outcome in answers.values() for table in outcome.tables}
        for name in sorted(tables | manifest.studied.keys()):
            frames = [
                outcome.tables[name] for outcome in answers.values() if name in outcome.tables
            ]
            if kept:
                frames.append(earlier.frame(name).filter(pl.col("study").is_in(kept)))
            rows = pl.concat([all_tables()[name].empty(), *frames])
            run.keep(manifest.studied, name, rows.sort("study", maintain_order=True))
    manifest.studies = {
        job.name: StudyRecord(key=job.key, error=answers[job.name].error)
        if job.name in answers
        else manifest.studies[job.name]
        for job in jobs
    }
    run.problems += [record.error for record in manifest.studies.values() if record.error]
    if run.request.studies:
        manifest.recalculated_at = run.started_at
