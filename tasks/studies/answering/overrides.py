"""A study file's keys as a tree: overriding them, and listing the numbers in them."""

from collections.abc import Iterator, Mapping
from typing import Any

from windledger.schemas.names import suggestion
from windledger.schemas.studies.base import Observed, names_data
from windledger.schemas.studies.ranges import is_range

Path = tuple[str | int, ...]

_SOURCE_KEYS = frozenset(Observed.model_fields)
# Tables that come in several forms, whose keys do not mix.
_OF_ONE_FORM = ("wind", "curve", "power_curve", "follows", "lifetime", "storms", "structure")
_UNSET = "unset"


class NoSuchEntryError(Exception):
    pass


def entry_names(entries: object) -> list[str] | None:
    """The names of a list's entries, if all are tables with a name of their own."""
    if not (isinstance(entries, list | tuple) and entries):
        return None
    names = [
        str(e["name"]) for e in entries if isinstance(e, Mapping) and e.get("name") is not None
    ]
    return names if len(set(names)) == len(entries) else None


def _labels(entries: object) -> list[str] | None:
    """What the entries of a list of tables are called: by their names, or else their positions."""
    if not (isinstance(entries, list | tuple) and any(isinstance(e, Mapping) for e in entries)):
        return None
    return entry_names(entries) or [str(n) for n in range(1, len(entries) + 1)]


def overridden(base: Any, change: Any, place: str = "") -> Any:
    """`base` with `change` laid over it. Tables merge, and a list's entries go by their labels."""
    if is_range(change) and {"value", "low", "high"} <= change.keys():
        return change
    if not isinstance(change, Mapping) or ("scope" in change and not names_data(base)):
        return change
    if (labels := _labels(base)) and not _is_other_form(base, change, place):
        for name in change.keys() - set(labels):
            raise NoSuchEntryError(f"{place} has no entry '{name}'. {suggestion(name, labels)}")
        return [
            overridden(entry, change[name], f"{place}.{name}") if name in change else entry
            for name, entry in zip(labels, base, strict=True)
            if change.get(name) != _UNSET
        ]
    if not isinstance(base, Mapping) or _is_other_form(base, change, place):
        return change
    merged = dict(base)
    if change.get("scope") == "fleet":
        merged.pop("id", None)
    for key, value in change.items():
        inner = f"{place}.{key}".lstrip(".")
        if value != _UNSET:
            merged[key] = overridden(base.get(key), value, inner)
        elif merged.pop(key, None) is None:
            raise NoSuchEntryError(f"the file has no {inner} to unset. {suggestion(key, base)}")
    return merged


def _is_other_form(base: Any, change: Mapping[str, Any], place: str) -> bool:
    """Whether `change` replaces `base`, as given values replace observed data."""
    if names_data(base):
        return bool(change) and change.keys().isdisjoint(_SOURCE_KEYS)
    known = base if isinstance(base, Mapping) else _labels(base) or ()
    return place.rpartition(".")[2] in _OF_ONE_FORM and not change.keys() <= set(known)


def leaves(tree: Any, path: Path = (), name: str = "") -> Iterator[tuple[Path, str, Any]]:
    """Each given value with its path and its name. Lists of values count as one."""
    if names_data(tree) or tree is None:
        return
    if isinstance(tree, Mapping):
        for key, value in tree.items():
            yield from leaves(value, (*path, key), f"{name}.{key}".lstrip("."))
    elif labels := _labels(tree):
        for index, (label, entry) in enumerate(zip(labels, tree, strict=True)):
            yield from leaves(entry, (*path, index), f"{name}[{label}]")
    else:
        yield path, name, tree


def with_value(tree: Any, path: Path, value: object) -> Any:
    """A copy of the tree with one value set."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return [with_value(e, rest, value) if i == step else e for i, e in enumerate(tree)]
    return dict(tree or {}) | {step: with_value((tree or {}).get(step), rest, value)}
