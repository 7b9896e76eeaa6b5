from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from windledger.models.cms.budget import (
    MonitoredGroup,
    MonitoringEffect,
    break_even_reduction,
    downtime_energy_kwh,
    monitoring_budget,
    monitoring_loan,
)

approx = pytest.approx
EFFECT = MonitoringEffect(energy_price_per_kwh=0.083)


def v66_group(investment, saving, downtime_h, **costs):
    lost = downtime_energy_kwh(downtime_h / 46, 1600, 0.6)
    return MonitoredGroup(investment, given_saving=saving, lost_energy_kwh=lost, **costs)


V66 = [
    v66_group(66600, 2026.087, 216, operation_cost=12 * 1750, upkeep_cost=2500),
    v66_group(7051.962, 900, 0),
    v66_group(8900.906, 29367.93, 13562),
    v66_group(35151.94, 7178.261, 1158),
]
WORKED = MonitoredGroup(
    10_000, 600, 400, preventive_cost=2000, corrective_cost=5000, lost_energy_kwh=30_000
)


def test_saved_energy_is_that_printed_in_the_report():
    saved = [monitoring_budget([group], EFFECT).energy_saved_kwh for group in V66]
    assert saved == approx([1803.13, 0, 113_213.2, 9666.78], rel=1e-6)


def test_worked_out_savings_by_hand():
    budget = monitoring_budget([WORKED], MonitoringEffect(0.1))
    assert budget.maintenance_saved == approx(1500 + 2000)
    assert budget.cash_flow == approx(3500 + 1200 - 1000)
    assert budget.npv(0, 10) == approx(27_000)


def test_break_even_by_hand():
    # Ten years bring 10 × (1,500 − 1,000) and 10 × (5,000 + 3,000) for each unit of reduction.
    assert break_even_reduction([WORKED], MonitoringEffect(0.1), 0, 10) == approx(5000 / 80_000)
    assert break_even_reduction([replace(WORKED, investment=1e6)], EFFECT, 0, 10) is None
    assert break_even_reduction([replace(WORKED, investment=1)], EFFECT, 0, 10) == 0


@given(st.floats(0, 0.15), st.integers(5, 15), st.sampled_from(["start", "end"]))
def test_the_npv_is_zero_at_the_break_even_reduction(rate, years, timing):
    found = break_even_reduction([WORKED], EFFECT, rate, years, timing)
    budget = monitoring_budget([WORKED], replace(EFFECT, failure_reduction=found))
    assert budget.npv(rate, years, timing) == approx(0, abs=1e-6)


@pytest.mark.parametrize(("timing", "npv"), [("start", 202_308.71), ("end", 184_194.73)])
def test_a_loan_at_the_discount_rate_leaves_the_npv_alone(timing, npv):
    loan = monitoring_loan(monitoring_budget(V66, EFFECT), 0.06, 10, 0.06, 20, timing)
    assert loan.instalment == approx(15_992.31, abs=0.005)
    assert loan.cumulative_npv[[0, -1]] == approx([0, npv], abs=0.005)


@pytest.mark.parametrize(
    ("call", "word"),
    [
        (lambda: MonitoredGroup(investment=-1), "investment"),
        (lambda: MonitoredGroup(lost_energy_kwh=float("nan")), "lost_energy_kwh"),
        (lambda: MonitoringEffect(0.1, failure_reduction=40), "failure_reduction"),
        (lambda: downtime_energy_kwh(1, 1000, 60), "capacity_factor"),
        (lambda: monitoring_loan(monitoring_budget(V66, EFFECT), 0, 21, 0, 20), "loan_years"),
    ],
)
def test_impossible_input_is_refused(call, word):
    with pytest.raises(ValueError, match=word):
        call()
