"""From wind to electric power without a power curve (Nguyen, Chou and Yu 2016, eq. 1 to 3)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

BETZ_LIMIT = 0.593


@dataclass(frozen=True)
class PowerChain:
    """A turbine known by its rotor and by the efficiency of each step down to the grid."""

    rated_power_kw: float
    rotor_diameter_m: float
    power_coefficient: float
    gearbox_efficiency: float
    generator_efficiency: float
    electrical_efficiency: float
    cut_in_ms: float
    cut_out_ms: float
    hub_radius_m: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.power_coefficient <= BETZ_LIMIT:
            raise ValueError(f"power_coefficient must be above 0 and at most {BETZ_LIMIT} (Betz)")
        for name in ("gearbox_efficiency", "generator_efficiency", "electrical_efficiency"):
            if not 0 < getattr(self, name) <= 1:
                raise ValueError(f"{name} must be above 0 and at most 1")
        if not self.rated_power_kw > 0:
            raise ValueError("rated_power_kw must be above 0")
        if not 0 <= 2 * self.hub_radius_m < self.rotor_diameter_m:
            raise ValueError("hub_radius_m must be less than half of rotor_diameter_m")
        if not 0 <= self.cut_in_ms < self.cut_out_ms:
            raise ValueError("cut_in_ms must be below cut_out_ms")


def chain_power_kw(
    chain: PowerChain, wind_ms: ArrayLike, density_kg_m3: ArrayLike
) -> NDArray[np.float64]:
    """½ρAv³ × Cp × the three efficiencies, for wind and air density at the hub.

    The paper's equation has no bounds. Here power stops rising at the rating, and is zero below
    cut-in and above cut-out.
    """
    wind = np.asarray(wind_ms, dtype=np.float64)
    area = math.pi * ((chain.rotor_diameter_m / 2) ** 2 - chain.hub_radius_m**2)
    efficiency = (
        chain.power_coefficient
        * chain.gearbox_efficiency
        * chain.generator_efficiency
        * chain.electrical_efficiency
    )
    power = 0.5 * np.asarray(density_kg_m3) * area * wind**3 * efficiency / 1000
    stopped = (wind < chain.cut_in_ms) | (wind > chain.cut_out_ms)
    return np.where(stopped, 0.0, np.minimum(power, chain.rated_power_kw))
