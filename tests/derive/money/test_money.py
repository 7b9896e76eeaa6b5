"""Orders, prices and meters on small farms whose sums can be done by hand."""

import numpy as np
import polars as pl
import pytest
from derive import cases
from derive.cases import Derived, at, breeze, changed, during, scada, stop, turbines

from windledger.schemas.tables.inputs import WORK_ORDERS
from windledger.tasks.derive.steps import STEPS

_OWN = ("derive_meter", "match_orders", "derive_revenue")


def steps(needed, *more):
    return [step for step in STEPS if step in needed or step.__name__ in (*_OWN, *more)]


def orders(*rows):
    place = {"turbine_id": "T1", "file": "work_orders/a.csv"}
    return WORK_ORDERS.frame(
        place | {"order_id": name, "started_at": at(hour), "cost": cost, "line": line} | more
        for line, (name, hour, cost, more) in enumerate(rows, 2)
    )


def series(name, values, step_s=3600, **columns):
    times = [at(n * step_s / 3600) for n in range(len(values))]
    return pl.DataFrame({"timestamp": times, "step_s": float(step_s), name: values, **columns})


@pytest.fixture(scope="module")
def repaired():
    fix, planned = {"planned": False}, {"planned": True}
    return Derived(
        steps(cases.RATES, "derive_lifetimes"),
        [
            stop(106, 50, message="Oil pressure low", cost=900.0),
            stop(100, 1, message="Pitch fault"),
            stop(400, 5, message="Yaw error", cost=70.0),
            stop(600, 6, "scheduled_maintenance"),
        ],
        {"sources": [{"path": "work_orders", "covers": ["2024-01-01", "2024-01-31"]}]},
        turbines=turbines("T1", "T2", commissioned=at(-8760)),
        work_orders=orders(
            ("A", 96, 1000.0, fix | {"message": "Getriebe getauscht"}),
            ("A", 96, 500.0, {"message": "Kran"}),
            ("A", 700, -200.0, {"message": "Gutschrift"}),
            ("A", 97, 1000.0, {"turbine_id": "T2", "component": "Generator", "replacement": True}),
            ("B", 401, 40.0, planned | {"component": "yaw"}),
            ("C", 600, 30.0, {"message": "Annual service, gearbox oil exchanged"}),
            ("C", 601, 30.0, {"message": "Annual service", "file": "work_orders/b.csv"}),
            ("D", 300, 8.0, planned | {"turbine_id": None}),
            ("E", 300, 5.0, planned | {"turbine_id": "T2", "currency": "DKK"}),
        ),
    )


def test_an_order_gives_its_failure_cost_part_and_replacement_in_place_of_the_logs(repaired):
    assert repaired.rows("failures")["component", "replacement", "cost"].rows() == [
        ("pitch", False, None),
        ("gearbox", True, 1300),
        ("yaw", False, 70),
    ]
    rate = repaired.row("failure_rates", scope="fleet", component="gearbox")
    assert (rate["failures"], rate["repair_cost"]) == (1, 1300)
    assert set(repaired.rows("orders")["order_id", "rule", "failure_id"].rows()) == {
        *(("A", "during", 2), ("A", "none", None), ("B", "planned", None)),
        *(("C", "stop", None), ("D", "farm", None), ("E", "planned", None)),
    }


def test_a_replacement_counts_for_lifetimes_with_or_without_a_stop(repaired):
    lives = repaired.rows("part_lives", pl.col("outcome") != "running")
    assert lives["turbine_id", "component", "outcome"].sort("turbine_id").rows() == [
        ("T1", "gearbox", "failed"),
        ("T2", "generator", "failed"),
    ]


def test_costs_count_once_and_keep_sorts_of_work_and_currencies_apart(repaired):
    totals = repaired.rows("maintenance_costs", component="all")
    assert totals["work", "currency", "cost", "logged_cost"].rows() == [
        ("corrective", "EUR", 1370, 70),
        ("planned", "DKK", 5, 0),
        ("planned", "EUR", 78, 0),
        ("unknown", "EUR", 1000, 0),
    ]
    assert totals["turbine_years"][0] == pytest.approx(2 * 744 / 8760)
    assert "exchange_rates.DKK" in repaired.notices


def test_currencies_are_added_only_at_a_rate_that_is_set():
    def cost(settings):
        lines = orders(("A", 10, 100.0, {}), ("A", 10, 750.0, {"currency": "DKK"}))
        found = Derived(steps(cases.STOPS), [stop(9, 5, cost=1.0)], settings, work_orders=lines)
        return found.row("failures")["cost"], found.row("orders")["cost"]

    assert cost({}) == (None, None)
    assert cost({"economics": {"exchange_rates": {"DKK": 0.2}}}) == (250, 250)


def test_only_a_whole_part_in_work_that_was_done_is_a_replacement():
    said = [
        {"message": "Replace gearbox after bearing damage"},
        {"message": "Tausch", "component": "Getriebe"},
        {"message": "Replace gearbox", "details": "STATUS: CAN"},
        {"message": "Gearbox filter replaced"},
        {"message": "Generator bearing replaced"},
    ]
    lines = orders(*((str(n), n, 1.0, each) for n, each in enumerate(said)))
    found = Derived(steps(cases.STOPS), work_orders=lines)
    assert found.column("orders", "replacement") == [True, True, False, False, False]


def test_the_owners_correction_outranks_an_order():
    said = {"turbine": "T1", "earliest": at(10), "latest": at(11), "line": 2}
    corrections = pl.DataFrame([said | {"component": "yaw", "replacement": False}])
    lines = orders(("A", 10, 100.0, {"component": "gearbox", "replacement": True}))
    found = Derived(steps(cases.STOPS), [stop(9, 5)], work_orders=lines, corrections=corrections)
    assert found.rows("failures")["component", "replacement", "cost"].row(0) == ("yaw", False, 100)
    assert found.rows("orders")["component", "replacement"].row(0) == ("yaw", False)


def stopped_at_full_wind():
    """2,000 kW are lost from hour 100 to 103, and 1,000 kW from hour 200 to 202."""
    strong = 14 + pl.col("wind_speed_ms") / 8
    rows = changed(scada(breeze(4464)), 100, 3, wind_speed_ms=strong, power_kw=0.0)
    return changed(rows, 200, 2, wind_speed_ms=strong, power_kw=1000.0)


@pytest.mark.parametrize(
    ("energy", "gap", "revenue", "curtailed"),
    [
        ({"price_area": "DE-LU", "price_per_mwh": 1}, False, 2 * (10 - 40 + 90), -30),
        ({"price_area": "DE-LU", "price_per_mwh": 7}, True, 2 * (10 + 7 + 90), -30),
        ({"farm_price_areas": {"hill": "DE-LU"}}, True, None, -30),
        ({"price_area": "DE-LU", "farm_prices_per_mwh": {"Hill": 5}}, False, 30, 10),
        ({}, False, None, None),
    ],
)
def test_lost_revenue_is_at_the_price_of_its_own_hours(energy, gap, revenue, curtailed):
    quarters = np.full(744 * 4, 50.0)
    quarters[400:412] = [0, 0, 20, 20, *[-40] * 4, *[90] * 4]
    quarters[800:808] = [-10] * 4 + [-20] * 4
    own = series("price_per_mwh", quarters, 900, area="Deutschland/Luxemburg")
    limit = stop(200, 2, "partial_performance", message="Curtailment by the grid operator")
    found = Derived(
        steps(cases.STOPS),
        [stop(100, 3), limit],
        {"energy": energy},
        scada=stopped_at_full_wind(),
        prices=pl.concat(
            [own.filter(~(during(101, 1) & gap)), series("price_per_mwh", [9.0] * 744, area="FR")]
        ),
    )
    for table in ("failures", "incidents"):
        assert found.row(table)["lost_revenue"] == pytest.approx(revenue)
    assert found.row("curtailments")["lost_revenue"] == pytest.approx(curtailed)
    assert ("Say which apply" in found.notices) == (not energy)


def test_captured_price_and_electrical_loss_by_hand():
    """Two turbines make 300 kW each in cheap hours and 100 kW in dear ones; 2% is lost."""
    power = np.tile(np.repeat([300.0, 100.0], 6), 24)
    rows = [scada(breeze(288), name, power_kw=power) for name in ("T1", "T2")]
    inputs = {
        "turbines": turbines("T1", "T2"),
        "scada": pl.concat([rows[0], rows[1].filter(~during(10.5, 3))]),
        "prices": series("price_per_mwh", [-10.0, 110.0] * 24),
    }
    hourly = series("energy_kwh", [588.0, 196.0] * 24, farm="Hill")
    found = Derived(steps(cases.STOPS), meter=hourly, **inputs)
    price = found.row("captured_prices")
    assert price["basis"] == "meter"
    assert (price["captured_price_per_mwh"], price["mean_price_per_mwh"]) == pytest.approx((20, 50))
    loss = found.row("electrical_losses", year=2024)
    assert (loss["hours"], loss["loss"]) == pytest.approx((44, 0.02))

    daily = series("energy_kwh", [9408.0, 9408.0], 86_400, farm="Hill")
    found = Derived(steps(cases.STOPS), meter=pl.concat([hourly, daily]), **inputs)
    assert found.row("meter_months")["energy_kwh"] == pytest.approx(18_816)
    assert found.row("electrical_losses", year=2024)["hours"] == 24
    assert found.row("captured_prices")["basis"] == "scada"
