"""Money over time: discounting, annuities, net present value, payback, IRR and LCOE.

A rate is a fraction a year (0.06, not 6). An investment is paid at time zero. A sequence holds
one amount for each of the years 1, 2, …
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windledger.models.checks import require_positive

Timing = Literal["start", "end"]
"""Whether a year's money moves on its first day or its last."""


def discount_factors(rate: float, years: int, timing: Timing = "end") -> NDArray[np.float64]:
    """Present value of 1 in each year t = 1 … `years`: (1 + rate)^−t, or ^−(t − 1) at `start`."""
    _check_rate(rate)
    if years < 1 or years != int(years):
        raise ValueError(f"years must be a whole number of at least 1, not {years}")
    return (1.0 + rate) ** -(np.arange(years, dtype=np.float64) + _first_year(timing))


def annuity_factor(rate: float, years: float, timing: Timing = "end") -> float:
    """Present value of 1 a year: (1 − (1 + rate)^−years) / rate, and `years` at a rate of zero."""
    _check_rate(rate)
    require_positive(years=years)
    at_end = -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)
    return at_end if _first_year(timing) else at_end * (1 + rate)


def annuity(principal: float, rate: float, years: float) -> float:
    """The equal payment, at the end of each year, that repays `principal` with interest."""
    return principal / annuity_factor(rate, years)


def present_value(amounts: ArrayLike, rate: float, timing: Timing = "end") -> float:
    """What the yearly `amounts` are worth at time zero."""
    return npv(0.0, amounts, rate, timing)


def cumulative_npv(
    investment: float, cash_flows: ArrayLike, rate: float, timing: Timing = "end"
) -> NDArray[np.float64]:
    """Net present value if the project ended after year 0, 1, 2, …; the first is −`investment`."""
    flows = _yearly(investment, cash_flows)
    discounted = flows * discount_factors(rate, flows.size, timing)
    return np.concatenate(([0.0], np.cumsum(discounted))) - investment


def npv(investment: float, cash_flows: ArrayLike, rate: float, timing: Timing = "end") -> float:
    """Net present value: the discounted `cash_flows` less the `investment`."""
    return float(cumulative_npv(investment, cash_flows, rate, timing)[-1])


def payback_year(
    investment: float, cash_flows: ArrayLike, rate: float = 0.0, timing: Timing = "end"
) -> int | None:
    """The year from which the discounted cash flows cover the investment for good.

    0 if the project is never behind, and None if it is still behind at its end.
    """
    balance = cumulative_npv(investment, cash_flows, rate, timing)
    # Ten times 0.1 must repay 1, whatever the rounding.
    behind = np.flatnonzero(balance < -1e-12 * np.abs(balance).max())
    if behind.size == 0:
        return 0
    return None if behind[-1] == balance.size - 1 else int(behind[-1]) + 1


def irr(investment: float, cash_flows: ArrayLike, timing: Timing = "end") -> float | None:
    """Internal rate of return: the rate above −1 at which the net present value is zero.

    None if there is no such rate, or more than one.
    """
    flows = _yearly(investment, cash_flows)
    # The net present value is a polynomial in 1 / (1 + rate).
    coefficients = np.concatenate((np.zeros(_first_year(timing)), flows))
    coefficients[0] -= investment
    roots = np.roots(coefficients[::-1])
    factors = roots.real[(roots.imag == 0) & (roots.real > 0)]
    return float(1 / factors[0] - 1) if factors.size == 1 else None


def lcoe(
    investment: float, costs: ArrayLike, energy: ArrayLike, rate: float, timing: Timing = "end"
) -> float | None:
    """Levelised cost of energy: all discounted costs over all discounted energy.

    `costs` and `energy` are yearly, and one of them may be a single number for every year. The
    result is money per unit of `energy`, or None if nothing is produced.
    """
    yearly_costs, yearly_energy = np.broadcast_arrays(costs, energy)
    if np.any(yearly_energy < 0):
        raise ValueError("energy cannot be negative")
    produced = present_value(yearly_energy, rate, timing)
    return npv(-investment, yearly_costs, rate, timing) / produced if produced else None


def _check_rate(rate: float) -> None:
    if not -1 < rate < math.inf:
        raise ValueError(f"rate must be above -1, not {rate}")


def _first_year(timing: Timing) -> int:
    if timing not in ("start", "end"):
        raise ValueError(f"timing must be 'start' or 'end', not {timing!r}")
    return int(timing == "end")


def _yearly(investment: float, amounts: ArrayLike) -> NDArray[np.float64]:
    values = np.asarray(amounts, dtype=np.float64)
    if values.ndim != 1 or values.size == 0:
        raise ValueError("give a sequence with one amount for each year")
    if not (math.isfinite(investment) and np.isfinite(values).all()):
        raise ValueError("every amount must be a finite number")
    return values
