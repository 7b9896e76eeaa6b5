"""One study file, ready to be answered as it is or with other values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from windledger.schemas.settings.base import validated
from windledger.schemas.studies.base import StudySettings
from windledger.tasks.studies.answering.kind import Decision, StudyKind
from windledger.tasks.studies.answering.overrides import Path, leaves
from windledger.tasks.studies.answering.ranges import Ranged
from windledger.tasks.studies.observed.evidence import Evidence


@dataclass(frozen=True)
class Case:
    """`written` are the file's own keys, and `keys` those with each range's value in its place.

    `settings` are the latter, checked and completed with defaults.
    """

    file: str
    kind: StudyKind[Any]
    written: Mapping[str, Any]
    keys: Mapping[str, Any]
    all_ranges: Sequence[Ranged]
    settings: StudySettings
    evidence: Evidence

    @cached_property
    def given(self) -> list[tuple[Path, str, Any]]:
        """Every assumed input, by the file or by default: its path, its name and its value."""
        shared = set(StudySettings.model_fields) - {"seed"}
        dump = self.settings.model_dump(mode="json", by_alias=True, exclude=shared, warnings=False)
        return [leaf for leaf in leaves(dump) if leaf[0][-1] != "name" and leaf[2] != []]

    @property
    def ranges(self) -> list[Ranged]:
        """Those that the answer rests on: a fallback's count only if it was taken."""
        taken = [used.fallback for used in self.evidence.used.values()]
        return [one for one in self.all_ranges if one.fallback is None or one.fallback in taken]

    def decide(
        self,
        again: Sequence[Decision] | None,
        *,
        keys: Mapping[str, Any] | None = None,
        evidence: Evidence | None = None,
        shown_as: str | None = None,
    ) -> Sequence[Decision]:
        settings = self.settings
        if keys is not None:
            settings = validated(self.kind.settings, keys, shown_as or self.file)
        return self.kind.decide(settings, evidence or self.evidence.varied(), again)
