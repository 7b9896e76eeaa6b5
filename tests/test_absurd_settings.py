"""No number in the project file ends a run with a traceback."""

import pytest

from support import command, make_project, without_report

HUGE = 10**23


@pytest.mark.parametrize(
    ("setting", "told"),
    [
        ("history.snapshot_hours = 1e12", "history.snapshot_hours: 1e+12 hours do not fit"),
        ("history.snapshot_hours = inf", "history.snapshot_hours: must be a finite"),
        ("history.keep_runs = 0", "history.keep_runs: must be greater"),
        ("stale_after_days = nan", "stale_after_days: must be a finite"),
        (f"stale_after_days = {'9' * 400}", "stale_after_days: must be"),
        (f"stale_after_days = {'9' * 5000}", "a number has thousands of digits"),
        ("energy.price_per_mwh = 1e308", "energy.price_per_mwh: must be less"),
        ("energy.farm_prices_per_mwh.Moor = 1e308", "energy.farm_prices_per_mwh.Moor: must be"),
        ("failures.thresholds_minutes = [1e12]", "failures.thresholds_minutes[1]: must be less"),
        ("sources = [{path = '*', covers = [2020-01-01, 9999-12-31]}]", "sources[1].covers: every"),
        ("sources = [{path = '*', covers = [0001-01-01, 2020-01-01]}]", "sources[1].covers: every"),
        (f"dask.scheduler = 'tcp://127.0.0.1:{HUGE}'", "dask.scheduler: no port"),
        (
            f"serve.prefect_api_url = 'http://127.0.0.1:{HUGE}/api'",
            "serve.prefect_api_url: no port",
        ),
    ],
    ids=lambda text: text[:40],
)
def test_an_impossible_number_is_named_before_anything_changes(tmp_path, setting, told):
    outcome = command("run", "--project", make_project(tmp_path, {}, setting).path)
    assert outcome.code == 2
    assert f"windledger.toml: {told}" in outcome.err
    assert not (tmp_path / "store").exists()


def test_a_huge_number_that_means_never_works(tmp_path):
    settings = f"""
        stale_after_days = 1e308
        serve.settle_seconds = 1e308
        failures.min_replacements = {HUGE}
        history = {{ keep_runs = {HUGE}, snapshot_hours = 2e10 }}
    """
    log = "turbine_id,started_at,downtime_h,component,replacement\nT1,2020-01-01,5,gearbox,yes\n"
    project = make_project(tmp_path, {"inbox/events/log.csv": log}, settings)
    with without_report():
        assert project.run()["status"].item() == "ok"
    assert project.sql("FROM stale_sources").is_empty()
    assert command("status", "--project", tmp_path).code == 0
