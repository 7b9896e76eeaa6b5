"""The long-term yield of farms whose output is a known function of a simulated wind."""

from datetime import datetime

import numpy as np
import polars as pl
from derive.cases import STEPS, Derived, turbines
from pytest import approx

from windledger.models.wind.operating_yield import (
    MONTH_SHARES,
    exceeded_nine_in_ten,
    long_term_gross,
)

SEASONS = 7 + 1.5 * np.cos(np.arange(12) * np.pi / 6)


def test_each_p90_is_exceeded_about_nine_times_in_ten():
    chance, true_mwh = np.random.default_rng(0), 8760 * (0.5 * SEASONS @ MONTH_SHARES - 1)
    of_mean, of_year = [], []
    for _ in range(600):
        *reference, coming = SEASONS + chance.normal(0, 0.8, (13, 12))
        measured = np.ravel(reference[-2:])
        gross = 0.5 * measured - 1 + chance.normal(0, 0.2, 24)
        fit = long_term_gross(gross, measured, reference)
        next_year = 8760 * (0.5 * coming - 1 + chance.normal(0, 0.2, 12)) @ MONTH_SHARES
        of_mean.append(true_mwh > exceeded_nine_in_ten(fit.mwh, fit.mean_sd_mwh))
        of_year.append(next_year > exceeded_nine_in_ten(fit.mwh, fit.mean_sd_mwh, fit.year_sd_mwh))
    assert 0.87 < np.mean(of_mean) < 0.94 and 0.87 < np.mean(of_year) < 0.94


def metered_farm(months, reference=True, listed=True):
    """Four MW that give 0.5 MW for each m/s above 2, lose a tenth, and had two windy years."""
    chance = np.random.default_rng(1)
    starts = pl.datetime_range(datetime(2018, 1, 1), datetime(2023, 12, 1), "1mo", eager=True)
    wind = np.tile(SEASONS, 6) + chance.normal(0, 0.3, 72) + (np.arange(72) >= 48)
    rows = pl.DataFrame({"timestamp": starts, "wind": wind}).with_columns(
        step_s=pl.col("timestamp").dt.days_in_month() * 86400.0
    )
    gross_kwh = 500 * (pl.col("wind") - 2) * pl.col("step_s") / 3600
    meter = rows.tail(months).select(
        "timestamp",
        "step_s",
        farm=pl.lit("Hill"),
        energy_kwh=0.9 * gross_kwh,
        availability_loss_kwh=0.1 * gross_kwh,
    )
    hours = pl.datetime_range(starts[0], datetime(2023, 12, 31, 23), "1h", eager=True)
    weather = (
        hours.to_frame("timestamp")
        .join_asof(rows.select("timestamp", "wind"), on="timestamp")
        .select(
            "timestamp",
            site=pl.lit("Reanalysis"),
            step_s=3600.0,
            height_m=100.0,
            wind_speed_ms=pl.col("wind") + chance.uniform(-2, 2, len(hours)),
        )
    )
    inputs = {"weather": weather} if reference else {}
    fleet = turbines("T1", "T2").head(2 * listed)
    farm = Derived(STEPS, turbines=fleet, meter=meter, **inputs)
    net_mwh = 0.9 * 8760 * 0.5 * (wind.reshape(6, 12) @ MONTH_SHARES - 2)
    return farm.row("farm_yield"), net_mwh


def test_two_windy_years_are_corrected_to_the_long_term():
    found, net_mwh = metered_farm(24)
    assert found["net_mwh_per_year"] == approx(net_mwh.mean(), rel=0.005)
    assert (found["basis"], found["loss_share"]) == ("meter", approx(0.1))
    assert found["p90_one_year_mwh"] < found["p90_long_term_mwh"] < found["net_mwh_per_year"]


def test_without_a_reference_the_measured_years_have_no_p90():
    found, net_mwh = metered_farm(24, reference=False, listed=False)
    assert found["net_mwh_per_year"] == approx(net_mwh[-2:].mean(), rel=0.005)
    assert found["p90_one_year_mwh"] is None and "mean of the measured years" in found["reason"]


def test_part_of_a_year_without_a_reference_gives_no_yield():
    found, _ = metered_farm(8, reference=False)
    assert found["net_mwh_per_year"] is None and "no weather series" in found["reason"]


def test_kelmarshs_yield_agrees_with_that_from_its_power_curves(kelmarsh):
    (found,) = kelmarsh.sql("FROM farm_yield").to_dicts()
    by_curves = kelmarsh.sql("SELECT sum(net_mwh_per_year) FROM long_term_yield").item()
    assert (found["basis"], found["turbines"], found["turbines_measured"]) == ("scada", 6, 3)
    assert found["net_mwh_per_year"] == approx(by_curves, abs=2 * found["long_term_sd_mwh"])
