"""The trade-off between cost, availability and GWP intensity."""

from dataclasses import replace

import numpy as np

from windledger.models.topology.equipment import Limits, Performance
from windledger.models.topology.search import cheapest_design, most_available_design
from windledger.models.topology.space import DesignSpace


def pareto_front(
    space: DesignSpace,
    limits: Limits,
    *,
    stride: float = 0.25,
    resolution: float = 1e-4,
    gwp_levels: int = 10,
) -> list[Performance]:
    """Designs within `limits` that no other beats on cost, availability and GWP together.

    This is the ε-constraint method: under each cap on GWP intensity, find the cheapest design,
    raise the availability target above it, and repeat. Every design returned is on the true
    front. That front can hold thousands, so the target rises by `stride` of the way to the best
    reachable availability, and at least by `resolution`; and at most `gwp_levels` caps are
    tried, spread over the intensities that occur. The result is ordered by cost.
    """
    if not (0 <= stride < 1 and resolution >= 1e-10 and gwp_levels >= 1):
        raise ValueError("needs 0 ≤ stride < 1, resolution ≥ 1e-10 and gwp_levels ≥ 1")
    front = {}
    for cap in _gwp_caps(space, limits, gwp_levels):
        capped = replace(limits, max_gwp_g_per_kwh=cap)
        if (top := most_available_design(space, capped)) is None:
            break
        while (found := cheapest_design(space, capped)) is not None:
            front[found.design] = found
            gap = top.availability - found.availability
            if gap < resolution:
                break
            target = found.availability + max(stride * gap, resolution)
            capped = replace(capped, min_availability=min(target, top.availability))
    return sorted(front.values(), key=lambda found: (found.cost, -found.availability))


def _gwp_caps(space: DesignSpace, limits: Limits, most: int) -> list[float | None]:
    """From the loosest cap to the tightest; None also admits designs of unknown GWP."""
    levels = np.unique(space.generators.gwp_g_per_kwh)[::-1]
    if limits.max_gwp_g_per_kwh is not None:
        levels = levels[levels <= limits.max_gwp_g_per_kwh]
    if len(levels) > most:
        levels = levels[np.linspace(0, len(levels) - 1, most).round().astype(int)]
    return [level if level < np.inf else None for level in levels.tolist()]
