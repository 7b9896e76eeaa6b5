"""The equipment in a topology study's file: subsystems, their versions and their strings."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from windledger.schemas.settings.base import Settings
from windledger.schemas.studies.base import EITHER, GIVEN, Name, NamedData, ShareOrData

MOST_UNITS = 300
MOST_VERSIONS = 100

Units = Annotated[int, Field(ge=1, le=MOST_UNITS)]
Speed = Annotated[float, Field(ge=0, le=200)]
Quantity = Annotated[float, Field(ge=0)]


def keys_given(settings: Settings) -> set[str]:
    return {key for key, value in settings if value is not None}


def require_distinct(names: Iterable[str], what: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{count} {what} have the name '{name}'. Give each its own.")


class Curve(Settings):
    """A power curve: three wind speeds for the cubic law, or points."""

    cut_in_ms: Speed | None = None
    rated_ms: Speed | None = None
    cut_out_ms: Speed | None = None
    speeds_ms: tuple[Speed, ...] | None = None
    power_kw: tuple[Quantity, ...] | None = None

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        given = keys_given(self)
        if given == {"cut_in_ms", "rated_ms", "cut_out_ms"}:
            if not (self.cut_in_ms or 0) < (self.rated_ms or 0) <= (self.cut_out_ms or 0):
                raise ValueError("cut_in_ms, rated_ms and cut_out_ms must rise in this order.")
        elif given == {"speeds_ms", "power_kw"} and self.speeds_ms and self.power_kw:
            if len(self.speeds_ms) != len(self.power_kw) or len(self.speeds_ms) < 2:
                raise ValueError("give at least two speeds_ms, and one power_kw for each.")
            if any(low >= high for low, high in pairwise(self.speeds_ms)):
                raise ValueError("speeds_ms must rise. Sort them.")
            if not any(self.power_kw):
                raise ValueError("power_kw is 0 at every speed. Give the turbine's curve.")
        else:
            raise ValueError("give cut_in_ms, rated_ms and cut_out_ms, or speeds_ms and power_kw.")
        return self


CurveOrData = Annotated[Annotated[Curve, GIVEN] | NamedData, EITHER]


class VersionSettings(Settings):
    """A unit on the market. Turbines may leave `cost` to the study's `cost_split`."""

    name: Name
    availability: ShareOrData
    capacity_mw: Annotated[Quantity, Field(gt=0)]
    cost: Quantity | None = None
    gwp_g_per_kwh: Quantity | None = None
    curve: CurveOrData | None = None


class StringSettings(Settings):
    """Units chained by cables; `lengths` are the longest strings to try."""

    lengths: Annotated[tuple[Units, ...], Field(min_length=1, max_length=20)]
    cable_availability: ShareOrData
    cable_cost: Quantity = 0.0
    string_cost: Quantity = 0.0


class SubsystemSettings(Settings):
    """`max_units` and `max_versions` replace the study's own for this subsystem."""

    name: Name
    versions: Annotated[list[VersionSettings], Field(min_length=1, max_length=MOST_VERSIONS)]
    max_units: Units | None = None
    max_versions: PositiveInt | None = None
    strings: StringSettings | None = None

    @model_validator(mode="after")
    def _has_distinct_versions(self) -> Self:
        require_distinct((version.name for version in self.versions), "versions")
        return self

    @property
    def generates(self) -> bool:
        return any(version.curve or version.gwp_g_per_kwh for version in self.versions)


class DesignEntry(Settings):
    """So many units of one version, in a design that is to be evaluated."""

    subsystem: Name
    version: Name
    units: Units
    strings: PositiveInt | None = None
