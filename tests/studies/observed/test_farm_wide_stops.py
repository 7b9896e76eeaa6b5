"""Topology and sizing put what a farm's turbines have in common in series with all of them."""

import numpy as np
import pytest
from derive.cases import stop
from pytest import approx
from scipy.stats import binom
from studies.logs import HILL, answered, derived, first, inputs, sizing, topology

SIX = [f"T{n}" for n in range(1, 7)]
GRID = "out_of_electrical_specification"
# The grid is out for 2% of a year. In the rest, each turbine fails once for 87.6 hours.
COMMON, OWN = 0.98, 1 - 0.01 / 0.98
FAILURES = [stop(1000 + 1200 * n, 87.6, turbine=t, component="yaw") for n, t in enumerate(SIX)]
ASSUMED = "failure_rate_per_year = 1\nmttr_h = 87.6\n"


def outages(category=GRID, names=SIX):
    return [stop(start, 87.6, category, name) for name in names for start in (300, 4000)]


@pytest.fixture(scope="module")
def hill():
    return derived(outages() + FAILURES, SIX, 8760)


def five_of(turbines, own=OWN):
    return binom.sf(4, turbines, own)


def test_spare_turbines_cover_only_the_independent_part(tmp_path, hill):
    tables = answered(tmp_path, topology(), hill)
    result = first(tables, "topology_results")
    assert (result["cost"], result["availability"]) == (6e6, approx(COMMON * five_of(6), abs=1e-6))
    assert result["generation_mwh"] == approx(12 * 8760 * 0.97)
    assert first(tables, "topology_designs")["unit_availability"] == approx(0.97)
    supply = tables["topology_supply"]["supply_probability"]
    assert (supply[0], supply[1]) == approx((1, COMMON), abs=1e-6)
    used = {
        name: row["value"] for name, row in inputs(tables).items() if row["origin"] != "assumed"
    }
    parts = {"common_availability": COMMON, "independent_availability": OWN}
    assert used == approx({"availability": 0.97, **parts}, abs=1e-6)


@pytest.mark.parametrize(
    "target", ["min_availability = 0.99", "min_energy_availability = 0.99", "max_eens_mwh = 1000"]
)
def test_an_infeasible_target_is_put_down_to_the_farm_wide_stops(tmp_path, hill, target):
    result = first(answered(tmp_path, topology(keys=target), hill), "topology_results")
    assert (result["status"], result["availability"]) == ("infeasible", approx(COMMON, abs=1e-6))
    assert "The whole farm stands for 2% of the time" in result["reason"]
    assert "max_units" not in result["reason"]


def test_an_assumed_version_does_not_escape_the_sites_grid(tmp_path, hill):
    perfect = ', { name = "b", capacity_mw = 2, cost = 1.1e6, availability = 1 }'
    tables = answered(tmp_path, topology(more=perfect), hill)
    assert first(tables, "topology_designs")["version"] == "b"
    assert first(tables, "topology_results")["availability"] == approx(COMMON, abs=1e-6)
    assert "count for every version" in first(tables, "studies")["message"]


@pytest.mark.parametrize(("availability", "own"), [(HILL, OWN), (0.985, 0.985)])
def test_a_stated_common_part_replaces_the_observed_one(tmp_path, hill, availability, own):
    keys = "min_availability = 0.99\ncommon_availability = 0.995"
    result = first(answered(tmp_path, topology(availability, keys), hill), "topology_results")
    assert result["availability"] == approx(0.995 * five_of(6, own), abs=1e-6)


def test_a_demand_of_nothing_is_met_while_the_farm_stands(tmp_path):
    text = topology(1, "min_availability = 0.9\ncommon_availability = 0.9").replace(
        "demand.levels_mw = [10]", "demand = { levels_mw = [0, 10], probabilities = [0.4, 0.6] }"
    )
    result = first(answered(tmp_path, text, {}), "topology_results")
    assert (result["availability"], result["energy_availability"]) == approx((0.94, 0.9))


def test_a_view_without_the_grid_has_no_common_part_and_is_lent_none(tmp_path, hill):
    source = HILL.replace(" }", ', view = "manufacturer" }')
    tables = answered(tmp_path, topology(source), hill, draws=5)
    assert first(tables, "topology_results")["common_availability"] == 1
    assert not any("farm-wide" in name for name in inputs(tables))


def test_a_lone_turbine_says_that_its_farm_wide_stops_are_unknown(tmp_path):
    tables = answered(tmp_path, topology(), derived(outages(names=["T1"]), ["T1"], 8760))
    assert inputs(tables)["common_availability"]["origin"] == "assumed"
    assert "farm-wide stops of farm Hill are unknown" in first(tables, "studies")["finding"]


def test_stops_by_the_weather_are_pointed_out(tmp_path):
    data = derived(outages("out_of_environmental_specification"), SIX, 8760)
    assert "power curve" in first(answered(tmp_path, topology(), data), "studies")["message"]


def met(turbines, own):
    up = np.arange(turbines + 1)
    return COMMON * binom.pmf(up, turbines, own) @ np.minimum(1, up * 5000 / 28_000)


@pytest.mark.parametrize(
    ("keys", "own"),
    [
        (f"reliability = {HILL}", 1 / 1.01),
        (f"failure_rate_per_year = {HILL}\nmttr_h = 87.6", 1 / 1.01),
        (f"reliability = {HILL}\navailability = {HILL}", OWN),
        (f"{ASSUMED}common_availability = 0.98", 1 / 1.01),
        (f"reliability = {HILL[:-2]}, min_failures = 9, fallback = {{ {ASSUMED} }} }}", 1 / 1.01),
    ],
)
def test_sizing_sees_farm_wide_stops_that_are_no_failures(tmp_path, hill, keys, own):
    keys = keys.replace(f"{{ {ASSUMED}", "{ failure_rate_per_year = 1, mttr_h = 87.6")
    tables = answered(tmp_path, sizing(keys, 28_000), hill)
    sizes = tables["sizing_results"].head(3)
    assert sizes["system_availability"].to_list() == approx([met(n, own) for n in (6, 7, 8)])
    assert sizes["turbine_availability"][0] == approx(COMMON * own)
    assert "The whole farm stands for 2% of the time" in first(tables, "studies")["finding"]


def test_farm_wide_stops_reach_the_demand_in_full(tmp_path, hill):
    parts = answered(tmp_path, sizing(required=28_000), hill)["sizing_impact"]
    common = parts.row(2, named=True)
    assert (common["part"], common["propagation"]) == ("farm-wide stops", approx(1))
    assert common["missed_energy_mwh"] == approx(0.02 * 28_000, rel=1e-4)
    assert parts.filter(level="component")["criticality"].sum() == approx(1)


def test_farm_wide_stops_that_are_failures_count_once(tmp_path):
    data = derived(outages("forced_outage", SIX[:2]), SIX[:2], 8760)
    assert data["failure_rates"]["failures"].max() == 4
    result = first(answered(tmp_path, sizing(), data), "sizing_results")
    assert result["turbine_availability"] == approx(COMMON, abs=1e-5)
