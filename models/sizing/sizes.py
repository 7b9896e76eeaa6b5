"""How many turbines a required energy needs.

After Kristjanpoller et al. (2019), "Wind farms reliability modelling for life cycle cost
analysis"; equation numbers are the paper's. Energy is in MWh a year, and a year has 8,760 hours.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr

from windledger.models import finance
from windledger.models.arrays import Floats
from windledger.models.checks import require_amount, require_positive, require_share
from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.wind.power_curve import power_at

MAX_TURBINES = 10_000

Formulation = Literal["expected", "published"]


@dataclass(frozen=True)
class TurbineCosts:
    """What one turbine costs. The first two are the differential costs of equation 2."""

    capital_cost: float
    repair_cost_per_hour: float
    operation_cost_per_year: float = 0.0
    preventive_cost_per_year: float = 0.0
    overhaul_cost: float = 0.0
    overhaul_interval_years: float | None = None
    dismantling_cost: float = 0.0
    salvage_value: float = 0.0

    def __post_init__(self) -> None:
        require_positive(overhaul_interval_years=self.overhaul_interval_years)
        require_amount(**vars(self))
        if self.overhaul_cost and self.overhaul_interval_years is None:
            raise ValueError("overhaul_cost needs overhaul_interval_years")


@dataclass(frozen=True)
class SizingCase:
    """A demand and the turbine that is to meet it.

    `turbine_energy_mwh` is the yield of a turbine that never stops. `availability` is for a
    turbine that also stops for other reasons than failures; without it, only failures count.
    Either is a share of the time that the whole farm is not stopped, `common_availability`.
    """

    required_energy_mwh: float
    turbine_energy_mwh: float
    failure_rate_per_year: float
    mttr_h: float
    costs: TurbineCosts
    energy_value_per_mwh: float
    discount_rate: float
    lifetime_years: int
    formulation: Formulation = "expected"
    availability: float | None = None
    common_availability: float = 1.0

    def __post_init__(self) -> None:
        require_positive(required_energy_mwh=self.required_energy_mwh)
        require_positive(lifetime_years=self.lifetime_years)
        for name in ("turbine_energy_mwh", "failure_rate_per_year", "mttr_h"):
            require_amount(**{name: getattr(self, name)})
        require_amount(energy_value_per_mwh=self.energy_value_per_mwh)
        if self.formulation not in ("expected", "published"):
            raise ValueError(f"formulation must be expected or published, not {self.formulation}")
        require_share(availability=self.availability, common_availability=self.common_availability)

    @property
    def turbine_availability(self) -> float:
        return self.common_availability * self.independent_availability

    @property
    def independent_availability(self) -> float:
        if self.availability is not None:
            return self.availability
        return turbine_availability(self.failure_rate_per_year, self.mttr_h)


@dataclass(frozen=True)
class FarmSizes:
    """Every size that covers the demand, smallest first. Costs are the farm's, as annuities."""

    turbines: NDArray[np.int64]
    system_unavailability: Floats
    produced_mwh: Floats
    delivered_mwh: Floats
    capital: Floats
    inefficiency: Floats
    operation: Floats
    preventive: Floats
    corrective: Floats
    overhaul: Floats
    residual: Floats

    @property
    def differential_cost(self) -> Floats:
        """Equation 2, which the paper minimises."""
        return self.capital + self.inefficiency + self.corrective

    @property
    def spending(self) -> Floats:
        """What is paid out. Over the energy of a year, this is the levelised cost."""
        upkeep = self.operation + self.preventive + self.corrective + self.overhaul
        return self.capital + upkeep + self.residual

    @property
    def total_cost(self) -> Floats:
        """Equation 1: the spending and the value of the energy that is missed."""
        return self.spending + self.inefficiency


def yearly_energy_mwh(
    curve_speeds_ms: ArrayLike,
    curve_power_kw: ArrayLike,
    speeds_ms: ArrayLike,
    probabilities: ArrayLike,
) -> float:
    """Yield of a turbine that never stops: 8,760 h × Σ probability × power(speed).

    The curve is linear between its points and zero outside them.
    """
    knots, power, speeds, weights = (
        np.asarray(values, dtype=np.float64)
        for values in (curve_speeds_ms, curve_power_kw, speeds_ms, probabilities)
    )
    if knots.size < 2 or knots.shape != power.shape or not np.all(np.diff(knots) > 0):
        raise ValueError("a power curve needs two or more rising speeds, each with one power")
    if speeds.shape != weights.shape or np.any(weights < 0) or not abs(weights.sum() - 1) < 1e-6:
        raise ValueError("each wind speed needs one probability, and these must sum to 1")
    return float(HOURS_PER_YEAR * weights @ power_at(speeds, knots, power) / 1000)


def turbine_availability(failure_rate_per_year: float, mttr_h: float) -> float:
    """Long-run share of time that a repairable turbine is up: 1 / (1 + λ·MTTR / 8760)."""
    require_amount(failure_rate_per_year=failure_rate_per_year, mttr_h=mttr_h)
    return 1 / (1 + failure_rate_per_year * mttr_h / HOURS_PER_YEAR)


def load_sharing_unavailability(turbines: ArrayLike, availability: float, load: float) -> Floats:
    """Expected share of the demand that is missed: E[max(0, 1 − K / load)].

    K ~ Binomial(turbines, availability) are up, and `load` is the demand in turbines' yields.
    The sum over K is in closed form, from k·pmf(k; n) = n·A·pmf(k − 1; n − 1).
    """
    n = np.asarray(turbines)
    require_share(availability=availability)
    require_positive(load=load)
    if n.dtype.kind not in "iu" or np.any(n < 1):
        raise ValueError("turbines must be whole numbers of at least 1")
    short = np.minimum(float(math.ceil(load) - 1), n)
    missed = bdtr(short, n, availability)
    if load > 1:
        missed = missed - n * availability / load * bdtr(short - 1, n - 1, availability)
    return np.asarray(np.clip(missed, 0, 1), dtype=np.float64)


def fewest_turbines(case: SizingCase) -> int | None:
    """The least n with n·A·E ≥ R (equation 9), or None if a turbine yields nothing."""
    each_mwh = case.turbine_availability * case.turbine_energy_mwh
    needed = case.required_energy_mwh / each_mwh if each_mwh else math.inf
    # A farm that meets the demand exactly must not lose to rounding.
    return math.ceil(needed * (1 - 1e-12)) if math.isfinite(needed) else None


def farm_sizes(case: SizingCase, max_turbines: int) -> FarmSizes:
    """Availability, energy and costs of each feasible size up to `max_turbines`; maybe of none."""
    if not 1 <= max_turbines <= MAX_TURBINES:
        raise ValueError(f"max_turbines must be from 1 to {MAX_TURBINES}, not {max_turbines}")
    past = max_turbines + 1
    n = np.arange(min(fewest_turbines(case) or past, past), past, dtype=np.int64)
    up, required = case.turbine_availability, case.required_energy_mwh
    energy, costs = case.turbine_energy_mwh, case.costs
    own, common = case.independent_availability, case.common_availability
    missed = load_sharing_unavailability(n, own, required / energy) if n.size else np.empty(0)
    missed = (1 - common) + common * missed

    if case.formulation == "expected":
        charged_mwh = missed * required
        failures = case.failure_rate_per_year * up
    else:
        charged_mwh = missed / (1 - missed) * n * energy * (1 - up)
        failures = -math.expm1(-case.failure_rate_per_year)

    size = n.astype(np.float64)
    annuities = size / finance.annuity_factor(case.discount_rate, case.lifetime_years)
    at_end = (1 + case.discount_rate) ** -case.lifetime_years
    return FarmSizes(
        turbines=n,
        system_unavailability=missed,
        produced_mwh=size * up * energy,
        delivered_mwh=(1 - missed) * required,
        capital=annuities * costs.capital_cost,
        inefficiency=charged_mwh * case.energy_value_per_mwh,
        operation=size * costs.operation_cost_per_year,
        preventive=size * costs.preventive_cost_per_year,
        corrective=size * failures * case.mttr_h * costs.repair_cost_per_hour,
        overhaul=annuities * _overhauls_present_value(case),
        residual=annuities * (costs.dismantling_cost - costs.salvage_value) * at_end,
    )


def _overhauls_present_value(case: SizingCase) -> float:
    """Nobody overhauls a turbine on the day it is taken down."""
    interval = case.costs.overhaul_interval_years
    if interval is None:
        return 0.0
    ages = interval * np.arange(1, math.ceil(case.lifetime_years / interval - 1e-9))
    return float(case.costs.overhaul_cost * np.sum((1 + case.discount_rate) ** -ages))
