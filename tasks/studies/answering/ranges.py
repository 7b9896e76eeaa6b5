"""The ranges among a study's keys: finding them, checking them, and the limits of their draws."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from windledger.models.uncertainty import range_values
from windledger.schemas.errors import SettingsError
from windledger.schemas.settings.base import validated
from windledger.schemas.studies.base import Observed, StudySettings, names_data
from windledger.schemas.studies.ranges import Range, is_range
from windledger.tasks.studies.answering.kind import StudyKind
from windledger.tasks.studies.answering.overrides import Path, entry_names, with_value

# The most extreme of 10,000 evenly spread draws lies 3.9 standard deviations out.
_FARTHEST = 4.0
_HALVINGS = 12


@dataclass(frozen=True)
class Ranged:
    """A range at its place in the keys. `fallback` is the fallback that it is part of, if any."""

    path: Path
    name: str
    range: Range
    is_whole: bool
    limits: tuple[float, float]
    fallback: object = None

    def number(self, drawn: float) -> float:
        return round(drawn) if self.is_whole else float(drawn)


def _found(tree: Any, path: Path = (), name: str = "") -> Iterator[tuple[Path, str, Any]]:
    if path and is_range(tree):
        yield path, name, tree
    elif isinstance(tree, Mapping):
        # A scenario's ranges are checked once it is laid over the file.
        for key in (key for key in tree if path or key != "scenarios"):
            yield from _found(tree[key], (*path, key), f"{name}.{key}".lstrip("."))
    elif isinstance(tree, list | tuple):
        for index, label in enumerate(entry_names(tree) or range(1, len(tree) + 1)):
            yield from _found(tree[index], (*path, index), f"{name}[{label}]")


def _ranges(keys: Mapping[str, Any], file: str) -> list[tuple[Path, str, Range]]:
    return [
        (at, name, validated(Range, span, f"{file}: {name}")) for at, name, span in _found(keys)
    ]


def at_values(keys: Mapping[str, Any], file: str) -> Mapping[str, Any]:
    """The keys with each range's value in its place."""
    for path, _, span in _ranges(keys, file):
        keys = with_value(keys, path, _plain(span.value))
    return keys


def ranges_of(
    kind: StudyKind[Any], written: Mapping[str, Any], file: str, unless: Sequence[Ranged] = ()
) -> list[Ranged]:
    """The ranges among keys that are right at their values, `unless` they were checked before."""
    keys, known = at_values(written, file), {(one.name, one.range) for one in unless}
    new = (one for one in _ranges(written, file) if one[1:] not in known)
    return [_checked(kind, keys, f"{file}: {one[1]}", *one) for one in new]


def _plain(number: float) -> float:
    return int(number) if number.is_integer() else number


def _checked(
    kind: StudyKind[Any], keys: Mapping[str, Any], place: str, path: Path, name: str, span: Range
) -> Ranged:
    def refusals(number: float) -> list[ErrorDetails]:
        try:
            kind.settings.model_validate(with_value(keys, path, number))
        except ValidationError as error:
            return error.errors()
        return []

    fraction = {refusal["type"] for refusal in refusals(math.floor(span.value) + 0.5)}
    is_whole = "int_from_float" in fraction
    sources = list(_sources_above(keys, path))
    if (
        path[0] in StudySettings.model_fields
        or fraction & {"string_type", "bool_type", "bool_parsing", "literal_error"}
        or (is_whole and not kind.fixed.isdisjoint(path))
        or any(path[depth] != "fallback" for depth, _ in sources)
    ):
        raise SettingsError(
            f"{place}: this key sets the study up, so it cannot be a range. Give one value, and "
            "try others in [scenarios]."
        )
    limits = []
    far = range_values((-_FARTHEST, _FARTHEST), span.value, span.low, span.high).tolist()
    for side, end, beyond in zip(("low", "high"), (span.low, span.high), far, strict=True):
        validated(kind.settings, with_value(keys, path, _plain(end)), f"{place}: {side} = {end:g}")
        limits.append(_limit(refusals, end, round(beyond) if is_whole else beyond))
    fallback = Observed.model_validate(sources[-1][1]).fallback if sources else None
    return Ranged(path, name, span, is_whole, (limits[0], limits[1]), fallback)


def _sources_above(tree: Any, path: Path) -> Iterator[tuple[int, Any]]:
    """The tables on the way to a key that name observed data, each with its depth."""
    for depth, step in enumerate(path[:-1], start=1):
        tree = tree[step]
        if names_data(tree):
            yield depth, tree


def _limit(refusals: Callable[[float], list[ErrorDetails]], end: float, beyond: float) -> float:
    """How far past its `end` a key may go: to its own bound, or to what the other keys allow."""
    refused = refusals(beyond)
    if not refused:
        return math.copysign(math.inf, beyond - end) if beyond != end else end
    is_whole = isinstance(beyond, int)
    for rule, bound in (refused[0].get("ctx") or {}).items():
        if rule in ("ge", "le", "gt", "lt"):
            # A bound that is itself refused, such as a life of zero, is only neared.
            near = bound if rule.endswith("e") else bound + (end - bound) * 1e-3
            if not refusals(near):
                return float(near)
            beyond = bound
    for _ in range(_HALVINGS):
        middle = round((end + beyond) / 2) if is_whole else (end + beyond) / 2
        end, beyond = (end, middle) if refusals(middle) else (middle, beyond)
    return end
