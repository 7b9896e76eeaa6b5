"""The file of a topology study."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from windledger.schemas.names import suggestion
from windledger.schemas.settings.base import Settings
from windledger.schemas.studies.base import EITHER, GIVEN, NamedData, Observed, Share, StudySettings
from windledger.schemas.studies.topology.parts import (
    CurveOrData,
    DesignEntry,
    Quantity,
    Speed,
    SubsystemSettings,
    Units,
    keys_given,
    require_distinct,
)

MOST_SUBSYSTEMS = 15
MOST_STATES = 1_000
MOST_STEPS = 110_000
# A demand that is paired with observed wind has a value for each hour of the day, or of the year.
CYCLE_HOURS = (24, 8760)


def _require_distribution(key: str, values: Sequence[float], chances: Sequence[float]) -> None:
    if len(values) != len(chances):
        raise ValueError(
            f"{key} has {len(values)} values and probabilities has {len(chances)}. "
            "Give one probability for each."
        )
    if not math.isclose(sum(chances), 1, abs_tol=1e-6):
        raise ValueError(f"probabilities sum to {sum(chances):.7g}. Make them sum to 1.")


class Wind(Settings):
    """Hub-height wind: states, a Weibull distribution, or a series of equal time steps."""

    speeds_ms: Annotated[tuple[Speed, ...], Field(max_length=MOST_STATES)] | None = None
    probabilities: tuple[Share, ...] | None = None
    shape: Annotated[float, Field(ge=0.5, le=20)] | None = None
    scale_ms: Annotated[float, Field(ge=0.5, le=25)] | None = None
    series_ms: Annotated[tuple[Speed, ...], Field(max_length=MOST_STEPS)] | None = None

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        given = keys_given(self)
        if given == {"speeds_ms", "probabilities"}:
            _require_distribution("speeds_ms", self.speeds_ms or (), self.probabilities or ())
        elif given != {"shape", "scale_ms"} and not (given == {"series_ms"} and self.series_ms):
            raise ValueError("give speeds_ms and probabilities, shape and scale_ms, or series_ms.")
        return self


class Demand(Settings):
    """Levels, which may follow a reference plant's curve, or a series paired with the wind's."""

    levels_mw: Annotated[tuple[Quantity, ...], Field(max_length=MOST_STATES)] | None = None
    probabilities: tuple[Share, ...] | None = None
    follows: CurveOrData | None = None
    series_mw: Annotated[tuple[Quantity, ...], Field(max_length=MOST_STEPS)] | None = None

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        if self.levels_mw and self.series_mw is None:
            if len(self.levels_mw) > 1 or self.probabilities is not None:
                _require_distribution("levels_mw", self.levels_mw, self.probabilities or ())
        elif keys_given(self) != {"series_mw"} or not self.series_mw:
            raise ValueError("give levels_mw and probabilities, or series_mw alone.")
        return self


class CostSplit(Settings):
    """Money for each installed MW of turbines. An item left out has its French value in euros."""

    turbine: Quantity | None = None
    layout: Quantity | None = None
    grid: Quantity | None = None
    development: Quantity | None = None
    dismantling_guarantee: Quantity | None = None


class Contract(Settings):
    """The supplier's availability warranty; a point is a percentage point for a year."""

    guaranteed_availability: Share
    basis: Literal["time", "energy"] = "time"
    dead_band: Share = 0.0
    penalty_per_point: Quantity = 0.0
    bonus_per_point: Quantity = 0.0
    cap_per_year: Quantity | None = None


class TopologySettings(StudySettings):
    """Finds the cheapest design within the limits, or with `design` evaluates that one."""

    min_availability: Share | None = None
    min_energy_availability: Share | None = None
    max_eens_mwh: Quantity | None = None
    budget: Quantity | None = None
    max_gwp_g_per_kwh: Quantity | None = None
    max_gwp_lifetime_t: Quantity | None = None
    common_availability: Share | None = None
    lifetime_years: Annotated[float, Field(gt=0, le=200)] = 20.0
    max_units: Units = 10
    max_versions: PositiveInt = 1
    pareto_front: bool = True
    wind: Annotated[Annotated[Wind, GIVEN] | NamedData, EITHER] | None = None
    demand: Demand
    subsystems: Annotated[list[SubsystemSettings], Field(min_length=1, max_length=MOST_SUBSYSTEMS)]
    design: tuple[DesignEntry, ...] = ()
    cost_split: CostSplit | None = None
    contract: Contract | None = None

    @property
    def has_target(self) -> bool:
        targets = (self.min_availability, self.min_energy_availability, self.max_eens_mwh)
        return any(target is not None for target in targets)

    @property
    def is_by_energy(self) -> bool:
        """Whether the only targets are those on energy."""
        return self.has_target and self.min_availability is None

    @property
    def generating(self) -> SubsystemSettings:
        return next((s for s in self.subsystems if s.generates), self.subsystems[0])

    @model_validator(mode="after")
    def _asks_a_question(self) -> Self:
        if not (self.has_target or self.design or self.budget is not None):
            raise ValueError(
                "min_availability: this key is required, unless the file gives "
                "min_energy_availability, max_eens_mwh, a budget or a design. Add one."
            )
        return self

    @model_validator(mode="after")
    def _has_its_wind(self) -> Self:
        steps = len(self.wind.series_ms or ()) if isinstance(self.wind, Wind) else 0
        if self.demand.series_mw and isinstance(self.wind, Observed):
            if len(self.demand.series_mw) not in CYCLE_HOURS:
                raise ValueError(
                    "demand.series_mw: with observed wind, give one value for each hour of the "
                    f"day (24) or of the year (8,760), not {len(self.demand.series_mw):,}."
                )
        elif self.demand.series_mw and len(self.demand.series_mw) != steps:
            raise ValueError(
                f"demand.series_mw: its {len(self.demand.series_mw):,} steps are paired with those "
                f"of wind.series_ms, which has {steps:,}. Make them equally long, or use levels_mw."
            )
        curves = [version.curve for version in self.generating.versions]
        if self.wind is None and any((self.demand.follows, *curves)):
            raise ValueError("wind: this key is required where a curve is used. Add it.")
        return self

    @model_validator(mode="after")
    def _has_complete_versions(self) -> Self:
        require_distinct((subsystem.name for subsystem in self.subsystems), "subsystems")
        limits_gwp = (self.max_gwp_g_per_kwh, self.max_gwp_lifetime_t) != (None, None)
        for n, subsystem in enumerate(self.subsystems, start=1):
            generates = subsystem is self.generating
            if subsystem.generates and not generates:
                raise ValueError(
                    f"subsystems[{n}]: curve and gwp_g_per_kwh belong to the one subsystem that "
                    f"generates, and '{self.generating.name}' has them too. Remove them from one."
                )
            for m, version in enumerate(subsystem.versions, start=1):
                place = f"subsystems[{n}].versions[{m}]"
                if version.cost is None and not (generates and self.cost_split):
                    other = ", or price the turbines by the MW with [cost_split]" * generates
                    raise ValueError(f"{place}.cost: this key is required. Add it{other}.")
                if version.gwp_g_per_kwh is None and generates and limits_gwp:
                    raise ValueError(f"{place}.gwp_g_per_kwh: a GWP limit needs this key. Add it.")
        return self

    @model_validator(mode="after")
    def _design_names_known_parts(self) -> Self:
        versions = {s.name: [version.name for version in s.versions] for s in self.subsystems}
        for n, entry in enumerate(self.design, start=1):
            for key, known in (("subsystem", versions), ("version", versions.get(entry.subsystem))):
                if (name := getattr(entry, key)) not in (known or ()):
                    hint = suggestion(name, known or ())
                    raise ValueError(f"design[{n}].{key}: '{name}' is unknown. {hint}")
        named = {entry.subsystem for entry in self.design}
        if named and (missing := [name for name in versions if name not in named]):
            raise ValueError(f"design: subsystem '{missing[0]}' has no units. Add an entry for it.")
        return self
