"""`[failures]` and `[availability]`: what counts as a failure, and as unavailable time."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, field_validator, model_validator

from windledger.schemas.names import suggestion
from windledger.schemas.settings.base import Settings
from windledger.schemas.tables.curtailment import DERATING, LIMIT_CATEGORIES
from windledger.schemas.tables.energy import DOWN_CATEGORIES, UNEXPLAINED
from windledger.schemas.tables.failures import UNCATEGORISED

Minutes = Annotated[NonNegativeFloat, Field(le=10 * 525_600)]
_LOSSES = (*DOWN_CATEGORIES, *LIMIT_CATEGORIES)


class FailureSettings(Settings):
    definition: Literal["incidents", "logged"] = "incidents"
    merge_gap_minutes: Minutes = 60
    min_downtime_minutes: Minutes = 60
    thresholds_minutes: tuple[Minutes, ...] = (0, 10, 60, 360, 1440, 4320)
    on_site_repair: bool = False
    min_replacements: Annotated[int, Field(ge=2)] = 5


def _category(name: str) -> str:
    spelled = "_".join(name.lower().split())
    if spelled not in _LOSSES:
        raise ValueError(f"'{name}' is not a stop category. {suggestion(name, _LOSSES)}")
    return spelled


Categories = tuple[Annotated[str, AfterValidator(_category)], ...]


class AvailabilityView(Settings):
    """Stops of other categories count as available time."""

    unavailable: Categories
    excluded: Categories = ()

    @model_validator(mode="after")
    def _is_unambiguous(self) -> Self:
        if both := set(self.unavailable) & set(self.excluded):
            raise ValueError(f"'{min(both)}' is both unavailable and excluded. Remove one.")
        return self


_BUILT_IN: dict[str, dict[str, tuple[str, ...]]] = {
    "owner": {"unavailable": _LOSSES},
    "manufacturer": {
        "unavailable": (
            "planned_corrective_action",
            "forced_outage",
            UNCATEGORISED,
            UNEXPLAINED,
            DERATING,
        ),
        "excluded": ("scheduled_maintenance", "suspended", "force_majeure"),
    },
}


class AvailabilitySettings(Settings):
    views: dict[str, AvailabilityView] = Field(default_factory=dict)

    @field_validator("views")
    @classmethod
    def _has_own_names(cls, views: dict[str, AvailabilityView]) -> dict[str, AvailabilityView]:
        if taken := views.keys() & _BUILT_IN:
            raise ValueError(f"the view '{min(taken)}' is built in. Give yours another name.")
        return views

    @property
    def all_views(self) -> dict[str, AvailabilityView]:
        return {name: AvailabilityView(**keys) for name, keys in _BUILT_IN.items()} | self.views
