from datetime import date

import numpy as np
import polars as pl
import pytest
from derive.cases import AVAILABILITY, Derived, at, breeze, changed, covers, scada, stop, turbines
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from windledger.schemas.errors import SettingsError
from windledger.schemas.tables.inputs import STOP_CATEGORIES

GAP = {"kind": "communication", "category": None}
JANUARY = date(2024, 1, 1)


def test_overlapping_categories_in_each_view():
    events = [
        stop(10, 10, "scheduled_maintenance"),
        stop(16, 8),
        stop(22, 4, "force_majeure"),
        stop(100, 3, "technical_standby"),
        stop(200, 5, None),
        stop(300, 44, **GAP),
    ]
    view = {"unavailable": ["Forced outage"], "excluded": ["technical_standby"]}
    farm = Derived(AVAILABILITY, events, {"availability": {"views": {"bank": view}}})
    assert farm.mapping("category_hours", "category", "hours") == {
        "scheduled_maintenance": 6,
        "forced_outage": 6,
        "force_majeure": 4,
        "technical_standby": 3,
        "uncategorised": 5,
        "information_unavailable": 44,
        "operating": 676,
    }
    assert farm.mapping("availability", "view_name", "time_based") == approx(
        {"owner": 1 - 24 / 700, "manufacturer": 1 - 11 / 690, "bank": 1 - 6 / 697}
    )
    assert farm.column("availability", "coverage") == approx([700 / 744] * 3)
    assert farm.column("availability", "energy_based") == [None] * 3


@pytest.mark.parametrize(
    ("views", "complaint"),
    [
        ({"mine": {"unavailable": ["forced_outge"]}}, "forced_outage"),
        ({"mine": {"unavailable": ["suspended"], "excluded": ["suspended"]}}, "both"),
        ({"owner": {"unavailable": ["suspended"]}}, "built in"),
    ],
)
def test_a_wrong_view_is_refused(views, complaint):
    with pytest.raises(SettingsError, match=complaint):
        Derived([], settings={"availability": {"views": views}})


def test_a_stop_across_a_months_end_is_split_and_months_are_weighted_by_hours():
    logs = pl.concat([covers(end_h=1440), covers(["T2"])])
    farm = Derived(AVAILABILITY, [stop(740, 10)], turbines=turbines("T1", "T2"), log_periods=logs)
    months = farm.column("availability", "time_based", view_name="owner")
    assert months == approx([1 - 4 / 744, 1 - 6 / 696, 1])
    year = farm.row("availability_rollup", scope="farm", view_name="owner", year=2024)
    assert year["time_based"] == approx(1 - 10 / (1440 + 744))
    assert farm.row("failures")["downtime_h"] == 10


def test_a_gap_without_an_end_is_unknown_until_the_next_news():
    events = [
        stop(10, None, **GAP),
        stop(20, None, **GAP),
        stop(40, 2),
        stop(100, None, downtime_h=5.0, **GAP),
        stop(700, None, **GAP),
    ]
    farm = Derived(AVAILABILITY, events)
    assert farm.row("category_hours", category="information_unavailable")["hours"] == 30 + 5 + 44
    assert farm.row("availability", view_name="owner")["time_based"] == approx(1 - 2 / 665)
    assert "no end for 3 communication gaps" in farm.notices


def test_a_month_between_logs_lowers_the_coverage():
    logs = pl.concat([covers(), covers(start_h=1440, end_h=2184)])
    farm = Derived(AVAILABILITY, [stop(5, 2)], log_periods=logs)
    february = farm.row("availability", view_name="owner", month=date(2024, 2, 1))
    assert (february["time_based"], february["coverage"]) == (None, 0)
    year = farm.row("availability_rollup", scope="fleet", view_name="owner", year=2024)
    assert (year["time_based"], year["coverage"]) == approx((1 - 2 / 1488, 1488 / 2184))


def test_a_logbook_without_durations_adds_no_uptime_to_a_status_log():
    book = {"file": "events/book.csv", "log_type": "failure"}
    logs = pl.concat([covers(), covers(start_h=-8760, **book)])
    farm = Derived(AVAILABILITY, [stop(5, 2), stop(-500, None, **book)], log_periods=logs)
    assert farm.rows("failures").height == 2
    assert set(farm.column("availability", "month")) == {JANUARY}


@pytest.mark.parametrize("log_type", ["failure", "status"])
def test_a_log_without_any_duration_gives_no_availability(log_type):
    events = [stop(hour, None, log_type=log_type) for hour in (5, 50, 500)]
    # The second file repeats the first, so no record cites it.
    logs = pl.concat(
        covers(log_type=log_type, file=f"events/{name}.csv") for name in ("log", "copy")
    )
    farm = Derived(AVAILABILITY, events, log_periods=logs)
    assert farm.rows("availability").is_empty()
    assert "availability of T1 is unknown" in farm.notices


def test_one_unknown_downtime_leaves_its_month_and_year_without_a_figure():
    events = [stop(5, 2, log_type="failure"), stop(800, None, log_type="failure")]
    farm = Derived(AVAILABILITY, events, log_periods=covers(end_h=1440, log_type="failure"))
    months = farm.column("availability", "time_based", view_name="owner")
    assert months == [approx(1 - 2 / 744), None]
    assert set(farm.column("availability_rollup", "time_based")) == {None}


def test_a_rare_unknown_downtime_costs_the_roll_up_only_its_month():
    events = [stop(10 * n, 2, log_type="failure") for n in range(9)]
    events.append(stop(800, None, log_type="failure"))
    farm = Derived(AVAILABILITY, events, log_periods=covers(end_h=1440, log_type="failure"))
    year = farm.row("availability_rollup", scope="fleet", view_name="owner", year=2024)
    assert (year["time_based"], year["coverage"]) == approx((1 - 18 / 744, 744 / 1440))


def test_a_logbooks_row_does_not_blank_the_month_of_a_status_log():
    book = {"file": "events/book.csv", "log_type": "failure"}
    logs = pl.concat([covers(), covers(**book)])
    farm = Derived(AVAILABILITY, [stop(5, 2), stop(500, None, **book)], log_periods=logs)
    assert farm.row("availability", view_name="owner")["time_based"] == approx(1 - 2 / 744)


def test_power_without_wind_or_a_log_gives_no_availability():
    rows = changed(scada(breeze(4464)), 100, 50, power_kw=0).drop("wind_speed_ms")
    farm = Derived(AVAILABILITY, scada=rows)
    assert farm.rows("availability").is_empty()
    assert "availability of T1 is unknown" in farm.notices


_ORDER = ("operating", "information_unavailable", "uncategorised", *STOP_CATEGORIES)
_WINDY = scada(breeze(1440 * 6))
_EVENTS = st.lists(
    st.tuples(
        st.integers(738 * 60, 748 * 60),
        st.integers(0, 400),
        st.sampled_from(_ORDER[1:]),
        st.sampled_from(["gearbox", "pitch", None]),
    ),
    min_size=6,
    max_size=25,
)


@settings(max_examples=6)
@given(_EVENTS)
def test_hours_are_those_of_a_minute_by_minute_count_and_losses_add_up(drawn):
    first, last = 740 * 60, 752 * 60
    states, events = np.zeros(1440 * 60, int), [stop(741, 0.5, component="yaw")]
    for start, minutes, category, component in [(741 * 60, 30, "forced_outage", "yaw"), *drawn]:
        own = states[start : start + minutes]
        own[:] = np.maximum(own, _ORDER.index(category))
        said = {"information_unavailable": GAP, "uncategorised": {"category": None}}
        row = said.get(category, {"category": category})
        events.append(stop(start / 60, minutes / 60, component=component, **row))
    running = (states < 2).reshape(-1, 10).mean(axis=1)
    rows = _WINDY.with_columns(pl.col("power_kw") * running)
    fleet = turbines(commissioned=at(first / 60))
    # The curve comes from the weeks after the log.
    farm = Derived(AVAILABILITY, events, turbines=fleet, log_periods=covers(end_h=752), scada=rows)

    hours = farm.rows("category_hours").group_by("category").agg(pl.sum("hours"))
    counted = np.bincount(states[first:last], minlength=len(_ORDER)) / 60
    nothing = dict.fromkeys(_ORDER, 0)
    assert nothing | dict(hours.rows()) == approx(dict(zip(_ORDER, counted, strict=True)), abs=1e-6)
    assert hours["hours"].sum() == approx(farm.row("exposure")["turbine_years"] * 8760)

    lost = farm.rows("lost_energy", scope="fleet")
    total = lost.filter(component="all", category="all")["lost_energy_kwh"].item()
    missed = (_WINDY["power_kw"] - rows["power_kw"])[first // 10 : last // 10].sum() / 6
    assert total == approx(missed, rel=0.01, abs=5)
    for by, other in (("component", "category"), ("category", "component")):
        parts = lost.filter(pl.col(by) != "all", pl.col(other) == "all")
        assert parts["lost_energy_kwh"].sum() == approx(total)
    for table in ("stops", "category_hours"):
        assert farm.rows(table)["lost_energy_kwh"].sum() == approx(total)
