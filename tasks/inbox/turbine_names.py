"""Which turbine a name in a file means."""

from collections.abc import Iterable

import polars as pl

from windledger.schemas.names import name_key, nearest


class TurbineNames:
    """Names match regardless of case and spacing, and through the turbine list's aliases."""

    def __init__(self, turbines: pl.DataFrame) -> None:
        self._claims: dict[str, set[str]] = {}
        self._spellings: dict[str, str] = {}
        for turbine, aliases in turbines.select("turbine_id", "aliases").iter_rows():
            for alias in filter(None, (aliases or "").split("|")):
                self._claims.setdefault(name_key(alias), set()).add(turbine)
                self._spellings[alias] = turbine
        for turbine in turbines["turbine_id"]:
            self._claims[name_key(turbine)] = {turbine}
            self._spellings[turbine] = turbine
        self._ids = {key: min(ids) for key, ids in self._claims.items() if len(ids) == 1}
        rating = dict(turbines.select("turbine_id", "rated_power_kw").iter_rows())
        self.ratings_kw: dict[str, float] = {key: rating[id_] for key, id_ in self._ids.items()}

    def ids(self, names: Iterable[str]) -> dict[str, str | None]:
        """The id for each name, or None if the list lacks it. Without a list, none is unknown."""
        if not self._claims:
            return dict(one_spelling(names))
        return {name: self._ids.get(name_key(name)) for name in sorted(names)}

    def why_unknown(self, name: str) -> str:
        if rivals := self._claims.get(name_key(name)):
            return f"'{name}' (an alias of both {' and '.join(sorted(rivals)[:2])})"
        closest = nearest(name, self._spellings, cutoff=0) or ""
        return f"'{name}' (nearest known: '{self._spellings.get(closest)}')"


def one_spelling(names: Iterable[str]) -> dict[str, str]:
    """One spelling for all names that match each other: the first in alphabetical order."""
    first: dict[str, str] = {}
    return {name: first.setdefault(name_key(name), name) for name in sorted(names)}
