"""A study file's keys as a tree: overriding them, and listing the numbers in them."""

from collections.abc import Iterator, Mapping
from typing import Any

from windledger.schemas.names import suggestion
from windledger.schemas.studies.base import Observed, names_data

Path = tuple[str | int, ...]

_SOURCE_KEYS = frozenset(Observed.model_fields)


class NoSuchEntryError(Exception):
    pass


def _entry_names(entries: object) -> list[str] | None:
    """The names of a list's entries, if all are tables with a name of their own."""
    if not (isinstance(entries, list | tuple) and entries):
        return None
    names = [
        str(e["name"]) for e in entries if isinstance(e, Mapping) and e.get("name") is not None
    ]
    return names if len(set(names)) == len(entries) else None


def overridden(base: Any, change: Any, place: str = "") -> Any:
    """`base` with `change` laid over it. Tables merge, and named entries are reached by name."""
    if not isinstance(change, Mapping):
        return change
    if names := _entry_names(base):
        for name in change.keys() - set(names):
            raise NoSuchEntryError(f"{place} has no entry '{name}'. {suggestion(name, names)}")
        return [
            overridden(entry, change.get(name, {}), f"{place}.{name}")
            for name, entry in zip(names, base, strict=True)
        ]
    # Observed data and given values replace each other; they do not mix.
    swaps = isinstance(base, Mapping) and (
        ("scope" in change and not names_data(base))
        or (names_data(base) and change and change.keys().isdisjoint(_SOURCE_KEYS))
    )
    if swaps or not isinstance(base, Mapping):
        return change
    return dict(base) | {
        key: overridden(base.get(key), value, f"{place}.{key}".lstrip("."))
        for key, value in change.items()
    }


def leaves(tree: Any, path: Path = (), name: str = "") -> Iterator[tuple[Path, str, Any]]:
    """Each given value with its path and its name. Lists of values count as one."""
    if names_data(tree) or tree is None:
        return
    if isinstance(tree, Mapping):
        for key, value in tree.items():
            yield from leaves(value, (*path, key), f"{name}.{key}".lstrip("."))
    elif isinstance(tree, list | tuple) and any(isinstance(entry, Mapping) for entry in tree):
        labels = _entry_names(tree) or [str(n) for n in range(1, len(tree) + 1)]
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
