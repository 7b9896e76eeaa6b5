"""A file with `for_each`: its subjects, and the keys that hold for each of them."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from windledger.schemas.errors import SettingsError
from windledger.schemas.settings.base import validated
from windledger.schemas.studies.base import FOR_EACH_KEYS, Observed, StudySettings
from windledger.tasks.studies.answering.overrides import NoSuchEntryError, overridden
from windledger.tasks.studies.answering.text import StudyText
from windledger.tasks.studies.observed.observations import (
    Observations,
    TooThinError,
    UnknownNameError,
)
from windledger.tasks.studies.observed.resolving import UnanswerableError
from windledger.tasks.wording.phrases import counted

Keys = Mapping[str, Any]

_SCOPES = ("farm", "model", "turbine")


def subjects_of(
    text: StudyText, data: Observations, only: str | None = None
) -> list[tuple[Observed, Keys]]:
    """Each subject with its overrides, or `only` the one of this name."""
    head = {key: text.keys[key] for key in ("kind", *FOR_EACH_KEYS) if key in text.keys}
    settings = validated(StudySettings, head, text.label)
    if (scope := settings.for_each) is None:
        asked = f"it has no subject '{only}'" if only else "overrides: they are for its subjects"
        raise SettingsError(f'{asked}. Add for_each = "farm", "model" or "turbine".')
    try:
        ids = data.ids(scope)
    except TooThinError as error:
        raise UnanswerableError(f"for_each: {error}.") from None
    if not ids:
        raise UnanswerableError(
            f"for_each: the project has no {scope}. Name each turbine's {scope} in a list in "
            "inbox/turbines."
        )

    def spelt(name: str, place: str) -> str:
        try:
            return data.scope_id(Observed(scope=scope, id=name))
        except UnknownNameError as error:
            raise SettingsError(f"{place}: {error}") from None

    changes: dict[str, Keys] = {}
    for name, change in settings.overrides.items():
        place = f'overrides."{name}"'
        if (known := spelt(name, place)) in changes:
            raise SettingsError(f"{place}: {scope} {known} has overrides already. Join the two.")
        if barred := change.keys() & {"kind", *FOR_EACH_KEYS}:
            raise SettingsError(f"{place}: an override cannot set '{min(barred)}'. Remove it.")
        changes[known] = change
    chosen = [spelt(only, "for_each")] if only else ids
    return [(Observed(scope=scope, id=name), changes.get(name, {})) for name in chosen]


def keys_for(subject: Observed, keys: Keys, change: Keys, data: Observations) -> Keys:
    """The keys of a plain study that is about this subject."""
    shared = {key: value for key, value in keys.items() if key not in FOR_EACH_KEYS}
    try:
        # An override that names another scope must not inherit the id of the file's.
        merged = overridden(shared, _with_ids(change, subject, data))
    except NoSuchEntryError as error:
        raise SettingsError(str(error)) from None
    completed: Keys = _with_ids(merged, subject, data)
    return completed


def _with_ids(tree: Any, subject: Observed, data: Observations) -> Any:
    if isinstance(tree, list | tuple):
        return [_with_ids(entry, subject, data) for entry in tree]
    if not isinstance(tree, Mapping):
        return tree
    filled = {key: _with_ids(value, subject, data) for key, value in tree.items()}
    if tree.get("scope") in _SCOPES and "id" not in tree:
        filled["id"] = _id_in(tree["scope"], subject, data)
    return filled


def _id_in(scope: str, subject: Observed, data: Observations) -> str:
    """The subject itself, or the one farm or model that its turbines belong to."""
    if scope == subject.scope:
        return subject.id
    own = data.rows("scope_members", subject)["turbine_id"].implode()
    members = data.table("scope_members").filter(pl.col("turbine_id").is_in(own), scope=scope)
    ids = members["scope_id"].unique()
    if len(ids) != 1:
        raise UnanswerableError(
            f'scope = "{scope}" has no id, and {subject} has {counted(len(ids), scope)}. '
            f'Give the id in [overrides."{subject.id}"].'
        )
    return str(ids[0])
