import math
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import gammainc

from support import EXAMPLES
from windledger.models.repowering import (
    Block,
    Safety,
    Search,
    Strategy,
    System,
    Version,
    failure_chance,
    optimise_repowering,
    repowering_performance,
)

WEARING = Version("only", 2.5, 10, 1000, 5000, 24, 240)
ONLY = {"A": "only"}


def single(*versions, **keys):
    return System({"A": versions or [WEARING]}, Block.series("A"), **keys)


def best(system, goal="min_cost", **keys):
    return optimise_repowering(system, [Strategy(goal, **keys)])[0]


def paper(structure):
    case = tomllib.loads((EXAMPLES / "studies/repowering-offshore-turbine.toml").read_text())
    components = {
        name: [Version(scale_years=v.pop("scale_hours") / 8760, **v) for v in versions]
        for name, versions in case["components"].items()
    }
    return System(components, structure, Safety(4, 0.6))


def test_the_structure_in_the_papers_text_cannot_give_its_first_two_strategies():
    system = paper(Block.series("S1", "S2", Block.parallel("S3", "S4")))
    assert best(system, min_availability=0.9955) is None
    assert best(system, "max_availability", max_cost_per_year=58000) is None


def test_a_rough_search_comes_close_to_the_papers_first_strategy():
    search = Search(paper(Block.series("S1", "S3", Block.parallel("S2", "S4"))), rough=True)
    (plan,) = search.best(Strategy(min_availability=0.9955))
    assert "".join(plan.versions.values()) == "5554"
    assert plan.age_years == pytest.approx(5.73, abs=0.01)


def weibull_uptime(age, shape, scale):
    return scale * math.gamma(1 + 1 / shape) * gammainc(1 / shape, (age / scale) ** shape)


@pytest.mark.parametrize("scale", [0.01, 10, 5000])
@pytest.mark.parametrize("shape", [1.3, 2.5, 40])
def test_the_cheapest_age_solves_the_classical_condition(shape, scale):
    """Equation 3 of the paper: hazard × uptime + survival = c_F / (c_F - c_T)."""

    def hazard(t):
        return shape / scale * (t / scale) ** (shape - 1)

    def condition(t):
        return (
            hazard(t) * weibull_uptime(t, shape, scale) + math.exp(-((t / scale) ** shape)) - 1.25
        )

    age = brentq(condition, scale / 100, scale * 5, xtol=1e-14)
    plan = best(single(replace(WEARING, shape=shape, scale_years=scale)))
    assert plan.age_years == pytest.approx(age, rel=1e-5)
    assert plan.cost_per_year == pytest.approx(4000 * hazard(age), rel=1e-7)
    assert plan.safety_probability is None


@pytest.mark.parametrize(
    "goal", ["min_cost", "max_availability", "availability_per_cost", "compromise"]
)
@pytest.mark.parametrize("shape", [0.1, 0.5, 1])
def test_what_does_not_wear_is_run_to_failure(shape, goal):
    plan = best(single(replace(WEARING, shape=shape), safety=Safety(4, 0.3)), goal)
    mean_life = 10 * math.gamma(1 + 1 / shape)
    assert plan.age_years == math.inf
    assert plan.cost_per_year == pytest.approx(5000 / mean_life, rel=1e-6)
    assert plan.availability == pytest.approx(mean_life / (mean_life + 240 / 8760))
    assert plan.safety_probability == pytest.approx(math.exp(-(0.4**shape)))


def test_planned_work_that_saves_nothing_is_left_undone():
    assert best(single(replace(WEARING, planned_cost=5000))).age_years == math.inf


def test_safety_forces_an_age_on_what_would_be_run_to_failure():
    # Four cycles of 2.5 years fill the period, and each is survived with exp(-(1/4)²).
    system = single(Version("only", 2, 10, 5000, 5000, 1, 1), safety=Safety(10, math.exp(-0.25)))
    assert best(system).age_years == pytest.approx(2.5, rel=1e-3)


def test_a_target_that_only_a_sliver_of_ages_meets_is_found():
    ages = np.linspace(2, 6, 400_001)
    survival = np.exp(-((ages / 10) ** 2.5))
    uptime = weibull_uptime(ages, 2.5, 10)
    peak = (uptime / (uptime + (24 * survival + 240 * (1 - survival)) / 8760)).max()
    assert best(single(), min_availability=peak - 1e-10).availability >= peak - 1e-10
    assert best(single(), min_availability=peak + 1e-10) is None


@pytest.mark.parametrize(("at_least", "mean_life"), [(1, 11 / 6), (2, 5 / 6), (3, 1 / 3)])
def test_k_of_three_constant_rates_last_as_the_textbook_says(at_least, mean_life):
    unit = [Version("only", 1, 1, 0, 1, 0, 0)]
    system = System(dict.fromkeys("ABC", unit), Block(at_least, ["A", "B", "C"]))
    at = repowering_performance(system, dict.fromkeys("ABC", "only"), math.inf)
    assert at.cost_per_year == pytest.approx([3 / mean_life])


def test_discounted_cost_is_the_flow_with_the_present_value_of_simulated_renewals():
    rng = np.random.default_rng(1)
    lives = 10 * rng.weibull(2.5, (20_000, 50))
    paid_at = np.minimum(lives, 6).cumsum(axis=1)
    present = (np.where(lives < 6, 5000, 1000) * 1.08**-paid_at).sum(axis=1).mean()
    at = repowering_performance(single(discount_rate=0.08), ONLY, 6)
    assert at.cost_per_year == pytest.approx([present * math.log(1.08)], rel=0.01)


def test_discounting_delays_repowering_and_vanishes_with_the_rate():
    plain, slight, strong = (best(single(discount_rate=rate)) for rate in (0, 1e-12, 0.1))
    assert slight.cost_per_year == pytest.approx(plain.cost_per_year, rel=1e-9)
    assert strong.age_years > plain.age_years + 0.2


def test_safety_counts_whole_cycles_and_the_rest():
    at = repowering_performance(single(safety=Safety(7, 0)), ONLY, [3, 20, 3.5, 1e-6])
    hazards = [2 * 0.3**2.5 + 0.1**2.5, 0.7**2.5, 2 * 0.35**2.5, 0]
    assert at.safety_probability == pytest.approx(np.exp(-np.array(hazards)))


def test_ties_go_to_the_plan_that_is_better_in_the_other_aim():
    versions = (
        replace(WEARING, name="slow", failure_hours=250),
        replace(WEARING, name="dear", failure_cost=5100),
        WEARING,
    )
    for goal in ("min_cost", "max_availability"):
        assert best(single(*versions), goal).versions == ONLY
    never_down = single(replace(WEARING, planned_hours=0, failure_hours=0))
    assert best(never_down, "max_availability").age_years == pytest.approx(
        best(never_down).age_years, rel=1e-5
    )


def test_of_those_that_all_meet_their_own_ideal_the_cheapest_wins():
    versions = [Version(str(cost), 1, 5, 100, cost, 1, 9) for cost in (1002, 1000, 1001)]
    assert best(single(*versions), "compromise", ideal="own").versions == {"A": "1000"}


def test_free_renewal_is_flagged_as_lying_at_the_end_of_the_search():
    assert best(single(replace(WEARING, planned_cost=0))).at_shortest_age
    assert not best(single()).at_shortest_age


def test_the_chance_of_failure_is_conditional_on_the_age_reached():
    chances = failure_chance(single(), ONLY, [0, 4, 9, 4, 500], [8, 8, 8, math.inf, 501])
    expected = [1 - math.exp(-(0.8**2.5)), 1 - math.exp(0.4**2.5 - 0.8**2.5), 0, 1, math.nan]
    assert chances == pytest.approx(expected, nan_ok=True)


def nested(depth):
    return Block.series(nested(depth - 1)) if depth else "A"


def many(components, versions, shape=2):
    offered = [replace(WEARING, name=str(n), shape=shape) for n in range(versions)]
    names = [f"C{n}" for n in range(components)]
    return System(dict.fromkeys(names, offered), Block.series(*names))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: replace(WEARING, shape=0), "shape"),
        (lambda: replace(WEARING, scale_years=math.nan), "scale_years"),
        (lambda: replace(WEARING, failure_cost=-1), "failure_cost"),
        (lambda: Block(3, ["A", "B"]), "at_least"),
        (lambda: nested(17), "nested more than 16"),
        (lambda: Safety(4, 1), "probability"),
        (lambda: System({"A": [WEARING]}, Block.series("A", "B")), "no version of 'B'"),
        (lambda: System({"A": [WEARING]}, Block.parallel("A", "A")), "'A' once, not 2"),
        (lambda: single(discount_rate=-0.1), "discount_rate"),
        (lambda: Strategy("cheapest"), "goal"),
        (lambda: Strategy(cost_weight=2), "cost_weight"),
        (lambda: Search(many(40, 10)), "limit is 5,000,000"),
        (lambda: Search(many(6, 10, shape=150)), "Offer fewer versions"),
        (lambda: repowering_performance(single(), ONLY, [0]), "above 0"),
        (lambda: repowering_performance(single(), {"A": "other"}, [1]), "for 'A'"),
        (lambda: failure_chance(single(), ONLY, -1, 2), "negative"),
    ],
)
def test_impossible_input_is_refused(make, words):
    with pytest.raises(ValueError, match=words):
        make()
