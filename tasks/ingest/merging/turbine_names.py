"""Which turbine a name in a file means."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from windledger.schemas.farms import FarmNames, farm_and_name, farm_key
from windledger.schemas.names import name_key, nearest
from windledger.tasks.ingest.job import ReadJob
from windledger.tasks.ingest.merging.namesakes import one_spelling
from windledger.tasks.wording.phrases import listed


@dataclass(frozen=True)
class FarmHints:
    """What says whose a file's turbines are, other than its own cells. The first that fits holds.

    `assumed` has, by name, the farm that the name meant before it came to be shared.
    """

    entry: str | None = None
    path: str | None = None
    assumed: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class _Turbine:
    id: str
    name: str
    farm: str | None
    rated_power_kw: float | None
    file: str | None

    def is_in(self, farm: str) -> bool:
        return self.farm is not None and farm_key(self.farm) == farm_key(farm)


@dataclass
class _Index:
    """Turbines by the `name_key` of their own names, their aliases, and both with the farm."""

    names: dict[str, list[_Turbine]] = field(default_factory=dict)
    aliases: dict[str, list[_Turbine]] = field(default_factory=dict)
    in_full: dict[str, list[_Turbine]] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)
    by_id: dict[str, _Turbine] = field(default_factory=dict)

    def add(self, turbine: _Turbine, aliases: list[str]) -> None:
        self.by_id[turbine.id] = turbine
        self.spellings |= dict.fromkeys((*aliases, turbine.id), turbine.id)
        joints = (" ", "/", "-", ".", " - ", ":") if turbine.farm else ()
        for claims, names in (
            (self.names, (turbine.id, turbine.name)),
            (self.aliases, aliases),
            (self.in_full, (f"{turbine.farm}{joint}{turbine.name}" for joint in joints)),
        ):
            for key in set(map(name_key, names)):
                claims.setdefault(key, []).append(turbine)

    def claimants(self, name: str) -> list[_Turbine]:
        key = name_key(name)
        return self.names.get(key) or self.aliases.get(key) or self.in_full.get(key, [])


class TurbineNames:
    """Names match regardless of case and spacing, and through the turbine list's aliases.

    A farm decides only among turbines that share a name. `listed_in` has the farms that each name
    was ever listed in, and `shared_farms` those that ever shared a name with another.
    """

    def __init__(
        self,
        turbines: pl.DataFrame,
        listed_in: Mapping[str, Sequence[str]] | None = None,
        shared_farms: Iterable[str] = (),
    ) -> None:
        self._index = index = _Index()
        for row in turbines.iter_rows(named=True):
            id_, aliases = row["turbine_id"], (row.get("aliases") or "").split("|")
            known = map(row.get, ("farm", "rated_power_kw", "file"))
            index.add(
                _Turbine(id_, row.get("name_in_farm") or id_, *known), [*filter(None, aliases)]
            )
        self._listed_in = listed_in or {}
        farms = FarmNames(turbine.farm for turbine in index.by_id.values() if turbine.farm)
        self._listed_farms = farms.by_key.keys()
        self.all_farms = tuple(sorted(farms.by_key.values()))
        self._lost_farms = {farm_key(farm) for farm in shared_farms} - self._listed_farms
        claims = (index.names.get(key, []) + more for key, more in index.aliases.items())
        rivals = ({t.farm for t in each if t.farm} for each in (*index.names.values(), *claims))
        self.shared_farms = {farm for each in rivals if len(each) > 1 for farm in each}
        has_namesakes = self.shared_farms or self._lost_farms
        self.farms = FarmNames((*farms.by_key.values(), *shared_farms) if has_namesakes else ())
        self._contested: set[str] = set()
        self._hints = FarmHints()
        self._views = {self._hints: self}
        self._found: dict[str, _Turbine | str] = {}

    def contest(self, written: Iterable[str]) -> None:
        """Take note of the names that the files give to turbines of several farms."""
        farms: dict[str, set[str]] = {}
        for farm, name in map(farm_and_name, written):
            if farm:
                farms.setdefault(name_key(name), set()).add(farm_key(farm))
        self._contested |= {key for key, each in farms.items() if len(each) > 1}
        for view in self._views.values():
            view._found.clear()

    def for_file(
        self, file: str, farm: str | None = None, assumed: Mapping[str, str] | None = None
    ) -> "TurbineNames":
        """The names as this file means them. `farm` is its source entry's."""
        hints = FarmHints(farm, self.farms.in_file(file), tuple((assumed or {}).items()))
        if hints not in self._views:
            view = self._views[hints] = copy(self)
            view._hints, view._found = hints, {}
            view.__dict__.pop("ratings_kw", None)
        return self._views[hints]

    @property
    def farm(self) -> str | None:
        """The farm that the file as a whole is of, as a key."""
        farm = self._hints.entry or self._hints.path
        return farm and farm_key(farm)

    @cached_property
    def ratings_kw(self) -> dict[str, float]:
        """By `name_key`. A name that may be several turbines' has the highest of their ratings."""
        index, ratings = self._index, {}
        keys = [*index.names, *index.aliases, *(index.in_full if self.farms.by_key else ())]
        for key in keys:
            found = self._find(key)
            meant = [found] if isinstance(found, _Turbine) else index.names.get(key, [])
            meant = meant or (index.claimants(key) if self.namesakes(key) else [])
            if known := [turbine.rated_power_kw for turbine in meant if turbine.rated_power_kw]:
                ratings[key] = max(known)
        return ratings

    def given_to(self, job: ReadJob) -> ReadJob:
        """The job with what its reader needs to know of the turbines."""
        farms = tuple(self.farms.by_key.values())
        return replace(job, ratings_kw=self.ratings_kw, farms=farms, listed_farms=self.all_farms)

    def ids(self, names: Iterable[str]) -> dict[str, str | None]:
        """The id for each name, or None if it is no one listed turbine's.

        Without a list, none is unknown.
        """
        if not self._index.by_id:
            return dict(one_spelling(names))
        found = {name: self._find(name) for name in sorted(names)}
        return {
            name: each.id if isinstance(each, _Turbine) else None for name, each in found.items()
        }

    def farm_of(self, turbine_id: str) -> str | None:
        return turbine.farm if (turbine := self._index.by_id.get(turbine_id)) else None

    def list_of(self, turbine_id: str) -> str | None:
        return turbine.file if (turbine := self._index.by_id.get(turbine_id)) else None

    def namesakes(self, written: str) -> list[str]:
        """The ids of the turbines that have this name, if they are in several farms."""
        rivals = self._index.claimants(farm_and_name(written)[1])
        return sorted(t.id for t in rivals) if len({t.farm for t in rivals}) > 1 else []

    def is_ambiguous(self, written: str) -> bool:
        return self._find(written) == "" and bool(self.namesakes(written))

    def why_unknown(self, written: str) -> str:
        name = farm_and_name(written)[1]
        rivals, farm = self._index.claimants(name), self._find(written)
        if rivals and farm and isinstance(farm, str):
            return f"'{name}' of {farm} (it has {listed([self._shown(t) for t in rivals], 2)})"
        if self.namesakes(written):
            return f"a farm for '{name}' (it may be {' or '.join(self.namesakes(written)[:3])})"
        if rivals:
            return f"'{name}' (an alias of both {' and '.join(sorted(t.id for t in rivals)[:2])})"
        closest = nearest(name, self._index.spellings, cutoff=0) or ""
        return f"'{name}' (nearest known: '{self._index.spellings.get(closest)}')"

    def other_farm(self, written: str) -> str | None:
        """The farm that the file gives, if the turbine that it was taken for never was in it."""
        farm, name = farm_and_name(written)
        found = self._find(written)
        if farm and isinstance(found, _Turbine) and found.farm and not self.namesakes(written):
            is_alias = found in self._index.claimants(f"{farm} {name}")
            return None if is_alias or self._was_in(found, farm) else farm
        return None

    @staticmethod
    def _shown(turbine: _Turbine) -> str:
        return f"{turbine.name} of {turbine.farm or 'no farm'}"

    def _was_in(self, turbine: _Turbine, farm: str) -> bool:
        former = self._listed_in.get(name_key(turbine.name), ())
        return turbine.is_in(farm) or farm_key(farm) in map(farm_key, former)

    def _find(self, written: str) -> _Turbine | str:
        """The turbine, or else the farm that lacks it, or else nothing."""
        if written not in self._found:
            self._found[written] = self._resolved(written)
        return self._found[written]

    def _resolved(self, written: str) -> _Turbine | str:
        column, name = farm_and_name(written)
        index, hints = self._index, self._hints
        rivals = index.claimants(name)
        if column and len(joined := index.claimants(f"{column} {name}")) == 1:
            return joined[0]
        stated = (column, hints.entry)
        for farm in filter(None, (*stated, hints.path, dict(hints.assumed).get(written))):
            for claimants in (rivals, index.aliases.get(name_key(name), [])):
                if len(own := [turbine for turbine in claimants if turbine.is_in(farm)]) == 1:
                    return own[0]
            key = farm_key(farm)
            if key in self._lost_farms and not (farm == column and hints.entry):
                return farm
            if len(rivals) != 1 and key in self._listed_farms and self.namesakes(name):
                return farm
            if len(rivals) == 1 and farm in stated and not self._was_in(rivals[0], farm):
                is_known = key in self._listed_farms or farm == hints.entry
                if name_key(name) in self._contested or (is_known and rivals[0].farm):
                    return farm
        return rivals[0] if len(rivals) == 1 else ""
