import math
import tomllib
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from support import EXAMPLES, ROOT, study

ANNUITY = (1 - 1.05**-20) / 0.05
THRESHOLDS = (EXAMPLES / "studies" / "offshore-thresholds.toml").read_text()
BASE = {
    "kind": '"offshore_lcc"',
    "lives": 200,
    "draws": 0,
    "sensitivity": "{ enabled = false }",
    "lifetime_years": 20,
    "discount_rate": 0.05,
    "capital_cost": 3e6,
    "operation_cost_per_year": 0,
    "energy_price_per_kwh": 0.1,
    "distance_km": 10,
    "transport_cost_per_km": 100,
    "labour_cost": 500,
    "maintenance_hours": 10,
    "storm_hours": 48,
    "mean_power_kw": 1000,
    "components": '[{ name = "pitch", failure_rate_per_year = 4, repair_cost = 2000 }]',
}
SERIES = {
    "mean_power_kw": None,
    "weather": '{ scope = "site", id = "buoy" }',
    "hub_height_m": 100,
    "power_curve": "{ speeds_ms = [4, 14, 25], power_kw = [0, 2000, 2000] }",
}
TRACKS = {"storms": '{ scope = "fleet" }', "latitude": 20, "longitude": 120}
CHAIN = (
    "{{ rated_power_kw = 5000, rotor_diameter_m = 100, power_coefficient = {}, cut_in_ms = 3, "
    "gearbox_efficiency = 0.95, generator_efficiency = 0.9, electrical_efficiency = 1 }}"
)


@pytest.fixture
def run(tmp_path):
    def answer(tables=None, **keys):
        lines = [f"{key} = {value}" for key, value in (BASE | keys).items() if value is not None]
        return study(tmp_path, "\n".join(lines), **tables or {})

    return answer


def result(outcome, **where):
    assert outcome.error is None
    return outcome.tables["offshore_lcc_results"].filter(True, **where).row(0, named=True)


def time_split(outcome):
    return dict(outcome.tables["offshore_time_split"].select("state", "hours_per_year").rows())


def buoy(wind, hours=8760, **columns):
    times = pl.datetime_range(datetime(2021, 1, 1), datetime(2030, 1, 1), "1h", eager=True)
    columns = {"wind_speed_ms": wind, "height_m": 100} | columns
    repeated = {name: np.resize(np.array(v, dtype=float), hours) for name, v in columns.items()}
    return pl.DataFrame({"site": "buoy", "timestamp": times[:hours], **repeated}).fill_nan(None)


def track(name, year, latitude, winds):
    start = datetime(year, 8, 1)
    return pl.DataFrame(
        {
            "storm_id": name,
            "timestamp": [start + timedelta(hours=6 * i) for i in range(len(winds))],
            "latitude": float(latitude),
            "longitude": np.linspace(123, 117, len(winds)),
            "peak_wind_ms": pl.Series(winds, dtype=pl.Float64),
        }
    )


def test_the_threshold_case_gives_the_reference_values(tmp_path):
    outcome = study(tmp_path, THRESHOLDS)
    row = result(outcome)
    costs = [row[f"{name}_cost"] for name in ("operation", "maintenance", "storm", "life_cycle")]
    assert costs == pytest.approx([311_555.26, 1_763_972.06, 53_782.67, 5_429_309.98], abs=0.005)
    assert (row["corrective_jobs"], row["preventive_jobs"]) == (5, 13)
    corrective = outcome.tables["offshore_components"].filter(work="corrective")
    assert corrective["component"].to_list() == ["gearbox"]
    assert outcome.tables["offshore_events"]["cost"].sum() == pytest.approx(1_817_754.73)
    split = outcome.tables["offshore_cost_split"].group_by("with_storms").agg(pl.sum("cost"))
    assert dict(split.rows()) == pytest.approx({True: 5_429_309.98, False: 5_375_527.31})
    assert time_split(outcome)["calm"] is None
    assert time_split(outcome)["storm"] == pytest.approx((5 * 48 + 240) / 20)
    assert outcome.tables["study_sensitivity"].height > 20


def test_the_threshold_case_can_also_be_simulated(tmp_path):
    text = THRESHOLDS.replace('method = "thresholds"', "sensitivity = { enabled = false }")
    row = result(study(tmp_path, text))
    assert row["lives"] == 1000
    assert row["storm_cost"] == pytest.approx((480 * 93 + 30_000) / 20 * ANNUITY, rel=0.1)


def test_the_simulation_meets_the_closed_form_within_its_stated_error(run):
    row = result(run(turbines=5))
    availability = 1 / (1 + 4 * 10 / 8760)
    spent = 4 * availability * 3500 * ANNUITY
    total = 5 * (3e6 + spent + 4 * availability * 1000 * ANNUITY)
    # The variance of a compound Poisson sum, over 200 lives.
    variance = 5 * 4 * 4500**2 * sum(1.05 ** (-2 * year) for year in range(1, 21))
    assert row["life_cycle_cost_error"] == pytest.approx(math.sqrt(variance / 200), rel=0.15)
    assert row["life_cycle_cost"] == pytest.approx(total, abs=4 * row["life_cycle_cost_error"])
    assert row["closed_form_cost"] == pytest.approx(total)
    lcoe = (3e6 + spent) / (8760 * availability * ANNUITY)
    assert row["lcoe_per_mwh"] == pytest.approx(lcoe, abs=4 * row["lcoe_error_per_mwh"])


def test_every_breakdown_sums_to_the_result_and_the_seed_repeats_it(run):
    keys = SERIES | {
        "turbines": 3,
        "storms": "{ rate_per_year = 2, peak_winds_ms = [20, 30, 80] }",
        "disassembly_hours": 200,
    }
    data = {"weather": buoy([2] * 10 + [10] * 20 + [20] * 30 + [28])}
    outcome = run(data, **keys)
    row, tables = result(outcome), outcome.tables
    lives, events, years = (tables[f"offshore_{name}"] for name in ("lives", "events", "years"))
    assert events.filter(kind="storm")["cost"].sum() == pytest.approx(lives["storm_cost"][0])
    assert events.filter(kind="corrective")["cost"].sum() == pytest.approx(
        lives["maintenance_cost"][0]
    )
    assert lives["life_cycle_cost"].mean() == pytest.approx(row["life_cycle_cost"])
    assert tables["offshore_components"]["cost"].sum() == pytest.approx(row["maintenance_cost"])
    yearly = years.select(pl.sum_horizontal("^.*_cost$") * pl.col("discount_factor")).sum().item()
    assert 9e6 + yearly == pytest.approx(row["life_cycle_cost"])
    assert row["lcoe_without_storms_per_mwh"] < row["lcoe_per_mwh"]
    assert run(data, **keys).tables["offshore_events"].equals(events)
    assert result(run(data, **keys, seed=2))["life_cycle_cost"] != row["life_cycle_cost"]


def test_jobs_wait_for_the_waves_of_the_series(run):
    # Ready in a random hour of 50 rough and 50 fair ones, a short job waits 50²/2/100 hours.
    weather = buoy(9, hours=5 * 8760, wave_height_m=[3] * 50 + [1] * 50)
    outcome = run({"weather": weather}, **SERIES, maintenance_hours=0.01)
    jobs = outcome.tables["offshore_components"].row(0, named=True)
    assert jobs["waiting_h"] / jobs["jobs"] == pytest.approx(12.5, rel=0.05)


def test_a_site_without_a_window_is_infeasible(run):
    outcome = run({"weather": buoy(9, wave_height_m=4)}, **SERIES, sensitivity=None)
    assert outcome.tables["studies"]["status"][0] == "infeasible"
    assert "pitch needs 8 hours" in result(outcome)["reason"]
    assert result(outcome)["life_cycle_cost"] is None


@pytest.mark.parametrize("storms", [None, '{ scope = "site", id = "Buoy" }'])
def test_the_series_own_storms_are_charged_once(run, storms):
    wind = np.full(8760, 14.0)
    wind[100:110], wind[5000:5020], wind[6000:6876] = 30, 40, 1
    sound = '[{ name = "x", failure_rate_per_year = 0, repair_cost = 0 }]'
    outcome = run({"weather": buoy(wind)}, **SERIES, components=sound, storms=storms)
    row = result(outcome)
    assert row["storms_per_year"] == 2
    assert row["storm_cost"] == pytest.approx(30 * 2000 * 0.1 * ANNUITY)
    assert row["energy_mwh_per_year"] == pytest.approx(2 * (8760 - 876 - 30))
    expected = {"producing": 7854, "calm": 876, "storm": 30, "down": 0}
    assert time_split(outcome) == pytest.approx(expected)


def test_storms_can_come_from_a_series_that_gives_no_power(run):
    weather = {"weather": buoy([30] * 5 + [10] * 2915)}
    outcome = run(weather, hub_height_m=100, storms='{ scope = "site", id = "buoy" }')
    assert outcome.tables["offshore_storms"]["duration_h"].to_list() == [5, 5, 5]


def test_the_chain_lifts_the_wind_and_thins_the_air(run):
    weather = buoy(8, height_m=10, temperature_c=25, pressure_hpa=1000)
    keys = SERIES | {"power_curve": None, "power_chain": CHAIN.format(0.4), "energy_loss": 0.1}
    density = 100_000 / (287.05 * 298.15) * math.exp(-9.81 * 100 / (287.05 * 298.15))
    power = 0.5 * density * math.pi * 2500 * (8 * 6 / 5) ** 3 * 0.4 * 0.95 * 0.9 / 1000
    assert result(run({"weather": weather}, **keys))["mean_power_kw"] == pytest.approx(0.9 * power)


def test_the_height_nearest_the_hub_is_used_with_waves_from_any_row(run):
    low = buoy(5, height_m=10, wave_height_m=1)
    outcome = run({"weather": pl.concat([low, buoy(9, wave_height_m=np.nan)])}, **SERIES)
    assert result(outcome)["mean_power_kw"] == pytest.approx(1000)
    assert outcome.tables["studies"]["message"][0] is None


def test_a_weibull_wind_gives_its_own_calms_and_gales(run):
    keys = SERIES | {"weather": None, "wind": "{ shape = 2, scale_ms = 12 }"}
    hours = time_split(run(**keys, maintenance_hours=0))
    assert hours["calm"] == pytest.approx(8760 * (1 - math.exp(-1 / 9)))
    assert hours["storm"] == pytest.approx(8760 * math.exp(-((25 / 12) ** 2)))


def test_a_short_series_is_no_climate(run):
    outcome = run({"weather": buoy(9, hours=744)}, **SERIES)
    assert outcome.tables["studies"]["status"][0] == "unanswerable"
    assert "8% of the calendar" in outcome.error


@pytest.fixture
def tracks():
    return pl.concat(
        [
            track("before winds were known", 1900, 20, [None, None]),
            track("a stray early wind", 1950, 20, [60, 60]),
            track("its peer", 1950, 30, [None, None]),
            track("its other peer", 1950, 30, [None, None]),
            track("between two fixes", 2001, 20.5, [40, 40]),
            track("far", 2004, 22, [70, 70]),
            track("weak", 2005, 20, [20, 20]),
            track("with gaps", 2006, 20, [30, None, None, None, 30]),
            track("last", 2010, 35, [50, 50]),
            track("not yet analysed", 2011, 20, [None, None]),
        ]
    )


def test_tracks_count_near_the_site_and_in_years_with_winds(run, tracks):
    outcome = run({"storms": tracks.reverse()}, **TRACKS)
    assert result(outcome)["storms_per_year"] == pytest.approx(2 / 10)
    storms = outcome.tables["offshore_storms"]
    assert storms["storm_id"].to_list() == ["between two fixes", "with gaps"]
    assert storms["peak_wind_ms"].to_list() == pytest.approx([40, 30])
    assert "upper bound" in outcome.tables["studies"]["finding"][0]


@pytest.mark.parametrize(
    ("keys", "rate"),
    [
        ({"storm_radius_km": 300}, 3 / 10),
        ({"storm_years": [2005, 2020]}, 1 / 15),
        ({"storm_height_m": 2, "hub_height_m": 100}, 3 / 10),
        ({"latitude": -40}, 0),
    ],
)
def test_the_search_for_tracks_can_be_set(run, tracks, keys, rate):
    outcome = run({"storms": tracks}, **TRACKS | keys)
    assert result(outcome)["storms_per_year"] == pytest.approx(rate)


def test_tracks_need_a_place_and_a_farm_has_one(run, tracks):
    assert "latitude" in run({"storms": tracks}, storms='{ scope = "fleet" }').error
    turbine = pl.DataFrame({"turbine_id": ["T1"]})
    data = {
        "storms": tracks,
        "fleet": turbine,
        "turbines": turbine.with_columns(latitude=20, longitude=120),
        "scope_members": turbine.with_columns(scope=pl.lit("farm"), scope_id=pl.lit("Reef")),
    }
    outcome = run(data, storms='{ scope = "farm", id = "Reef" }')
    assert result(outcome)["storms_per_year"] == pytest.approx(2 / 10)


def test_a_plain_list_keeps_its_own_durations(run):
    storms = pl.DataFrame(
        {
            "site": ["A", "A", "B"],
            "timestamp": [datetime(year, 9, 1) for year in (2011, 2014, 1990)],
            "peak_wind_ms": [30.0, 45, 60],
            "duration_h": [12.0, None, 5],
        }
    )
    outcome = run({"storms": storms}, storms='{ scope = "site", id = "A" }')
    assert result(outcome)["storms_per_year"] == 0.5
    assert outcome.tables["offshore_storms"]["duration_h"].to_list() == [12, 48]
    assert "storm_years" in outcome.tables["studies"]["message"][0]
    assert "lists for A and B" in run({"storms": storms}, storms='{ scope = "fleet" }').error


def logged(**failures):
    rows = {"all": sum(failures.values()), **failures}
    rates = pl.DataFrame({"component": list(rows), "failures": list(rows.values())})
    scope = {"scope": pl.lit("fleet"), "scope_id": pl.lit("all")}
    return {
        "scope_members": pl.DataFrame({"turbine_id": ["T1"]}).with_columns(**scope),
        "failure_rates": rates.with_columns(**scope, turbine_years=10.0, mttr_h=100.0),
    }


@pytest.mark.parametrize(
    ("failures", "more", "parts"),
    [
        ({"yaw": 10, "pitch": 20, "tower": 0, "unassigned": 0}, "", ["pitch", "yaw"]),
        ({"yaw": 0, "unassigned": 30}, "", ["all"]),
        (
            {"yaw": 1, "pitch": 1},
            ", min_failures = 5, fallback = { failure_rate_per_year = 3, mttr_h = 100 }",
            ["all"],
        ),
    ],
)
def test_logged_failures_bring_their_own_downtime(run, failures, more, parts):
    source = f'{{ scope = "fleet"{more} }}'
    keys = {"components": None, "reliability": source, "repair_cost": 1000, "wait_hours": 500}
    outcome = run(logged(**failures), **keys)
    assert result(outcome)["availability"] == pytest.approx(1 / (1 + 300 / 8760), abs=0.001)
    assert outcome.tables["offshore_components"]["component"].to_list() == parts


@pytest.mark.parametrize("method", ["thresholds", "simulation"])
def test_a_fitted_lifetime_gives_what_the_same_numbers_give(run, method):
    data = logged(gearbox=20)
    fit = {"shape": 3, "scale_years": 8, "log_shape_se": 0.1, "log_scale_se": 0.1, "correlation": 0}
    data["life_fits"] = data["failure_rates"].tail(1).select("scope", "scope_id", "component")
    data["life_fits"] = data["life_fits"].with_columns(**fit, status=pl.lit("ok"), replacements=20)
    keys = {"method": f'"{method}"', "preventive_threshold": 0.06, "corrective_threshold": 0.075}
    part = '[{{ name = "gearbox", replacement_cost = 1e5, {} }}]'
    given = run(**keys, components=part.format("shape = 3, scale_years = 8"))
    fitted = run(data, **keys, components=part.format('lifetime = { scope = "fleet" }'), draws=50)
    assert result(fitted) == result(given)
    spread = fitted.tables["study_uncertainty"].filter(measure="maintenance_cost")
    assert spread["p10"][0] < spread["p90"][0]


def test_sites_are_ranked_with_the_chance_of_being_best(run, tracks):
    sites = """[
      { name = "stormy", storms = { scope = "fleet" }, latitude = 20, longitude = 120 },
      { name = "poor", mean_power_kw = 500 },
      { name = "dearer", capital_cost = 3.02e6 },
    ]"""
    scenarios = "{ windier = { sites = { poor = { mean_power_kw = 2000 } } } }"
    outcome = run({"storms": tracks}, sites=sites, draws=100, scenarios=scenarios)
    ranks = dict(outcome.tables["offshore_lcc_results"].select("site", "rank").rows())
    assert ranks == {"stormy": 1, "dearer": 2, "poor": 3}
    summary = outcome.tables["studies"].row(0, named=True)
    assert summary["recommendation"] == "stormy"
    # The storms take 0.11% of the energy and the rival costs 0.63% more: a rate 6 times higher.
    assert 0.95 < summary["probability_best"] <= 1
    spread = outcome.tables["study_uncertainty"].filter(subject="stormy", measure="storm_cost")
    assert spread["p10"][0] < spread["estimate"][0] < spread["p90"][0]
    assert "poor" in outcome.tables["study_scenarios"].filter(scenario="windier")["recommendation"]


def test_sensitivity_is_free_of_sampling_noise(run):
    rows = run(sensitivity=None).tables["study_sensitivity"].rows_by_key("input", named=True)
    (power,), (price,) = rows["mean_power_kw"], rows["energy_price_per_kwh"]
    assert power["result_high"] == pytest.approx(power["base"] / 1.1)
    assert price["swing"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"capital_cost": -1}, "capital_cost"),
        ({"capital_cost": None}, "capital_cost: this key is required"),
        ({"discount_rate": 5}, "discount_rate"),
        ({"mean_power_kw": None}, "mean_power_kw: add this key"),
        ({"wind": "{ shape = 2, scale_ms = 9 }"}, "exclude each other"),
        ({"power_chain": CHAIN.format(0.6)}, "power_chain.power_coefficient"),
        ({"wind": "{ speeds_ms = [5, 9], probabilities = [0.5, 0.4] }"}, "sum to 0.9"),
        ({"power_curve": "{ rated_power_kw = 5 }"}, "power_curve: give exactly the keys"),
        ({"survival_wind_ms": 20}, "survival_wind_ms"),
        ({"method": '"thresholds"'}, "preventive_threshold"),
        ({"maintenance_hours": None}, "components[pitch]: add maintenance_hours"),
        ({"components": '[{ name = "a", shape = 2 }]'}, "scale_years"),
        ({"components": "[]"}, "components"),
        ({"storms": "[{ year = 2015, peak_wind_ms = 30 }]"}, "storms[1].year"),
        ({"storms": "[{ year = 1, peak_wind_ms = 80 }]"}, "disassembly_hours"),
        ({"storms": "[{ year = 1, peak_wind_ms = 30 }]", "storm_hours": None}, "storm_hours"),
        ({"storms": "5"}, "storms"),
        ({"sites": '[{ name = "a" }, { name = "a" }]'}, "sites"),
        ({"sites": '[{ name = "a" }]', "distance_km": None}, "sites[a].distance_km"),
        ({"turbines": 1000, "lives": 20_000}, "lives: "),
    ],
)
def test_impossible_inputs_name_their_key(run, keys, named):
    outcome = run(**keys)
    assert outcome.wrong_file
    assert named in outcome.error


def test_the_starter_file_and_the_manuals_example_run(tmp_path):
    starter = ROOT / "tasks/studies/offshore/example.toml"
    manual = (ROOT / "docs/studies/offshore.md").read_text().split("```toml")[1].split("```")[0]
    for text in (starter.read_text(), manual):
        row = result(study(tmp_path, text))
        assert row["turbines"] == tomllib.loads(text)["turbines"]
        assert row["life_cycle_cost"] == pytest.approx(row["closed_form_cost"], rel=0.005)
