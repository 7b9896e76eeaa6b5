"""Where a farm's missed energy comes from: the farm, its turbines, their components.

Kristjanpoller et al. (2019) name two indices, criticality (E-OCI) and propagation (E-DFP), and
print no formula for either. The definitions here are Windledger's.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Level = Literal["farm", "turbine", "component"]
COMMON_STOPS = "farm-wide stops"


@dataclass(frozen=True)
class FailureImpact:
    """A part of which the farm has `units` alike.

    `criticality` is the share of the farm's loss that they cause together, and `propagation`
    the farm's unavailability for each unit of one part's own. Without a loss to share, or for
    a part that is never down, the index is None.
    """

    level: Level
    part: str
    units: int
    unavailability: float
    criticality: float | None
    propagation: float | None


def failure_impacts(
    turbines: int,
    system_unavailability: float,
    turbine_unavailability: float,
    downtime_h: Mapping[str, float],
    common_unavailability: float = 0.0,
) -> list[FailureImpact]:
    """Split each level's share of the loss among its parts by their unavailability.

    A turbine is down for one cause at a time, so its unavailability divides among the
    components as their `downtime_h` does. Propagation = one part's share × the farm's
    unavailability / the part's own. The components come worst first. Stops of the whole farm reach
    the demand in full, and stand among the components, which share what is left.
    """
    if turbines < 1:
        raise ValueError(f"turbines must be at least 1, not {turbines}")
    if not (0 <= system_unavailability <= 1 and 0 <= turbine_unavailability <= 1):
        raise ValueError("an unavailability must be from 0 to 1")
    if not 0 <= common_unavailability <= min(system_unavailability, turbine_unavailability):
        raise ValueError("common_unavailability must be a part of the other two")
    if not all(0 <= hours < math.inf for hours in downtime_h.values()):
        raise ValueError("downtime_h must be finite and at least 0")

    def impact(level: Level, part: str, units: int, own: float, share: float) -> FailureImpact:
        criticality = share if turbine_unavailability else None
        propagation = share / units * system_unavailability / own if own else None
        return FailureImpact(level, part, units, own, criticality, propagation)

    total_h = math.fsum(downtime_h.values())
    shares = {part: hours / total_h for part, hours in downtime_h.items()} if total_h else {}
    common = common_unavailability and common_unavailability / system_unavailability
    alone = turbine_unavailability - common_unavailability
    parts = [
        impact("component", part, turbines, share * alone, share * (1 - common))
        for part, share in shares.items()
    ]
    if common and (parts or common == 1):
        parts.append(impact("component", COMMON_STOPS, 1, common_unavailability, common))
    return [
        impact("farm", "farm", 1, system_unavailability, 1.0),
        impact("turbine", "turbine", turbines, turbine_unavailability, 1.0),
        *sorted(parts, key=lambda part: (-(part.criticality or 0), part.part)),
    ]
