"""One finding, and the phrases that several of them share."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from windledger.schemas.doubt import Figure
from windledger.tasks.wording.phrases import number

Row = dict[str, Any]

# A full stop after a short capitalised word, as in "St. Mary", ends no sentence.
_SENTENCE_END = re.compile(r"(?<!\b[A-Z]\.)(?<!\b[A-Z][a-z]\.)(?<=\.) (?=[A-Z0-9“])")


@dataclass(frozen=True)
class Finding:
    """A row of the table `findings`, which describes the fields.

    `rests_on` is the sort of figure that it states of the fleet, which a doubt may take away.
    """

    topic: Literal["problem", "fleet", "action", "cost", "trend", "study", "change", "data"]
    sentence: str
    detail: str | None = None
    study: str | None = None
    in_summary: bool = True
    in_doubt: bool = False
    rests_on: Figure | None = None


def first(frame: pl.DataFrame) -> Row | None:
    return frame.row(0, named=True) if frame.height else None


def sentences(text: str) -> list[str]:
    return _SENTENCE_END.split(text)


def capital(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names in the text as they are."""
    return text[:1].upper() + text[1:]


def percent(share: float, decimals: int = 0) -> str:
    """With more decimals where rounding would give a false 0% or 100%."""
    while decimals < 4 and 0 < share < 1 and round(100 * share, decimals) in (0, 100):
        decimals += 1
    return f"{share:.{decimals}%}"


def aligned(values: Sequence[float]) -> list[str]:
    """Numbers to be read against each other: all to the decimals that suit the largest."""
    largest = max(map(abs, values), default=0)
    if largest >= 1e4 or not largest:
        return [number(value) for value in values]
    decimals = max(0, 2 - math.floor(math.log10(largest)))
    return [
        f"{value:,.{decimals}f}" if round(value, decimals) or not value else number(value, 1)
        for value in values
    ]


def energy(kwh: float) -> str:
    unit, size = ("GWh", 1e6) if kwh >= 1e6 else ("MWh", 1e3) if kwh >= 1e3 else ("kWh", 1)
    return f"{number(kwh / size)} {unit}"
