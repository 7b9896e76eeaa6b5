"""Lifetimes, trends, peers and forecasts."""

import numpy as np
import polars as pl
import pytest
from derive.cases import OUTLOOK, RATES, Derived, at, covers, stop, turbines
from pytest import approx
from scipy import integrate, stats

from windledger.tasks.derive.reliability.trends import derive_trends

YEAR = 8760


def replaced(year, turbine="T1", hours=0.0, **columns):
    said = {"component": "gearbox", "replacement": True} | columns
    return stop(year * YEAR, hours, turbine=turbine, **said)


def test_lives_run_from_renewal_to_renewal_within_the_logs():
    fleet = turbines("T1", "T2", "T3", commissioned=[at(-3 * YEAR), at(0), None])
    logs = pl.concat(
        [
            covers(["T1", "T3"], end_h=10 * YEAR),
            covers(["T2"], end_h=2 * YEAR),
            covers(["T2"], 4 * YEAR, 10 * YEAR),
        ]
    )
    events = [
        replaced(1, hours=10),
        replaced(1.01, hours=0.09 * YEAR),  # The same job, some days later.
        replaced(3, hours=50, replacement=False),  # A repair renews nothing.
        replaced(6.1, category="scheduled_maintenance"),
        replaced(2, "T3"),
    ]
    farm = Derived(OUTLOOK, events, turbines=fleet, log_periods=logs)
    lives = farm.rows("part_lives").with_columns(pl.col(pl.Float64).round(6))
    assert lives["turbine_id", "entry_age_years", "exit_age_years", "outcome"].rows() == [
        ("T1", 3, 4, "failed"),
        ("T1", 0, 5, "planned"),
        ("T1", 0, 3.9, "running"),
        ("T2", 0, 2, "unobserved"),
        ("T2", 4, 10, "running"),
        ("T3", 0, 8, "running"),
    ]
    fit = farm.row("life_fits", scope="fleet")
    assert (fit["status"], fit["shape"], fit["scale_years"]) == ("too_few_replacements", None, None)
    assert fit["reason"] == "1 replacement at a known age, and a fit needs 5"
    assert "original parts of T3" in farm.notices
    assert set(farm.column("failure_trends", "trend")) == {"too_few_failures"}
    assert set(farm.column("forecast", "expected_replacements")) == {None}


def test_maintenance_that_replaces_a_part_which_just_failed_ends_a_failed_life():
    fleet = turbines("T1", "T2", "Far", commissioned=at(0), farm=["Hill", "Hill", "Dale"])
    events = [
        stop(YEAR - 72, 24, component="gearbox"),
        stop(YEAR - 72, 24, turbine="T2", component="yaw"),
        *(replaced(1, name, category="scheduled_maintenance") for name in ("T1", "T2")),
        replaced(1.5, kind="information"),
    ]
    logs = covers(fleet["turbine_id"], end_h=2 * YEAR)
    farm = Derived(OUTLOOK, events, turbines=fleet, log_periods=logs)
    ended = farm.rows("part_lives", pl.col("outcome") != "running")
    assert ended["turbine_id", "outcome"].rows() == [("T1", "failed"), ("T2", "planned")]
    for doubt in ("1 replacement as planned", "kind is not 'stop'", "No stop at Dale is marked"):
        assert doubt in farm.notices


def test_replacements_all_at_the_longest_age_have_no_fit():
    fleet = turbines("T1", "T2", commissioned=at(0))
    events = [replaced(4, name) for name in fleet["turbine_id"]]
    logs = covers(fleet["turbine_id"], end_h=5 * YEAR)
    settings = {"failures": {"min_replacements": 2}}
    farm = Derived(OUTLOOK, events, settings, turbines=fleet, log_periods=logs)
    fit = farm.row("life_fits", scope="fleet")
    assert (fit["status"], fit["shape"]) == ("no_finite_maximum", None)
    assert "longest ages" in fit["reason"]
    assert set(farm.rows("forecast")["basis", "expected_failures"].rows()) == {
        ("too_little_data", None)
    }


def _evenly(count, turbine, component, shape=1.0):
    """Failures at the quantiles of a power-law process over ten years."""
    phase = {"H1": 0.125, "H2": 0.375, "H3": 0.625, "H4": 0.875}.get(turbine, 0.5)
    years = 10 * ((np.arange(count) + phase) / count) ** (1 / shape)
    return [
        stop(y * YEAR + 2 * len(component), 1.5, turbine=turbine, component=component)
        for y in years
    ]


@pytest.fixture(scope="module")
def fleet():
    """Hill has a rising, a falling and a steady component, and one weak turbine. Old is gone."""
    hill = ["H1", "H2", "H3", "H4"]
    names = [*hill, "D1", "D2", "Old"]
    events = [*_evenly(10, "D1", "yaw"), *_evenly(10, "D2", "yaw"), *_evenly(100, "Old", "yaw")]
    for name in hill:
        events += _evenly(20, name, "pitch", 2) + _evenly(20, name, "control", 0.5)
        events += _evenly(40 if name == "H4" else 10, name, "yaw")
    listed = turbines(
        *names,
        farm=["Hill"] * 4 + ["Dale", "Dale", "Gone"],
        commissioned=at(0),
        decommissioned=[None] * 6 + [at(10 * YEAR)],
    )
    return Derived(OUTLOOK, events, turbines=listed, log_periods=covers(names, end_h=10 * YEAR))


def test_trends_are_told_apart(fleet):
    trends = fleet.mapping("failure_trends", "component", "trend", scope_id="Hill")
    expected = {"pitch": "worsening", "control": "improving", "yaw": "no_trend", "all": "no_trend"}
    assert trends == expected
    pitch = fleet.row("failure_trends", scope_id="Hill", component="pitch")
    assert pitch["shape"] == approx(2, rel=0.03)
    assert pitch["shape_low"] < 2 < pitch["shape_high"]


def test_only_the_weak_turbine_fails_more_than_its_own_farm(fleet):
    weak = fleet.row("peer_comparison", fails_more=True, component="yaw")
    assert (weak["turbine_id"], weak["peers"], weak["expected_failures"]) == ("H4", 3, approx(10))
    assert weak["p_value"] == approx(stats.binom.sf(39, 70, 0.25))
    comparisons = 4 * 4 + 2 * 2
    assert weak["p_adjusted"] == approx(comparisons * weak["p_value"])
    assert set(fleet.column("peer_comparison", "turbine_id", fails_more=True)) == {"H4"}


def test_a_forecast_carries_on_a_rise_but_not_a_fall(fleet):
    def expected(component):
        return fleet.column("forecast", "expected_failures", scope_id="Hill", component=component)

    # The rate has reached 16 a year, and rises by 1.6 a year, of which a fifth fades each year.
    damped = [16 + 1.6 * integrate.quad(lambda t: 0.8**t, 0, year + 0.5)[0] for year in range(5)]
    assert expected("pitch") == approx(damped, rel=0.03)
    assert expected("control") == approx([8] * 5, rel=0.03)
    assert expected("all") == approx(np.add(expected("pitch"), 8 + 7), rel=0.01)
    pitch = fleet.row("forecast", scope_id="Hill", component="pitch", year_ahead=5)
    assert pitch["failures_low"] < stats.poisson(16).ppf(0.025) + 1
    assert pitch["failures_high"] > stats.poisson(16 + 1.6 * 4.5).ppf(0.975)
    yaw = fleet.row("forecast", scope_id="Dale", component="yaw", year_ahead=2)
    assert yaw["period_start"] == at(10 * YEAR).replace(year=2034)


def test_the_fleets_forecast_is_the_sum_of_its_running_farms(fleet):
    yaw = fleet.row("forecast", scope="fleet", component="yaw", year_ahead=1)
    assert (yaw["turbines"], yaw["expected_failures"]) == (6, approx(7 + 2, rel=0.05))
    last = fleet.rows("forecast", component="all", year_ahead=5)
    farms, whole = (last.filter(scope=scope)["expected_failures"] for scope in ("farm", "fleet"))
    assert whole.item() == approx(farms.sum())


def test_a_marginal_rise_among_many_farms_is_put_down_to_chance():
    names = [f"T{n}" for n in range(40)]
    events = [row for name in names for row in _evenly(20, name, "yaw", 2 if name == "T0" else 1)]
    listed, logs = turbines(*names, farm=names), covers(names, end_h=10 * YEAR)
    trends = Derived([*RATES, derive_trends], events, turbines=listed, log_periods=logs)
    rise = trends.row("failure_trends", scope_id="T0", component="yaw")
    # The failures' mean lies at two thirds of the time, not at half.
    assert rise["p_value"] == approx(2 * stats.norm.sf(np.sqrt(12 * 20) / 6), rel=0.05)
    assert rise["p_adjusted"] == approx(40 * 2 * rise["p_value"])
    assert set(trends.column("failure_trends", "trend")) == {"no_trend"}
