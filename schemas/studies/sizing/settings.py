"""The file of a farm sizing study. Costs are for one turbine."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from windledger.schemas.components import TOTAL, component_named
from windledger.schemas.settings.base import Settings
from windledger.schemas.studies.base import (
    Amount,
    Observed,
    PositiveAmount,
    PowerCurveOrData,
    Share,
    ShareOrData,
    StudySettings,
    WindOrData,
)

MOST_TURBINES = 10_000
_MOST_LEVELS = 25


class Part(Settings):
    name: Annotated[str, Field(min_length=1)]
    failure_rate_per_year: Amount
    mttr_h: Amount


class Grid(Settings):
    """Demands and energy values to find the optimum for. An empty list surrounds the study's."""

    required_energy_mwh: Annotated[tuple[PositiveFloat, ...], Field(max_length=_MOST_LEVELS)] = ()
    energy_value_per_mwh: Annotated[
        tuple[NonNegativeFloat, ...], Field(max_length=_MOST_LEVELS)
    ] = ()


class SizingSettings(StudySettings):
    kind: Literal["sizing"]
    formulation: Literal["expected", "published"] = "expected"
    minimise: Literal["annual_cost", "life_cycle_cost"] = "annual_cost"
    required_energy_mwh: PositiveFloat
    energy_value_per_mwh: NonNegativeFloat
    max_turbines: Annotated[int, Field(ge=1, le=MOST_TURBINES)] | None = None
    discount_rate: Annotated[float, Field(ge=0, lt=1)]
    lifetime_years: Annotated[int, Field(ge=1, le=100)]

    turbine_energy_mwh: PositiveAmount | None = None
    wind: WindOrData | None = None
    power_curve: PowerCurveOrData | None = None
    energy_loss: Annotated[float, Field(ge=0, lt=1)] = 0.0

    reliability: Observed | None = None
    failure_rate_per_year: Amount | None = None
    mttr_h: Amount | None = None
    components: Annotated[tuple[Part, ...], Field(max_length=50)] = ()
    availability: ShareOrData | None = None
    common_availability: Share | None = None

    capital_cost: NonNegativeFloat
    repair_cost_per_hour: NonNegativeFloat
    operation_cost_per_year: NonNegativeFloat | None = None
    preventive_cost_per_year: NonNegativeFloat | None = None
    overhaul_cost: NonNegativeFloat | None = None
    overhaul_interval_years: Annotated[float, Field(ge=0.1)] | None = None
    dismantling_cost: NonNegativeFloat | None = None
    salvage_value: NonNegativeFloat | None = None

    grid: Grid = Grid()

    @model_validator(mode="after")
    def _has_one_yield(self) -> Self:
        if self.turbine_energy_mwh is not None:
            if self.wind or self.power_curve:
                raise ValueError(
                    "turbine_energy_mwh: 'wind' and 'power_curve' serve to work it out. "
                    "Remove it, or them."
                )
        elif self.wind is None:
            raise ValueError(
                "turbine_energy_mwh: the yield is unknown. Add it, or 'wind' and 'power_curve'."
            )
        elif self.power_curve is None and not (
            isinstance(self.wind, Observed) and self.wind.scope not in ("site", "benchmark")
        ):
            raise ValueError("power_curve: this wind has no turbines to take one from. Add it.")
        return self

    @model_validator(mode="after")
    def _has_one_reliability(self) -> Self:
        missing = [key for key in ("failure_rate_per_year", "mttr_h") if getattr(self, key) is None]
        if self.components:
            if self.reliability or len(missing) < 2:
                raise ValueError(
                    "components: they add up to the turbine's failures. Remove them, or "
                    "'reliability', 'failure_rate_per_year' and 'mttr_h'."
                )
            names = [component_named(part.name) for part in self.components]
            if len({TOTAL, *names}) <= len(names):
                raise ValueError("components: name each component once, and no total.")
        elif missing and not self.reliability:
            raise ValueError(f"{missing[0]}: it is unknown. Add it, or 'reliability'.")
        elif self.reliability and not missing:
            raise ValueError(
                "reliability: 'failure_rate_per_year' and 'mttr_h' leave nothing to take from it. "
                "Remove it, or them."
            )
        return self

    @model_validator(mode="after")
    def _overhauls_are_timed(self) -> Self:
        if (self.overhaul_cost is None) != (self.overhaul_interval_years is None):
            raise ValueError("overhaul_cost and overhaul_interval_years: give both or neither.")
        return self
