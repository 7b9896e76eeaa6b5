"""`[economics]` in the project file: the life-cycle study's keys, for all farms and for one."""

import re
from collections.abc import Mapping
from typing import Any

from windledger.schemas.errors import SettingsError
from windledger.schemas.settings.base import validated
from windledger.schemas.studies import ECONOMICS_KIND
from windledger.schemas.studies.base import FOR_EACH_KEYS
from windledger.schemas.studies.life_cycle.settings import LifeCycleSettings
from windledger.schemas.studies.ranges import Range, is_range
from windledger.tasks.studies.answering.overrides import NoSuchEntryError, overridden

Keys = Mapping[str, Any]

# A fleet has many farms, and the draws already say which input matters most.
_DEFAULTS = {"kind": ECONOMICS_KIND, "sensitivity": {"enabled": False}}
_NOT_HERE = {"kind", "farm", *FOR_EACH_KEYS}
# The farms' budgets are added year by year and draw by draw.
_FOR_ALL_FARMS = {"first_year", "draws", "seed"}


def shared_keys(economics: Keys) -> Keys:
    return _DEFAULTS | {key: value for key, value in economics.items() if key != "farms"}


def place_of(farm: str | None) -> str:
    return "economics" + f'.farms."{farm}"' * (farm is not None)


def _plain(tree: Any, end: str, place: str) -> Any:
    """With one point of each range in its place, and with a name for data that lacks one."""
    if isinstance(tree, list):
        return [_plain(entry, end, f"{place}[{n}]") for n, entry in enumerate(tree, start=1)]
    if not isinstance(tree, Mapping):
        return tree
    if is_range(tree):
        validated(Range, tree, place)
        return tree[end]
    plain = {key: _plain(value, end, f"{place}.{key}") for key, value in tree.items()}
    return {"id": "any"} | plain if "scope" in plain else plain


def _check(keys: Keys, change: object, place: str, barred: set[str]) -> None:
    if not isinstance(change, Mapping):
        raise SettingsError(f"{place}: must be a table of keys.")
    if wrong := barred.intersection(change):
        raise SettingsError(f"{place}.{min(wrong)}: this key cannot be set here. Remove it.")
    try:
        merged = overridden(keys, change)
        for end in ("value", "low", "high"):
            plain = {key: _plain(value, end, f"{place}.{key}") for key, value in merged.items()}
            validated(LifeCycleSettings, plain, place)
    except NoSuchEntryError as error:
        raise SettingsError(f"{place}: {error}") from None
    except SettingsError as error:
        keyed = rf"(?m)^({re.escape(place)}): (?=[\w.\[\]]+: )"
        raise SettingsError(re.sub(keyed, r"\1.", str(error))) from None


def check(economics: Keys, file: str) -> None:
    """Raise a `SettingsError` for what is wrong whatever the data."""
    shared, farms = shared_keys(economics), economics.get("farms", {})
    own = {key: value for key, value in economics.items() if key != "farms"}
    _check(_DEFAULTS, own, f"{file}: {place_of(None)}", _NOT_HERE)
    if not isinstance(farms, Mapping):
        raise SettingsError(f'{file}: economics.farms: write [economics.farms."<name>"].')
    for farm, change in farms.items():
        _check(shared, change, f"{file}: {place_of(farm)}", _NOT_HERE | _FOR_ALL_FARMS)
