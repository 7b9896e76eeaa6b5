"""The pipeline: one recalculation, made of ingestion, derivation, studies and publishing."""

from functools import partial

from windledger.flows.apart import read_apart
from windledger.flows.engine import Fan, engine, fan_out, flow, task
from windledger.schemas.tables.inputs import KINDS, TURBINES
from windledger.tasks.derive.derivation import derivation, is_up_to_date
from windledger.tasks.ingest.finding.intake import Intake
from windledger.tasks.ingest.merging import ledger, merge
from windledger.tasks.ingest.merging.stage import ToRead, stage_files
from windledger.tasks.ingest.merging.turbine_names import TurbineNames
from windledger.tasks.publish import closing
from windledger.tasks.publish.summary import Summary, summarise
from windledger.tasks.publish.webhook import post_alerts, post_failure
from windledger.tasks.runs.crashes import Watch, watched
from windledger.tasks.runs.repair import check_store, upgrade_store
from windledger.tasks.runs.run import Run
from windledger.tasks.studies.answering import batch as study_batch
from windledger.warehouse.manifest import Partition
from windledger.warehouse.partitions import Rebuild, rebuild

_WAITING = "Another run has this project. Waiting for it to finish."
_MERGE: Fan[Rebuild, Partition] = Fan("merge", rebuild, lambda job: f"{job.table} {job.period}")
_ANSWER = Fan("study", study_batch.answer, lambda job: job.name, portable=True)


def recalculate(run: Run) -> Summary:
    """Bring the warehouse up to date with the inbox and the study files."""
    _keep_freed_memory()
    say = engine().progress.say
    try:
        with run.exclusive(on_wait=partial(say, _WAITING)), watched(run) as watch:
            if watch.crash:
                say(f"Run {watch.crash.run_id} failed. {watch.crash.message}")
            task(check_store, run)
            task(upgrade_store, run)
            watch.begin("taking in the inbox")
            ingest(run, watch)
            watch.begin("deriving")
            derive(run)
            watch.begin("answering the studies")
            studies(run)
            watch.begin("publishing")
            publish(run)
            summary = summarise(run)
    except Exception as error:
        post_failure(run.settings, f"The run failed: {error}", say, run.paths)
        raise
    post_alerts(run.settings, summary.alerts, say, run.paths)
    return summary


def _keep_freed_memory() -> None:
    """Freeing one large block makes glibc reuse smaller ones; see M_MMAP_THRESHOLD in mallopt(3).

    Otherwise it asks the kernel for fresh pages for every batch, which takes a tenth of a run.
    """
    bytes(30_000_000)


@flow
def ingest(run: Run, watch: Watch) -> None:
    intake = Intake(run)
    task(intake.survey)
    _read(intake, watch, {TURBINES.name}, None)
    _merge(run, merge.turbine_list_rebuilds(intake))
    names = merge.turbine_names(run)
    _read(intake, watch, KINDS.keys() - {TURBINES.name}, names)
    _merge(run, merge.other_rebuilds(intake, names))
    task(ledger.account_for_files, run, names)
    task(ledger.find_stale_sources, run)


def _read(intake: Intake, watch: Watch, kinds: set[str], names: TurbineNames | None) -> None:
    paths = intake.run.paths
    read = Fan("read", partial(stage_files, paths=paths), _files, portable=True)
    while groups := intake.next_groups(kinds, names):
        suspects = {t.file: t for group in groups for t in group if watch.suspects(t.file.name)}
        for suspect in suspects.values():
            intake.accept(task(read_apart, suspect, paths, watch))
        others = ([each for each in group if each.file not in suspects] for group in groups)
        for staged in fan_out("Reading", read, list(filter(None, others))):
            intake.accept(staged)


def _files(group: list[ToRead]) -> str:
    return group[0].file.name + (f" and {len(group) - 1} more" if len(group) > 1 else "")


def _merge(run: Run, rebuilds: list[Rebuild]) -> None:
    merge.adopt(run, rebuilds, fan_out("Storing", _MERGE, rebuilds))


@flow
def derive(run: Run) -> None:
    if is_up_to_date(run):
        return
    # Imported here because a run with nothing new derives nothing.
    from windledger.tasks.derive.steps import STEPS

    engine().progress.begin("Deriving", len(STEPS))
    with derivation(run) as work:
        for step in STEPS:
            task(step, work, run.settings)
            engine().progress.advance("Deriving")


@flow
def studies(run: Run) -> None:
    jobs = study_batch.study_jobs(run)
    due = study_batch.due(run, jobs)
    answers = dict(zip((job.name for job in due), fan_out("Studying", _ANSWER, due), strict=True))
    task(study_batch.store_answers, run, jobs, answers)


@flow
def publish(run: Run) -> None:
    engine().progress.begin("Publishing", 1)
    task(closing.take_stock, run)
    warehouse = task(closing.prepare_outputs, run)
    task(closing.commit, run, warehouse)
    task(run.store.sweep, run.manifest)
    engine().progress.advance("Publishing")
