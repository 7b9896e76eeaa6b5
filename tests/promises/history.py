"""A small invented project with an eventful past, and what its release showed of it.

The archive holds `project/` without its inbox, every table as `shown/<name>.parquet`, and the
input tables after `carry_on` as `carried_on/<name>.parquet`.
"""

import contextlib
import os
import shutil
import zipfile
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from unittest import mock

from windledger import Project, cli

KINDS = ("turbines", "scada", "weather", "events", "failure_summaries", "power_curves", "storms")
INPUTS = (*KINDS, "log_periods", "quarantine")

_SETTINGS = """name = "Moor"
timezone = "Europe/Berlin"
energy.price_per_mwh = 80
history.snapshot_hours = 0

[[sources]]
path = "events/logbook.csv"
covers = [2021-01-01, 2024-03-01]

[[sources]]
path = "weather/*"
site = "Mast Süd"
timezone = "UTC"
"""
_COMPONENTS = """code,pattern,component,category,replacement,on_site,note
510,,gearbox,forced_outage,true,false,Oil pump
,Yaw*,yaw,,,true,
"""
_STUDY = """kind = "cms"
draws = 20
reliability = { scope = "fleet", id = "all" }
lifetime_years = 15
discount_rates = [0.07]
energy_price_per_kwh = 0.08
capacity_factor = 0.3

[[groups]]
name = "drive train"
components = ["gearbox", "generator"]
investment = 18_000
repair_cost = 45_000
"""
_TURBINES = "turbine_id,farm,model,rated_power_kw,hub_height_m,commissioned,aliases\n"
_LOGBOOK = """turbine_id,started_at,ended_at,component,replacement,cost,message
T1,2021-02-03 08:00,2021-02-04 14:06,gearbox,yes,91000,Getriebe getauscht
WEA 2,2022-06-14 10:00,2022-06-14 22:42,generator,no,1200.5,Brushes
T3,2023-09-21 16:30,2023-09-21 20:48,pitch,,,Battery
T9,2023-10-02 07:00,2023-10-02 19:00,gearbox,,,Not in the list
T2,2023-11-05 09:00,2023-11-04 09:00,yaw,,,Ends before it starts
T1,2023-12-24 02:00,2023-12-24 {},generator,,,Slip ring
"""
_STATUS = """turbine_id,started_at,ended_at,kind,category,code,message
T1,2024-03-01 04:00,2024-03-01 09:30,stop,forced_outage,510,Low oil pressure
T2,2024-03-01 06:00,2024-03-01 06:20,warning,,77,Yaw slow
T3,2024-03-01 08:00,2024-03-01 12:00,stop,scheduled_maintenance,20,Service
T2,2024-03-01 20:00,{},stop,forced_outage,78,Yaw error
"""


def _series(header, start, steps, minutes, row):
    first = datetime.fromisoformat(start)
    times = (first + timedelta(minutes=minutes * step) for step in range(steps))
    return header + "".join(row(time, 4 + time.hour / 3 + time.minute / 100) for time in times)


def _scada(start, hours, turbines=("T1", "T2", "T3"), factor=1.0):
    def row(time, wind):
        return "".join(
            f"{t},{time},{factor * wind**3:.1f},{wind:.2f},200,4.5,1\n" for t in turbines
        )

    header = (
        "turbine_id,timestamp,power_kw,wind_speed_ms,wind_direction_deg,temperature_c,pitch_deg"
    )
    return _series(f"{header}\n", start, 6 * hours, 10, row)


def _deliveries():
    """The files that come before each run. Eight runs are enough to compact the history."""
    yield {
        "turbines/list.csv": _TURBINES
        + "T1,Moor,M2000,2000,80,2015-04-01,\nT2,Moor,M2000,2000,80,2015-04-01,WEA 2\n"
        + "T3,Heide,M2000,2000,100,2018-09-15,\n",
        "events/logbook.csv": _LOGBOOK.format("09:54"),
        "scada/february.csv": _scada("2024-02-29 12:00", 18),
    }
    yield {
        "weather/mast.csv": _series(
            "timestamp,ws_40m,ws_80m,temperature_c,pressure_hpa\n",
            "2024-02-29",
            48,
            60,
            lambda time, wind: f"{time},{0.9 * wind:.2f},{wind:.2f},3.5,1009\n",
        ),
        "failure_summaries/survey.csv": "turbine_model,year,turbines,component,failures,"
        "downtime_h\nM2000,2019,40,gearbox,6,900\nM2000,2019,40,generator,9,610\n",
        "power_curves/m2000.csv": "model,wind_speed_ms,power_kw\n"
        + "".join(f"M2000,{wind},{min(wind**3, 2000)}\n" for wind in range(3, 26)),
        "storms/list.csv": "storm_id,site,timestamp,peak_wind_ms,duration_h\n"
        "Ada,Mast Süd,2020-02-09 18:00,31.5,14\nBruno,Mast Süd,2022-02-18 21:00,36,9\n",
    }
    # It overrules two hours of February's file, and has a bad value, a bad time and a stranger.
    yield {
        "scada/overlap.csv": _scada("2024-03-01 04:00", 6, ("T1", "T2", "T3", "T9"), 0.9)
        + "T1,2024-03-01 10:00:00,500,-7,200,4.5,1\nT2,soon,500,8,200,4.5,1\n"
    }
    yield {"events/logbook.csv": _LOGBOOK.format("19:54"), "events/status.csv": _STATUS.format("")}
    yield {"events/status_later.csv": _STATUS.format("2024-03-02 03:00")}
    yield {"scada/mistake.csv": _scada("2024-04-01 00:00", 3), "scada/notes.csv": "a,b\nx,y\n"}
    yield {"scada/copy.csv": _scada("2024-02-29 12:00", 18)}
    yield {"scada/gone.csv": _scada("2024-03-01 12:00", 2, ("T1", "T9"))}


def _write(folder, files, clock):
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        os.utime(path, (moment := next(clock), moment))


def carry_on(project):
    """Needs the rows that the store holds back: those overruled, and those of a stranger."""
    more = {"turbines/more.csv": _TURBINES + "T9,Heide,M2000,2000,100,2020-01-01,\n"}
    _write(project.path / "inbox", more, count(1_720_000_000))
    project.forget("events/status_later.csv", "scada/overlap.csv")


def table_names(project):
    names = project.sql(
        "SELECT table_schema || '.' || table_name FROM information_schema.tables "
        "WHERE table_catalog = current_database() ORDER BY 1"
    )
    return [name.removeprefix("main.") for name in names.to_series()]


def _live(project):
    clock = count(1_710_000_000, 3600)
    with mock.patch("sys.exit"):
        cli.main(["init", "--project", str(project.path)])
    examples = (project.path / "studies").rename(project.path.with_name("examples"))
    own = {"windledger.toml": _SETTINGS, "components.csv": _COMPONENTS, "studies/cms.toml": _STUDY}
    _write(project.path, own, clock)
    for files in _deliveries():
        _write(project.path / "inbox", files, clock)
        project.run()
    (project.path / "inbox/scada/gone.csv").unlink()
    project.forget("scada/mistake.csv")
    # With these, the history has rows of every kind of study.
    shutil.copytree(examples, project.path / "studies", dirs_exist_ok=True)
    project.run()


def _show(project, names, folder):
    folder.mkdir()
    for name in names:
        project.sql(f"FROM {name}").write_parquet(folder / f"{name}.parquet")


def write_archive(folder, archive):
    from windledger.warehouse.paths import ProjectPaths
    from windledger.warehouse.publish import republish

    packed = folder / "packed"
    project = Project(folder / "moor")
    _live(project)
    packed.mkdir()
    _show(project, set(table_names(project)) - {"store_info"}, packed / "shown")
    left_out = shutil.ignore_patterns("inbox", "example-*", "*.html", "*.xlsx")
    shutil.copytree(project.path, packed / "project", ignore=left_out)
    carry_on(project)
    _show(project, INPUTS, packed / "carried_on")
    # A warehouse names its store's folder, and this one is to name none of this machine.
    with contextlib.chdir(packed):
        republish(ProjectPaths(Path("project")))
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_LZMA) as zipped:
        for path in sorted(packed.rglob("*")):
            if path.is_file():
                zipped.write(path, path.relative_to(packed))
