"""What to tell about a file's turbine names: those that are unknown, ambiguous or assumed."""

from collections.abc import Iterator
from functools import cache

from windledger.schemas.farms import farm_and_name
from windledger.schemas.tables.inputs import TURBINES
from windledger.tasks.ingest.merging.turbine_ids import FileFarms
from windledger.tasks.ingest.merging.turbine_names import TurbineNames
from windledger.tasks.runs.remarks import Notice
from windledger.tasks.wording.phrases import counted, listed
from windledger.warehouse.storage.manifest import FileRecord, Manifest

UNKNOWN = "the turbine list does not have"
_MOST_NAMES = 5


class NameRemarks:
    """`ambiguous` gathers the files with a name that may be several farms' turbine."""

    def __init__(self, manifest: Manifest, farms: FileFarms, names: TurbineNames) -> None:
        self._manifest, self._farms, self._names = manifest, farms, names
        self._why_unknown = cache(TurbineNames.why_unknown)
        self._has_farm_column = any(farm_and_name(name)[0] for name in manifest.turbine_ids)
        self._other_farms: dict[str, str] = {}
        self.ambiguous: list[str] = []

    def on(self, file: str, record: FileRecord, held: int) -> list[str]:
        if (loaded := record.loaded) is None:
            return []
        if record.kind == TURBINES.name:
            shared = [name for name in loaded.turbine_names if held and self._names.namesakes(name)]
            return [self._on_ambiguous(file, shared, held)] if shared else []
        names, remarks = self._farms.names_in(file, self._names), []
        written = loaded.all_turbine_names if held else loaded.turbine_names
        ids = self._manifest.turbine_ids
        without = [name for name in written if loaded.turbine_ids.get(name, ids[name]) is None]
        if shared := list(filter(names.is_ambiguous, without)):
            remarks.append(self._on_ambiguous(file, shared, held))
        elif without:
            # Only the names that are shown are worth the search for their nearest.
            without[:_MOST_NAMES] = (self._why_unknown(names, n) for n in without[:_MOST_NAMES])
            remarks.append(
                f"{file}: {UNKNOWN} {listed(without, _MOST_NAMES)}. Add the turbine or an "
                f"alias to it, and what is set aside ({counted(held, 'row')}) will load."
            )
        if loaded.assumed_farms and not names.farm:
            farms = listed(sorted(set(loaded.assumed_farms.values())))
            remarks.append(
                f"Its turbines are taken for those of {farms}, which alone had their names when it "
                "was first loaded. If that is wrong, give its farm in a [[sources]] entry."
            )
        for name in written if self._has_farm_column else ():
            if farm := names.other_farm(name):
                self._other_farms.setdefault(farm, file)
        return remarks

    def _on_ambiguous(self, file: str, shared: list[str], held: int) -> str:
        self.ambiguous.append(file)
        farm, name = farm_and_name(shared[0])
        rivals = self._names.namesakes(name)
        farms = [each for each in map(self._names.farm_of, rivals) if each]
        cause = f"its farm '{farm}' is none of theirs" if farm else "nothing says which"
        alias = f", or list '{farm} {name}' as an alias" if farm else ""
        return (
            f"{file}: '{name}' may be {' or '.join(rivals[:_MOST_NAMES])}, and {cause}, so "
            f"{counted(held, 'row')} {'is' if held == 1 else 'are'} set aside. Move the file to a "
            f'folder that is named after its farm, or give farm = "{farms[0]}" (if it is that) '
            f"in a [[sources]] entry for it. If a column has the farm, name it with columns.farm"
            f"{alias}."
        )

    def on_other_farms(self) -> Iterator[Notice]:
        if others := self._other_farms:
            files = listed(sorted(set(others.values())), 2)
            yield Notice(
                "turbines",
                f"The turbine list has no farm {listed(list(map(repr, others)), 3)}, which "
                f"{files} names, so those rows went to the listed turbines of the same names. If "
                "they are another farm's, add its turbines to the list.",
            )

    def unlisted_farms(self) -> dict[str, str]:
        """Each turbine's farm as the files give it, if there is no turbine list to say."""
        manifest = self._manifest
        if manifest.partitions.get(TURBINES.name):
            return {}
        own = (file.turbine_ids.values() for file in manifest.loaded().values())
        ids = set(manifest.turbine_ids.values()).union(*own)
        return {id_: farm for id_ in ids if id_ and (farm := self._names.farm_of(id_))}
