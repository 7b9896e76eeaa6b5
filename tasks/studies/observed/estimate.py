"""An observed quantity as a study gets it: its value, its pedigree, and how it may vary."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass
from typing import Generic, TypeVar

import numpy as np

from windledger.models.reliability.short_logs import unseen_weight

T = TypeVar("T")


@dataclass(frozen=True)
class Chance:
    """One draw. `suspects` are, for each log, the components whose failures the study uses."""

    seed: int
    draw: int
    suspects: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def __call__(self, identity: str) -> np.random.Generator:
        """The generator of one uncertain thing. The same words give the same numbers, whoever
        asks and in whatever order, so a rate that two keys use is drawn once."""
        return np.random.default_rng([self.seed, self.draw, zlib.crc32(identity.encode())])

    def missed(self, log: str) -> bool:
        """Whether a log has missed stops unlike those that it shows, as in half of the draws.

        Decided for each kind of stop apart, nearly every draw would be worse than the estimate.
        """
        # One draw of each pair, so that it is exactly half even of a few.
        pair, place = divmod(self.draw, 2)
        return int(Chance(self.seed, pair)(f"missed {log}").integers(2)) == place

    def unseen(self, log: str, component: str, *, seen_before: bool) -> float:
        """The weight of the failure that a log just missed, if it strikes this component.

        It strikes only one of the suspects, so that it counts once however many there are.
        """
        rng, suspects = self(f"unseen {log}"), self.suspects.get(log, ())
        struck = suspects[int(rng.integers(len(suspects)))] if component in suspects else component
        if struck != component:
            return 0.0
        return unseen_weight(rng, missed=self.missed(log), seen_before=seen_before)


def numbers_of(drawn: object, estimate: object, name: str = "") -> dict[str, float]:
    """A drawn value as a few numbers by name. An array counts by its mean."""
    if isinstance(drawn, float | int):
        return {name: float(drawn)}
    if isinstance(drawn, np.ndarray):
        return {name: float(drawn.mean())} if drawn is not estimate and drawn.size else {}
    numbers: dict[str, float] = {}
    for key, part in vars(drawn).items() if is_dataclass(drawn) else ():
        numbers |= numbers_of(part, getattr(estimate, key, None), f"{name}.{key}")
    return numbers


@dataclass(frozen=True)
class Listed:
    """A further row for the table of inputs."""

    name: str
    value: float
    origin: str
    detail: str


@dataclass(frozen=True)
class Estimate(Generic[T]):
    """`summary` is the value as one number, for the table of inputs, and `parts` make it up.

    `draw` gives a value that the data would also allow, with the help of the figures in `lent`.
    `scaled` gives the value changed by a factor, for sensitivity; a float needs none. `origin` is
    set where the scope does not tell it. `suspect` is the log and the component that it is about.
    `caveat` is a sentence that the finding must carry, and `remark` one for the study's message.
    """

    value: T
    summary: float | None
    detail: str
    draw: Callable[[Chance], T] | None = None
    scaled: Callable[[float], T] | None = None
    prior_share: float | None = None
    origin: str | None = None
    parts: Sequence[Listed] = ()
    lent: Sequence[Listed] = ()
    suspect: tuple[str, str] | None = None
    caveat: str | None = None
    remark: str | None = None
