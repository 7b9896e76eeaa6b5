"""What a farm can be built from, and what a design achieves.

After Tazi, Châtelet and Bouzidi (2017), "Reliability Analysis of Wind Turbines Considering
Constraints and Legislation". Subsystems are in series, so the farm supplies the least of their
capacities. A subsystem is a number of units in parallel, each up or down independently,
apart from stops that take the whole subsystem down.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from windledger.models.checks import require_amount, require_positive, require_share
from windledger.models.topology.conditions import OutputCurve

MAX_SUBSYSTEMS = 15
MAX_UNITS = 300


@dataclass(frozen=True)
class Version:
    """A unit on the market. With a `curve`, what it gives of its capacity depends on the wind."""

    name: str
    availability: float
    capacity_mw: float
    cost: float
    gwp_g_per_kwh: float | None = None
    curve: OutputCurve | None = None

    def __post_init__(self) -> None:
        require_share(availability=self.availability)
        require_amount(cost=self.cost, gwp_g_per_kwh=self.gwp_g_per_kwh)
        require_positive(capacity_mw=self.capacity_mw)


@dataclass(frozen=True)
class Strings:
    """Units chained by cables: each needs every cable between it and the substation.

    For each of `lengths`, the units are dealt in turn, largest capacity first, to the fewest
    strings of at most that length. There is one cable a unit, at `cable_cost`; `string_cost` is
    paid once a string, for its switchgear and the run to the substation.
    """

    lengths: tuple[int, ...]
    cable_availability: float
    cable_cost: float = 0.0
    string_cost: float = 0.0

    def __post_init__(self) -> None:
        if not self.lengths or min(self.lengths) < 1:
            raise ValueError("lengths must hold at least one length, each 1 or more")
        require_share(cable_availability=self.cable_availability)
        require_amount(cable_cost=self.cable_cost, string_cost=self.string_cost)


@dataclass(frozen=True)
class Subsystem:
    """From 1 to `max_units` parallel units, of at most `max_versions` different versions.

    For 1 − `common_availability` of the time all of them stand. The versions' availabilities are
    shares of the remaining time.
    """

    name: str
    versions: tuple[Version, ...]
    max_units: int
    max_versions: int = 1
    strings: Strings | None = None
    common_availability: float = 1.0

    def __post_init__(self) -> None:
        require_share(common_availability=self.common_availability)
        if not self.versions:
            raise ValueError(f"subsystem '{self.name}' needs at least one version")
        if not 1 <= self.max_units <= MAX_UNITS:
            raise ValueError(f"max_units must be from 1 to {MAX_UNITS}, not {self.max_units}")
        if self.max_versions < 1:
            raise ValueError(f"max_versions must be 1 or more, not {self.max_versions}")


@dataclass(frozen=True)
class Layout:
    """One way to build a subsystem: the units of each version, and the strings they form."""

    units: tuple[int, ...]
    strings: int | None = None


Design = tuple[Layout, ...]


@dataclass(frozen=True)
class Limits:
    """What a design must meet; None sets no limit."""

    min_availability: float | None = None
    min_energy_availability: float | None = None
    max_eens_mwh: float | None = None
    budget: float | None = None
    max_gwp_g_per_kwh: float | None = None
    max_gwp_t_per_year: float | None = None

    def __post_init__(self) -> None:
        require_share(min_availability=self.min_availability)
        require_share(min_energy_availability=self.min_energy_availability)
        require_amount(max_eens_mwh=self.max_eens_mwh, budget=self.budget)
        require_amount(max_gwp_g_per_kwh=self.max_gwp_g_per_kwh)
        require_amount(max_gwp_t_per_year=self.max_gwp_t_per_year)

    def energy_floor(self, demand_mwh: float) -> float:
        """The least energy availability that meets both limits on energy."""
        by_eens = 0.0 if self.max_eens_mwh is None else 1 - self.max_eens_mwh / demand_mwh
        return max(self.min_energy_availability or 0.0, by_eens)


@dataclass(frozen=True)
class Performance:
    """A design and what it achieves; energies are a year's.

    `availability` is P(supply ≥ demand), the paper's equation 5. `energy_availability` is the
    share of `demand_mwh` that is supplied, and `eens_mwh` the rest. `generation_mwh` is
    what the working, connected turbines could give; it weights their GWP intensities, which the
    paper adds up. GWP is None unless every generating version in the design states one.
    """

    design: Design
    cost: float
    availability: float
    energy_availability: float
    demand_mwh: float
    eens_mwh: float
    generation_mwh: float
    gwp_g_per_kwh: float | None
    gwp_t_per_year: float | None


def generating_subsystem(subsystems: Sequence[Subsystem]) -> int:
    """Position of the subsystem that generates: the one with curves or GWP, else the first."""
    if not 1 <= len(subsystems) <= MAX_SUBSYSTEMS:
        raise ValueError(f"give from 1 to {MAX_SUBSYSTEMS} subsystems, not {len(subsystems)}")
    found = [
        position
        for position, subsystem in enumerate(subsystems)
        if any(version.curve or version.gwp_g_per_kwh for version in subsystem.versions)
    ]
    if len(found) > 1:
        names = " and ".join(f"'{subsystems[position].name}'" for position in found)
        raise ValueError(
            f"curve and gwp_g_per_kwh belong to the one subsystem that generates, but {names} "
            "have them. Keep them on the turbines only"
        )
    return found[0] if found else 0
