"""An assumed number that is not known exactly."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import model_validator

from windledger.schemas.settings.base import Settings


class Range(Settings):
    """`value` is the estimate and the median; `low` and `high` are the 10% and 90% points.

    A published figure has the `origin` "benchmark", and names its `source`.
    """

    value: float
    low: float
    high: float
    origin: Literal["assumed", "benchmark"] = "assumed"
    source: str | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"low ({self.low:g}) is above high ({self.high:g}). Swap them.")
        if not self.low <= self.value <= self.high:
            raise ValueError(
                f"value ({self.value:g}) must lie between low ({self.low:g}) and high "
                f"({self.high:g}). Correct it, or widen the range."
            )
        return self


def is_range(given: object) -> bool:
    """Scenarios or components may be called "low" and "high", but those hold tables or lists."""
    if not isinstance(given, Mapping):
        return False
    return any(
        key in given and not isinstance(given[key], Mapping | list | tuple)
        for key in ("value", "low", "high")
    )
