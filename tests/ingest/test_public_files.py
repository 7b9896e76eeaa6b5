"""Every public data set loads with the values that plain Python finds in it."""

import csv
import re
import zipfile
from datetime import datetime, timedelta
from xml.etree import ElementTree

import duckdb
import numpy as np
import pytest

from support import REAL_DATA, needs_real_data

pytestmark = needs_real_data

PLACES = {
    "turbines": ["other-logs/Penmanshiel_WT_static.csv"],
    "events": [
        "other-logs/Status_*",
        "other-logs/*Logbook*",
        "other-logs/*failures*",
        "other-logs/status_*",
    ],
    "weather": ["other-weather/*"],
    "power_curves": ["power-curves/*"],
    "storms": ["storms/*"],
}
SOURCES = """
[[sources]]
path = "weather/alpha_ventus*"
site = "alpha ventus"

[[sources]]
path = "events/status_data_wec.csv"
turbine = "WEC"
states = [
  { column = "Main Status", values = [0], kind = "information" },
  { column = "Main Status", values = [2], category = "out_of_environmental_specification" },
  { column = "Main Status", values = [8], category = "scheduled_maintenance" },
  { category = "forced_outage" },
]
"""
# Penmanshiel's list calls its turbines T01 and so on too. An id outranks an alias.
OTHER_TURBINES = "turbine_id,rated_power_kw\n" + "".join(
    f"{name},2000\n" for name in ("T01", "T06", "T07", "T09", "T11", "WEC")
)


def public(pattern):
    return sorted(REAL_DATA.glob(pattern))


def lines_of(pattern, **dialect):
    (path,) = public(pattern)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, **dialect))


def records(lines):
    return [dict(zip(map(str.strip, lines[0]), row, strict=True)) for row in lines[1:] if any(row)]


def sheet_of(path):
    """The first sheet's rows as {column letter: text}, straight from its XML."""
    with zipfile.ZipFile(path) as book:
        shared = ElementTree.fromstring(book.read("xl/sharedStrings.xml"))
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    texts = ["".join(item.itertext()) for item in shared]
    rows = {}
    for letter, row, form, value in re.findall(r'<c r="(\w)(\d+)"([^>/]*)><v>([^<]*)', sheet):
        rows.setdefault(row, {})[letter] = texts[int(value)] if 't="s"' in form else value
    return list(rows.values())


def number(text, missing):
    return None if float(text) == missing else float(text)


@pytest.fixture(scope="module")
def project(inbox):
    files = {
        f"{kind}/{path.name}": path.read_bytes()
        for kind, patterns in PLACES.items()
        for pattern in patterns
        for path in public(pattern)
    }
    return inbox(files | {"turbines/others.csv": OTHER_TURBINES}, SOURCES).run()


def weather(project, file, columns):
    query = f"SELECT timestamp, {columns} FROM weather WHERE file LIKE 'weather/{file}%'"
    return project.rows(f"{query} ORDER BY timestamp, height_m")


def test_every_file_loads(project, kelmarsh):
    files = [
        *project.rows("FROM files SELECT file, status"),
        *kelmarsh.sql("FROM files SELECT file, status").rows(),
    ]
    loaded = {name.rpartition("/")[2] for name, status in files if status == "loaded"}
    assert loaded - {"others.csv"} == {path.name for path in public("*/**/*.*")}
    assert project.rows("FROM quarantine") == []


def test_the_three_edp_files_give_28_failures_of_unknown_downtime(project):
    books = [*public("other-logs/*Logbook*"), *public("other-logs/*failures*.xlsx")]
    logged = {(row["A"], row["C"]) for book in books for row in sheet_of(book)[1:]}
    logged |= {(row[0], row[2]) for row in lines_of("other-logs/*training*", delimiter=";")[1:]}
    assert len(logged) == 28
    assert project.rows(
        "SELECT turbine_id, started_at, downtime_h FROM failures "
        "WHERE turbine_id LIKE 'T%' ORDER BY ALL"
    ) == sorted((turbine, datetime.fromisoformat(time[:19]), None) for turbine, time in logged)


@pytest.mark.parametrize("farm", ["Penmanshiel", "Kelmarsh"])
def test_greenbyte_turbine_lists(project, kelmarsh, farm):
    warehouse = kelmarsh if farm == "Kelmarsh" else project.project
    assert warehouse.sql(
        "SELECT turbine_id, aliases, rated_power_kw, hub_height_m, longitude, commissioned "
        f"FROM turbines WHERE farm = '{farm}' ORDER BY 1"
    ).rows() == [
        (
            *(row["Title"], row["Alternative Title"]),
            *(float(row[name]) for name in ("Rated power (kW)", "Hub Height (m)", "Longitude")),
            datetime.strptime(row["Commercial Operations Date"], "%d/%m/%Y"),
        )
        for row in records(lines_of(f"**/{farm}_WT_static.csv"))
    ]


@pytest.mark.parametrize("farm", ["Penmanshiel", "Kelmarsh"])
def test_greenbyte_status_exports(project, kelmarsh, farm):
    warehouse = kelmarsh if farm == "Kelmarsh" else project.project
    count, stops = 0, set()
    for path in public(f"**/Status_{farm}*"):
        lines = lines_of(f"**/{path.name}")
        turbine = lines[2][0].removeprefix("# Turbine: ")
        count += len(lines) - 10
        stops |= {(turbine, *row[:2], row[4]) for row in lines[10:] if row[3] == "Stop"}
    backwards = {stop for stop in stops if "-" != stop[2] < stop[1]}
    got = warehouse.sql(
        "SELECT turbine_id, started_at::TEXT, coalesce(ended_at::TEXT, '-'), code FROM events "
        f"WHERE kind = 'stop' AND turbine_id LIKE '{farm}%'"
    )
    assert set(got.rows()) == stops - backwards
    assert warehouse.sql(
        f"SELECT sum(rows_read), sum(rows_set_aside) FROM files WHERE file LIKE '%Status_{farm}%'"
    ).row(0) == (count, len(backwards))


def test_a_state_change_log(project):
    rows = lines_of("other-logs/status_data_wec.csv")[1:]
    times = [datetime.strptime(row[0], "%d/%m/%Y %H:%M:%S") for row in rows]
    lasted = zip(rows, times, times[1:], strict=False)
    faults = [end - start for row, start, end in lasted if row[1] not in ("0", "2", "8")]
    assert project.values(
        "SELECT sum(epoch(ended_at - started_at)) FROM events "
        "WHERE turbine_id = 'WEC' AND category = 'forced_outage'"
    ) == [sum(faults, timedelta()).total_seconds()]


def test_ndbc(project):
    rows = [line[0].split() for line in lines_of("other-weather/46097*")[2:]]
    columns = (
        "wind_direction_deg, wind_speed_ms, gust_ms, wave_height_m, pressure_hpa, temperature_c"
    )
    gaps = {5: 999, 6: 99, 7: 99, 8: 99, 12: 9999, 13: 999}
    assert weather(project, "46097", columns) == [
        (datetime(*map(int, row[:5])), *(number(row[at], gap) for at, gap in gaps.items()))
        for row in rows
    ]


def test_dwd(project):
    assert weather(project, "produkt", "wind_speed_ms, wind_direction_deg") == [
        (datetime.strptime(row[1], "%Y%m%d%H"), number(row[3], -999), number(row[4], -999))
        for row in lines_of("other-weather/produkt*", delimiter=";")[1:]
    ]


def test_open_meteo(project):
    assert weather(
        project, "open-meteo", "height_m, temperature_c, round(wind_speed_ms * 3.6, 6)"
    ) == [
        (datetime.fromisoformat(row[0]), 100, float(row[1]), float(row[4]))
        for row in lines_of("other-weather/open-meteo*")[4:]
    ]


def test_campbell(project):
    lines = lines_of("other-weather/campbell*")
    columns = "height_m, wind_speed_ms, gust_ms, wind_direction_deg, pressure_hpa"
    assert weather(project, "campbell", columns) == [
        (
            datetime.strptime(row["Timestamp"], "%d/%m/%Y %H:%M:%S+00:00") - timedelta(minutes=10),
            height,
            *(float(row[name]) for name in (f"Spd{height}mN", f"Spd{height}mNMax")),
            *(float(row[name]) for name in (f"Dir{height - 2}mS", "P2m")),
        )
        for row in records([lines[1], *lines[4:]])
        for height in (40, 60, 80)
    ]


def test_power_curves(project):
    wide = {
        (row["turbine_type"], float(speed), float(watts) / 1000)
        for row in records(lines_of("power-curves/power_curves.csv"))
        for speed, watts in list(row.items())[1:]
        if watts
    }
    long = {
        ("VestasV82_1.65MW_82", float(row[0]), float(row[1]))
        for row in lines_of("power-curves/Vestas*")[1:]
    }
    assert (
        set(project.rows("SELECT model, wind_speed_ms, power_kw FROM power_curves")) == wide | long
    )


@pytest.mark.parametrize(
    ("pattern", "theirs", "ours"),
    [
        (
            "other-weather/alpha*",
            "datetime, windspeed, waveheight",
            "timestamp, wind_speed_ms, wave_height_m FROM weather WHERE site = 'alpha ventus'",
        ),
        (
            "storms/*",
            "SID, ISO_TIME, LAT, LON, try_cast(WMO_WIND AS DOUBLE)",
            "storm_id, timestamp, latitude, longitude, round(peak_wind_ms * 3600 / 1852, 6) "
            "FROM storms",
        ),
        (
            "kelmarsh/weather/*",
            'epoch(datetime_start_utc), "100_m_hws_mean_mps", "0_m_pres_mean_pa"',
            "epoch(timestamp), wind_speed_ms, round(pressure_hpa * 100, 4) FROM weather",
        ),
    ],
    ids=["alpha ventus", "IBTrACS", "ERA5"],
)
def test_parquet_files_as_duckdb_reads_them(project, kelmarsh, pattern, theirs, ours):
    warehouse = kelmarsh if pattern.startswith("kelmarsh") else project.project
    expected = duckdb.read_parquet(str(public(pattern)[0])).select(theirs).fetchall()
    assert set(warehouse.sql(f"SELECT {ours}").rows()) == set(expected)


@pytest.mark.parametrize("turbine", [2, 3, 6])
def test_scada_workbooks(kelmarsh, turbine):
    rows = sheet_of(REAL_DATA / f"kelmarsh/scada/kelmarsh_0{turbine}.xlsx")[1:]
    got = kelmarsh.sql(
        "SELECT timestamp, wind_speed_ms, wind_direction_deg, pitch_deg, power_kw FROM scada "
        f"WHERE turbine_id = 'Kelmarsh {turbine}' ORDER BY 1"
    )
    minutes = (timedelta(minutes=round(float(row["A"]) * 1440)) for row in rows)
    assert got["timestamp"].to_list() == [datetime(1899, 12, 30) + each for each in minutes]
    values = np.array([[row.get(letter, "NaN") for letter in "BCDE"] for row in rows], dtype=float)
    np.testing.assert_allclose(got.drop("timestamp").to_numpy(), values, rtol=0, atol=1e-9)
