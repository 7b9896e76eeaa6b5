"""Giving each name in each file its turbine, and noting that in the manifest."""

import json
from collections.abc import Collection, Iterator

import polars as pl

from windledger.schemas.farms import FarmNames, farm_and_name, farm_key
from windledger.schemas.names import name_key
from windledger.schemas.settings.sources import source_for
from windledger.schemas.tables.inputs import EVENTS, TURBINES
from windledger.tasks.ingest.finding.scan import kind_of
from windledger.tasks.ingest.merging.namesakes import ids_by_farm
from windledger.tasks.ingest.merging.turbine_list import OtherFiles, identified
from windledger.tasks.ingest.merging.turbine_names import TurbineNames
from windledger.tasks.runs.run import Run
from windledger.tasks.wording.phrases import listed
from windledger.warehouse.manifest import WHOLE, Loaded, Manifest
from windledger.warehouse.partitions import stored_rows


def listed_names(run: Run, manifest: Manifest) -> TurbineNames:
    turbines = run.store.inputs(manifest).frame(TURBINES.name)
    return TurbineNames(turbines, manifest.listed_in, manifest.shared_farms)


def stated_farm(run: Run, file: str) -> str | None:
    """The farm of the file's source entry. That reaches files that have left the inbox, too."""
    entries = [source for source in run.settings.sources if source.farm]
    if source := source_for(entries, file):
        return source.farm
    record = run.manifest.files.get(file)
    read_with = record.loaded.source if record and record.loaded and not record.in_inbox else None
    return json.loads(read_with).get("farm") if read_with else None


def names_in(run: Run, names: TurbineNames, file: str) -> TurbineNames:
    record = run.manifest.files.get(file)
    assumed = record.loaded.assumed_farms if record and record.loaded else None
    return names.for_file(file, stated_farm(run, file), assumed)


def list_identities(run: Run, rows: pl.DataFrame, files: Collection[str]) -> pl.DataFrame:
    """Which turbine each row of the turbine lists is, and a note of the farms that they give."""
    manifest = run.manifest
    lists = {file: each for file in rows["file"].unique() if (each := manifest.files[file].loaded)}
    stated = {file: farm for file in lists if (farm := stated_farm(run, file))}
    age = {file: loaded.modified_ns for file, loaded in lists.items()}
    others = OtherFiles(
        [file for file in files if kind_of(file) != TURBINES.name],
        [source.farm for source in run.settings.sources if source.farm],
    )
    identities = identified(rows, stated, age, others)
    named = identities.drop_nulls(["turbine_id", "farm"])
    for name, farm in named.select(pl.coalesce("name_in_farm", "turbine_id"), "farm").iter_rows():
        key = name_key(name)
        manifest.listed_in[key] = sorted({*manifest.listed_in.get(key, ()), farm})
    return identities


def _with_turbines(manifest: Manifest) -> Iterator[tuple[str, Loaded]]:
    for file, record in manifest.files.items():
        if record.kind != TURBINES.name and record.loaded and record.loaded.all_turbine_names:
            yield file, record.loaded


def fleet_names(run: Run, manifest: Manifest, from_list: TurbineNames) -> TurbineNames:
    """The names of the turbine list, or without one those that the files give."""
    written = {name for _, loaded in _with_turbines(manifest) for name in loaded.all_turbine_names}
    if manifest.partitions.get(TURBINES.name):
        from_list.contest(written)
        return from_list
    stated = {file: stated_farm(run, file) for file, _ in _with_turbines(manifest)}
    farms = FarmNames(filter(None, (*stated.values(), *(farm_and_name(n)[0] for n in written))))
    pairs: set[tuple[str | None, str]] = {(None, farm_and_name(name)[1]) for name in written}
    for file, loaded in _with_turbines(manifest) if farms.by_key else ():
        own = stated[file] or farms.in_file(file)
        pairs |= {(farm or own, n) for farm, n in map(farm_and_name, loaded.all_turbine_names)}
    ids = ids_by_farm(pairs)
    rows = {
        id_: (id_, name, farm and farms.by_key[farm_key(farm)])
        for (farm, name), id_ in sorted(
            ids.items(), key=lambda item: (item[0][0] or "", item[0][1])
        )
        if id_
    }
    columns = dict.fromkeys(("turbine_id", "name_in_farm", "farm"), pl.String)
    return TurbineNames(pl.DataFrame(list(rows.values()), columns, orient="row"))


def assign_ids(run: Run, from_list: TurbineNames) -> None:
    """`turbine_ids` of the manifest holds for every file, but for what a file's own overrules."""
    manifest, names = run.manifest, fleet_names(run, run.manifest, from_list)
    files = dict(_with_turbines(manifest))
    manifest.turbine_ids = names.ids({n for each in files.values() for n in each.all_turbine_names})
    _assume_farms(run, names, files)
    for file, loaded in files.items():
        own = names_in(run, names, file)
        loaded.turbine_ids = {}
        if own is names and not names.shared_farms:
            continue
        ids = own.ids(loaded.all_turbine_names)
        has_farms = any(farm_and_name(name)[0] for name in ids)
        # Part of a log would still count as cover for all of a farm, and lower its rates.
        is_log = manifest.files[file].kind == EVENTS.name
        if is_log and not has_farms and any(map(own.is_ambiguous, ids)):
            ids = dict.fromkeys(ids)
        loaded.turbine_ids = {n: id_ for n, id_ in ids.items() if id_ != manifest.turbine_ids[n]}
    _notice_new_namesakes(run, names)
    manifest.shared_farms = sorted({*manifest.shared_farms, *names.shared_farms})


def _assume_farms(run: Run, names: TurbineNames, files: dict[str, Loaded]) -> None:
    """A name that was one turbine's when its file was loaded stays that turbine's."""
    if not names.shared_farms:
        return
    open_names = [
        (file, name)
        for file, before in _with_turbines(run.previous)
        if file in files
        for name, id_ in run.previous.ids_in(before).items()
        if id_ and names_in(run, names, file).is_ambiguous(name)
    ]
    if not open_names:
        return
    was_shared, earlier = _earlier_names(run)
    for file, name in open_names:
        id_ = earlier.ids([name])[name]
        if id_ is None or name_key(farm_and_name(name)[1]) in was_shared:
            continue
        farm, rivals = earlier.farm_of(id_), names.namesakes(name)
        # The first list may have named no farm while there was only one.
        heirs = [r for r in rivals if names.list_of(r) and names.list_of(r) == earlier.list_of(id_)]
        if farm := farm or (names.farm_of(heirs[0]) if len(heirs) == 1 else None):
            files[file].assumed_farms[name] = farm


def _earlier_names(run: Run) -> tuple[set[str], TurbineNames]:
    """The last run's names, and those that its lists gave to several farms, noticed or not."""
    state = run.previous
    lists = state.partitions.get(TURBINES.name, {}).get(WHOLE)
    if lists and run.damaged.intersection(lists.blobs()):
        return set(), TurbineNames(TURBINES.empty())
    farms: dict[str, set[str]] = {}
    if lists:
        rows = stored_rows(TURBINES, lists, frozenset(state.files), run.store.blobs)
        for name, farm in rows.select("turbine_id", "farm").drop_nulls().collect().iter_rows():
            farms.setdefault(name_key(name), set()).add(farm_key(farm))
    shared = {key for key, each in farms.items() if len(each) > 1}
    return shared, fleet_names(run, state, listed_names(run, state))


def _notice_new_namesakes(run: Run, names: TurbineNames) -> None:
    before = filter(None, run.previous.turbine_ids.values()) if names.shared_farms else ()
    if parted := sorted({id_ for id_ in before if names.namesakes(id_) and not names.farm_of(id_)}):
        run.notice(
            "turbines",
            "warning",
            f"Several farms now have a turbine {listed(parted, 3)}, so the ids have the farm too, "
            f"as in {listed(names.namesakes(parted[0]), 2)}. Studies and queries must use these. "
            "If a turbine has only moved to another farm, take it out of its earlier list.",
        )
