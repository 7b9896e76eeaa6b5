"""The system to be repowered: components, their versions, and how they depend on each other."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windledger.models.arrays import Floats
from windledger.models.checks import require_share

# One row for each combination, one column for each component: the position of its version.
Choices = NDArray[np.intp]

MAX_NESTING = 16
MAX_COMPONENTS = 100
MIN_SHAPE, MAX_SHAPE = 0.05, 200.0
MIN_SCALE_YEARS, MAX_SCALE_YEARS = 1e-6, 1e12


@dataclass(frozen=True)
class Version:
    """A make of a component, with the Weibull survival exp(-(age / scale_years)^shape).

    The costs and hours are its share of renewing the whole system, as planned or after a failure.
    """

    name: str
    shape: float
    scale_years: float
    planned_cost: float
    failure_cost: float
    planned_hours: float
    failure_hours: float

    def __post_init__(self) -> None:
        for key, low, high in (
            ("shape", MIN_SHAPE, MAX_SHAPE),
            ("scale_years", MIN_SCALE_YEARS, MAX_SCALE_YEARS),
        ):
            if not low <= getattr(self, key) <= high:
                raise ValueError(
                    f"{key} of version '{self.name}' must be between {low:g} and {high:g}, "
                    f"not {getattr(self, key):g}"
                )
        for key in ("planned_cost", "failure_cost", "planned_hours", "failure_hours"):
            if not 0 <= getattr(self, key) < math.inf:
                raise ValueError(f"{key} of version '{self.name}' must be finite and not negative")


@dataclass(frozen=True)
class Block:
    """Components, by name, and other blocks. It works while `at_least` of its parts work."""

    at_least: int
    parts: Sequence["str | Block"]

    def __post_init__(self) -> None:
        if not 1 <= self.at_least <= len(self.parts):
            raise ValueError(
                f"at_least must be between 1 and the block's {len(self.parts)} parts, "
                f"not {self.at_least}"
            )
        if self.depth > MAX_NESTING:
            raise ValueError(f"structure must not be nested more than {MAX_NESTING} blocks deep")

    @classmethod
    def series(cls, *parts: "str | Block") -> "Block":
        return cls(len(parts), parts)

    @classmethod
    def parallel(cls, *parts: "str | Block") -> "Block":
        return cls(1, parts)

    @property
    def _blocks(self) -> list["Block"]:
        return [part for part in self.parts if isinstance(part, Block)]

    @property
    def depth(self) -> int:
        return 1 + max((block.depth for block in self._blocks), default=0)

    @property
    def names(self) -> list[str]:
        return [n for part in self.parts for n in ([part] if isinstance(part, str) else part.names)]

    @property
    def spares(self) -> int:
        """How many parts, at all levels, are there beyond those that are needed."""
        return len(self.parts) - self.at_least + sum(block.spares for block in self._blocks)

    def survival(self, of_component: Callable[[str], Floats]) -> Floats:
        """The chance that the block works, from those of its independent components."""
        first, *others = (
            of_component(part) if isinstance(part, str) else part.survival(of_component)
            for part in self.parts
        )
        if self.at_least == len(self.parts):
            for part in others:
                first = first * part
            return first
        # reached[j] is the chance that more than j of the parts so far work.
        reached = [first, *(np.zeros_like(first) for _ in range(self.at_least - 1))]
        for part in others:
            for j in reversed(range(self.at_least)):
                reached[j] = reached[j] + part * ((reached[j - 1] if j else 1.0) - reached[j])
        return reached[-1]


@dataclass(frozen=True)
class Safety:
    """The least `probability` of having no unplanned renewal in the first `years`."""

    years: float
    probability: float

    def __post_init__(self) -> None:
        if not 0 < self.years < math.inf:
            raise ValueError("safety years must be finite and above 0")
        if not 0 <= self.probability < 1:
            raise ValueError("safety probability must be at least 0 and below 1")


@dataclass(frozen=True)
class System:
    """A system that is renewed as a whole, at failure or at a planned age.

    `components` lists the versions on offer, of which one each is chosen. `discount_rate` is
    the yearly rate, as a fraction.
    """

    components: Mapping[str, Sequence[Version]]
    structure: Block
    safety: Safety | None = None
    discount_rate: float = 0.0

    def __post_init__(self) -> None:
        if len(self.components) > MAX_COMPONENTS:
            raise ValueError(f"components must not be more than {MAX_COMPONENTS}")
        uses = Counter(self.structure.names)
        for name in {**uses, **self.components}:
            if not self.components.get(name):
                raise ValueError(f"components has no version of '{name}'")
            if uses[name] != 1:
                raise ValueError(f"structure must name '{name}' once, not {uses[name]} times")
        require_share(discount_rate=self.discount_rate)

    @cached_property
    def sizes(self) -> list[int]:
        return [len(versions) for versions in self.components.values()]

    @property
    def combinations(self) -> int:
        return math.prod(self.sizes)

    def choices(self, numbers: NDArray[np.intp]) -> Choices:
        """The combinations with these numbers; the last component changes fastest."""
        strides = [math.prod(self.sizes[i + 1 :]) for i in range(len(self.sizes))]
        return np.asarray(numbers[:, None] // np.array(strides) % np.array(self.sizes))

    def choice(self, versions: Mapping[str, str]) -> Choices:
        """The one combination that has these versions, by component."""
        positions = []
        for component, offered in self.components.items():
            names = [version.name for version in offered]
            if versions.get(component) not in names:
                raise ValueError(f"versions must give one of {names} for '{component}'")
            positions.append(names.index(versions[component]))
        return np.array([positions])

    def totals(self, choices: Choices) -> Floats:
        """Planned cost, failure cost, planned hours and failure hours, each as a column."""
        first_rows = np.cumsum([0, *self.sizes[:-1]])
        return np.asarray(self._prices[choices + first_rows].sum(axis=1).T[:, :, None])

    def survival(self, choices: Choices, ages: Floats) -> Floats:
        """The chance of no failure up to each age in years, with a row for each combination.

        `ages` is one list for all combinations, or has a row for each.
        """
        chosen = dict(zip(self.components, choices.T, strict=True))
        if ages.ndim == 1 and len(choices) > max(self.sizes):
            tables = self.version_survivals(ages)
            return self.structure.survival(lambda name: tables[name].take(chosen[name], axis=0))
        log_ages = _log(ages)
        return self.structure.survival(
            lambda name: _weibull(self._lifetimes[name][chosen[name]], log_ages)
        )

    def version_survivals(self, ages: Floats) -> dict[str, Floats]:
        """By component, the survival with a row for each version."""
        log_ages = _log(ages)
        return {name: _weibull(rows, log_ages) for name, rows in self._lifetimes.items()}

    def survival_across(self, ages: Floats, summary: Callable[..., Floats]) -> Floats:
        """The survival with a summary, such as `np.max`, taken over each component's versions."""
        tables = self.version_survivals(ages)
        return self.structure.survival(lambda name: summary(tables[name], axis=0))

    @property
    def versions(self) -> list[Version]:
        return [version for versions in self.components.values() for version in versions]

    @cached_property
    def _prices(self) -> Floats:
        rows = [
            (v.planned_cost, v.failure_cost, v.planned_hours, v.failure_hours)
            for v in self.versions
        ]
        return np.array(rows, dtype=float)

    @cached_property
    def _lifetimes(self) -> dict[str, Floats]:
        return {
            name: np.array([(v.shape, math.log(v.scale_years)) for v in versions])
            for name, versions in self.components.items()
        }


def _log(ages: Floats) -> Floats:
    return np.log(ages, out=np.full(ages.shape, -np.inf), where=ages > 0)


def _weibull(lifetimes: Floats, log_ages: Floats) -> Floats:
    """Survival for rows of (shape, log scale). It stops falling at 1e-175, to stay above zero."""
    log_hazard = lifetimes[:, :1] * (log_ages - lifetimes[:, 1:])
    return np.asarray(np.exp(-np.exp(np.minimum(log_hazard, 6.0))))
