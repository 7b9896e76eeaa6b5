"""An observed quantity as a study gets it: its value, its pedigree, and how it may vary."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

T = TypeVar("T")

# Gives the generator of one uncertain thing. Within a draw, the same words give the same numbers,
# so a rate that two keys use is drawn once.
Chance = Callable[[str], np.random.Generator]


@dataclass(frozen=True)
class Estimate(Generic[T]):
    """`summary` is the value as one number, for the table of inputs.

    `draw` gives a value that the data would also allow. `scaled` gives the value changed by a
    factor, for sensitivity; a float needs none. `origin` is set where the scope does not tell it.
    """

    value: T
    summary: float | None
    detail: str
    draw: Callable[[Chance], T] | None = None
    scaled: Callable[[float], T] | None = None
    prior_share: float | None = None
    origin: str | None = None
