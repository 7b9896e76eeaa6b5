"""Values that were worked out without the product, and the truth planted in the demo."""

import shutil

import pytest
from pytest import approx

from support import EXAMPLES, without_report
from windledger import Project
from windledger.demo import fleet
from windledger.demo.weather import WIND_SHAPE
from windledger.models.reliability.rates import poisson_interval


def row(project, table, **equal):
    (found,) = project.sql(f"FROM {table}").filter(**equal).to_dicts()
    return found


@pytest.fixture(scope="module")
def as_logged(kelmarsh, tmp_path_factory):
    folder = tmp_path_factory.mktemp("logged") / "kelmarsh"
    shutil.copytree(kelmarsh.path, folder, symlinks=True, ignore=shutil.ignore_patterns("studies"))
    settings = folder / "windledger.toml"
    text = settings.read_text().replace("[failures]", '[failures]\ndefinition = "logged"')
    settings.write_text(text)
    with without_report():
        Project(folder).run()
    return Project(folder)


def incidents(kelmarsh, day, where="true"):
    return kelmarsh.sql(f"FROM incidents WHERE started_at::DATE = '{day}' AND {where}")


def test_kelmarshs_failures_by_incident(kelmarsh):
    failures = kelmarsh.sql(
        "SELECT turbine_id[-1] AS turbine, started_at::DATE::TEXT AS day, downtime_h AS hours "
        "FROM failures ORDER BY hours DESC"
    )
    assert 50 <= failures.height <= 80 and 1500 <= failures["hours"].sum() <= 1850
    assert failures.row(0) == ("6", "2021-02-05", approx(677, abs=0.5))
    for turbine, day, hours in (("3", "2020-10-29", 146), ("1", "2018-03-06", 70)):
        assert failures.filter(turbine=turbine, day=day)["hours"].item() == approx(hours, abs=0.5)
    remote = kelmarsh.sql("SELECT DISTINCT failure_id FROM stops WHERE code = '21'")
    service = incidents(kelmarsh, "2018-05-23", "turbine_id = 'Kelmarsh 4' AND downtime_h > 31")
    assert (remote.item(), service["failure_id"].item()) == (None, None)


@pytest.mark.parametrize("day", ["2020-09-22", "2018-10-23"])
def test_kelmarshs_grid_trips_are_one_event_each(kelmarsh, day):
    struck = incidents(kelmarsh, day, "cause = 'grid' AND failure_id IS NULL")
    assert struck["turbine_id"].n_unique() == 6
    (number,) = struck["farm_event_id"].unique()
    event = row(kelmarsh, "farm_events", farm_event_id=number)
    assert (event["turbines"], event["cause"]) == (6, "grid")


@pytest.mark.parametrize("scope", ["fleet", "farm", "model"])
def test_kelmarshs_logged_failures(as_logged, scope):
    total = row(as_logged, "failure_rates", scope=scope, component="all")
    assert total["failures"] == 82
    rate = [
        total[name] for name in ("turbine_years", "rate_per_year", "poisson_low", "poisson_high")
    ]
    assert rate == approx([31.2822, 2.6213, 2.0848, 3.2537], abs=5e-5)
    assert [total["downtime_h"], total["downtime_h_per_year"]] == approx([754.52, 24.12], abs=5e-3)


@pytest.mark.parametrize(("minutes", "failures", "hours"), [(0, 286, 811.05), (1440, 8, 362.55)])
def test_kelmarshs_logged_failures_by_threshold(as_logged, minutes, failures, hours):
    found = row(as_logged, "failure_thresholds", scope="fleet", min_downtime_minutes=minutes)
    assert (found["failures"], found["downtime_h"]) == (failures, approx(hours, abs=0.01))


def test_the_wind_and_energy_of_kelmarsh_2(kelmarsh):
    fit = row(kelmarsh, "wind_fits", scope_id="Kelmarsh 2")
    assert (fit["records"], fit["mean_speed_ms"]) == (51_998, approx(6.8052, abs=5e-5))
    assert (fit["shape"], fit["scale_ms"]) == approx((2.359, 7.683), abs=2e-3)
    state = row(kelmarsh, "wind_states", scope_id="Kelmarsh 2", speed_low_ms=6)
    assert state["probability"] == approx(0.136255, abs=5e-7)
    energy = kelmarsh.sql("SELECT sum(energy_kwh) FROM production WHERE turbine_id = 'Kelmarsh 2'")
    assert energy.item() / 1000 == approx(6847.4, abs=0.05)


def test_kelmarshs_hours_and_losses_add_up(kelmarsh):
    hours, exposure, of_stops, of_components = kelmarsh.sql(
        """SELECT (SELECT sum(hours) FROM category_hours),
                  (SELECT sum(turbine_years) * 8760 FROM exposure),
                  (SELECT sum(lost_energy_kwh) FROM stops),
                  (SELECT sum(lost_energy_kwh) FROM lost_energy
                   WHERE scope = 'fleet' AND category = 'all' AND component <> 'all')"""
    ).row(0)
    assert (hours, of_components) == approx((exposure, of_stops))


def test_a_summary_alone_gives_the_v66_rates_of_optimus(tmp_path):
    shutil.copytree(EXAMPLES / "vestas-v66" / "inbox", tmp_path / "inbox")
    (tmp_path / "windledger.toml").touch()
    project = Project(tmp_path)
    project.run()
    for component, rate, hours in (("gearbox", 0.543478, 119.0652), ("all", 4.41304, 334.413)):
        found = row(project, "failure_rates", scope="benchmark", component=component)
        assert (found["rate_per_year"], found["downtime_h_per_year"]) == approx((rate, hours), 1e-6)
    assert project.sql("FROM failure_rates WHERE scope <> 'benchmark'").is_empty()


@pytest.mark.parametrize("farm", fleet.FARMS, ids=lambda farm: farm.name)
def test_the_demos_planted_rates_and_lifetimes_are_recovered(demo, farm):
    rates, fits = (
        demo.sql(f"FROM {table}").filter(scope_id=farm.name).rows_by_key("component", named=True)
        for table in ("failure_rates", "life_fits")
    )
    for component, planted in farm.components.items():
        (found,) = rates[component]
        extra = sum(factor - 1 for (_, part), factor in farm.weak.items() if part == component)
        # With two dozen components, one may well lie outside its 95% interval.
        low, high = poisson_interval(found["failures"], found["turbine_years"], level=0.998)
        assert low < planted.rate_per_year * (1 + extra / farm.turbines) < high, component
        assert found["mttr_h"] == approx(planted.mttr_h, rel=3 / found["failures"] ** 0.5)
        (fit,) = fits.get(component, [None])
        if planted.wear:
            assert fit["shape_low"] < planted.wear.shape < fit["shape_high"]
            assert fit["scale_years_low"] < planted.wear.scale_years < fit["scale_years_high"]
        else:
            assert fit is None or fit["shape"] is None
    wind = row(demo, "wind_fits", scope="site", scope_id=farm.name)
    assert (wind["shape"], wind["scale_ms"]) == approx((WIND_SHAPE, farm.wind_scale_ms), rel=0.05)


def test_the_demos_planted_faults_are_found_and_no_others(demo):
    weak = demo.sql("SELECT turbine_id, component FROM peer_comparison WHERE fails_more")
    assert set(weak.rows()) - {("Bank 07", "all")} == {("Bank 07", "pitch")}
    trends = demo.sql(
        "SELECT scope_id, component, trend FROM failure_trends "
        "WHERE scope = 'farm' AND component <> 'all' AND p_adjusted < 0.05"
    )
    assert trends.rows() == [(fleet.OFFSHORE.name, "electrical", "worsening")]
    hidden = demo.sql("SELECT DISTINCT turbine_id, started_at::DATE::TEXT FROM unexplained_stops")
    assert set(hidden.rows()) == {("Bank 03", "2025-10-14"), ("Heath 03", "2025-10-14")}
    frozen = demo.sql("SELECT turbine_id, hours FROM record_flags WHERE state = 'frozen'")
    hours = dict(frozen.rows())
    assert hours.keys() == {"Bank 01", "Heath 01", "Bank 04", "Heath 04"}  # The last two are dead.
    assert (hours["Bank 01"], hours["Heath 01"]) == approx((30, 30), abs=1)  # Less stops.
