"""examples/offshore-sites on the public data, against figures taken straight from the files."""

import shutil

import numpy as np
import polars as pl
import pytest

from support import EXAMPLES, REAL_DATA, needs_real_data, without_report
from windledger import Project

pytestmark = needs_real_data

SOURCES = {
    "weather": "other-weather/alpha_ventus_weather_2002_2014.pqt",
    "storms": "storms/ibtracs_wp_tracks.parquet",
    "power_curves": "power-curves/power_curves.csv",
}


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder = shutil.copytree(EXAMPLES / "offshore-sites", tmp_path_factory.mktemp("sites") / "p")
    for kind, source in SOURCES.items():
        (folder / "inbox" / kind).mkdir(parents=True)
        shutil.copy(REAL_DATA / source, folder / "inbox" / kind)
    # The scenarios would triple the time, and are tested on small cases.
    ranking = folder / "studies" / "site-ranking.toml"
    ranking.write_text(ranking.read_text().partition("[scenarios")[0])
    project = Project(folder)
    with without_report():
        project.run()

    def select(table, **where):
        return project.sql(f"FROM {table}").filter(True, **where)

    return select


def test_both_studies_rank_both_sites(rows):
    assert rows("studies")["status"].to_list() == ["ok", "ok"]
    assert sorted(rows("offshore_lcc_results")["rank"]) == [1, 1, 2, 2]
    for site in rows("offshore_lcc_results", study="site-ranking").rows(named=True):
        assert site["life_cycle_cost"] == pytest.approx(site["closed_form_cost"], rel=0.003)
        assert 0.93 < site["availability"] < 0.98
        assert 0.38 < site["energy_mwh_per_year"] / (50 * 5 * 8760) < 0.48


def test_alpha_ventus_has_the_gales_and_the_power_of_its_series(rows):
    wind = pl.read_parquet(REAL_DATA / SOURCES["weather"])["windspeed"].to_numpy()
    where = {"study": "site-ranking", "site": "alpha ventus"}
    assert rows("offshore_storms", **where)["duration_h"].sum() == (wind > 25).sum()
    curves = pl.read_csv(REAL_DATA / SOURCES["power_curves"], infer_schema=False)
    curve = curves.filter(turbine_type="AD116/5000").drop("turbine_type").unpivot().drop_nulls()
    speeds, watts = curve.cast(pl.Float64).to_numpy().T
    power = 0.88 * np.interp(np.minimum(wind, 25), speeds, watts).mean() / 1000
    found = rows("offshore_lcc_results", **where)["mean_power_kw"][0]
    assert found == pytest.approx(power, rel=0.002)


def test_penghu_has_the_typhoons_of_the_48_years_with_winds(rows):
    where = {"study": "site-ranking", "site": "Penghu"}
    storms = rows("offshore_storms", **where)
    rate = rows("offshore_lcc_results", **where)["storms_per_year"][0]
    assert rate == pytest.approx(storms.height / 48)

    east = (pl.col("LON") - 119.6) * np.cos(np.radians(23.6))
    fixes = pl.read_parquet(REAL_DATA / SOURCES["storms"]).with_columns(
        km=111.2 * ((pl.col("LAT") - 23.6) ** 2 + east**2).sqrt(),
        hub_ms=pl.col("WMO_WIND").str.strip_chars().cast(pl.Float64, strict=False) * 0.5144 * 1.19,
    )
    strong = fixes.filter(pl.col("hub_ms") > 25)
    certain, possible = (set(strong.filter(pl.col("km") < km)["SID"]) for km in (99, 250))
    assert len(certain) > 15
    assert certain <= set(storms["storm_id"]) <= possible
    # Typhoon Wayne crossed the islands in August 1986.
    assert storms.filter(storm_id="1986228N19120")["distance_km"][0] < 20
