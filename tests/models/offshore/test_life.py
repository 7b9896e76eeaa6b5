import math
from dataclasses import replace

import numpy as np
import pytest

from windledger.models.offshore.expectation import expected_life, service_renewals
from windledger.models.offshore.life import Farm, Part, life_cycle_cost, standard_error
from windledger.models.offshore.simulation import simulate
from windledger.models.offshore.storms import Storms, storms_in_series
from windledger.models.offshore.thresholds import replacement_years, threshold_life
from windledger.models.offshore.weather import Access, Weather

ANNUITY = (1 - 1.05**-20) / 0.05
STEADY = Weather.steady(620, calm_share=0.1)
FARM = Farm(
    parts=tuple(
        Part(name, shape, scale, cost, 18_000, 12_000, 120)
        for name, shape, scale, cost in [
            ("rotor", 3, 12, 180_000),
            ("bearing", 2, 10, 60_000),
            ("gearbox", 3, 8, 230_000),
            ("generator", 2, 9, 110_000),
        ]
    ),
    lifetime_years=20,
    discount_rate=0.05,
    capital_cost=3_300_000,
    operation_cost_per_year=25_000,
    energy_price_per_kwh=0.15,
    disassembly_cost=30_000,
    disassembly_hours=240,
)
STORMS = Storms(
    peak_wind_ms=np.array([33.0, 22, 41, 78, 29, 55]),
    hours=np.full(6, 48.0),
    start_h=(np.array([1, 3, 3, 7, 7, 15]) - 1) * 8760.0,
    years=20,
)
CONSTANT = replace(
    FARM,
    turbines=10,
    parts=(Part("a", 1, 1 / 3, 1000, 200, 50, 40), Part("b", 1, 2, 50_000, 0, 0, 200, 100)),
)


def within_error(per_life, expected):
    return abs(per_life.mean() - expected) < 4 * standard_error(per_life)


@pytest.fixture(scope="module")
def sea():
    """Three years of spells, rougher in winter, and a farm that must wait for them."""
    rng = np.random.default_rng(5)
    season = 1 + 0.2 * np.cos(np.arange(3 * 8760) / 8760 * 2 * np.pi)
    wind = np.repeat(10 * rng.weibull(2, 3 * 730), 12) * season
    power = np.where(wind < 3, 0, np.minimum(wind / 12, 1) ** 3 * 3000)
    parts = [replace(part, access=Access(12, 1.5, 8)) for part in CONSTANT.parts + FARM.parts]
    parts[-1] = replace(parts[-1], replace_after_years=6)
    return replace(CONSTANT, parts=tuple(parts)), Weather.from_series(wind, power, wind / 7)


def test_thresholds_give_the_reference_costs():
    life = threshold_life(FARM, STEADY, replace(STORMS, replayed=True), 0.06, 0.075)
    cost = life_cycle_cost(FARM, life.ledger)
    assert cost.operation == pytest.approx(311_555.26, abs=0.005)
    assert cost.maintenance == pytest.approx([1_763_972.06], abs=0.005)
    assert cost.storms == pytest.approx([53_782.67], abs=0.005)
    assert cost.total == pytest.approx([5_429_309.98], abs=0.005)
    assert life.tally.jobs.sum() == 18
    assert life.tally.jobs[:, 0].tolist() == [0, 0, 5, 0]
    assert life.tally.cost.sum() == pytest.approx(cost.maintenance[0])
    assert life.tally.down_h.sum() == pytest.approx(life.ledger.down_h.sum())


def test_a_part_that_never_reaches_the_threshold_stays():
    assert not replacement_years(Part("tower", 2, 100, 1, 1, 1, 1), 20, 0.06, 0.075).any()


def test_thresholds_spread_a_record_evenly():
    cost = life_cycle_cost(FARM, threshold_life(FARM, STEADY, STORMS, 0.06, 0.075).ledger)
    assert cost.storms == pytest.approx([((5 * 48 + 240) * 93 + 30_000) / 20 * ANNUITY])


def test_lcoe_counts_lost_energy_once():
    farm = replace(FARM, lifetime_years=1, parts=(Part("a", 1, 1, 1000, 0, 0, 760),))
    cost = life_cycle_cost(farm, threshold_life(farm, STEADY, Storms.none(), 0.1, 0.2).ledger)
    assert cost.lcoe_per_mwh == pytest.approx((3_300_000 * 1.05 + 26_000) / (0.62 * 8000))


def test_constant_rates_without_waiting_give_the_closed_form():
    availability = 1 / (1 + (3 * 40 + 0.5 * 300) / 8760)
    a_year = availability * (3 * (1250 + 40 * 93) + 0.5 * (50_000 + 300 * 93))
    simulated = simulate(CONSTANT, STEADY, Storms.none(), lives=1000, seed=1)
    maintenance = life_cycle_cost(CONSTANT, simulated.ledger).maintenance
    assert within_error(maintenance, 10 * a_year * ANNUITY)
    assert standard_error(maintenance) < 0.003 * maintenance.mean()
    assert within_error(1 - simulated.ledger.down_h.mean(axis=1) / 87_600, availability)
    assert simulated.tally.jobs[:, 0] == pytest.approx(
        np.array([3, 0.5]) * availability * 200, rel=0.015
    )
    assert simulated.tally.waiting_h == pytest.approx(np.zeros((2, 2)), abs=1e-6)
    exact = life_cycle_cost(CONSTANT, expected_life(CONSTANT, STEADY, Storms.none()))
    assert exact.maintenance == pytest.approx([10 * a_year * ANNUITY])


def test_storms_come_at_the_records_rate_and_strength():
    farm = replace(FARM, parts=(Part("sound", 1, math.inf, 0, 0, 0, 0),), turbines=3)
    expected = 3 * ((5 * 48 + 240) * 93 + 30_000) / 20 * ANNUITY
    assert within_error(
        life_cycle_cost(farm, simulate(farm, STEADY, STORMS, 4000, 2).ledger).storms, expected
    )
    assert life_cycle_cost(farm, expected_life(farm, STEADY, STORMS)).storms == pytest.approx(
        [expected]
    )


def test_replayed_storms_take_the_series_own_hours(sea):
    weather = sea[1]
    farm = replace(FARM, parts=(Part("sound", 1, math.inf, 0, 0, 0, 0),), lifetime_years=6)
    ledger = simulate(farm, weather, storms_in_series(weather.wind_ms, 25), 5, 1).ledger
    assert ledger.storm_h.sum(axis=1) == pytest.approx([2 * (weather.wind_ms > 25).sum()] * 5)


@pytest.mark.parametrize(("shape", "scale"), [(2, 3), (3.5, 2), (0.8, 1), (1.5, 0.01)])
def test_renewals_approach_their_asymptote(shape, scale):
    mean = scale * math.gamma(1 + 1 / shape)
    square = scale**2 * math.gamma(1 + 2 / shape)
    corrective, preventive = service_renewals(Part("a", shape, scale, 0, 0, 0, 0), 30)
    assert corrective[-1] == pytest.approx(30 / mean + square / (2 * mean**2) - 1, rel=1e-3)
    assert not preventive.any()


def test_a_part_that_never_fails_is_replaced_on_schedule():
    part = Part("oil", 1, math.inf, 100, 0, 0, 10, lead_hours=500, replace_after_years=3)
    farm = replace(FARM, parts=(part,))
    tally = simulate(farm, STEADY, Storms.none(), 2, 1).tally
    assert tally.jobs.tolist() == [[0, 6]]
    assert tally.down_h.sum() == pytest.approx(60)
    assert expected_life(farm, STEADY, Storms.none()).part_cost.sum() == pytest.approx(600)


@pytest.mark.parametrize("replayed", [False, True])
def test_wear_waits_and_storms_agree_with_renewal_theory(sea, replayed):
    farm, weather = sea
    storms = storms_in_series(weather.wind_ms, 25) if replayed else STORMS
    simulated, expected = simulate(farm, weather, storms, 400, 1), expected_life(*sea, storms)
    ours, theory = life_cycle_cost(farm, simulated.ledger), life_cycle_cost(farm, expected)
    assert simulated.tally.waiting_h.sum() > 0.2 * simulated.tally.down_h.sum()
    assert ours.maintenance.mean() == pytest.approx(theory.maintenance[0], rel=0.01)
    assert ours.storms.mean() == pytest.approx(theory.storms[0], rel=0.08)
    assert ours.lcoe_per_mwh == pytest.approx(theory.lcoe_per_mwh, rel=0.003)


def test_costs_and_hours_are_the_sums_of_the_events(sea):
    farm, weather = sea
    farm = replace(farm, turbines=2)
    storms = Storms(np.array([30.0, 80]), np.array([300.0, 48]), np.array([np.nan, 100]), 1)
    result = simulate(farm, weather, storms, 3, 4)
    cost, events = life_cycle_cost(farm, result.ledger), result.events
    jobs, stops = events.jobs, events.storms
    for life in range(3):
        maintenance = storm_cost = 0
        for job in np.flatnonzero(jobs.life == life):
            amount = sum(farm.parts[jobs.kind[job] // 2].job_costs)
            amount += 0.15 * events.job_losses[job, 0]
            maintenance += amount / 1.05 ** (jobs.start_h[job] // 8760 + 1)
        for stop in np.flatnonzero(stops.life == life):
            amount = 60_000 * (stops.peak_wind_ms[stop] > 75) + 0.15 * events.storm_losses[stop, 0]
            storm_cost += amount / 1.05 ** (stops.start_h[stop] // 8760 + 1)
        assert (cost.maintenance[life], cost.storms[life]) == pytest.approx(
            (maintenance, storm_cost)
        )
    assert result.tally.cost.sum() == pytest.approx(cost.maintenance.mean())

    # Marking each stopped hour of one life shows that none is counted twice.
    stopped = np.zeros((2, 20 * 8760 * 10), dtype=bool)
    for job in np.flatnonzero(jobs.life == 0):
        stopped[jobs.turbine[job], round(jobs.start_h[job] * 10) : round(jobs.end_h[job] * 10)] = 1
    for stop in np.flatnonzero(stops.life == 0):
        stopped[:, round(stops.start_h[stop] * 10) : round(stops.end_h[stop] * 10)] = 1
    booked = result.ledger.down_h[0].sum() + result.ledger.storm_h[0].sum()
    assert booked == pytest.approx(stopped.sum() / 10, abs=3)


def test_the_seed_decides_the_result(sea):
    first, again, other = (simulate(*sea, STORMS, 10, seed).ledger for seed in (7, 7, 8))
    assert (first.energy_kwh == again.energy_kwh).all()
    assert (first.energy_kwh != other.energy_kwh).any()


def test_the_stated_error_matches_the_scatter_between_seeds():
    farm = replace(FARM, turbines=2)
    costs = [
        life_cycle_cost(farm, simulate(farm, STEADY, STORMS, 50, s).ledger) for s in range(150)
    ]
    assert np.std([c.total.mean() for c in costs]) == pytest.approx(
        np.mean([standard_error(c.total) for c in costs]), rel=0.2
    )
    assert np.std([c.lcoe_per_mwh for c in costs]) == pytest.approx(
        np.mean([c.lcoe_error for c in costs]), rel=0.2
    )


def test_too_much_work_is_refused_at_once():
    with pytest.raises(ValueError, match=r"lives: .* Use at most"):
        simulate(replace(CONSTANT, turbines=1000), STEADY, STORMS, 100_000, 1)
    with pytest.raises(ValueError, match="jobs in its life"):
        simulate(replace(FARM, parts=(Part("a", 2, 1e-4, 0, 0, 0, 0),)), STEADY, STORMS, 1, 1)


def test_a_negative_cost_is_refused():
    with pytest.raises(ValueError, match="capital_cost"):
        replace(FARM, capital_cost=-1)
