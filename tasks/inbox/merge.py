"""Working out which periods of the store the run's files touch."""

from collections.abc import Collection, Mapping

from windledger.schemas.errors import StoreError
from windledger.schemas.tables import all_tables
from windledger.schemas.tables.inputs import TURBINES
from windledger.tasks.inbox.intake import Intake
from windledger.tasks.inbox.turbine_names import TurbineNames, one_spelling
from windledger.tasks.run import Run
from windledger.warehouse.manifest import Loaded, Partition
from windledger.warehouse.partitions import Rebuild

Place = tuple[str, str]


def _loaded(run: Run) -> dict[str, Loaded]:
    return {name: record.loaded for name, record in run.manifest.files.items() if record.loaded}


def _places(loaded: Loaded) -> list[Place]:
    return [(table, period) for table, periods in loaded.periods.items() for period in periods]


def turbine_names(run: Run) -> TurbineNames:
    return TurbineNames(run.store.inputs(run.manifest).frame(TURBINES.name))


def turbine_list_rebuilds(intake: Intake) -> list[Rebuild]:
    """The turbine list goes first, because it decides whose the other files' rows are."""
    lists = [file for file in _loaded(intake.run).values() if TURBINES.name in file.periods]
    ids = one_spelling(name for file in lists for name in file.turbine_names)
    return _rebuilds(intake, {TURBINES.name}, ids, renamed=set())


def other_rebuilds(intake: Intake, names: TurbineNames) -> list[Rebuild]:
    """Periods with new or withdrawn rows, and those in which a name now means another turbine."""
    run = intake.run
    ids = names.ids({name for file in _loaded(run).values() for name in file.turbine_names})
    renamed = {name for name in ids if run.previous.turbine_ids.get(name, ids[name]) != ids[name]}
    run.manifest.turbine_ids = ids
    return _rebuilds(intake, all_tables().keys() - {TURBINES.name}, ids, renamed)


def _rebuilds(
    intake: Intake, tables: Collection[str], ids: Mapping[str, str | None], renamed: set[str]
) -> list[Rebuild]:
    run = intake.run
    loaded = _loaded(run)
    files_in: dict[Place, list[str]] = {}
    touched = {place for file in intake.records.removed.values() for place in _places(file)}
    for name, file in sorted(loaded.items(), key=lambda item: (item[1].modified_ns, item[0])):
        changed = name in intake.records.added or not renamed.isdisjoint(file.turbine_names)
        for place in _places(file):
            files_in.setdefault(place, []).append(name)
            if changed or (run.damaged and _damage(run, place)):
                touched.add(place)

    rebuilds = []
    for place in sorted(place for place in touched if place[0] in tables):
        files = files_in.get(place, [])
        kept = frozenset(files) - intake.records.added
        if kept and (damage := _damage(run, place)):
            raise StoreError(
                f"{run.store.blobs.path(damage[0])} is damaged or missing, and these files that "
                f"fed it cannot be read again: {', '.join(sorted(kept))}. Restore it from a "
                "backup, put them back in the inbox, or give up their rows with "
                "`windledger forget`."
            )
        rebuilds.append(
            Rebuild(
                *place,
                old=_stored(run, place),
                kept=kept,
                staged=tuple(intake.parts.get(place, ())),
                added=frozenset(files) - kept,
                file_rank={name: rank for rank, name in enumerate(files)},
                turbine_ids={n: ids[n] for f in files for n in loaded[f].turbine_names if n in ids},
                blobs=run.store.blobs,
            )
        )
    return rebuilds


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
