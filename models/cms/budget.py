"""Whether a condition monitoring system pays, after OPTIMUS deliverable D1.4 (2014), section 7.

All amounts are for one turbine. A system is a sequence of groups, each with the report's five
cost categories: investment, operation, upkeep, maintenance saved and energy saved.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windledger.models import finance
from windledger.models.checks import require_amount, require_share


@dataclass(frozen=True)
class MonitoredGroup:
    """Parts that are monitored together. All but the investment are amounts a year.

    The preventive cost, corrective cost (failure rate × repair cost) and lost energy are those
    without monitoring. `given_saving` is maintenance saved that is known as an amount; it does
    not move with the reductions.
    """

    investment: float = 0.0
    operation_cost: float = 0.0
    upkeep_cost: float = 0.0
    preventive_cost: float = 0.0
    corrective_cost: float = 0.0
    given_saving: float = 0.0
    lost_energy_kwh: float = 0.0

    def __post_init__(self) -> None:
        require_amount(**vars(self))


@dataclass(frozen=True)
class MonitoringEffect:
    """What monitoring avoids. The default shares are the report's, from section 7.5."""

    energy_price_per_kwh: float
    failure_reduction: float = 0.4
    preventive_reduction: float = 0.75

    def __post_init__(self) -> None:
        require_amount(energy_price_per_kwh=self.energy_price_per_kwh)
        require_share(failure_reduction=self.failure_reduction)
        require_share(preventive_reduction=self.preventive_reduction)


@dataclass(frozen=True)
class MonitoringBudget:
    """The five cost categories, each as a positive amount; all but the investment are yearly."""

    investment: float
    operation_cost: float
    upkeep_cost: float
    maintenance_saved: float
    energy_saved_kwh: float
    energy_saved_value: float

    @property
    def cash_flow(self) -> float:
        saved = self.maintenance_saved + self.energy_saved_value
        return saved - self.operation_cost - self.upkeep_cost

    def npv(self, rate: float, years: int, timing: finance.Timing = "end") -> float:
        return self.cash_flow * finance.annuity_factor(rate, years, timing) - self.investment


@dataclass(frozen=True)
class MonitoringLoan:
    """The whole investment borrowed. `cumulative_npv` is for years 0, 1, … and starts at zero."""

    instalment: float
    cumulative_npv: NDArray[np.float64]


def downtime_energy_kwh(downtime_h: float, rated_power_kw: float, capacity_factor: float) -> float:
    """Energy lost in `downtime_h` at the turbine's mean power (section 7.6)."""
    require_amount(downtime_h=downtime_h, rated_power_kw=rated_power_kw)
    require_share(capacity_factor=capacity_factor)
    return downtime_h * rated_power_kw * capacity_factor


def monitoring_budget(
    groups: Sequence[MonitoredGroup], effect: MonitoringEffect
) -> MonitoringBudget:
    """The costs and savings of monitoring these groups (sections 7.2 to 7.6)."""
    energy_kwh = effect.failure_reduction * math.fsum(group.lost_energy_kwh for group in groups)
    return MonitoringBudget(
        investment=math.fsum(group.investment for group in groups),
        operation_cost=math.fsum(group.operation_cost for group in groups),
        upkeep_cost=math.fsum(group.upkeep_cost for group in groups),
        maintenance_saved=math.fsum(
            group.given_saving
            + effect.preventive_reduction * group.preventive_cost
            + effect.failure_reduction * group.corrective_cost
            for group in groups
        ),
        energy_saved_kwh=energy_kwh,
        energy_saved_value=energy_kwh * effect.energy_price_per_kwh,
    )


def break_even_reduction(
    groups: Sequence[MonitoredGroup],
    effect: MonitoringEffect,
    rate: float,
    years: int,
    timing: finance.Timing = "end",
) -> float | None:
    """The least failure reduction at which the net present value is not negative.

    0 if the other savings already pay, and None if avoiding every failure would not.
    """
    price, preventive = effect.energy_price_per_kwh, effect.preventive_reduction
    # The net present value is linear in the reduction, so its two ends fix the root.
    with_none, with_all = (
        monitoring_budget(groups, MonitoringEffect(price, end, preventive)).npv(rate, years, timing)
        for end in (0.0, 1.0)
    )
    if with_none >= 0:
        return 0.0
    return with_none / (with_none - with_all) if with_all >= 0 else None


def monitoring_loan(
    budget: MonitoringBudget,
    loan_rate: float,
    loan_years: int,
    rate: float,
    years: int,
    timing: finance.Timing = "end",
) -> MonitoringLoan:
    """The investment repaid in equal yearly instalments instead of at once (section 7.8).

    Instalments fall at the end of the year under either `timing`, as their formula assumes, so
    a loan at the discount rate leaves the net present value unchanged.
    """
    if not 1 <= loan_years <= years:
        raise ValueError(f"loan_years must be from 1 to the {years} years of use, not {loan_years}")
    instalment = finance.annuity(budget.investment, loan_rate, loan_years)
    earned = finance.cumulative_npv(0, np.full(years, budget.cash_flow), rate, timing)
    repaid = finance.cumulative_npv(0, instalment * (np.arange(years) < loan_years), rate)
    return MonitoringLoan(instalment, earned - repaid)
