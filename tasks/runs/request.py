"""What a run is asked to do."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Request:
    """`full` reads and derives everything again. `forget` names inbox files whose rows are to go.

    `settled_only` leaves files that changed moments ago for the next run, and without `ingest` the
    inbox is not looked at. `studies` are those to bring up to date: all, the ones that have no
    answer yet, or the named ones.
    """

    full: bool = False
    forget: tuple[str, ...] = ()
    settled_only: bool = False
    ingest: bool = True
    studies: Literal["all", "new"] | tuple[str, ...] = "all"
