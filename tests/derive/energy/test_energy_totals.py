"""Outages without SCADA, roll-ups, and what the totals cover."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from derive.cases import (
    AVAILABILITY,
    RATES,
    STOPS,
    WIND,
    Derived,
    at,
    breeze,
    changed,
    covers,
    during,
    energy_kwh,
    scada,
    stop,
    turbines,
    weather,
)
from pytest import approx

from windledger.warehouse.snapshot import Session, Snapshot
from windledger.warehouse.sqltext import sql_file

HOURLY = breeze(2184)
QUARTER = scada(HOURLY, step_s=3600)
FEBRUARY = (744, 696)
GAP = {"kind": "communication", "category": None}


def quarter(events, silent, with_weather=True, end_h=2184):
    """One turbine from January to March, whose SCADA has no rows for a while."""
    air = {"weather": weather(HOURLY * 0.8)} if with_weather else {}
    rows = QUARTER.filter(~during(*silent))
    return Derived(AVAILABILITY, events, scada=rows, log_periods=covers(end_h=end_h), **air)


def owners(farm, year=2024, scope="fleet", **equal):
    year = pl.col("year").eq_missing(year)
    return farm.row("availability_rollup", year, scope=scope, view_name="owner", **equal)


def share_left(start_h, hours):
    return 1 - energy_kwh(QUARTER, start_h, hours) / energy_kwh(QUARTER, 0, 2184)


@pytest.mark.parametrize("outage", [(0, 744), FEBRUARY, (1440, 744)])
def test_a_month_of_standstill_without_scada_made_no_energy(outage):
    farm = quarter([stop(*outage)], silent=outage)
    month = at(outage[0]).date()
    assert farm.row("availability", view_name="owner", month=month)["energy_based"] == 0
    produced = farm.row("production", month=month)
    assert (produced["energy_kwh"], produced["hours"], produced["coverage"]) == (0, 0, 1)
    assert owners(farm)["energy_based"] == approx(share_left(*outage), abs=0.002)
    assert owners(farm)["energy_coverage"] == 1


def test_a_bad_month_stays_in_the_roll_up_though_scada_also_misses_its_running_days():
    farm = quarter([stop(800, 400)], silent=FEBRUARY)
    february = farm.row("availability", view_name="owner", month=date(2024, 2, 1))
    assert february["energy_based"] is None
    assert february["reason"] == "SCADA misses too much of the running time"
    assert owners(farm)["energy_based"] == approx(share_left(800, 400), abs=0.005)
    assert owners(farm)["energy_coverage"] == approx(1 - 296 / 2184)
    assert date(2024, 2, 1) not in farm.column("production", "month")


def test_an_outage_whose_loss_is_unknown_leaves_no_figure_rather_than_a_perfect_one():
    farm = quarter([stop(800, 100)], silent=(800, 100), with_weather=False)
    months = farm.rows("availability", view_name="owner")
    assert months["energy_based"].to_list() == [1, None, 1]
    assert months["reason"][1] == "the lost energy cannot be estimated"
    assert (owners(farm)["time_based"], owners(farm)["energy_based"]) == (1 - 100 / 2184, None)
    assert "worst months" in owners(farm)["reason"]


def test_an_hour_of_unknown_loss_costs_the_roll_up_only_its_month():
    farm = quarter([stop(800, 1)], silent=(800, 1), with_weather=False)
    assert (owners(farm)["energy_based"], owners(farm)["energy_coverage"]) == (1, 1488 / 2184)


def test_scada_of_wind_alone_gives_no_production_even_in_a_standstill():
    farm = Derived(AVAILABILITY, [stop(0, 744)], scada=QUARTER.drop("power_kw"))
    assert farm.rows("production").is_empty()
    assert (owners(farm)["time_based"], owners(farm)["energy_based"]) == (0, None)


def test_years_before_the_scada_neither_blank_nor_lower_the_figure():
    events = [stop(-5000, 2000), stop(-20, 10)]
    farm = Derived(
        AVAILABILITY, events, scada=QUARTER, log_periods=covers(start_h=-8760, end_h=2184)
    )
    assert owners(farm, None)["energy_based"] == 1
    assert (owners(farm, 2023)["energy_based"], owners(farm, 2023)["reason"]) == (
        None,
        "there is no SCADA",
    )
    assert farm.rows("production").height == 3


def test_an_outage_next_to_the_scada_does_not_stand_for_a_year_without_any():
    air = weather(np.concatenate([breeze(744, 1), HOURLY]) * 0.8, start_h=-744)
    logs = covers(start_h=-8760, end_h=2184)
    farm = Derived(AVAILABILITY, [stop(-744, 744)], scada=QUARTER, weather=air, log_periods=logs)
    assert owners(farm, 2023)["energy_based"] is None


@pytest.fixture(scope="module")
def uneven():
    """T1 makes 1,000 kW and stands for 100 h; T2 makes 200 kW for half of January; T3 has no
    SCADA and is maintained for 48 h; T4 has neither log nor SCADA; T5 is gone."""
    wobble = np.tile([0.01, -0.01], 372)
    big = changed(scada(8 + wobble, step_s=3600), 100, 100, power_kw=0)
    small = scada(4 + wobble[:372], "T2", step_s=3600)
    names = ("T1", "T2", "T3", "T4", "T5")
    return Derived(
        [*AVAILABILITY, *RATES[len(STOPS) :]],
        [stop(100, 100), stop(500, 48, "scheduled_maintenance", "T3")],
        turbines=turbines(*names, decommissioned=[at(744)] * 4 + [at(-10)]),
        log_periods=pl.concat([covers(["T1", "T3"]), covers(["T2"], end_h=372)]),
        scada=pl.concat([big, small]),
    )


def test_roll_ups_add_hours_and_energy_and_do_not_average_percentages(uneven):
    farm = owners(uneven, scope="farm")
    assert farm["time_based"] == approx(1 - 148 / 1860)
    made = 644 * 1000 + 372 * 200
    assert farm["energy_based"] == approx(made / (made + 100 * 1000), abs=1e-4)
    assert (farm["coverage"], farm["energy_coverage"]) == approx((1860 / 2232, 1116 / 1860))


def test_farm_years_gives_the_owners_view_and_says_what_the_energy_covers(uneven, tmp_path):
    names = ("failure_rates_by_year", "availability_rollup", "production", "production_rollup")
    tables = {name: uneven.rows(name) for name in (*names, "fleet")}
    with Session(Snapshot.of(tables, tmp_path)) as warehouse:
        (year,) = warehouse.query(sql_file("views/farm_years")).to_dicts()
    # The manufacturer's view would leave the maintenance out, for 1 - 100 / 1812.
    assert year["time_based"] == approx(1 - 148 / 1860)
    assert (year["failures"], year["energy_mwh"]) == approx((1, 644 + 372 * 0.2), rel=1e-5)
    assert (year["turbines"], year["turbines_covered"]) == (4, 2)
    assert year["production_coverage"] == approx((744 + 372) / (4 * 744))
    assert uneven.column("production", "coverage") == approx([1, 0.5])


def test_lost_energy_says_which_turbines_and_hours_it_covers():
    rows = changed(QUARTER, 100, 30, power_kw=0)
    fleet = turbines("T1", "T2", "T3", "T4", farm=["Hill", "Dale", "Dale", "Dale"])
    events = [stop(100, 30), stop(50, 10, turbine="T2")]
    farm = Derived(
        STOPS, events, scada=rows, turbines=fleet, log_periods=covers(["T1", "T2", "T3"])
    )
    totals = farm.rows("lost_energy", component="all", category="all")
    fleet = totals.filter(scope="fleet").row(0, named=True)
    assert (fleet["stops"], fleet["downtime_h"], fleet["energy_coverage"]) == (2, 40, 0.75)
    assert (fleet["turbines"], fleet["turbines_covered"]) == (4, 2)
    assert totals.filter(scope_id="Dale")["lost_energy_kwh"].item() is None


def test_revenue_is_unknown_where_only_some_farms_have_a_price():
    rows = changed(QUARTER, 100, 30, power_kw=0)
    farm = Derived(
        STOPS,
        [stop(100, 30), stop(100, 30, turbine="T2")],
        {"energy": {"farm_prices_per_mwh": {"Hill": 100}}},
        turbines=turbines("T1", "T2", farm=["Hill", "Dale"]),
        scada=pl.concat([rows, rows.with_columns(turbine_id=pl.lit("T2"))]),
    )
    revenue = farm.mapping(
        "lost_energy", "scope_id", "lost_revenue", component="all", category="all"
    )
    assert revenue["Hill"] == approx(energy_kwh(QUARTER, 100, 30) / 10, rel=0.005)
    assert (revenue["Dale"], revenue["all"]) == (None, None)


def test_a_logged_turbines_unexplained_stops_and_instant_stops_add_no_loss():
    farm = Derived(STOPS, [stop(5, 0)], scada=changed(QUARTER, 100, 30, power_kw=0))
    assert farm.rows("unexplained_stops").height
    total = farm.row("lost_energy", scope="fleet", component="all", category="all")
    assert (total["stops"], total["downtime_h"], total["lost_energy_kwh"]) == (1, 0, 0)


def test_only_gaps_in_communication_hide_time_and_each_ends_with_its_own_turbines_news():
    events = [
        stop(10, None, **GAP),
        stop(12, 1, turbine="T2"),
        stop(20, 4, **GAP),
        stop(100, 1),
        stop(200, 6, "information_unavailable", kind="warning"),
        stop(300, 8, "full_performance", kind="information"),
    ]
    farm = Derived(AVAILABILITY, events, turbines=turbines("T1", "T2"))
    assert farm.row("category_hours", category="information_unavailable")["hours"] == 10 + 4 + 6


@pytest.mark.parametrize(
    ("events", "months"),
    [
        ([stop(5, None), stop(50, None)], 2),
        ([stop(5, None, log_type="failure")], 0),
        ([stop(5, None, log_type="failure", downtime_h=2.0)], 2),
        ([stop(5, 2, kind="warning"), *(stop(hour, None) for hour in (9, 50, 90))], 0),
    ],
    ids=["a few open stops", "no durations", "stated downtime", "only warnings end"],
)
def test_a_file_without_stops_gives_availability_if_the_others_of_its_type_do(events, months):
    kind = {"log_type": events[0]["log_type"]}
    quiet = covers(start_h=744, end_h=1440, file="events/quiet.csv", **kind)
    farm = Derived(AVAILABILITY, events, log_periods=pl.concat([covers(**kind), quiet]))
    assert farm.rows("availability", view_name="owner").height == months


@pytest.fixture(scope="module")
def yields():
    """T1 is curtailed and T2 has a longer log than SCADA. T3 has only a log, T4 not even that.
    T5 was taken down as the records ended, and T6 will be a year later."""
    wind = breeze(3 * 8760) * np.repeat(breeze(3 * 365, 1) / 17 + 0.5, 24)
    free = scada(wind[-2184:], step_s=3600)
    curtailed = changed(free, 100, 300, power_kw=pl.col("power_kw").clip(upper_bound=500))
    rows = pl.concat([curtailed, curtailed.with_columns(turbine_id=pl.lit("T2"))])
    events = [stop(100, 300, "partial_performance", name, kind="warning") for name in ("T1", "T2")]
    events += [stop(-3000, 1000, turbine="T2"), stop(50, 218.4, turbine="T3")]
    farm = Derived(
        WIND,
        events,
        turbines=turbines(
            *(f"T{n}" for n in range(1, 7)), decommissioned=[None] * 4 + [at(2184), at(11000)]
        ),
        log_periods=pl.concat([covers(["T1", "T3"], 0, 2184), covers(["T2"], -8760, 2184)]),
        scada=rows,
        weather=weather(wind, start_h=2184 - len(wind)),
    )
    left = energy_kwh(curtailed, 0, 2184) / energy_kwh(free, 0, 2184)
    return farm.rows("long_term_yield").rows_by_key("turbine_id", named=True, unique=True), left


def test_net_yield_takes_losses_by_energy_where_known_and_by_time_elsewhere(yields):
    rows, left = yields
    expected = {
        "T1": ("energy", left),
        "T2": ("energy_and_time", left * (1 - 1000 / (8760 + 2184))),
        "T3": ("time", 0.9),
    }
    for turbine, (basis, share) in expected.items():
        row = rows[turbine]
        assert row["availability_basis"] == basis
        assert row["net_mwh_per_year"] / row["gross_mwh_per_year"] == approx(share, abs=0.001)
    assert rows["T4"]["net_mwh_per_year"] is None
    assert rows["T4"]["reason"] == "its availability is unknown"


def test_a_turbine_is_gone_by_the_end_of_the_records_and_not_by_the_clock(yields):
    rows, _ = yields
    assert (rows["T5"]["gross_mwh_per_year"], rows["T5"]["reason"]) == (
        None,
        "it is decommissioned",
    )
    assert rows["T6"]["gross_mwh_per_year"] > 0
