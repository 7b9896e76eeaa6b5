"""The demo's logs and series are dirty. The truth that was planted under the dirt comes back."""

from unittest import mock

import numpy as np
import polars as pl
import pytest
from pytest import approx

from windledger.demo import fleet
from windledger.demo.scada import simulate_scada
from windledger.demo.stops import simulate_stops
from windledger.demo.weather import simulate_weather

pytestmark = pytest.mark.parametrize("farm", fleet.FARMS, ids=lambda farm: farm.name)


@pytest.fixture(scope="module")
def truth():
    """By farm: the simulated stops, and the SCADA before any defect."""
    found = {}
    for farm, chance in zip(fleet.FARMS, np.random.default_rng(2016).spawn(2), strict=True):
        weather, stops = simulate_weather(farm, chance), simulate_stops(farm, chance)
        with mock.patch("windledger.demo.scada._with_defects", lambda rows, _: rows):
            found[farm.name] = stops, simulate_scada(farm, weather, stops, chance)
    return found


def of(demo, table, farm, episode=None):
    names = farm.names if episode is None else [farm.names[episode.turbine]]
    return demo.sql(f"FROM {table}").filter(pl.col("turbine_id").is_in(names))


def test_repairs_booked_as_service_belong_to_their_failures(demo, truth, farm):
    stops, _ = truth[farm.name]
    alarms = stops.filter(pl.col("category").is_null(), status="Stop")
    repairs = stops.filter(pl.col("hours") > 24, category="Scheduled Maintenance")
    failures = of(demo, "failures", farm).join(
        alarms, left_on=("turbine_id", "started_at"), right_on=("turbine", "start"), how="semi"
    )
    assert failures.height == alarms.height > 0
    assert set(failures["component"]) == {"generator"}
    planted_h = alarms["hours"].sum() + repairs["hours"].sum()
    assert failures["downtime_h"].sum() == approx(planted_h, abs=0.1)


def test_the_trip_of_the_whole_farm_is_one_event_and_no_failure(demo, farm):
    (event,) = demo.sql("FROM farm_events").filter(farm=farm.name, cause="unknown").to_dicts()
    assert (event["started_at"], event["ended_at"]) == (fleet.FARM_TRIP.start, fleet.FARM_TRIP.end)
    assert event["turbines"] >= farm.turbines - 3  # Some stand for faults of their own.
    assert of(demo, "failures", farm).filter(started_at=fleet.FARM_TRIP.start).is_empty()


def test_the_stuck_routine_is_the_only_one(demo, farm):
    stuck = of(demo, "incidents", farm).filter(rule="stuck_routine")
    assert stuck["turbine_id", "started_at", "downtime_h"].rows() == [
        (farm.names[4], fleet.STUCK_ROUTINE.start, approx(fleet.STUCK_ROUTINE.hours))
    ]


def test_faulty_anemometers_are_found_and_leave_the_mean_wind_alone(demo, truth, farm):
    faults = demo.sql("FROM sensor_faults").filter(pl.col("source_id").is_in(farm.names))
    hours = dict(faults.group_by("source_id").agg(pl.sum("hours")).rows())
    planted = (fleet.DEAD_ANEMOMETER, fleet.FROZEN_ANEMOMETER)
    assert hours == approx({farm.names[e.turbine]: e.hours for e in planted}, abs=1)
    turbine = farm.names[fleet.DEAD_ANEMOMETER.turbine]
    true_ms = truth[farm.name][1].filter(turbine=turbine)["wind_ms"].mean()
    fit = demo.sql("FROM wind_fits").filter(scope="turbine", scope_id=turbine)
    # Three weeks of zeros would take 6% off.
    assert fit["mean_speed_ms"].item() == approx(true_ms, rel=0.02)


@pytest.mark.parametrize(
    ("episode", "category"),
    [
        (fleet.LOGGED_CURTAILMENT, "curtailment"),
        (fleet.UNLOGGED_CURTAILMENT, "unexplained_curtailment"),
    ],
)
def test_curtailment_loses_what_was_cut_off(demo, truth, farm, episode, category):
    free = truth[farm.name][1].filter(
        pl.col("timestamp").is_between(episode.start, episode.end, closed="left"),
        turbine=farm.names[episode.turbine],
    )
    cut_kwh = (free["power_kw"] - fleet.CURTAILED_LOAD * farm.rated_power_kw).clip(0).sum() / 6
    found = of(demo, "curtailments", farm).filter(category=category)
    assert set(found["turbine_id"]) == {farm.names[episode.turbine]}
    assert found["lost_energy_kwh"].sum() == approx(cut_kwh, rel=0.05)


def test_the_actions_name_the_planted_causes(demo, farm):
    own = demo.sql("FROM operating_actions").filter(farm=farm.name)
    weak = {(farm.names[place], part) for place, part in farm.weak}
    assert set(own.filter(kind="recurring_fault")["turbine_id", "component"].rows()) == weak
    assert own.filter(kind="stuck_routine")["turbine_id"].to_list() == [farm.names[4]]
    assert farm.names[0] in own.filter(kind="curtailment")["turbine_id"]


def test_the_metered_years_give_the_yield_and_each_order_counts_once(demo, farm):
    """The meter covers nearly all of the reference's years, so there is little to correct."""
    inbox = demo.path / "inbox"
    name = f"{farm.name.lower().replace(' ', '_')}.csv"
    meter, orders = (pl.read_csv(inbox / kind / name) for kind in ("meter", "work_orders"))
    found = demo.sql("FROM farm_yield").filter(farm=farm.name)["net_mwh_per_year"].item()
    assert found == approx(meter["energy_kwh"].mean() * 12 / 1000, rel=0.02)
    spent = orders.filter(~pl.col("planned")).select(pl.sum_horizontal("^.*_cost$").sum()).item()
    assert of(demo, "failures", farm)["cost"].sum() == approx(spent, rel=0.01)
