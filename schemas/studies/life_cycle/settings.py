"""The file of a life-cycle study. Amounts are for one turbine, in the money of `first_year`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from windledger.schemas.components import component_named
from windledger.schemas.names import suggestion
from windledger.schemas.settings.base import Settings
from windledger.schemas.studies.base import (
    EITHER,
    GIVEN,
    Amount,
    LifetimeOrData,
    Name,
    NamedData,
    Observed,
    PositiveAmount,
    Share,
    ShareOrData,
    StudySettings,
)

RUN = "run"
REPAIRS = "repairs"

Rate = Annotated[float, Field(ge=0, lt=1)]
Growth = Annotated[float, Field(gt=-0.5, lt=1)]
Year = Annotated[int, Field(ge=1980, le=2200)]
Years = Annotated[int, Field(ge=1, le=100)]
Life = Annotated[float, Field(ge=1, le=100)]
Age = Annotated[float, Field(ge=0, le=100)]
Hours = Annotated[float, Field(ge=0, le=8760)]
Turbines = Annotated[int, Field(ge=1, le=100_000)]
Currency = Annotated[str, Field(pattern="^[A-Z]{3}$")]
Label = Annotated[Name, Field(min_length=1)]
AgeOrData = Annotated[Annotated[Age, GIVEN] | NamedData, EITHER]
HoursOrData = Annotated[Annotated[Hours, GIVEN] | NamedData, EITHER]
Shape = Annotated[Annotated[float, Field(ge=0.05, le=200), GIVEN] | NamedData, EITHER]


class Price(Settings):
    per_mwh: Amount
    until: Year | None = None
    escalation: Growth = 0


class Contract(Settings):
    """A fee that buys the jobs on the components in `covers`, or on all of them."""

    cost_per_year: NonNegativeFloat
    until: Year | None = None
    covers: tuple[Label, ...] | None = None


def _in_order(periods: Sequence[Price | Contract]) -> Sequence[Price | Contract]:
    for earlier, later in pairwise(periods):
        if earlier.until is None:
            raise ValueError("only the last period can be without 'until'. Add it to the others.")
        if later.until is not None and later.until <= earlier.until:
            raise ValueError("'until' must rise from one period to the next. Sort them.")
    return periods


Prices = Annotated[tuple[Price, ...], Field(min_length=1), AfterValidator(_in_order)]


class Component(Settings):
    """Repaired at a constant rate, or replaced. What it leaves out is taken from the farm."""

    name: Label
    failure_rate_per_year: Amount | None = None
    shape: Shape | None = None
    scale_years: PositiveAmount | None = None
    lifetime: LifetimeOrData | None = None
    reliability: Observed | None = None
    age_years: AgeOrData | None = None
    mttr_h: HoursOrData | None = None
    repair_cost: Amount | None = None
    replacement_cost: Amount | None = None

    @property
    def has_life(self) -> bool:
        return not (self.shape is None and self.scale_years is None and self.lifetime is None)

    @property
    def is_replaced(self) -> bool:
        return self.has_life or self.replacement_cost is not None or self.age_years is not None

    @model_validator(mode="after")
    def _fails_in_one_way(self) -> Self:
        if (self.shape is None) != (self.scale_years is None):
            raise ValueError("'shape' and 'scale_years' go together. Add the other.")
        if self.shape is not None and self.lifetime is not None:
            raise ValueError("give 'lifetime', or 'shape' and 'scale_years', not both.")
        if self.has_life and self.failure_rate_per_year is not None:
            raise ValueError(
                "'failure_rate_per_year' and a lifetime ('shape', 'scale_years') exclude each "
                "other. Keep one."
            )
        if self.is_replaced and self.repair_cost is not None:
            raise ValueError(
                "a part with a lifetime, an 'age_years' or a 'replacement_cost' is replaced, so it "
                "takes no 'repair_cost'. Give its repairs an entry of their own."
            )
        return self


class ExtensionOffer(Settings):
    """Without a `cost` there is no offer, and only the break-even is given."""

    cost: NonNegativeFloat | None = None
    max_life_years: Life


class TaxTerms(Settings):
    rate: Rate
    depreciation_years: Years = 20
    losses: Literal["offset", "carried_forward"] = "offset"
    book_value: NonNegativeFloat = 0
    book_years: Years | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.book_value and not self.book_years:
            raise ValueError("'book_value' needs 'book_years', over which it is written off.")
        return self


class DebtTerms(Settings):
    rate: Rate
    years: Years
    share: Share = 0
    outstanding: NonNegativeFloat = 0
    outstanding_years: Years | None = None

    @model_validator(mode="after")
    def _lends_something(self) -> Self:
        if self.model_fields_set.isdisjoint({"share", "outstanding"}):
            raise ValueError("nothing is borrowed. Add 'share' or 'outstanding'.")
        return self


_ONLY_FOR = {
    "partial": ("renews", "energy_gain", "outage_h"),
    "full": (
        *("turbines", "energy_mwh", "availability", "operation_cost_per_year"),
        *("decommissioning_cost", "gap_years", "degradation"),
    ),
}


class Offer(Settings):
    """An option. Without a `cost` it is not ranked, and only its break-even is given."""

    name: Label
    kind: Literal["partial", "full"]
    cost: NonNegativeFloat | None = None
    life_years: Years
    prices: Prices | None = None
    renews: tuple[Label, ...] | None = None
    energy_gain: Annotated[float, Field(gt=-1, le=2)] | None = None
    outage_h: Hours | None = None
    turbines: Turbines | None = None
    energy_mwh: PositiveAmount | None = None
    availability: ShareOrData | None = None
    operation_cost_per_year: NonNegativeFloat | None = None
    decommissioning_cost: NonNegativeFloat | None = None
    gap_years: Annotated[int, Field(ge=0, le=30)] | None = None
    degradation: Annotated[float, Field(ge=0, lt=0.5)] | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        other = "full" if self.kind == "partial" else "partial"
        for key in self.model_fields_set.intersection(_ONLY_FOR[other]):
            raise ValueError(f"'{key}' is for an option of the kind '{other}'. Remove it.")
        for key in ("energy_mwh", "operation_cost_per_year"):
            if self.kind == "full" and getattr(self, key) is None:
                raise ValueError(f"new turbines need their own '{key}'. Add it.")
        return self


def _named_farm(farm: object) -> object:
    return {"scope": "farm", "id": farm} if isinstance(farm, str) else farm


def _once_each(key: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{key}: the name '{name}' is taken. Choose another.")


class LifeCycleSettings(StudySettings):
    """With `farm`, what is left out comes from its data, and then from `published` figures."""

    kind: Literal["life_cycle"]
    farm: Annotated[Observed | None, BeforeValidator(_named_farm)] = None
    first_year: Year | None = None
    turbines: Annotated[Annotated[Turbines, GIVEN] | NamedData, EITHER] | None = None
    age_years: AgeOrData | None = None
    design_life_years: Life | None = None
    discount_rate: Rate | None = None
    inflation: Growth = 0
    energy_mwh: PositiveAmount | None = None
    degradation: Annotated[float, Field(ge=0, lt=0.5)] | None = None
    other_downtime_h: HoursOrData = 0
    operation_cost_per_year: NonNegativeFloat | None = None
    operation_cost_growth: Growth = 0
    all_in: bool = False
    decommissioning_cost: NonNegativeFloat | None = None
    investment: NonNegativeFloat = 0
    prices: Prices | None = None
    service_contracts: Annotated[tuple[Contract, ...], AfterValidator(_in_order)] = ()
    extension: ExtensionOffer | None = None
    tax: TaxTerms | None = None
    debt: DebtTerms | None = None
    reliability: Observed | None = None
    components: tuple[Component, ...] = ()
    options: tuple[Offer, ...] = Field(default=(), max_length=20)
    published: bool = True
    exchange_rates: dict[Currency, PositiveFloat] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _once_each("options", [RUN, *(option.name for option in self.options)])
        _once_each("components", (component_named(part.name) for part in self.components))
        design = self.design_life_years
        life, key = design, "design_life_years"
        if self.extension:
            life, key = self.extension.max_life_years, "extension.max_life_years"
            if design and life < design:
                raise ValueError(f"{key}: {life:g} is below design_life_years. Raise it.")
        if life and isinstance(self.age_years, float) and self.age_years > life:
            raise ValueError(
                f"age_years: {self.age_years:g} is beyond {key} ({life:g}). "
                "Give an extension whose max_life_years is higher."
            )
        return self


def unknown_part(key: str, name: str, known: Iterable[str]) -> str:
    return f"{key}: there is no component '{name}'. {suggestion(name, known)}"
