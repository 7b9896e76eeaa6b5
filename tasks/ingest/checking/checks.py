"""Checking a table against itself and against sense, while it is read.

A check sees every batch and then gives its verdict: doubts, or a `Refusal` if the table is of no
use as it was read. What a layout can tell from the first rows, it adds to `Columns.doubts`.
"""

from collections.abc import Callable, Iterable
from typing import Protocol

from windledger.schemas.doubt import Doubt
from windledger.tasks.ingest.checking.log_checks import LostStops
from windledger.tasks.ingest.job import Batch, ReadJob
from windledger.tasks.ingest.plan import Plan


class Check(Protocol):
    def add(self, batch: Batch) -> None:
        """Keep only counts and sums: a file may be of any size."""

    def verdict(self) -> Iterable[Doubt]: ...


_CHECKS: dict[str, tuple[Callable[[ReadJob, Plan], Check], ...]] = {
    "events": (LostStops,),
}


def checks_for(job: ReadJob, plan: Plan) -> list[Check]:
    return [check(job, plan) for check in _CHECKS.get(job.kind, ())]
