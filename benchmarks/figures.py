"""What a benchmark reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A measured value, with the limit that it should stay under or reach."""

    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    def __str__(self) -> str:
        limits = []
        if self.at_least is not None:
            limits.append(f"at least {self.at_least:g}: {_met(self.value >= self.at_least)}")
        if self.at_most is not None:
            limits.append(f"at most {self.at_most:g}: {_met(self.value <= self.at_most)}")
        verdict = "; ".join(limits)
        return f"{self.name:<68} {self.value:>10.4g} {self.unit:<3} {verdict}".rstrip()


def _met(holds: bool) -> str:
    return "met" if holds else "MISSED"


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several timings, which is the one least disturbed by other load."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)
