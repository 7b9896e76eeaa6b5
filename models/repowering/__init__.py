"""When to renew a turbine, and with which parts: the mathematics."""

from windledger.models.repowering.goals import Strategy
from windledger.models.repowering.plans import (
    Performance,
    failure_chance,
    optimise_repowering,
    repowering_performance,
)
from windledger.models.repowering.search import Plan, Search
from windledger.models.repowering.system import Block, Safety, System, Version

__all__ = [
    "Block",
    "Performance",
    "Plan",
    "Safety",
    "Search",
    "Strategy",
    "System",
    "Version",
    "failure_chance",
    "optimise_repowering",
    "repowering_performance",
]
