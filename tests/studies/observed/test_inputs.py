"""Observed wind, curves, power and storms reach a study as meant, against sums by hand."""

import math
from datetime import datetime, timedelta

import polars as pl
import pytest

from support import EXAMPLES, study

approx = pytest.approx

T1 = '{ scope = "turbine", id = "T1" }'
MAST = '{ scope = "site", id = "Mast" }'
QUICK = "draws = 0\nsensitivity = { enabled = false }\n"
SIZING = f"""{QUICK}kind = "sizing"
required_energy_mwh = 20000
energy_value_per_mwh = 100
discount_rate = 0
lifetime_years = 20
failure_rate_per_year = 0
mttr_h = 0
capital_cost = 1e6
repair_cost_per_hour = 0
"""
# 100 kW for each m/s.
LINEAR = "power_curve = { speeds_ms = [0, 20], power_kw = [0, 2000] }\n"
THRESHOLDS = QUICK + (EXAMPLES / "studies" / "offshore-thresholds.toml").read_text()
TOPOLOGY = f"""{QUICK}kind = "topology"
design = [{{ subsystem = "turbines", version = "a", units = 1 }}]
demand = {{ series_mw = {[0.2] * 6 + [1.0] * 18} }}
[[subsystems]]
name = "turbines"
versions = [{{ name = "a", availability = 0.9, capacity_mw = 2, cost = 1, {LINEAR[6:-1]} }}]
"""


def of(scope, name, **columns):
    return pl.DataFrame(columns).with_columns(scope=pl.lit(scope), scope_id=pl.lit(name))


def project(density=None):
    """T1, a model M, and a mast at 10 m each have a steady 8 m/s at the hub of 80 m."""
    scopes = (("turbine", "T1"), ("site", "Mast"))
    steady = {"mean_speed_ms": [8.0], "probability": [1.0], "hours": [8760.0]}
    return {
        "fleet": pl.DataFrame(
            {"turbine_id": ["T1"], "model": "M", "rated_power_kw": 2000.0, "hub_height_m": 80.0}
        ),
        "scope_members": pl.concat(
            of(*scope, turbine_id=["T1"]) for scope in (("turbine", "T1"), ("model", "M"))
        ),
        "weather": pl.DataFrame({"site": ["Mast"]}),
        "weather_sites": pl.DataFrame({"site": ["Mast"], "height_m": 10.0, "speed_factor": 1.6}),
        "wind_states": pl.concat(of(*scope, **steady) for scope in scopes),
        "wind_fits": of("turbine", "T1", air_density_kg_m3=pl.Series([density], dtype=pl.Float64)),
    }


def result(outcome, column):
    assert outcome.error is None
    return next(iter(outcome.tables.values()))[column][0]


def test_a_measured_curve_is_brought_to_the_air_of_the_wind(tmp_path):
    curve = of("turbine", "T1", wind_speed_ms=[0.0, 20, 21], power_kw=[0.0, 2000, 2000])
    tables = project(density=1.225 * 0.9**3) | {"measured_power_curves": curve}
    outcome = study(tmp_path, f"{SIZING}wind = {T1}", **tables)
    assert result(outcome, "turbine_energy_mwh") == approx(0.9 * 800 * 8.76)


def test_a_masts_wind_is_corrected_to_the_long_term(tmp_path):
    tables = project() | {
        "long_term_wind": of("site", "Mast", reference_years=[20], reference_site=["ERA5"]),
        "long_term_wind_states": of("site", "Mast", mean_speed_ms=[7.0], probability=[1.0]),
    }
    text = f'{SIZING}{LINEAR}wind = {{ scope = "site", id = "Mast", long_term = true }}'
    assert result(study(tmp_path, text, **tables), "turbine_energy_mwh") == approx(700 * 8.76)


@pytest.mark.parametrize("model", ["M", "On offer"])
def test_a_model_without_a_measured_curve_gives_its_reference_curve(tmp_path, model):
    curves = pl.DataFrame({"model": model, "wind_speed_ms": [0.0, 20], "power_kw": [0.0, 1000]})
    text = f'{SIZING}wind = {T1}\npower_curve = {{ scope = "model", id = "{model}" }}'
    outcome = study(tmp_path, text, **project(), power_curves=curves)
    assert result(outcome, "turbine_energy_mwh") == approx(400 * 8.76)
    assert "benchmark" in outcome.tables["study_inputs"]["origin"]


def test_a_name_of_another_scope_is_pointed_out(tmp_path):
    text = f'{SIZING}{LINEAR}wind = {{ scope = "turbine", id = "Mast" }}'
    assert 'Did you mean scope = "site"?' in study(tmp_path, text, **project()).error


def test_a_stop_without_scada_does_not_raise_the_mean_power(tmp_path):
    """A steady 1,000 kW, and no record for the 420 hours of a stop."""
    month = {"turbine_id": "T1", "month": datetime(2024, 6, 1).date()}
    tables = project() | {
        "production": pl.DataFrame(month | {"energy_kwh": [300e3], "hours": 300.0}),
        "category_hours": pl.DataFrame(
            month
            | {"hours": [300.0, 420], "lost_energy_kwh": [0, 420e3], "estimated_h": [0.0, 420]},
            strict=False,
        ),
    }
    outcome = study(tmp_path, f"{SIZING}turbine_energy_mwh = {T1}", **tables)
    assert result(outcome, "turbine_energy_mwh") == approx(8760)


@pytest.mark.parametrize(("wind", "speed", "height"), [(T1, 8, 80), (MAST, 5, 10)])
def test_observed_wind_is_brought_to_an_offshore_studys_own_hub(tmp_path, wind, speed, height):
    at_hub = speed * math.log(150 / 1e-4) / math.log(height / 1e-4)
    power = "mean_power_kw = 620"
    given = study(tmp_path, THRESHOLDS.replace(power, f"mean_power_kw = {100 * at_hub}"))
    text = THRESHOLDS.replace(power, f"{LINEAR}hub_height_m = 150\nwind = {wind}")
    observed = study(tmp_path, text, **project())
    assert result(observed, "lcoe_per_mwh") == approx(result(given, "lcoe_per_mwh"))


def test_storms_fall_back_on_a_list_or_a_rate(tmp_path):
    rest, listed = THRESHOLDS.split("storms = ")

    def cost(fallback):
        text = f'{rest}storms = {{ scope = "fleet", fallback = {fallback.strip()} }}'
        return result(study(tmp_path, text), "storm_cost")

    assert cost(listed) == approx(53_782.67)
    each_year = 2 * 48 * 620 * 0.15
    assert cost("{ rate_per_year = 2, peak_winds_ms = [30] }") == approx(
        each_year * (1 - 1.05**-20) / 0.05
    )


def test_an_offshore_job_takes_the_observed_downtime(tmp_path):
    record = {"component": ["all"], "failures": 9, "turbine_years": 3.0, "mttr_h": 120.0}
    text = THRESHOLDS.replace("maintenance_hours = 120", f"maintenance_hours = {T1}")
    text = text.replace("scale_years = 12", "scale_hours = 105120")
    text = text.replace("shape = 3.0, scale_years = 8", "lifetime = { shape = 3, scale_years = 8 }")
    outcome = study(tmp_path, text, **project(), failure_rates=of("turbine", "T1", **record))
    assert result(outcome, "maintenance_cost") == approx(1_763_972.06)


def test_a_part_that_the_thresholds_never_replace_is_named(tmp_path):
    outcome = study(tmp_path, THRESHOLDS.replace("scale_years = 10", "scale_years = 15"))
    assert "No cost is counted for bearing" in outcome.tables["studies"]["finding"].item()


def test_a_daily_demand_meets_the_observed_wind_of_the_same_hour(tmp_path):
    """Each night has 17 m/s and each day 5 m/s, so only the night's demand can be met."""
    times = [datetime(2024, 1, 1) + timedelta(hours=hour) for hour in range(240)]
    speeds = [17.0 if time.hour < 6 else 5.0 for time in times]
    scada = pl.DataFrame({"turbine_id": "T1", "timestamp": times, "wind_speed_ms": speeds})
    outcome = study(tmp_path, f"wind = {T1}\n{TOPOLOGY}", **project(), scada=scada)
    assert result(outcome, "availability") == approx(0.9 * 6 / 24)
    assert result(outcome, "eens_mwh") == approx(365 * (6 * 0.1 * 0.2 + 18 * (1 - 0.9 * 0.5)))


def test_a_fallbacks_wind_is_independent_of_the_hour(tmp_path):
    wind = "{ speeds_ms = [5, 17], probabilities = [0.75, 0.25] }"
    outcome = study(tmp_path, f'wind = {{ scope = "fleet", fallback = {wind} }}\n{TOPOLOGY}')
    assert result(outcome, "availability") == approx(0.9 * (6 + 18 * 0.25) / 24)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ("turbine_energy_mwh = 1e300", "turbine_energy_mwh: it is beyond"),
        (f"{LINEAR}wind = {{ shape = 2, scale_ms = 8000 }}", "wind.scale_ms"),
        (f"{LINEAR}wind = {{ speeds_ms = [8000], probabilities = [1] }}", "wind.speeds_ms[1]"),
    ],
)
def test_numbers_beyond_all_reason_name_their_key(tmp_path, keys, named):
    assert named in study(tmp_path, SIZING + keys).error
