"""What a finished run tells the person or the scheduler that started it."""

from dataclasses import dataclass

import polars as pl

from windledger.tasks.run import Run
from windledger.warehouse.manifest import RunRecord


@dataclass(frozen=True)
class Summary:
    """`problems` are refused files and failed studies; `alerts` are what is new since the last run."""

    record: RunRecord
    account: str
    findings: list[str]
    notices: list[str]
    problems: list[str]
    alerts: list[dict[str, str]]


def _account(run: Run) -> str:
    snapshot = run.snapshot
    files = snapshot.frame("files")
    quarantined = snapshot.scan("quarantine").select(pl.len()).collect().item()
    return (
        f"Run {run.run_id} read {run.files_read:,} of {files.height:,} files. The store holds "
        f"{files['rows_loaded'].sum():,} records; {files['rows_repeated'].sum():,} repeats were "
        f"left out and {quarantined:,} entries are in quarantine."
    )


def _alerts(run: Run) -> list[dict[str, str]]:
    """Only news: a source that was stale last night too, or a file still refused, is not."""
    now, before = run.snapshot, run.store.snapshot(run.previous)
    stale = now.frame("stale_sources").join(
        before.frame("stale_sources"), on=("kind", "source_id"), how="anti"
    )
    known = {
        *before.frame("files").filter(status="refused")["message"],
        *(study.error for study in run.previous.studies.values()),
    }
    events = {
        "run_failed": [problem for problem in run.problems if problem not in known],
        "stale_source": [
            f"No {kind} data for {source} since {last:%Y-%m-%d}."
            for kind, source, last, _ in stale.sort("kind", "source_id").iter_rows()
        ],
        "recommendation_flipped": now.frame("changes").filter(kind="recommendation")["sentence"],
    }
    return [{"event": event, "message": text} for event, texts in events.items() for text in texts]


def summarise(run: Run) -> Summary:
    snapshot = run.snapshot
    return Summary(
        record=run.manifest.runs[-1],
        account=_account(run),
        findings=snapshot.frame("studies")["finding"].drop_nulls().to_list(),
        notices=snapshot.frame("notices")["message"].to_list(),
        problems=run.problems,
        alerts=_alerts(run),
    )
