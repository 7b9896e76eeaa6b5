"""The file of a condition monitoring study. Every amount in it is for one turbine."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveInt, model_validator

from windledger.schemas.components import TOTAL, component_named
from windledger.schemas.names import suggestion
from windledger.schemas.settings.base import Settings
from windledger.schemas.studies.base import (
    Amount,
    Name,
    Observed,
    PositiveAmount,
    Share,
    ShareOrData,
    StudySettings,
)

SHARED = "shared"

Rate = Annotated[float, Field(ge=0, lt=1)]
Years = Annotated[int, Field(ge=1, le=100)]
Component = Annotated[str, AfterValidator(component_named)]

_PER_GROUP = ("failure_rate_per_year", "downtime_h_per_year", "lost_energy_kwh_per_year")
_WORKED_OUT = ("preventive_cost_per_year", "failure_rate_per_year", "repair_cost", "repair_costs")


def _falls_back_on_numbers(source: Observed) -> bool:
    if isinstance(source.fallback, Observed):
        return _falls_back_on_numbers(source.fallback)
    return source.fallback is not None


class Loan(Settings):
    rate: Rate
    years: Years


class Group(Settings):
    """Parts that are monitored together. What it leaves out is taken from `reliability`."""

    name: Annotated[Name, Field(min_length=1)]
    components: tuple[Component, ...] = ()
    required: bool = False
    investment: NonNegativeFloat
    operation_cost_per_month: NonNegativeFloat | None = None
    maintenance_cost_per_year: NonNegativeFloat | None = None
    maintenance_saving_per_year: NonNegativeFloat | None = None
    preventive_cost_per_year: NonNegativeFloat | None = None
    repair_cost: Amount | None = None
    repair_costs: dict[Component, NonNegativeFloat] | None = None
    failure_rate_per_year: Amount | None = None
    downtime_h_per_year: Amount | None = None
    lost_energy_kwh_per_year: Amount | None = None

    @property
    def has_own_energy(self) -> bool:
        return not (self.downtime_h_per_year is None and self.lost_energy_kwh_per_year is None)

    @property
    def works_out_repairs(self) -> bool:
        return self.maintenance_saving_per_year is None

    def is_by_component(self, value: float | Observed | None) -> bool:
        """Whether `value` is read for each component, and not once for the group."""
        return isinstance(value, Observed) and bool(self.components) and not value.component

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        if self.downtime_h_per_year is not None and self.lost_energy_kwh_per_year is not None:
            raise ValueError("give 'downtime_h_per_year' or 'lost_energy_kwh_per_year', not both.")
        for key in _WORKED_OUT:
            if not self.works_out_repairs and getattr(self, key) is not None:
                raise ValueError(
                    f"'{key}' serves to work out the saving that 'maintenance_saving_per_year' "
                    "gives. Remove one of them."
                )
        for key in _PER_GROUP:
            value = getattr(self, key)
            if isinstance(value, Observed) and not (self.components or value.component):
                raise ValueError(
                    f"'{key}' names data, but not of which parts. Add 'components', such as "
                    '["gearbox"], or ["all"] for the whole turbine.'
                )
            several = len(self.components) > 1 and self.is_by_component(value)
            if several and _falls_back_on_numbers(value):
                raise ValueError(
                    f"'{key}' is read for each component, so a number as its fallback would count "
                    "several times. Fall back on other data, or split the group."
                )
        return self

    @model_validator(mode="after")
    def _can_price_repairs(self) -> Self:
        for part in self.repair_costs or ():
            if part not in self.components:
                hint = suggestion(part, self.components)
                raise ValueError(f"'repair_costs' names '{part}', which the group lacks. {hint}")
        rate = self.failure_rate_per_year
        one_rate = rate is not None and not self.is_by_component(rate)
        if one_rate and (self.repair_cost is None or self.repair_costs):
            raise ValueError(
                "one 'failure_rate_per_year' for the group needs one 'repair_cost'. Add it, and "
                "remove any 'repair_costs'."
            )
        return self


class CmsSettings(StudySettings):
    kind: Literal["cms"]
    reliability: Observed | None = None
    turbines: PositiveInt | None = None
    lifetime_years: Years
    discount_rates: Annotated[tuple[Rate, ...], Field(max_length=20)]
    cash_flow_timing: Literal["start", "end"] = "end"
    rated_power_kw: PositiveAmount | None = None
    capacity_factor: ShareOrData | None = None
    energy_price_per_kwh: NonNegativeFloat
    failure_reduction: Share = 0.4
    preventive_reduction: Share = 0.75
    investment: NonNegativeFloat | None = None
    operation_cost_per_month: NonNegativeFloat = 0.0
    maintenance_cost_per_year: NonNegativeFloat = 0.0
    loan: Loan | None = None
    groups: Annotated[tuple[Group, ...], Field(max_length=50)]

    @property
    def deciding_rate(self) -> float:
        """The middle discount rate; of two in the middle, the higher."""
        return sorted(self.discount_rates)[len(self.discount_rates) // 2]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not 0 < len(self.discount_rates) == len(set(self.discount_rates)):
            raise ValueError("discount_rates: give at least one rate, and each rate once.")
        if self.loan and self.loan.years > self.lifetime_years:
            raise ValueError("loan.years: the loan outlasts lifetime_years. Shorten it.")
        if self.capacity_factor is None and self.rated_power_kw is not None:
            raise ValueError(
                "capacity_factor: rated_power_kw needs it. Add it, or remove both to use the "
                "observed lost energy."
            )
        if self.capacity_factor is not None and not (self.rated_power_kw or self.reliability):
            raise ValueError("rated_power_kw: capacity_factor needs it. Add it.")
        if self.reliability and self.reliability.component:
            raise ValueError("reliability.component: each group names its components. Remove it.")
        if self.reliability and _falls_back_on_numbers(self.reliability):
            raise ValueError(
                "reliability.fallback: the same numbers would count for every component. Fall "
                "back on other data, or name data and fallback on the keys of each group."
            )
        return self

    @model_validator(mode="after")
    def _groups_are_apart(self) -> Self:
        if not self.groups:
            raise ValueError("groups: there is nothing to monitor. Add a [[groups]] entry.")
        name, count = Counter([SHARED, *(g.name for g in self.groups)]).most_common(1)[0]
        if count > 1:
            raise ValueError(f"groups: the name '{name}' is taken. Choose another.")
        parts = Counter(part for group in self.groups for part in group.components)
        for part, count in parts.items():
            if count > 1 or (part == TOTAL and len(parts) > 1):
                raise ValueError(
                    f"groups: with '{part}' in components, a saving would count twice. "
                    "Name each component once."
                )
        if self.reliability and not parts:
            raise ValueError("reliability: no group has 'components' to read from it. Add them.")
        return self

    @model_validator(mode="after")
    def _groups_have_their_data(self) -> Self:
        for position, group in enumerate(self.groups, start=1):
            place = f"groups[{position}]"
            if group.downtime_h_per_year is not None and self.capacity_factor is None:
                raise ValueError(f"capacity_factor: {place}.downtime_h_per_year needs it. Add it.")
            if self.reliability and group.components:
                continue
            has_rate = group.failure_rate_per_year is not None
            remedy = "Add it, or give the group 'components' and the study 'reliability'."
            if (group.components or has_rate) and not group.has_own_energy:
                raise ValueError(f"{place}.downtime_h_per_year: it is unknown. {remedy}")
            if (group.repair_cost is not None or group.repair_costs) and not has_rate:
                raise ValueError(f"{place}.failure_rate_per_year: a repair cost needs it. {remedy}")
        return self
