"""Every rule of every input contract catches a bad row in a whole run."""

import os
import subprocess
import sys

import pytest

from windledger.schemas.input_rules import is_essential
from windledger.schemas.tables.inputs import KINDS
from windledger.tasks.ingest.opening import limits

GOOD = {
    "turbines": "turbine_id=T{n},rated_power_kw=2000,hub_height_m=80,rotor_diameter_m=90,"
    "latitude=52,longitude=1,elevation_m=10,commissioned=2015-01-01,decommissioned=2040-01-01",
    "scada": "turbine_id=T0,timestamp={time},power_kw=500,wind_speed_ms=7,wind_direction_deg=200,"
    "temperature_c=10,pitch_deg=1",
    "weather": "site=Mast,timestamp={time},height_m=80,wind_speed_ms=7,wind_direction_deg=200,"
    "gust_ms=9,temperature_c=10,pressure_hpa=1000,wave_height_m=1",
    "events": "turbine_id=T0,started_at={time},ended_at=2021-04-01,downtime_h=2,kind=stop,"
    "category=forced_outage,replacement=no,cost=100",
    "failure_summaries": "turbine_model=M{n},period_start=2010-01-01,period_end=2011-01-01,"
    "turbine_years=10,component=gearbox,failures=2,downtime_h=50",
    "power_curves": "model=M{n},wind_speed_ms=7,power_kw=500",
    "storms": "storm_id=S{n},timestamp={time},peak_wind_ms=40,latitude=23,longitude=120,"
    "duration_h=12",
    "work_orders": "order_id=A{n},turbine_id=T0,started_at={time},ended_at=2021-04-01,planned=no,"
    "replacement=no,labour_h=2,cost=100,crane_cost=50",
    "prices": "area=DE,timestamp={time},price_per_mwh=-5",
    "meter": "timestamp={time},energy_kwh=500,curtailment_loss_kwh=5",
}
BETWEEN_COLUMNS = {
    "turbines": [("decommissioned", "2014-01-01", "ends_before_start")],
    "scada": [("power_kw", "3500", "above_rating")],
    "events": [
        ("ended_at", "2021-02-01", "ends_before_start"),
        ("downtime_h", "200000", "above_maximum"),
    ],
    "failure_summaries": [
        ("period_end", "2009-01-01", "ends_before_start"),
        ("turbine_years", "0", "no_exposure"),
    ],
}


def good_row(kind, n):
    text = GOOD[kind].format(n=n, time=f"2021-03-{1 + n // 24:02} {n % 24:02}:00")
    return dict(pair.split("=") for pair in text.split(","))


def bad_cells(kind):
    """(column, cell, rule) for all that the table's declaration forbids."""
    for column in map(KINDS[kind].column, good_row(kind, 0)):
        name = column.name
        # Without a kind, the category gives one. An hour without a price or reading is no row.
        if column.required and name not in ("kind", "price_per_mwh", "energy_kwh"):
            yield name, "", "missing"
        if column.type == "DOUBLE":
            yield from ((name, "inf", "not_finite"), (name, "about 7", "not_a_number"))
        if column.low is not None:
            yield name, str(column.low - 1.5), "below_minimum"
        if column.high is not None:
            # The rating is the tighter limit.
            is_rated = (kind, name) == ("scada", "power_kw")
            yield name, str(column.high + 1.5), "above_rating" if is_rated else "above_maximum"
        if column.type == "TIMESTAMP":
            yield name, "2021-02-30", "not_a_time"
            is_end = name in ("ended_at", "period_end", "decommissioned")
            yield name, "2300-01-01" if is_end else "1701-01-01", "implausible_time"
        if column.choices or column.type == "BOOLEAN":
            yield name, "purple", "unknown_value"
    yield from BETWEEN_COLUMNS.get(kind, ())


def planted(kind):
    """A file with each bad cell among good rows, and the quarantine that it should give."""
    lines, expected = ["# Exported for a test", "", ",".join(good_row(kind, 0))], []
    for n, (name, cell, rule) in enumerate(bad_cells(kind)):
        for row in (good_row(kind, 3 * n), good_row(kind, 3 * n + 1)):
            lines.append(",".join(row.values()))
        lines.append(",".join((good_row(kind, 3 * n + 2) | {name: cell}).values()))
        action = "set_aside" if is_essential(KINDS[kind], name) else "blanked"
        expected.append([len(lines), name, rule, cell or None, action])
    return "\r\n".join(lines) + "\r\n", expected


FILES = {f"{kind}/planted.csv": planted(kind)[0] for kind in KINDS}
QUERY = "SELECT file, line, column_name, rule, raw, action FROM quarantine ORDER BY ALL"


@pytest.fixture(scope="module")
def project(inbox):
    return inbox(FILES).run()


@pytest.mark.parametrize("kind", KINDS)
def test_each_rule_catches_its_row_at_the_line_that_an_editor_shows(project, kind):
    name, expected = f"{kind}/planted.csv", planted(kind)[1]
    assert [list(row[1:]) for row in project.rows(QUERY) if row[0] == name] == expected

    loaded = project.project.sql(f"FROM {kind}").rows_by_key("line", named=True, unique=True)
    for line, column, _, _, action in expected:
        assert loaded[line][column] is None if action == "blanked" else line not in loaded
    set_aside = sum(action == "set_aside" for *_, action in expected)
    file = project.files[name]
    assert (file["rows_set_aside"], len(loaded)) == (set_aside, 3 * len(expected) - set_aside)


def test_bad_rows_fail_no_run_but_many_are_warned_of(project):
    assert project.last_run["status"] == "ok"
    (warning,) = project.values("SELECT message FROM notices WHERE topic = 'quarantine'")
    assert "events/planted.csv" in warning


def test_the_rules_hold_when_the_environment_switches_pandera_off(inbox, project):
    other = inbox(FILES)
    switches = {"PANDERA_VALIDATION_ENABLED": "False", "PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY"}
    arguments = [sys.executable, "-m", "windledger", "run", "--project", other.folder]
    done = subprocess.run(arguments, env=os.environ | switches, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert other.rows(QUERY) == project.rows(QUERY)


def test_quarantine_is_bounded_and_says_so(read, small_batches, monkeypatch):
    monkeypatch.setattr(limits, "QUARANTINED_ALIKE", 15)
    rows = "".join(f"T1,2021-03-01 00:{i:02},500,{'hot' if i % 3 else 9}\n" for i in range(60))
    got = read("scada", "turbine_id,timestamp,power_kw,temperature_c\n" + rows)
    assert got["temperature_c"] == [9, None, None] * 20
    assert len(got.faults) == 15
    assert "the first 15 of 40 cases of not_a_number in temperature_c" in got.notes
