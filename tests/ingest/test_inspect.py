"""`windledger inspect`."""

import re

import pytest

from support import command, make_project, write_files

GERMAN = (
    "Export Windpark\nAnlage;Zeit;Leistung [MW];Wind [km/h];Drehzahl\n"
    "WEA 1;15.07.2021 02:00;1,5;36;12\nWEA 1;15.07.2021 02:10;defekt;18;12\n"
    "WEA 1;15.07.2021 02:20;0,5;18;12\n"
).encode("cp1252")


def inspected(folder, *arguments):
    outcome = command("inspect", *arguments, "--project", folder)
    return outcome.code, re.sub(" +", " ", outcome.out + outcome.err)


def test_it_shows_how_a_file_is_read_and_stores_nothing(tmp_path):
    make_project(tmp_path, {"inbox/scada/a.csv": GERMAN}, 'timezone = "Europe/Berlin"')
    code, shown = inspected(tmp_path, "scada/a.csv")
    assert code == 0
    for fact in (
        *("semicolon-separated", "line 2", "day-first", "Europe/Berlin", "600 s"),
        *("power_kw Leistung [MW] MW", "Not read: 'Drehzahl'", "3 read, 0 set aside"),
        *("2021-07-15 00:00:00 to 2021-07-15 00:20:00", "power_kw not_a_number 1 4 defekt"),
    ):
        assert fact in shown
    assert sorted(path.name for path in tmp_path.iterdir()) == ["inbox", "windledger.toml"]


def test_the_entry_that_it_prints_settles_the_file(tmp_path):
    log = "turbine,start,component\nT1,01/02/2020,gearbox\nT1,03/04/2020,yaw\n"
    make_project(tmp_path, {"inbox/events/log [old].csv": log})
    code, shown = inspected(tmp_path, tmp_path / "inbox/events/log [old].csv")
    assert (code, "may be day-first or month-first" in shown) == (1, True)
    write_files(tmp_path, {"windledger.toml": shown[shown.index("[[sources]]") :]})
    code, shown = inspected(tmp_path, tmp_path / "inbox/events/log [old].csv")
    assert (code, "2020-02-01 00:00:00 to 2020-04-03" in shown) == (0, True)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("turbines", "Turbine,Rated power (kW)\nT1,2000\n"),
        ("scada", "turbine,time,power,wind speed\nT1,2021-03-15 00:00,500,7\n"),
        ("weather", "site,time,wind speed,pressure\nMast,2021-03-15 00:00,7,1000\n"),
        ("events", "turbine,start,end,component\nT1,2021-03-15,2021-03-16,yaw\n"),
        ("failure_summaries", "model,year,turbines,component,failures\nV66,2005,9,yaw,2\n"),
        ("power_curves", "wind speed,power\n3,0\n10,1500\n"),
        ("storms", "storm,date,peak wind\nAda,2007-01-18,40\n"),
    ],
)
def test_a_file_outside_any_project_gets_its_kind_from_its_headings(tmp_path, kind, text):
    write_files(tmp_path, {"download.csv": text})
    code, shown = inspected(tmp_path, tmp_path / "download.csv")
    assert (code, f"Kind {kind}\n" in shown) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["absent.csv"], 2, "no such file"),
        (["a.csv", "--kind", "scadda"], 2, "Did you mean 'scada'?"),
        (["a.csv"], 1, "Name its kind with --kind"),
    ],
)
def test_mistakes(tmp_path, arguments, code, words):
    write_files(tmp_path, {"a.csv": "x,y\n1,2\n"})
    status, shown = inspected(tmp_path, *arguments)
    assert (status, words in shown) == (code, True)
