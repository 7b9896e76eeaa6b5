"""Turning a key, or the lack of one, into a number, or into an array with one for each draw."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windledger.models.arrays import Floats
from windledger.models.financing import Number
from windledger.schemas.studies.base import Assumed, Observed
from windledger.tasks.studies.answering.draws import Draws
from windledger.tasks.studies.observed import fallbacks
from windledger.tasks.studies.observed.estimate import Estimate
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.observed.observations import Observations, TooThinError
from windledger.tasks.studies.observed.resolving import Used


@dataclass(frozen=True)
class Found(Estimate[float]):
    """An estimate that gives all of its draws in one call."""

    draw_all: Callable[[Draws], Floats] | None = None


Read = Callable[[Observations, Observed], Found]


def or_default(number: Number | None, default: Number = 0.0) -> Number:
    """`number or default` would not do: it may be an array of draws, or a true zero."""
    return default if number is None else number


@dataclass(frozen=True)
class Reader:
    """With `draws`, the `evidence` has been read at the estimates already.

    `gaps` are sentences on what is missing, each with the key that would supply it.
    """

    evidence: Evidence
    draws: Draws | None = None
    gaps: dict[str, str] = field(default_factory=dict)

    def lacks(self, key: str, message: str) -> None:
        self.gaps[message] = key

    def note(self, name: str, value: float, detail: str, origin: str = "observed") -> float:
        """List an input that neither the draws nor the sensitivity vary."""
        self.evidence.used[name] = Used(Estimate(None, value, detail), origin)
        return value

    def take(self, name: str, found: Found, source: Observed | None = None) -> Number:
        """An input that the file leaves to the data. Doubts about `source` carry over to it."""
        self.evidence.used[name] = Used(found, found.origin or "observed", source=source)
        if self.draws:
            return self._drawn(name, self.draws)
        return found.value * self.evidence.factors.get(name, 1.0)

    def own(self, name: str, source: Observed | None, read: Read) -> Number | None:
        """As `take`, but None if the data is too thin."""
        if source is None:
            return None
        data = self.evidence.data
        try:
            found = data.once((name, source.scope, source.id), lambda: read(data, source))
        except TooThinError:
            return None
        return self.take(name, found, source)

    def given(self, key: str, given: Any, ask: Callable[[], float]) -> Number:
        """A number or range of the file, or the data that it names, which `ask` reads."""
        if not isinstance(given, Observed):
            number: Number = given
            return number
        if not self.draws:
            return ask()
        name = self.name_of(key)
        fallback = self.fallback(name, given)
        if isinstance(fallback, Assumed):
            fallback = getattr(fallback, name.split()[-1], None)
        return fallback if isinstance(fallback, np.ndarray) else self._drawn(name, self.draws)

    def named(self, key: str, given: Any, quantity: str, read: Read) -> Number:
        """As `given`, for a quantity that only this study reads."""
        fallback = fallbacks.number(quantity, bare=True)
        return self.given(
            key, given, lambda: self.evidence.observe(key, quantity, given, read, fallback)
        )

    def name_of(self, key: str) -> str:
        return next(name for name in self.evidence.used if name.startswith(f"{key}: "))

    def fallback(self, name: str, source: Observed) -> object:
        """The assumed values that were taken in place of the data, with their draws."""
        fallback = source.fallback
        while isinstance(fallback, Observed):
            fallback = fallback.fallback
        return fallback if self.evidence.used[name].origin == "assumed" else None

    def _drawn(self, name: str, draws: Draws) -> Number:
        used = self.evidence.used[name]
        if isinstance(used.estimate, Found) and used.estimate.draw_all:
            return draws.record(name, used.origin, used.estimate.draw_all(draws))
        values = draws.observed(name) if used.estimate.draw else [used.estimate.value]
        return np.array([getattr(value, "total", value) for value in values], dtype=float)
