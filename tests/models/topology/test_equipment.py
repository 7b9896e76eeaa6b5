"""Single designs, against the paper and against sums worked by hand."""

import math

import numpy as np
import pytest

from windledger.models.topology.conditions import (
    CubicCurve,
    PointCurve,
    demand_levels,
    demand_series,
)
from windledger.models.topology.costs import AvailabilityContract, CostsPerMw, split_installed_cost
from windledger.models.topology.equipment import Layout, Limits, Strings, Subsystem, Version
from windledger.models.topology.search import cheapest_design, missed_limits
from windledger.models.topology.space import design_space, evaluate_design, supply_exceedance

CURVE = CubicCurve(3, 12, 25)


def steady(demand_mw):
    return demand_levels([12], [1], [demand_mw], [1])


def single(availability, capacity_mw=2, cost=1, name="units", **keys):
    return Subsystem(name, (Version("a", availability, capacity_mw, cost, **keys),), 10)


def test_cubic_curve_at_its_corners():
    shares = CURVE.share([0, 3, 6, 12, 25, 25.01])
    assert shares == pytest.approx([0, 0, 189 / 1701, 1, 1, 0])


def test_point_curve_gives_nothing_outside_its_points():
    assert PointCurve((4, 8), (0.2, 1)).share([3.9, 4, 6, 8, 8.1]) == pytest.approx(
        [0, 0.2, 0.6, 1, 0]
    )


def test_two_strings_of_two_turbines():
    turbines = Subsystem(
        "turbines", (Version("a", 1, 2, 1, curve=CURVE),), 4, 1, Strings((2,), 0.9)
    )
    wind = demand_levels([0, 12], [0.3, 0.7], [1], [1])
    at_least = supply_exceedance([turbines], (Layout((4,), 2),), wind, [0, 2, 4, 6, 8, 10])
    assert -np.diff(at_least) == pytest.approx([0.307, 0.0126, 0.11907, 0.10206, 0.45927])


def test_the_larger_turbine_sits_nearer_the_substation():
    versions = (Version("small", 1, 1, 1), Version("large", 1, 3, 1))
    string = Subsystem("turbines", versions, 2, 2, Strings((2,), 0.9, 10, 100))
    found = evaluate_design([string], (Layout((1, 1), 1),), steady(3))
    assert found.availability == pytest.approx(0.9)
    assert found.cost == 2 + 2 * 10 + 100


def test_turbines_share_one_wind():
    wind = demand_levels([0, 12], [0.5, 0.5], [2], [1])
    found = evaluate_design([single(1, curve=CURVE)], (Layout((5,)),), wind)
    assert found.availability == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("units", "availabilities", "path"),
    [
        (2, (0.97, 0.85, 0.658, 0.978, 0.987), 0.8618),
        (3, (0.975, 0.86, 0.712, 0.978, 0.984), 0.9734),
    ],
)
def test_the_papers_designs_fall_short_of_its_printed_availability(units, availabilities, path):
    chain = [single(availability) for availability in availabilities]
    found = evaluate_design(chain, (Layout((units,)),) * 5, steady(0.1))
    assert found.availability == pytest.approx(path, abs=5e-5)


def test_energy_not_supplied():
    # Two 2 MW units behind one 3 MW unit give 3 MW with 0.81 × 0.8 and 2 MW with 0.18 × 0.8.
    found = evaluate_design([single(0.9), single(0.8, 3)], (Layout((2,)), Layout((1,))), steady(3))
    assert found.availability == pytest.approx(0.648)
    assert found.eens_mwh == pytest.approx(8760 * (3 - 3 * 0.648 - 2 * 0.144))
    assert found.energy_availability == pytest.approx(0.744)


def test_a_series_pairs_demand_with_wind():
    turbines, design = [single(0.9, curve=CURVE)], (Layout((1,)),)
    together = evaluate_design(turbines, design, demand_series([2, 12, 12], [0, 2, 2]))
    opposed = evaluate_design(turbines, design, demand_series([2, 12, 12], [2, 2, 0]))
    assert together.availability == pytest.approx((1 + 0.9 + 0.9) / 3)
    assert opposed.availability == pytest.approx((0 + 0.9 + 1) / 3)


@pytest.mark.parametrize("position", [0, 1])
@pytest.mark.parametrize(("demand", "met"), [(2.1, 1), (2.1 + 5e-10, 1), (2.1 + 1e-8, 0)])
def test_rounding_does_not_miss_the_demand(position, demand, met):
    assert 3 * 0.7 < 2.1
    chain = [single(1, 5), single(1, 5)]
    chain[position] = single(1, 0.7)
    assert evaluate_design(chain, (Layout((3,)),) * 2, steady(demand)).availability == met


def test_many_units_follow_the_binomial_law():
    exact = sum(math.comb(300, k) * 0.97**k * 0.03 ** (300 - k) for k in range(290, 301))
    found = evaluate_design([single(0.97)], (Layout((300,)),), steady(580))
    assert found.availability == pytest.approx(exact, rel=1e-11)


def test_gwp_is_weighted_by_energy_and_not_added_up():
    versions = (Version("a", 0.5, 2, 1, 9.7), Version("b", 1, 3, 1, 4), Version("c", 1, 3, 1))
    turbines = [Subsystem("turbines", versions, 4, 3)]
    alike, mixed, unknown = (
        evaluate_design(turbines, (Layout(units),), steady(1))
        for units in [(2, 0, 0), (2, 1, 0), (2, 0, 1)]
    )
    assert alike.gwp_g_per_kwh == 9.7
    assert mixed.gwp_g_per_kwh == pytest.approx((2 * 9.7 + 3 * 4) / 5)
    assert mixed.gwp_t_per_year == pytest.approx((2 * 9.7 + 3 * 4) * 8760e3 / 1e6)
    assert (unknown.gwp_g_per_kwh, unknown.gwp_t_per_year) == (None, None)
    assert missed_limits(unknown, Limits(max_gwp_g_per_kwh=100)) == ["max_gwp_g_per_kwh"]


def test_a_design_exactly_on_its_limits_meets_them():
    space = design_space([single(0.7, cost=0.1, gwp_g_per_kwh=9.7)], steady(2))
    limits = Limits(0.973, 0.973, 0.027 * 2 * 8760, 0.3, 9.7)
    found = cheapest_design(space, limits)
    assert found.design == (Layout((3,)),)
    assert missed_limits(found, limits) == []
    assert missed_limits(found, Limits(0.974, budget=0.29)) == ["min_availability", "budget"]


def test_ties_go_to_availability_and_then_to_gwp():
    versions = [
        Version("a", 0.9, 2, 5, 1),
        Version("b", 0.95, 2, 5, 9),
        Version("c", 0.95, 2, 5, 8),
    ]
    space = design_space([Subsystem("turbines", tuple(versions), 2), single(1)], steady(2))
    assert cheapest_design(space, Limits(0.8)).design[0] == Layout((0, 0, 1))


@pytest.mark.parametrize(("units", "capacity_mw", "cost"), [(2, 2, 5_372_000), (3, 2.3, 9_266_700)])
def test_turbine_costs_of_the_papers_table_vi(units, capacity_mw, cost):
    turbines = single(0.97, capacity_mw, capacity_mw * CostsPerMw().total)
    assert evaluate_design([turbines], (Layout((units,)),), steady(1)).cost == pytest.approx(cost)


def test_french_cost_split():
    assert split_installed_cost(5_372_000, 4, CostsPerMw()) == {
        "turbine": 4_000_000,
        "layout": 588_000,
        "grid": 300_000,
        "development": 284_000,
        "dismantling_guarantee": 200_000,
    }
    dearer = split_installed_cost(6_372_000, 4, CostsPerMw())
    assert (dearer["turbine"], dearer["dismantling_guarantee"]) == (5_000_000, 200_000)
    assert split_installed_cost(1_000_000, 4, CostsPerMw()) is None


@pytest.mark.parametrize(
    ("availability", "bonus", "penalty"),
    [(0.955, 0, 0), (0.94, 0, 0), (0.925, 0, 1500), (0.98, 800, 0), (0.5, 0, 5000)],
)
def test_bonus_and_penalty(availability, bonus, penalty):
    contract = AvailabilityContract(0.95, 1000, 400, dead_band=0.01, cap_per_year=5000)
    assert contract.bonus(availability) == pytest.approx(bonus, abs=1e-9)
    assert contract.penalty(availability) == pytest.approx(penalty, abs=1e-9)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Version("a", 1.1, 2, 1), "availability"),
        (lambda: Version("a", 1, 0, 1), "capacity_mw"),
        (lambda: Version("a", 1, 2, math.nan), "cost"),
        (lambda: CubicCurve(12, 3, 25), "cut_in_ms"),
        (lambda: PointCurve((4, 4), (0, 1)), "rise"),
        (lambda: Strings((0,), 0.9), "lengths"),
        (lambda: Limits(budget=-1), "budget"),
        (lambda: demand_levels([4, 8], [0.5, 0.4], [1], [1]), "sum to 1"),
        (lambda: demand_levels([2], [1], [1], [1], CURVE), "nothing to supply"),
        (lambda: demand_series([4, 8], [1]), "equally long"),
        (lambda: AvailabilityContract(95), "guaranteed_availability"),
        (lambda: design_space([single(1, curve=CURVE)] * 2, steady(1)), "one subsystem"),
        (lambda: evaluate_design([single(1)], (Layout((0,)),), steady(1)), "from 1 to"),
        (lambda: evaluate_design([single(1)], (Layout((2,), 1),), steady(1)), "strings"),
        (
            lambda: design_space([Subsystem("s", single(1).versions * 30, 300, 30)], steady(1)),
            "limit is 20,000",
        ),
    ],
)
def test_impossible_input_is_refused(make, words):
    with pytest.raises(ValueError, match=words):
        make()
