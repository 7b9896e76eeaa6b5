import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from windledger.models import finance

approx = pytest.approx


def test_discount_factors_follow_the_timing():
    assert finance.discount_factors(0.25, 3) == approx([0.8, 0.64, 0.512])
    assert finance.discount_factors(0.25, 3, "start") == approx([1, 0.8, 0.64])


@given(st.floats(-0.3, 0.5), st.integers(1, 50), st.sampled_from(["start", "end"]))
def test_the_annuity_factor_is_the_sum_of_the_discount_factors(rate, years, timing):
    summed = finance.discount_factors(rate, years, timing).sum()
    assert finance.annuity_factor(rate, years, timing) == approx(summed)


@pytest.mark.parametrize("rate", [0, 1e-15, 0.06])
def test_an_annuity_clears_the_debt(rate):
    debt, payment = 1000, finance.annuity(1000, rate, 10)
    for _ in range(10):
        debt = debt * (1 + rate) - payment
    assert debt == approx(0, abs=1e-9)


def test_npv_by_hand():
    assert finance.cumulative_npv(150, [110, 121], 0.1) == approx([-150, -50, 50])
    assert finance.npv(150, [110, 121], 0.1, "start") == approx(70)
    assert finance.present_value([110, 121], 0.1) == approx(200)


@pytest.mark.parametrize(
    ("investment", "flows", "year"),
    [
        (100, [40, 40, 40, 40], 3),
        (1, [0.1] * 10, 10),
        (100, [10, 10], None),
        (100, [150, -100, 100], 3),
        (100, [150, -100], None),
        (0, [5], 0),
        (0, [-5], None),
    ],
)
def test_payback_is_the_year_from_which_the_balance_stays_positive(investment, flows, year):
    assert finance.payback_year(investment, flows) == year


def test_irr_by_hand():
    assert finance.irr(200, [110, 121]) == approx(0.1)
    assert finance.irr(220, [110, 121], "start") == approx(0.1)
    assert finance.irr(100, [50]) == approx(-0.5)


@given(st.floats(-0.4, 5), st.integers(2, 60))
def test_irr_recovers_the_rate_of_an_annuity(rate, years):
    assert finance.irr(1e5, [finance.annuity(1e5, rate, years)] * years) == approx(rate, abs=1e-6)


@pytest.mark.parametrize(
    ("investment", "flows"), [(100, [-5, -5]), (0, [5, 5]), (100, [0, 0]), (100, [230, -132])]
)
def test_no_irr_without_exactly_one_root(investment, flows):
    assert finance.irr(investment, flows) is None


def test_lcoe_is_the_price_at_which_the_npv_is_zero():
    price = finance.lcoe(1000, [50, 60, 70], 20, 0.08)
    margins = [price * 20 - cost for cost in (50, 60, 70)]
    assert finance.npv(1000, margins, 0.08) == approx(0, abs=1e-9)
    assert finance.lcoe(1000, [50, 60], 0, 0.08) is None


@pytest.mark.parametrize(
    ("call", "word"),
    [
        (lambda: finance.discount_factors(-1, 5), "rate"),
        (lambda: finance.discount_factors(0.1, 2.5), "years"),
        (lambda: finance.annuity(1, 0.1, 0), "years"),
        (lambda: finance.npv(1, [], 0.1), "each year"),
        (lambda: finance.npv(1, [math.nan], 0.1), "finite"),
        (lambda: finance.npv(1, [1], 0.1, "middle"), "timing"),
        (lambda: finance.lcoe(1, [1], [-1], 0.1), "energy"),
    ],
)
def test_impossible_input_is_refused(call, word):
    with pytest.raises(ValueError, match=word):
        call()
