"""What a step has to tell the user beside its result."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Notice:
    topic: str
    message: str
    level: Literal["missing", "warning"] = "warning"


@dataclass(frozen=True)
class Remarks:
    """`problems` are what could not be done. They make a run partial."""

    notices: tuple[Notice, ...] = ()
    problems: tuple[str, ...] = ()

    def __add__(self, other: "Remarks") -> "Remarks":
        return Remarks(self.notices + other.notices, self.problems + other.problems)
