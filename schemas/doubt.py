"""A doubt: something in a file, or in what was derived from it, that may not be what it seems."""

from dataclasses import dataclass
from typing import Literal, get_args

Figure = Literal["failures", "downtime", "availability", "energy", "wind"]
FIGURES: tuple[Figure, ...] = get_args(Figure)

# What is wrong if the length of stops is, and what if their number is.
STOP_LENGTHS: tuple[Figure, ...] = ("downtime", "availability", "energy")
STOP_COUNTS: tuple[Figure, ...] = ("failures", *STOP_LENGTHS)


@dataclass(frozen=True)
class Doubt:
    """`check` names the check that raised it, and `message` gives the cause and the remedy.

    It is open if any `figures` rest on it. Without them the content has settled it, and the
    message says how. `subjects` are turbines, or weather sites; a file's doubt that names none
    holds for all of the file's turbines.
    """

    check: str
    message: str
    figures: tuple[Figure, ...] = ()
    subjects: tuple[str, ...] = ()
