"""Bringing a store that an earlier release wrote up to today's format."""

from collections.abc import Callable
from typing import Any

from windledger.schemas.errors import StoreError
from windledger.warehouse.storage import manifest
from windledger.warehouse.storage.data_files import DataFiles

Migration = Callable[[dict[str, Any], DataFiles], dict[str, Any]]


def _only_additions(stored: dict[str, Any], _data: DataFiles) -> dict[str, Any]:
    """New manifest fields have defaults, and a run gives stored rows the new columns."""
    return stored


# MIGRATIONS[n] turns a manifest of format n into one of format n + 1. It may add files but never
# change one, so the old store stays whole until a run commits the new manifest.
MIGRATIONS: dict[int, Migration] = {1: _only_additions}


def migrated(stored: dict[str, Any], data: DataFiles, shown_as: str) -> dict[str, Any]:
    found = stored["format"]
    if found > manifest.FORMAT:
        raise StoreError(
            f"{shown_as}: this store has format {found}, from a newer Windledger; this release "
            f"reads up to format {manifest.FORMAT}. Upgrade Windledger. Nothing was changed."
        )
    for version in range(found, manifest.FORMAT):
        stored = MIGRATIONS[version](stored, data) | {"format": version + 1}
    return stored
