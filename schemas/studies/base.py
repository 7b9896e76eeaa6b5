"""What every study file may say, and how it names observed data in place of a number."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    Tag,
    model_validator,
)

from windledger.schemas.settings.base import Settings

MOST_DRAWS = 10_000
MOST_SCENARIOS = 100
FOR_EACH_KEYS = ("for_each", "overrides")
# Far beyond any real value; it keeps a slip of the keyboard from overflowing a sum.
LARGEST_NUMBER = 1e15

Share = Annotated[float, Field(ge=0, le=1)]
WindSpeed = Annotated[float, Field(ge=0, le=150)]
Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]


class Prior(Settings):
    """A benchmark as gamma prior of a rate, counting for at most `turbine_years` of exposure."""

    scope: Literal["benchmark"] = "benchmark"
    id: Name
    turbine_years: PositiveFloat | None = None


class Assumed(Settings):
    """Named values, as of a fallback. Each quantity takes the keys that it needs."""

    failure_rate_per_year: NonNegativeFloat | None = None
    mttr_h: NonNegativeFloat | None = None
    downtime_h_per_year: NonNegativeFloat | None = None
    lost_energy_kwh_per_year: NonNegativeFloat | None = None
    repair_cost: NonNegativeFloat | None = None
    availability: Share | None = None
    mean_power_kw: NonNegativeFloat | None = None
    rated_power_kw: Annotated[float, Field(ge=0.01)] | None = None
    capacity_factor: Share | None = None
    shape: Annotated[float, Field(ge=0.05, le=200)] | None = None
    scale_years: PositiveFloat | None = None
    scale_hours: PositiveFloat | None = None
    scale_ms: Annotated[float, Field(ge=0.5, le=25)] | None = None
    speeds_ms: tuple[WindSpeed, ...] | None = None
    probabilities: tuple[Share, ...] | None = None
    power_kw: tuple[NonNegativeFloat, ...] | None = None
    cut_in_ms: WindSpeed | None = None
    rated_ms: WindSpeed | None = None
    cut_out_ms: WindSpeed | None = None
    rate_per_year: Annotated[float, Field(ge=0, le=100)] | None = None
    peak_winds_ms: Annotated[tuple[WindSpeed, ...], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        speeds = self.speeds_ms or ()
        for key, values in (("probabilities", self.probabilities), ("power_kw", self.power_kw)):
            if values is not None and (len(values) != len(speeds) or not values):
                raise ValueError(f"'{key}' needs one value for each of 'speeds_ms'.")
        if self.power_kw is not None and (len(speeds) < 2 or not any(self.power_kw)):
            raise ValueError("'power_kw' needs at least two points, and some power. Add them.")
        if list(speeds) != sorted(set(speeds)):
            raise ValueError("'speeds_ms' must rise. Sort them.")
        if self.probabilities and abs(sum(self.probabilities) - 1) > 1e-6:
            raise ValueError(f"'probabilities' sum to {sum(self.probabilities):g}. Make it 1.")
        marks = [v for v in (self.cut_in_ms, self.rated_ms, self.cut_out_ms) if v is not None]
        if marks != sorted(set(marks)):
            raise ValueError("'cut_in_ms', 'rated_ms' and 'cut_out_ms' must rise in this order.")
        if self.scale_years and self.scale_hours:
            raise ValueError("'scale_years' and 'scale_hours' exclude each other. Keep one.")
        return self


def names_data(value: object) -> bool:
    return isinstance(value, Observed) or (
        isinstance(value, Mapping) and ("scope" in value or "id" in value)
    )


def _fallback_form(value: object) -> str:
    if names_data(value):
        return "observed"
    if isinstance(value, Mapping | Assumed):
        return "values"
    return "list" if isinstance(value, list | tuple) else "number"


class Observed(Settings):
    """Data of the project, named in place of a number.

    `fallback` is used where the data is too thin: other observed data, a number, named values,
    or the list that the key would take. `view` chooses an availability, and `long_term` the
    corrected wind. Without `pooled`, a thin log borrows nothing from the turbines around it.
    """

    scope: Literal["fleet", "farm", "model", "turbine", "site", "benchmark"]
    id: Name = "all"
    component: str | None = None
    view: str = "owner"
    long_term: bool = False
    min_failures: NonNegativeInt | None = None
    prior: Prior | None = None
    pooled: bool = True
    fallback: (
        Annotated[
            Annotated["Observed", Tag("observed")]
            | Annotated[Assumed, Tag("values")]
            | Annotated[list[Any], Tag("list")]
            | Annotated[NonNegativeFloat, Tag("number")],
            Discriminator(_fallback_form),
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.scope != "fleet" and "id" not in self.model_fields_set:
            raise ValueError(f"scope '{self.scope}' needs an id. Add one.")
        return self

    @property
    def identity(self) -> str:
        """The same for sources that say the same."""
        return self.model_dump_json()

    def __str__(self) -> str:
        return "the fleet" if self.scope == "fleet" else f"{self.scope} {self.id}"


# Tells the members of `Annotated[Annotated[X, GIVEN] | NamedData, EITHER]` apart, so that an
# error speaks only of the one that the user meant.
EITHER = Discriminator(lambda value: "observed" if names_data(value) else "given")
GIVEN = Tag("given")
NamedData = Annotated[Observed, Tag("observed")]

Amount = Annotated[Annotated[NonNegativeFloat, GIVEN] | NamedData, EITHER]
PositiveAmount = Annotated[Annotated[PositiveFloat, GIVEN] | NamedData, EITHER]
ShareOrData = Annotated[Annotated[Share, GIVEN] | NamedData, EITHER]


def _one_of(*forms: tuple[str, ...]) -> AfterValidator:
    def check(values: Assumed) -> Assumed:
        if values.model_fields_set not in map(set, forms):
            choices = " or ".join(f"{{ {', '.join(form)} }}" for form in forms)
            raise ValueError(f"give exactly the keys {choices}, or {{ scope, id }}.")
        return values

    return AfterValidator(check)


_WIND = _one_of(("speeds_ms", "probabilities"), ("shape", "scale_ms"))
_CURVE = _one_of(
    ("speeds_ms", "power_kw"), ("rated_power_kw", "cut_in_ms", "rated_ms", "cut_out_ms")
)
_LIFETIME = _one_of(("shape", "scale_years"), ("shape", "scale_hours"))
WindOrData = Annotated[Annotated[Assumed, _WIND, GIVEN] | NamedData, EITHER]
PowerCurveOrData = Annotated[Annotated[Assumed, _CURVE, GIVEN] | NamedData, EITHER]
LifetimeOrData = Annotated[Annotated[Assumed, _LIFETIME, GIVEN] | NamedData, EITHER]


def _too_large(tree: object, place: str = "") -> Iterator[str]:
    if isinstance(tree, dict):
        for key, value in tree.items():
            yield from _too_large(value, f"{place}.{key}")
    elif isinstance(tree, list):
        for position, value in enumerate(tree, start=1):
            yield from _too_large(value, f"{place}[{position}]")
    elif isinstance(tree, int | float) and abs(tree) > LARGEST_NUMBER and place != ".seed":
        yield place.removeprefix(".")


class Sensitivity(Settings):
    """Each input is lowered and raised by `change`. `inputs` keeps those that hold these words."""

    enabled: bool = True
    change: Annotated[float, Field(gt=0, lt=1)] = 0.1
    inputs: tuple[str, ...] = ()


class StudySettings(Settings):
    """The keys that all kinds share. Each scenario holds keys of the file, with other values.

    So does each of `overrides`, for one subject of `for_each`.
    """

    kind: str
    title: str | None = None
    seed: NonNegativeInt = 1
    draws: Annotated[int, Field(ge=0, le=MOST_DRAWS)] = 200
    scenarios: dict[str, dict[str, Any]] = Field(default_factory=dict, max_length=MOST_SCENARIOS)
    sensitivity: Sensitivity = Sensitivity()
    for_each: Literal["farm", "model", "turbine"] | None = None
    overrides: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _has_no_huge_number(cls, given: Any) -> Any:
        for place in _too_large(given):
            raise ValueError(f"{place}: it is beyond {LARGEST_NUMBER:g}. Check the number.")
        return given
