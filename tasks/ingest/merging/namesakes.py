"""Giving turbines their ids: the name, and where farms share a name, the farm before it."""

from collections.abc import Iterable

from windledger.schemas.farms import FarmNames, farm_and_name, farm_key
from windledger.schemas.names import name_key


def one_spelling(names: Iterable[str]) -> dict[str, str]:
    """One spelling for all names that match each other: the first in alphabetical order."""
    first: dict[str, str] = {}
    bare = {written: farm_and_name(written)[1] for written in names}
    for name in sorted(bare.values()):
        first.setdefault(name_key(name), name)
    return {written: first[name_key(name)] for written, name in sorted(bare.items())}


def ids_by_farm(
    pairs: Iterable[tuple[str | None, str]],
) -> dict[tuple[str | None, str], str | None]:
    """An id for each farm and name: the name, with the farm before it where farms share it.

    Such a name without a farm gets none.
    """
    pairs = set(pairs)
    spelling = one_spelling(name for _, name in pairs)
    farms = FarmNames(farm for farm, _ in pairs if farm).by_key
    farms_of: dict[str, set[str]] = {name: set() for name in spelling.values()}
    for farm, name in pairs:
        farms_of[spelling[name]] |= {farm_key(farm)} if farm else set()
    taken, qualified = set(map(name_key, farms_of)), {}
    for name, keys in sorted(farms_of.items()):
        for key in sorted(keys) if len(keys) > 1 else ():
            plain = f"{farms[key]} {name}"
            qualified[key, name] = f"{name} ({farms[key]})" if name_key(plain) in taken else plain
            taken.add(name_key(plain))
    return {
        (farm, name): spelling[name]
        if len(farms_of[spelling[name]]) < 2
        else qualified.get((farm_key(farm or ""), spelling[name]))
        for farm, name in pairs
    }
