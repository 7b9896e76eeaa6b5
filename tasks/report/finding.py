"""One finding, and the phrases that several of them share."""

from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from windledger.tasks.wording import number

Row = dict[str, Any]


@dataclass(frozen=True)
class Finding:
    """A row of the table `findings`, which describes the fields."""

    topic: Literal["problem", "fleet", "cost", "trend", "study", "change", "data"]
    sentence: str
    detail: str | None = None
    study: str | None = None
    in_summary: bool = True


def first(frame: pl.DataFrame) -> Row | None:
    return frame.row(0, named=True) if frame.height else None


def capital(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names in the text as they are."""
    return text[:1].upper() + text[1:]


def percent(share: float, decimals: int = 0) -> str:
    """With more decimals where rounding would give a false 0% or 100%."""
    while decimals < 4 and 0 < share < 1 and round(100 * share, decimals) in (0, 100):
        decimals += 1
    return f"{share:.{decimals}%}"


def energy(kwh: float) -> str:
    unit, size = ("GWh", 1e6) if kwh >= 1e6 else ("MWh", 1e3) if kwh >= 1e3 else ("kWh", 1)
    return f"{number(kwh / size)} {unit}"
