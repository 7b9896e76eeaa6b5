"""Working out which periods of the store the run's files touch."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from windledger.schemas.tables import all_tables
from windledger.schemas.tables.inputs import KINDS, TURBINES
from windledger.tasks.ingest.finding.intake import Intake
from windledger.tasks.ingest.merging.losses import beyond_repair
from windledger.tasks.ingest.merging.overwritten import keep_earlier_rows
from windledger.tasks.ingest.merging.records import Records
from windledger.tasks.ingest.merging.turbine_ids import assign_ids, list_identities, listed_names
from windledger.tasks.ingest.merging.turbine_names import TurbineNames
from windledger.tasks.runs.run import Run
from windledger.warehouse.manifest import WHOLE, Loaded, Partition, Place
from windledger.warehouse.partitions import Rebuild, rows_as_read
from windledger.warehouse.workspace import fingerprint


def _loaded(run: Run) -> dict[str, Loaded]:
    return {name: record.loaded for name, record in run.manifest.files.items() if record.loaded}


def turbine_names(run: Run) -> TurbineNames:
    return listed_names(run, run.manifest)


def turbine_list_rebuilds(intake: Intake) -> list[Rebuild]:
    """The turbine list goes first, because it decides whose the other files' rows are.

    Its ids also rest on source entries and on the other files' paths, so each run works them out.
    """
    run, place = intake.run, (TURBINES.name, WHOLE)
    keep_earlier_rows(intake, {TURBINES.name})
    changed = _rebuilds(intake, {TURBINES.name}, set())
    jobs = changed or _rebuilds(intake, {TURBINES.name}, {place})
    if not (jobs[0].kept or jobs[0].added):
        return changed
    rows = rows_as_read(TURBINES, jobs[0]).collect()
    identities = list_identities(run, rows, intake.files)
    key = fingerprint(identities.rows())
    if not changed and key == run.manifest.turbine_list_key:
        return []
    run.manifest.turbine_list_key = key
    return [replace(jobs[0], identities=identities)]


def other_rebuilds(intake: Intake, names: TurbineNames) -> list[Rebuild]:
    """Periods with new or withdrawn rows, and those in which a name now means another turbine."""
    run = intake.run
    keep_earlier_rows(intake, KINDS.keys() - {TURBINES.name})
    assign_ids(run, names)
    ids, before = run.manifest.turbine_ids, run.previous.turbine_ids
    renamed = {name for name in ids if before.get(name, ids[name]) != ids[name]}
    places: set[Place] = set()
    for name, file in _loaded(run).items():
        earlier = record.loaded if (record := run.previous.files.get(name)) else None
        has_others = earlier is not None and any(
            earlier.turbine_ids.get(each, "") != file.turbine_ids.get(each, "")
            for each in {*earlier.turbine_ids, *file.turbine_ids} & {*earlier.all_turbine_names}
        )
        if has_others or not renamed.isdisjoint(file.all_turbine_names):
            places |= file.own_places | file.kept_places
    return _rebuilds(intake, all_tables().keys() - {TURBINES.name}, places)


def _rebuilds(intake: Intake, tables: Collection[str], also: set[Place]) -> list[Rebuild]:
    run, records = intake.run, intake.records
    loaded = _loaded(run)
    files_in: dict[Place, list[str]] = {}
    staged_in: dict[Place, set[str]] = {}
    ids = run.manifest.turbine_ids
    touched = _vacated(records, loaded) | also
    for name, file in loaded.items():
        if name in records.added:
            for place in file.own_places | records.restaged.get(name, set()):
                staged_in.setdefault(place, set()).add(name)
        for place in file.own_places | file.kept_places:
            files_in.setdefault(place, []).append(name)
            if run.damaged and _damage(run, place):
                touched.add(place)

    rebuilds = []
    for place in sorted(place for place in {*touched, *staged_in} if place[0] in tables):
        files = files_in.get(place, [])
        kept = frozenset(files) - staged_in.get(place, set())
        if kept and not intake.check([place]):
            raise run.store.blobs.damage(_damage(run, place)[0])
        if kept and (damage := _damage(run, place)):
            raise beyond_repair(run, damage[0], kept)
        names = (name for file in files for name in loaded[file].all_turbine_names)
        rebuilds.append(
            Rebuild(
                *place,
                old=_stored(run, place),
                kept=kept,
                staged=tuple(intake.parts.get(place, ())),
                added=frozenset(files) - kept,
                modified_ns={name: loaded[name].modified_ns for name in files},
                turbine_ids={name: ids[name] for name in names if name in ids},
                blobs=run.store.blobs,
                ids_by_file={name: own for name in files if (own := loaded[name].turbine_ids)},
            )
        )
    return rebuilds


def _vacated(records: Records, loaded: Mapping[str, Loaded]) -> set[Place]:
    """The periods that rows leave."""
    places: set[Place] = set()
    for _, old in records.withdrawn.values():
        places |= old.own_places | old.kept_places
    for name, old in records.removed.items():
        still_kept = loaded[name].kept_places if name in loaded else set()
        places |= old.own_places | (old.kept_places - still_kept)
    return places


def _stored(run: Run, place: Place) -> Partition:
    return run.previous.partitions.get(place[0], {}).get(place[1], Partition())


def _damage(run: Run, place: Place) -> list[str]:
    return sorted(run.damaged.intersection(_stored(run, place).blobs()))


def adopt(run: Run, rebuilds: list[Rebuild], partitions: list[Partition]) -> None:
    for job, partition in zip(rebuilds, partitions, strict=True):
        periods = run.manifest.partitions.setdefault(job.table, {})
        periods[job.period] = partition
        if not (job.kept or job.added):
            del periods[job.period]
