"""The common part of an availability, on farms whose common stops are planted."""

import numpy as np
import polars as pl
import pytest
from derive.cases import AVAILABILITY, Derived, changed, covers, scada, stop, turbines
from pytest import approx
from scipy.stats import binom

from windledger.models.reliability.common_stops import common_weights
from windledger.tasks.derive.energy.common_stops import derive_common_stops

STEPS = [*AVAILABILITY, derive_common_stops]
GRID = "out_of_electrical_specification"
SIX = [f"T{n}" for n in range(1, 7)]


def together(names, start_h, hours, category=GRID, **columns):
    return [stop(start_h, hours, category, name, **columns) for name in names]


def parts(farm, scope_id="Hill", view="owner"):
    row = farm.row("common_stops", scope_id=scope_id, view_name=view)
    return row["common_availability"], row["independent_availability"]


def common_share(turbines, hours_by_stopped, unavailabilities):
    stopped = np.arange(turbines + 1)
    weights = common_weights(
        np.full(turbines + 1, turbines), stopped, hours_by_stopped, unavailabilities
    )
    return np.average(weights * stopped / turbines, weights=hours_by_stopped)


@pytest.mark.parametrize("turbines", [2, 3, 6, 200])
@pytest.mark.parametrize(("common", "alone"), [(0, 0.1), (0.02, 0.03), (0.3, 0.2), (0.02, 0)])
def test_the_planted_share_comes_back_whatever_coincides_by_chance(turbines, common, alone):
    hours = (1 - common) * binom.pmf(range(turbines + 1), turbines, alone)
    hours[-1] += common
    total = common + (1 - common) * alone
    assert common_share(turbines, hours, [total] * turbines) == approx(common, abs=1e-7)


def test_one_turbines_long_repair_does_not_explain_the_common_stops_away():
    first, second, common = 0.3, 0.02, 0.01
    hours = (1 - common) * np.convolve([1 - first, first], [1 - second, second])
    hours[-1] += common
    totals = [common + (1 - common) * alone for alone in (first, second)]
    assert common_share(2, hours, totals) == approx(common, abs=1e-7)


def test_a_large_farms_feeder_trips_count_in_part_and_a_trip_that_spares_one_in_full():
    def share(tripped):
        hours = 0.98 * binom.pmf(range(201), 200, 0.01)
        hours[tripped:] += 0.02 * binom.pmf(range(201 - tripped), 200 - tripped, 0.01)
        return common_share(200, hours, [hours @ np.arange(201) / 200] * 200)

    assert share(199) == approx(0.02, rel=0.01)
    # A quarter of the farm: at most its turbine-hours, and most of them.
    assert 0.75 * 0.02 / 4 < share(50) < 0.02 / 4


def test_each_view_has_its_own_split():
    events = [*together(SIX, 100, 12), stop(300, 36, turbine="T1"), stop(320, 18, turbine="T2")]
    farm = Derived(STEPS, events, turbines=turbines(*SIX))
    assert parts(farm) == approx((1 - 12 / 744, 1 - 54 / (6 * 732)), abs=1e-5)
    assert parts(farm, "T1") == approx((1 - 12 / 744, 1 - 36 / 732), abs=1e-5)
    assert parts(farm, view="manufacturer") == approx((1, 1 - 54 / (6 * 744)))
    assert farm.row("common_stops", scope="farm", view_name="owner")["main_category"] == GRID


def test_a_turbine_that_is_not_logged_or_not_heard_is_not_taken_to_run():
    events = [
        *together(["T1", "T2"], 100, 10),
        stop(90, 40, None, "T3", kind="communication"),
        *together(SIX[:4], 500, 20),
    ]
    logs = pl.concat([covers(SIX[:3]), covers(["T4"], start_h=400)])
    farm = Derived(STEPS, events, turbines=turbines(*SIX), log_periods=logs)
    assert parts(farm) == approx((1 - 100 / (3 * 744 - 40 + 344), 1), abs=1e-5)


def test_time_that_the_view_leaves_out_is_not_taken_for_running():
    events = [*together(["T1", "T2"], 100, 10, "forced_outage"), stop(90, 40, "suspended", "T3")]
    farm = Derived(STEPS, events, turbines=turbines(*SIX[:3]))
    assert parts(farm, view="manufacturer") == approx((1 - 20 / (3 * 744 - 40), 1), abs=1e-5)


def test_farms_are_judged_apart_and_wider_scopes_weigh_them_by_their_hours():
    fleet = turbines(*SIX, farm=["Hill"] * 2 + ["Dale"] * 3 + ["Lone"])
    events = [*together(SIX[:2], 100, 30), *together(["T3", "T6"], 100, 30)]
    farm = Derived(STEPS, events, turbines=fleet)
    assert parts(farm) == approx((1 - 30 / 744, 1), abs=1e-5)
    assert parts(farm, "Dale") == approx((1, 1 - 10 / 744))
    assert parts(farm, "Lone") == (None, None)
    assert "compared" in farm.row("common_stops", scope_id="Lone", view_name="owner")["reason"]
    # Of the 90 h that can be compared, 60 are common; so are two thirds of Lone's 30.
    assert parts(farm, "M")[0] == parts(farm, "all")[0] == approx(1 - 80 / (6 * 744), abs=1e-5)


def test_scada_shows_common_stops_where_there_is_no_log():
    rows = [changed(scada(np.full(4464, 9.0), name), 100, 24, power_kw=0) for name in SIX[:3]]
    rows[0] = changed(rows[0], 300, 9, power_kw=0)
    # This one joins when the month is nearly over, and is not taken to have run before.
    rows.append(scada(np.full(144, 9.0), "T4", start_h=720))
    rows = [
        own.with_columns(pl.col("wind_speed_ms", "power_kw") * (1 + pl.row_index() % 7 / 100))
        for own in rows
    ]
    farm = Derived(STEPS, turbines=turbines(*SIX[:4]), scada=pl.concat(rows))
    assert parts(farm)[0] == approx(1 - 72 / (3 * 744 + 24), abs=1e-5)


def test_common_stops_that_count_as_failures_are_marked():
    events = together(SIX[:2], 100, 10, "forced_outage") + together(SIX[:2], 300, 5)
    farm = Derived(STEPS, events, turbines=turbines(*SIX[:2]))
    row = farm.row("common_stop_hours", turbine_id="T1", view_name="owner")
    assert (row["common_h"], row["common_failure_h"]) == approx((15, 10), rel=1e-4)


def test_kelmarsh_stands_together_about_as_long_as_its_first_five_turbines_do(kelmarsh):
    """Counted minute by minute, turbines 1 to 5 all stood for 1.02% of the time."""
    query = "SELECT common_availability FROM common_stops WHERE scope = 'farm' AND view_name = "
    assert 1 - kelmarsh.sql(f"{query} 'owner'").item() == approx(0.0102, rel=0.1)
