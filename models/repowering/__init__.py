"""When to renew a turbine, and with which parts: the mathematics."""

from windledger.models.repowering.plans import (
    Block,
    Performance,
    Plan,
    Safety,
    Search,
    Strategy,
    System,
    Version,
    failure_chance,
    optimise_repowering,
    repowering_performance,
)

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
