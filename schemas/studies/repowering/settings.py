"""The study file of kind "repowering"."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from windledger.schemas.names import suggestion
from windledger.schemas.settings.base import Settings
from windledger.schemas.studies.base import (
    EITHER,
    GIVEN,
    Amount,
    Name,
    NamedData,
    Observed,
    PositiveAmount,
    Share,
    StudySettings,
)


def _repeated(names: Iterable[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if count > 1), None)


class WeibullKeys(Settings):
    """A Weibull lifetime in numbers."""

    shape: PositiveFloat | None = None
    scale_years: PositiveFloat | None = None
    scale_hours: PositiveFloat | None = None

    def check_weibull(self) -> None:
        if self.shape is None or (self.scale_years is None) == (self.scale_hours is None):
            raise ValueError("give 'shape' and exactly one of 'scale_years' and 'scale_hours'.")


class GivenLifetime(WeibullKeys):
    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.check_weibull()
        return self


class VersionSettings(WeibullKeys):
    """A version's life is a Weibull, given or observed, or a constant failure rate.

    `reliability` supplies that rate, and the `failure_hours` unless they are given.
    """

    name: Name | None = None
    lifetime: Annotated[Annotated[GivenLifetime, GIVEN] | NamedData, EITHER] | None = None
    failure_rate_per_year: PositiveAmount | None = None
    reliability: Observed | None = None
    planned_cost: NonNegativeFloat
    failure_cost: NonNegativeFloat
    planned_hours: NonNegativeFloat
    failure_hours: Amount | None = None

    @model_validator(mode="after")
    def _has_one_life(self) -> Self:
        weibull = self.shape or self.scale_years or self.scale_hours
        ways = (weibull, self.lifetime, self.failure_rate_per_year, self.reliability)
        if sum(way is not None for way in ways) != 1:
            raise ValueError(
                "say in exactly one way how long it lasts: 'shape' with a scale, 'lifetime', "
                "'failure_rate_per_year' or 'reliability'."
            )
        if weibull:
            self.check_weibull()
        if self.failure_hours is None and self.reliability is None:
            raise ValueError("'failure_hours' is required. Add it.")
        return self


def version_names(versions: Iterable[VersionSettings]) -> list[str]:
    """A version without a name is called by its position."""
    return [version.name or str(position) for position, version in enumerate(versions, start=1)]


Part = Annotated[
    Annotated[Name, Tag("component")] | Annotated["BlockSettings", Tag("block")],
    Discriminator(lambda part: "block" if isinstance(part, Mapping | Settings) else "component"),
]
Parts = Annotated[tuple[Part, ...], Field(min_length=1)]


class BlockSettings(Settings):
    series: Parts | None = None
    parallel: Parts | None = None
    at_least: PositiveInt | None = None
    of: Parts | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        kinds = sum(parts is not None for parts in (self.series, self.parallel, self.of))
        if kinds != 1 or (self.at_least is None) != (self.of is None):
            raise ValueError("a block has either 'series', 'parallel', or 'at_least' with 'of'.")
        if self.needed > len(self.parts):
            raise ValueError(f"'at_least' is {self.needed}, but 'of' has {len(self.parts)} parts.")
        return self

    @property
    def parts(self) -> tuple["str | BlockSettings", ...]:
        return self.series or self.parallel or self.of or ()

    @property
    def needed(self) -> int:
        return self.at_least or (1 if self.parallel else len(self.parts))


def _names_in(part: str | BlockSettings) -> list[str]:
    return [part] if isinstance(part, str) else [n for p in part.parts for n in _names_in(p)]


class SafetySettings(Settings):
    years: Annotated[float, Field(gt=0, le=1000)]
    probability: Annotated[float, Field(ge=0, lt=1)]


class StrategySettings(Settings):
    name: Name | None = None
    goal: Literal["min_cost", "max_availability", "availability_per_cost", "compromise"]
    min_availability: Share | None = None
    max_cost_per_year: PositiveFloat | None = None
    cost_weight: Share | None = None
    ideal: Literal["common", "own"] | None = None

    @model_validator(mode="after")
    def _fits_its_goal(self) -> Self:
        for key in ("cost_weight", "ideal"):
            if self.goal != "compromise" and getattr(self, key) is not None:
                raise ValueError(f"'{key}' belongs to the goal 'compromise' only. Remove it.")
        return self

    @property
    def label(self) -> str:
        return self.name or self.goal


class RepoweringSettings(StudySettings):
    components: Annotated[
        dict[str, Annotated[tuple[VersionSettings, ...], Field(min_length=1)]], Field(min_length=1)
    ]
    structure: Part | None = None
    safety: SafetySettings | None = None
    strategies: Annotated[tuple[StrategySettings, ...], Field(min_length=1, max_length=50)] = Field(
        default_factory=lambda: (StrategySettings(goal="min_cost"),)
    )
    discount_rate: Annotated[float, Field(ge=0, le=1)] = 0.0
    runners_up: Annotated[int, Field(ge=0, le=100)] = 5
    turbines: tuple[Observed, ...] | None = None

    @field_validator("components")
    @classmethod
    def _versions_differ(cls, components: dict[str, Any]) -> dict[str, Any]:
        for component, versions in components.items():
            if name := _repeated(version_names(versions)):
                raise ValueError(f"'{component}' has two versions called '{name}'. Rename one.")
        return components

    @field_validator("structure")
    @classmethod
    def _names_each_component_once(cls, structure: Any, info: ValidationInfo) -> Any:
        if structure is None or "components" not in info.data:
            return structure
        known, names = info.data["components"], _names_in(structure)
        for name in names:
            if name not in known:
                raise ValueError(f"'{name}' is not among the components. {suggestion(name, known)}")
        if twice := _repeated(names):
            raise ValueError(f"'{twice}' appears twice. Give each unit a component of its own.")
        if unused := [name for name in known if name not in names]:
            raise ValueError(f"the component '{unused[0]}' is missing. Add it, or remove it there.")
        return structure

    @field_validator("strategies")
    @classmethod
    def _strategies_differ(cls, strategies: tuple[StrategySettings, ...]) -> Any:
        if name := _repeated(strategy.label for strategy in strategies):
            raise ValueError(f"two are called '{name}'. Give each a name of its own.")
        return strategies

    @field_validator("turbines", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return [given] if isinstance(given, Mapping) else given

    @field_validator("turbines")
    @classmethod
    def _are_real(cls, sources: tuple[Observed, ...] | None) -> Any:
        for source in sources or ():
            if source.scope in ("site", "benchmark"):
                raise ValueError(f"{source} has no turbines. Name a farm, a model or a turbine.")
        return sources
