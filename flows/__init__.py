"""The order of the work, its fan-out, retries and schedule.

`recalculate`, `ingest` and `run_studies` are Prefect flows. Only asking for one imports Prefect.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["ingest", "recalculate", "run_studies"]

if TYPE_CHECKING:
    from windledger.flows.public import ingest, recalculate, run_studies
else:

    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(import_module("windledger.flows.public"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
