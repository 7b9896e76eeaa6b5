"""Which units meet a demand at least cost: the mathematics."""

from windledger.models.topology.equipment import (
    Layout,
    Limits,
    Performance,
    Strings,
    Subsystem,
    Version,
)

__all__ = ["Layout", "Limits", "Performance", "Strings", "Subsystem", "Version"]
