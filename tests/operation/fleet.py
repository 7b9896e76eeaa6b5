"""A tiny invented fleet, and ways to run it and to compare what it publishes."""

import shutil
import sys
import time
from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal

from windledger import Project
from windledger.schemas.tables import all_tables
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.query import connected
from windledger.warehouse.storage.store import Store

WINDLEDGER = (sys.executable, "-m", "windledger")
TURBINES = ("T1", "T2", "T3")
LOG_HEADER = "turbine_id,started_at,downtime_h,component\n"

# These tell how and when the data came, not what it says.
_ABOUT_RUNS = {"runs", "store_info", "changes", "findings"}

STUDY = """
kind = "cms"
reliability = { scope = "fleet", id = "all" }
lifetime_years = 15
discount_rates = [0.07]
energy_price_per_kwh = 0.08
rated_power_kw = 2000
capacity_factor = 0.3

[[groups]]
name = "drive train"
components = ["gearbox", "generator"]
investment = 18_000
repair_cost = 45_000
"""


def scada(day, days=1):
    """Ten-minute records of every turbine: 432 a day."""
    start = datetime.combine(day, datetime.min.time())
    times = pl.datetime_range(start, start + timedelta(days), "10m", closed="left", eager=True)
    rows = pl.DataFrame({"turbine_id": TURBINES}).join(times.to_frame("timestamp"), how="cross")
    wind = 8 * np.random.default_rng(day.toordinal()).weibull(2, rows.height)
    return rows.sort(pl.all()).with_columns(
        wind_speed_ms=wind.round(2),
        power_kw=(2000 * np.clip((wind**3 - 27) / (12**3 - 27), 0, 1)).round(1),
    )


def first_files():
    """A turbine list, four days of records across two months, five failures and a study."""
    return {
        "inbox/turbines/list.csv": "turbine_id,farm,model,rated_power_kw\n"
        + "".join(f"{turbine},Moor,M2000,2000\n" for turbine in TURBINES),
        "inbox/scada/january.csv": scada(date(2024, 1, 30), 2),
        "inbox/scada/february.csv": scada(date(2024, 2, 1), 2),
        "inbox/events/log.csv": LOG_HEADER + "T1,2023-02-03 08:00,30.1,gearbox\n"
        "T2,2023-06-14 10:00,12.7,generator\n"
        "T3,2023-09-21 16:30,4.3,pitch\n"
        "T1,2024-01-31 02:00,7.9,generator\n"
        "T2,2024-02-01 11:00,3.3,gearbox\n",
        "studies/monitoring.toml": STUDY,
    }


def later_files():
    """A further day of records and two more failures."""
    return {
        "inbox/scada/later.csv": scada(date(2024, 2, 3)),
        "inbox/events/later.csv": LOG_HEADER + "T3,2024-02-02 05:00,6.1,gearbox\n"
        "T1,2024-02-03 09:00,2.2,yaw\n",
    }


def results(project, *, without=()):
    """Every table that depends on the data alone, its rows in a fixed order."""
    with connected(ProjectPaths(project.path)) as connection:
        tables = {
            name: pl.DataFrame(connection.sql(f'FROM "{name}" ORDER BY ALL'))
            for name in all_tables().keys() - _ABOUT_RUNS - set(without)
        }
    tables["files"] = tables["files"].drop("modified_at")
    tables["stale_sources"] = tables["stale_sources"].drop("age_days")
    return tables


def assert_same(found, expected):
    """Equal but for the last digits, which vary with the order in which Polars adds up."""
    assert found.keys() == expected.keys()
    for name in sorted(expected):
        try:
            assert_frame_equal(found[name], expected[name], rel_tol=1e-10, abs_tol=1e-12)
        except AssertionError as error:
            raise AssertionError(f"The table {name} differs: {error}") from None


def copy_of(project, folder):
    return Project(shutil.copytree(project.path, folder))


def checksums(folder):
    """The content of every file in a folder, to show that nothing changed."""
    return {path: hash(path.read_bytes()) for path in folder.rglob("*") if path.is_file()}


def manifest(project):
    return Store(ProjectPaths(project.path)).load()


def count(project, table):
    return project.sql(f"SELECT count(*) FROM {table}").item()


def until(found, what, seconds=240):
    """Wait for `found()` to give something. The limit only keeps a fault from hanging the suite."""
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.2)
    return value
