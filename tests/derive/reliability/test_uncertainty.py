"""Bursts, thin farms, doubtful wear-out and the limits of a forecast."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest
from derive.cases import DEFINITIONS, OUTLOOK, STEPS, Derived, at, covers, stop, turbines
from pytest import approx
from scipy import stats

YEAR = 8760
SIX = [f"T{n}" for n in range(6)]
TOTAL = {"scope": "fleet", "component": "all"}


def fault(day, turbine, component="pitch", hours=2, **columns):
    return stop(24 * day, hours, turbine=turbine, component=component, **columns)


def farm_of(events, years, names=SIX, steps=OUTLOOK, **listed):
    logs = covers(names, end_h=years * YEAR)
    return Derived(steps, events, turbines=turbines(*names, **listed), log_periods=logs)


def garwood(events, years):
    return stats.chi2.ppf([0.025, 0.975], [2 * events, 2 * events + 2]) / 2 / years


def test_five_storms_are_five_events_in_every_table():
    events = [fault(100 + 365 * y + n / 24, name) for y in range(5) for n, name in enumerate(SIX)]
    farm = farm_of(events, 5, steps=DEFINITIONS)
    for row in (
        farm.row("failure_rates", **TOTAL),
        farm.row("failure_thresholds", scope="fleet", in_use=True),
        farm.row("failure_definitions", scope="fleet", in_use=True),
    ):
        assert (row["rate_per_year"], row["dispersion"]) == approx((1, 6))
        assert [row["rate_low"], row["rate_high"]] == approx(garwood(5, 5))
        assert [row["poisson_low"], row["poisson_high"]] == approx(garwood(30, 30))
    assert farm.row("failure_rates_by_year", **TOTAL, year=2025)["dispersion"] == approx(6)
    # Each turbine by itself failed once a year.
    assert set(farm.column("failure_rates", "dispersion", scope="turbine")) == {1}


def test_a_storm_over_two_farms_widens_the_fleet_alone():
    events = [fault(99 + 200 * k + n / 24, SIX[n]) for k in range(8) for n in (k % 3, 3 + k % 3)]
    fleet = farm_of(events, 5, farm=["Hill"] * 3 + ["Dale"] * 3, model=list("AAABBB"))
    found = fleet.mapping("failure_rates", "scope_id", "dispersion", component="all")
    assert [found[name] for name in ("all", "Hill", "A")] == approx([2, 1, 1])


def test_one_episode_marks_no_turbine_and_beats_no_benchmark():
    summary = {"turbine_model": "V", "period_start": at(0), "period_end": at(YEAR)}
    summary |= {"turbine_years": 1000.0, "component": "yaw", "failures": 50.0}
    farm = Derived(
        STEPS,
        [fault(400 + day, "T0", "yaw") for day in range(7)],
        turbines=turbines(*SIX),
        log_periods=covers(SIX, start_h=-YEAR, end_h=2 * YEAR),
        failure_summaries=pl.DataFrame([summary]),
    )
    weak = farm.row("peer_comparison", turbine_id="T0", component="yaw")
    assert weak["p_value"] >= 1 / 6 - 1e-9
    beside = farm.row("benchmark_comparison", scope="fleet", component="yaw")
    assert (beside["rate_ratio"], beside["verdict"]) == (
        approx(7 / 18 / 0.05),
        "no_clear_difference",
    )


def test_ten_episodes_on_one_turbine_mark_it_although_one_was_long():
    days = [*range(0, 1000, 110), *range(1, 30)]
    events = [fault(20 + day, "T0") for day in days] + [fault(500, "T1")]
    assert set(farm_of(events, 3).column("peer_comparison", "turbine_id", fails_more=True)) == {
        "T0"
    }


@pytest.fixture(scope="module")
def with_new_farm():
    """Hill and Dale fail twice a turbine-year. New has been logged for a month, without failure."""
    parts = ("pitch", "yaw", "pitch")
    events = [fault(5 + 30.4 * k, SIX[k % 6], parts[k // 6 % 3]) for k in range(60)]
    listed = turbines(*SIX, "N", farm=["Hill", "Dale"] * 3 + ["New"])
    logs = pl.concat([covers(SIX, end_h=5 * YEAR), covers(["N"], 5 * YEAR - 730, 5 * YEAR)])
    return Derived(OUTLOOK, events, turbines=listed, log_periods=logs)


def test_a_thin_farm_borrows_its_rate_and_its_forecast(with_new_farm):
    new = with_new_farm.row("failure_rates", scope_id="New", component="all")
    assert new["rate_per_year"] == 0
    assert new["pooled_low"] < 1 < new["pooled_rate_per_year"] < 2 < new["pooled_high"]
    assert new["pooled_high"] < new["rate_high"] / 3
    ahead = with_new_farm.row("forecast", scope_id="New", component="all", year_ahead=1)
    assert ahead["expected_failures"] == approx(new["pooled_rate_per_year"])


@pytest.mark.parametrize(
    ("table", "column", "by"),
    [
        ("failure_rates", "pooled_rate_per_year", ()),
        ("forecast", "expected_failures", ["year_ahead"]),
    ],
)
def test_components_add_up_to_their_total(with_new_farm, table, column, by):
    signed = pl.when(component="all").then(-pl.col(column)).otherwise(column)
    sums = with_new_farm.rows(table).group_by("scope", "scope_id", *by).agg(left=signed.sum())
    assert sums["left"].abs().max() < 1e-9


def test_a_forecast_ends_with_each_turbine():
    ends = [datetime(2029, 7, 2), *[datetime(2031, 12, 31)] * 5]
    logs = covers(SIX).with_columns(period_end=datetime(2028, 12, 31))
    events = [fault(5 + 30.4 * k, SIX[k % 6]) for k in range(60)]
    farm = Derived(OUTLOOK, events, turbines=turbines(*SIX, decommissioned=ends), log_periods=logs)
    ahead = farm.rows("forecast", **TOTAL)
    assert ahead["turbines"].to_list() == [6, 5, 5]
    assert ahead["expected_failures"].to_list() == approx([11, 10, 10], rel=2e-3)
    bounds = stats.nbinom(60.5, 30 / 35).ppf([0.025, 0.975])
    assert ahead.select("failures_low", "failures_high").row(1) == tuple(bounds)


def _steep_rise(count, **columns):
    days = 360 * ((np.arange(count) + 0.5) / count) ** (1 / 3)
    return [fault(day, SIX[k % 6], **columns) for k, day in enumerate(days)]


def test_a_steep_rise_in_a_short_log_stays_bounded():
    ahead = farm_of(_steep_rise(60), 1, commissioned=at(-5 * YEAR)).rows("forecast", **TOTAL)
    assert set(ahead["basis"]) == {"trend"}
    # The line ends at 2.5 times the mean and climbs by 3 a year, for the one year that was seen.
    assert ahead["expected_failures"][-1] == approx(60 * 5.5, rel=0.08)
    inside = pl.col("expected_failures").is_between("failures_low", "failures_high")
    assert ahead.select(inside.all(ignore_nulls=False)).item()


def test_no_more_failures_are_forecast_than_there_is_time_for():
    ahead = farm_of(_steep_rise(60, hours=240), 1).rows("forecast", **TOTAL)
    assert set(ahead["basis"]) == {"trend"}
    assert ahead["failures_high"].max() <= 6 * YEAR / 230
    assert ahead["expected_failures"].max() > 6 * YEAR / 250


def _gearboxes(days, age, years):
    names = [f"T{n}" for n in range(40)]
    events = [fault(day, f"T{n}", "gearbox", replacement=True) for n, day in enumerate(days)]
    farm = farm_of(events, years, names, commissioned=at(-age * YEAR))
    part = {"scope": "fleet", "component": "gearbox"}
    return farm.row("life_fits", **part), farm.rows("forecast", **part)


def test_a_steep_shape_from_a_narrow_window_is_neither_claimed_nor_used():
    fit, ahead = _gearboxes([150, 290, 380, 470, 540, 600, 660, 715], age=11, years=2)
    assert fit["shape"] > 5
    assert fit["shape_low"] < 1
    assert not fit["wears_out"]
    assert set(ahead["replacements_basis"]) == {"constant_hazard"}
    assert ahead["expected_replacements"].to_list() == approx([4] * 5, rel=0.01)
    bounds = stats.nbinom(8.5, 2 / 3).ppf([0.025, 0.975])
    assert ahead.select("replacements_low", "replacements_high").row(0) == tuple(bounds)


def test_one_campaign_of_replacements_is_no_wear_out():
    fit, _ = _gearboxes([1700 + n for n in range(12)], age=0, years=5)
    assert fit["shape"] > 5
    assert not fit["wears_out"]


def test_real_wear_out_is_found_and_its_replacements_are_failures():
    life = stats.weibull_min(3, scale=12)
    ages = life.ppf((np.arange(40) + 0.5) / 40)
    fit, ahead = _gearboxes(365 * ages[ages < 10], age=0, years=10)
    assert fit["wears_out"]
    first = ahead.row(0, named=True)
    # The young parts that replaced the first ones add a little.
    assert first["expected_replacements"] == approx(40 * (life.cdf(11) - life.cdf(10)), rel=0.25)
    assert (ahead["expected_failures"] >= ahead["expected_replacements"] - 1e-9).all()


@pytest.mark.parametrize(("others_rise", "basis"), [(True, "trend"), (False, "constant_rate")])
def test_the_fleets_rise_goes_to_small_farms_unless_one_farm_accounts_for_it(others_rise, basis):
    def failures(name, count, power):
        return [fault(day, name) for day in 3650 * ((np.arange(count) + 0.5) / count) ** power]

    events = failures("T0", 80, 0.5)
    for n, name in enumerate(SIX[1:]):
        events += failures(name, 7 + n, 0.6 if others_rise else 1)
    fleet = farm_of(events, 10, farm=[f"Farm {name}" for name in SIX])
    trends = fleet.mapping("failure_trends", "scope_id", "trend", component="pitch")
    assert (trends["all"], trends["Farm T1"]) == ("worsening", "no_trend")
    assert set(fleet.column("forecast", "basis", scope_id="Farm T1")) == {basis}
