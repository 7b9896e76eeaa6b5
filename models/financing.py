"""Indexation, depreciation, loans and tax, for many draws at once.

Arguments broadcast, and the last axis is time. A date counts years from the start: 0 is the start
itself, and t the end of year t. An asset's `ages` are the dates less the one at which it began.
"""

from dataclasses import dataclass

import numpy as np

from windledger.models.arrays import Floats

# One number, or one for each draw.
Number = float | Floats


@dataclass(frozen=True)
class Tax:
    """On revenue less costs, straight-line depreciation and interest.

    A loss lowers the owner's other tax at once, unless it is `carried_forward`. `book_value` is
    what is left to write off at the start, over `book_years`.
    """

    rate: Number
    depreciation_years: Number = 20.0
    carried_forward: bool = False
    book_value: Number = 0.0
    book_years: Number = 1.0


@dataclass(frozen=True)
class Debt:
    """A `share` of each investment is borrowed, and repaid in `years` equal payments.

    `outstanding` is what is owed at the start, with `outstanding_years` payments left.
    """

    share: Number
    rate: Number
    years: Number
    outstanding: Number = 0.0
    outstanding_years: Number = 1.0


def indexed(amount: Number, growth: Number, years: Number) -> Floats:
    """`amount` after so many `years` of compound `growth`."""
    return np.asarray(amount * np.power(np.add(1.0, growth), years), dtype=float)


def depreciation(amount: Number, years: Number, ages: Floats, life: Number) -> Floats:
    """Equal parts over `years`. What is left when the asset's `life` ends is written off then."""

    def written_off(age: Floats) -> Floats:
        return np.where(age >= life, 1.0, np.clip(age / years, 0, 1))

    return np.asarray(amount * (written_off(ages) - written_off(ages - 1)))


def loan_payments(
    principal: Number, rate: Number, years: Number, ages: Floats, life: Number
) -> tuple[Floats, Floats]:
    """Interest on the opening balance, and repayment, of an annuity loan.

    What is still owed when the asset's `life` ends is repaid then.
    """
    # At this rate the annuity is repaid in equal parts, as it is at none.
    force = np.log1p(np.maximum(rate, 1e-12))

    def owed(age: Floats) -> Floats:
        left = np.clip(years - age, 0, years)
        return np.where(age >= life, 0.0, np.expm1(-force * left) / np.expm1(-force * years))

    opening = owed(ages - 1)
    return principal * (opening * (ages > 0) * rate), principal * (opening - owed(ages))


def tax_due(profit: Floats, rate: Number, *, carried_forward: bool = False) -> Floats:
    """Tax on each year's `profit`; negative for a loss, unless that is carried forward."""
    if carried_forward:
        taxed_so_far = np.maximum.accumulate(np.maximum(np.cumsum(profit, axis=-1), 0), axis=-1)
        profit = np.diff(taxed_so_far, axis=-1, prepend=0)
    return np.asarray(profit * rate)
