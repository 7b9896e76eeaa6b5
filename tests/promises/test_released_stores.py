"""What a release stored opens whole, though its inbox is gone."""

import shutil
import zipfile
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from promises.history import INPUTS, carry_on

from support import command, without_report, write_files
from windledger import Project

RELEASES = sorted(Path(__file__).with_name("releases").glob("*.zip"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


@pytest.fixture
def project(release, tmp_path):
    shutil.unpack_archive(release, tmp_path)
    with without_report():
        yield Project(tmp_path / "project")


def shown(project, name, folder="shown"):
    return pl.read_parquet(project.path.with_name(folder) / f"{name}.parquet")


def names_shown(project):
    return sorted(path.stem for path in project.path.with_name("shown").iterdir())


def assert_shows(project, name, expected, where="true"):
    """Columns that were added since are not looked at."""
    found = project.sql(f"FROM {name} WHERE {where}").select(expected.columns)
    try:
        assert_frame_equal(found, expected, check_row_order=False, check_exact=True)
    except AssertionError as error:
        raise AssertionError(f"{name} is not what the release showed: {error}") from None


def is_stored(name):
    return name in (*INPUTS, "runs") or name.startswith("history.")


def test_the_archive_has_an_eventful_past_and_no_absolute_path(project, release):
    assert all(shown(project, name).height for name in INPUTS)
    files = shown(project, "files")
    assert set(files["status"]) >= {"loaded", "duplicate", "refused", "forgotten"}
    assert files["conflicts"].sum() and not files["in_inbox"].all()
    assert "unknown_turbine" in shown(project, "quarantine")["rule"]
    assert shown(project, "history.failure_rates")["run_id"].n_unique() == 10
    with zipfile.ZipFile(release) as archive:
        assert b"/moor/" not in b"".join(map(archive.read, archive.namelist()))


def test_before_any_run_it_shows_what_the_release_showed(project):
    views = project.sql("SELECT view_name FROM duckdb_views() WHERE schema_name = 'main'")
    for name in names_shown(project):
        # A view is worked out by today's query, which may correct it.
        if is_stored(name) or name not in views.to_series():
            assert_shows(project, name, shown(project, name))
    status = command("status", "--project", project.path)
    assert (status.code, status.err) == (0, "")


def test_a_run_keeps_every_row_and_what_was_held_back(project):
    last = shown(project, "runs")["run_id"].max()
    run = project.run().row(0, named=True)
    assert (run["run_id"], run["files_read"]) == (last + 1, 0)
    assert project.sql("SELECT status FROM studies WHERE study = 'cms'").item() == "ok"
    for name in filter(is_stored, names_shown(project)):
        where = "true" if name in INPUTS else f"run_id <= {last}"
        assert_shows(project, name, shown(project, name), where)
    with_rows = shown(project, "files").filter(pl.col("rows_read") > 0).drop("in_inbox")
    assert_shows(project, "files", with_rows, "rows_read > 0")

    carry_on(project)
    for name in INPUTS:
        assert_shows(project, name, shown(project, name, "carried_on"))


def test_it_takes_in_the_kinds_of_file_that_the_release_did_not_know(project):
    turbine, farm = shown(project, "turbines").select("turbine_id", "farm").row(0)
    files = {
        "work_orders/a.csv": f"turbine_id,started_at,cost\n{turbine},2024-03-20,1250\n",
        "prices/a.csv": "month,price_per_mwh\n2024-03,-5\n",
        "meter/a.csv": f"farm,month,energy_kwh\n{farm},2024-03,900\n",
    }
    write_files(project.path / "inbox", files)
    assert project.run()["files_read"].item() == 3
    assert project.sql("SELECT cost FROM orders").item() == 1250
    assert project.sql("SELECT price_per_mwh FROM prices").item() == -5
    assert project.sql("SELECT energy_kwh FROM meter_months").item() == 900
    for name in INPUTS:
        assert_shows(project, name, shown(project, name))
