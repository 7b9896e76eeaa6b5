"""A study's keys, wherever they are written."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class StudyText:
    """Messages begin with `label`, which says where the keys are written.

    Nobody asked for an `optional` study, so it is no problem if no subject has the data for it.
    """

    name: str
    keys: Mapping[str, Any]
    label: str
    optional: bool = False
