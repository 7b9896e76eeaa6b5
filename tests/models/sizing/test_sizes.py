import math
from dataclasses import replace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from windledger.models import finance
from windledger.models.sizing.impact import failure_impacts
from windledger.models.sizing.sizes import (
    SizingCase,
    TurbineCosts,
    farm_sizes,
    fewest_turbines,
    load_sharing_unavailability,
    yearly_energy_mwh,
)

approx = pytest.approx
CASE = SizingCase(60_000, 5500, 4.4, 76, TurbineCosts(2_200_000, 400), 1000, 0.06, 20)


@pytest.mark.parametrize(
    ("formulation", "value", "turbines", "cost"),
    [
        ("expected", 83, 12, 3_881_004.69),
        ("expected", 1000, 13, 4_228_192.86),
        ("published", 83, 12, 2_663_346.71),
        ("published", 1000, 12, 2_678_296.89),
    ],
)
def test_reference_optimum(formulation, value, turbines, cost):
    sizes = farm_sizes(replace(CASE, formulation=formulation, energy_value_per_mwh=value), 40)
    assert sizes.turbines[sizes.differential_cost.argmin()] == turbines
    assert sizes.differential_cost.min() == approx(cost, abs=0.005)
    assert 1 - sizes.system_unavailability[:2] == approx([0.993327, 0.999004], abs=5e-7)


@given(st.integers(1, 60), st.floats(0, 1), st.floats(0.1, 70))
@example(1, 0.9, 0.5)
@example(1, 0.9, 3.0)
@example(4, 1.0, 4.0)
@example(4, 0.0, 2.0)
def test_load_sharing_agrees_with_the_sum_over_all_states(n, up, load):
    met = sum(
        math.comb(n, k) * up**k * (1 - up) ** (n - k) * min(1, k / load) for k in range(n + 1)
    )
    assert load_sharing_unavailability(n, up, load) == approx(1 - met, abs=1e-12)


def test_a_farm_that_meets_the_demand_exactly_is_feasible():
    exact = replace(CASE, required_energy_mwh=2.1, turbine_energy_mwh=0.3, mttr_h=0)
    assert fewest_turbines(exact) == 7


@pytest.mark.parametrize(
    "change", [{"turbine_energy_mwh": 0}, {"availability": 0}, {"required_energy_mwh": 1e300}]
)
def test_no_size_is_feasible(change):
    assert farm_sizes(replace(CASE, **change), 40).turbines.size == 0


def test_life_cycle_cost_agrees_with_a_year_by_year_ledger():
    costs = TurbineCosts(2_200_000, 400, 30_000, 12_000, 250_000, 5, 90_000, 40_000)
    sizes = farm_sizes(replace(CASE, costs=costs), 12)
    repairs = 4.4 / (1 + 4.4 * 76 / 8760) * 76 * 400
    ledger = [
        12 * (42_000 + repairs + 250_000 * (year in (5, 10, 15)) + 50_000 * (year == 20))
        for year in range(1, 21)
    ]
    expected = finance.lcoe(12 * 2_200_000, ledger, 60_000 * 0.993327, 0.06)
    assert sizes.spending / sizes.delivered_mwh == approx([expected], rel=1e-6)
    assert sizes.total_cost - sizes.spending == approx([0.006673 * 60_000 * 1000], rel=1e-4)


def test_yield_by_hand():
    energy = yearly_energy_mwh([4, 12, 25], [100, 2100, 2100], [2, 8, 20, 30], [0.1, 0.5, 0.3, 0.1])
    assert energy == approx(8.76 * (0.5 * 1100 + 0.3 * 2100))


def test_failure_impact_by_hand():
    farm, turbine, *parts = failure_impacts(10, 0.01, 0.04, {"yaw": 25, "gearbox": 75, "tower": 0})
    assert (farm.criticality, farm.propagation) == (1, 1)
    assert turbine.propagation == approx(0.1 * 0.01 / 0.04)
    assert [(part.part, part.criticality, part.unavailability) for part in parts] == [
        ("gearbox", 0.75, approx(0.03)),
        ("yaw", 0.25, approx(0.01)),
        ("tower", 0, 0),
    ]
    assert [part.propagation for part in parts] == [approx(0.025), approx(0.025), None]


def test_turbines_that_never_stop_have_no_impact():
    assert {impact.criticality for impact in failure_impacts(3, 0, 0, {"yaw": 0})} == {None}


@pytest.mark.parametrize(
    ("call", "word"),
    [
        (lambda: TurbineCosts(-1, 0), "capital_cost"),
        (lambda: TurbineCosts(1, 0, overhaul_cost=5), "overhaul_interval_years"),
        (lambda: replace(CASE, required_energy_mwh=0), "required_energy_mwh"),
        (lambda: replace(CASE, formulation="paper"), "formulation"),
        (lambda: replace(CASE, availability=97), "availability"),
        (lambda: farm_sizes(CASE, 10**9), "max_turbines"),
        (lambda: load_sharing_unavailability(2.5, 0.9, 2), "whole"),
        (lambda: yearly_energy_mwh([3, 9], [0, 5], [5], [0.9]), "sum to 1"),
        (lambda: yearly_energy_mwh([9, 3], [0, 5], [5], [1]), "rising"),
        (lambda: failure_impacts(3, 0.1, 0.2, {"yaw": -1}), "downtime_h"),
    ],
)
def test_impossible_input_is_refused(call, word):
    with pytest.raises(ValueError, match=word):
        call()
