"""The life-cycle model against a worked case, NREL's System Advisor Model, and sums by hand."""

from dataclasses import replace

import numpy as np
import pytest

from windledger import models as m
from windledger.models.financing import loan_payments, tax_due
from windledger.models.life_cycle.renewals import yearly_renewals

FARM = m.OperatingFarm(
    first_year=2027,
    turbines=10,
    age_years=16,
    design_life_years=20,
    discount_rate=0.07,
    inflation=0.02,
    energy_mwh=4600,
    degradation=0.005,
    other_downtime_h=150,
    operation_cost_per_year=125_000,
    operation_cost_growth=0.03,
    decommissioning_cost=120_000,
    prices=[m.PricePeriod(92, until=2030), m.PricePeriod(52, escalation=0.02)],
    extension=m.Extension(60_000, 35),
    parts=[
        m.FarmPart("repairs", 3000, 24, failure_rate_per_year=2.5),
        m.FarmPart("gearbox", 330_000, 500, shape=2.6, scale_years=19, is_replacement=True),
        m.FarmPart("generator", 140_000, 300, 0, 1.8, 24, age_years=5, is_replacement=True),
    ],
)
PARTIAL = m.Refurbishment(900_000, 15, ["gearbox", "generator"], 0.15, 700)
FULL = m.Rebuild(
    8_400_000,
    25,
    5,
    17_500,
    210_000,
    0.97,
    260_000,
    1,
    prices=[m.PricePeriod(60, escalation=0.015)],
)
# One turbine that earns 100 a year for four years, without discounting.
PLAIN = m.OperatingFarm(2030, 1, 16, 20, 0.0, 10, [m.PricePeriod(15)], 50)


def test_the_worked_case():
    values = m.option_values(FARM, [None, PARTIAL, FULL])[0]
    assert (2027 + values.argmax(axis=1)).tolist() == [2042, 2027, 2031]
    assert values.max(axis=1) == pytest.approx([8_361_242, 5_939_175, 9_952_663], rel=1e-3)
    assert values[:, 0] == pytest.approx([-1_200_000, 5_939_175, 3_904_701], rel=1e-3)
    assert values[:, 4] == pytest.approx([6_724_933, 5_194_983, 9_952_663], rel=1e-3)
    flows = m.option_flows(FARM, None, 15)
    assert flows.energy_mwh[0, 0, [1, 5]] == pytest.approx([44_590, 43_727], rel=1e-4)
    assert flows.cash_flow[0, 0, [1, 5]] == pytest.approx([2_403_830, 489_871], rel=1e-3)
    assert flows.jobs["gearbox"][0, 0, [1, 5]] == pytest.approx([1.035, 0.890], rel=1e-3)


@pytest.mark.parametrize(
    ("tax", "debt", "npv", "irr"),
    [
        (None, None, 6_520_865.48, 0.097220),
        (m.Tax(0.25, 16), None, 1_789_574.59, 0.078598),
        (m.Tax(0.25, 16), m.Debt(0.6, 0.05, 15), 5_466_101.06, 0.118287),
    ],
)
def test_tax_and_debt_match_the_system_advisor_model(tax, debt, npv, irr):
    prices = [m.PricePeriod(70, escalation=0.015)]
    site = m.OperatingFarm(2027, 1, 0, 20, 0.071, 60_000, prices, 900_000, 0.02, 0.005)
    site = replace(site, tax=tax, debt=debt)
    bought = m.appraise_option(replace(site, investment=30e6), None, 20)
    built = m.appraise_option(replace(site, age_years=20), m.Rebuild(30e6, 20, 1, 60_000, 9e5), 0)
    for found in (bought, built):
        assert found.npv == pytest.approx(npv, abs=0.01)
        assert found.irr == pytest.approx(irr, abs=1e-6)
        assert found.lcoe_per_mwh == pytest.approx(67.3906, abs=1e-4)
        assert found.debt_cover == (debt and pytest.approx(1.9029, abs=1e-4))


def test_each_draw_is_valued_as_it_would_be_alone():
    def case(rate, age, scale, life):
        parts = [replace(FARM.parts[1], scale_years=scale)]
        terms = {"tax": m.Tax(rate * 3, carried_forward=True), "debt": m.Debt(0.5, rate, life)}
        farm = replace(FARM, discount_rate=rate, age_years=age, parts=parts, **terms)
        options = [None, replace(PARTIAL, life_years=life), replace(FULL, gap_years=life / 10)]
        return m.option_values(farm, options)

    draws = np.array([[0.05, 14, 15, 10], [0.09, 22, 25, 20]])
    together = case(*draws.T)
    assert together[0] == pytest.approx(case(*draws[0])[0], abs=2000)
    assert together[1, :, :14] == pytest.approx(case(*draws[1])[0], abs=2000)
    assert np.isneginf(together[1, :, 14:]).all()


@pytest.mark.parametrize(("shape", "scale"), [(0.7, 8), (1, 0.05), (3, 2), (12, 10)])
def test_renewals_match_a_simulation(shape, scale):
    rng, parts, age = np.random.default_rng(1), 4000 if scale < 1 else 200_000, 3.0
    due = scale * ((age / scale) ** shape + rng.exponential(size=parts)) ** (1 / shape) - age
    counts = np.zeros(12)
    while (due := due[due < 12]).size:
        counts += np.bincount(due.astype(int), minlength=12)
        due = due + scale * rng.weibull(shape, due.size)
    found = yearly_renewals(shape, scale, [age], [1], 12)[0]
    assert found == pytest.approx(counts / parts, rel=0.015, abs=0.003)


def test_each_real_part_counts_at_its_own_age():
    gearbox = replace(FARM.parts[1], real_ages_years=[1, 1, 16])
    jobs = m.option_flows(replace(FARM, turbines=3, parts=[gearbox]), None, 1).jobs["gearbox"]
    fails = [1 - np.exp((age / 19) ** 2.6 - ((age + 1) / 19) ** 2.6) for age in (1, 1, 16)]
    assert jobs[0, 0, 1] == pytest.approx(sum(fails), rel=1e-3)


def test_no_repair_counts_twice():
    farm = replace(PLAIN, parts=[m.FarmPart("repairs", 10, failure_rate_per_year=2)])

    def costs(**change):
        return m.option_flows(replace(farm, **change), None, 4).running_cost[0, 0, 1:].tolist()

    contract = m.ServiceContract(30, until=2031)
    assert costs() == [70] * 4
    assert costs(service_contracts=[contract]) == [80, 80, 70, 70]
    assert costs(service_contracts=[replace(contract, covers=[])]) == [100, 100, 70, 70]
    assert costs(all_in=True, service_contracts=[contract]) == [50] * 4


def test_net_energy_loses_no_downtime_again():
    flows = m.option_flows(replace(FARM, is_net=True), None, 1)
    assert flows.energy_mwh[0, 0, 1] == pytest.approx(46_000)


def test_a_loan_is_repaid_when_its_asset_goes_and_losses_wait_for_profits():
    interest, repaid = loan_payments(100, 0.0, 4, np.arange(5.0), 2)
    assert (interest.tolist(), repaid) == ([0] * 5, pytest.approx([0, 25, 75, 0, 0]))
    profit = np.array([-30.0, 20, 50, -10, 40])
    assert tax_due(profit, 0.5, carried_forward=True).tolist() == [0, 0, 20, 0, 15]


def test_break_evens():
    assert m.break_even_extension(PLAIN, 23) == pytest.approx(300, abs=0.02)
    assert m.break_even_extension(replace(PLAIN, age_years=22), 30) is None
    assert m.appraise_option(PLAIN, None, 4).break_even_price_per_mwh == pytest.approx(5)
    # Five more years after the four that are left.
    assert m.break_even_cost(PLAIN, m.Refurbishment(0, 5)) == pytest.approx(500, abs=0.02)
    cost = m.break_even_cost(FARM, FULL)
    tied = m.option_values(FARM, [None, replace(FULL, cost=cost)])[0].max(axis=1)
    assert tied[0] == pytest.approx(tied[1])


def test_a_new_part_is_worth_what_the_turbine_still_earns():
    farm = replace(PLAIN, parts=[m.FarmPart("gearbox", 250, mttr_h=876)])
    worth, cost = m.replacement_worth(farm, "gearbox", 4)
    assert worth[0] == pytest.approx([385, 285, 185, 85])
    assert cost[0].tolist() == [250] * 4
