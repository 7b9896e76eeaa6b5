"""Projects with only some inputs, and projects that grow."""

import polars as pl
import pytest
from derive.cases import (
    STEPS,
    Derived,
    breeze,
    changed,
    scada,
    source_months,
    stop,
    turbines,
    weather,
)
from polars.testing import assert_frame_equal

from support import make_project, without_report, write_files
from windledger.schemas.tables import energy, failures, lifetimes, wind
from windledger.tasks.derive.energy import scada as scada_step

LOGS = {"failure_rates", "availability"}
SCADA = {"availability", "measured_power_curves", "production", "wind_states"}
NO_LIST = pl.DataFrame(schema={"turbine_id": pl.String})
MONTHS = source_months("scada", scada(breeze(4464)), "turbine_id")


@pytest.mark.parametrize(
    ("inputs", "filled", "missing"),
    [
        ({"turbines": NO_LIST}, set(), ["no event log", "no wind speed"]),
        ({}, set(), ["no event log", "no SCADA"]),
        ({"events": []}, LOGS, ["no SCADA"]),
        ({"events": [stop(5, 2)]}, LOGS, ["no SCADA", "marked as a replacement"]),
        ({"scada": scada(breeze(4464))}, SCADA, ["no event log"]),
        ({"scada": scada(breeze(4464)), "turbines": NO_LIST, "source_months": MONTHS}, SCADA, []),
        ({"scada": scada(breeze(99)).drop("power_kw")}, {"wind_states"}, ["no power curve"]),
        (
            {"scada": scada([8.0]).drop("wind_speed_ms", "step_s")},
            {"production"},
            ["no wind speed"],
        ),
        ({"weather": weather(breeze(99)), "turbines": NO_LIST}, {"wind_states"}, ["no event log"]),
    ],
    ids=[
        *("nothing", "a turbine", "a log without stops", "a log", "SCADA", "SCADA without a list"),
        *("wind alone", "one record of power", "weather"),
    ],
)
def test_a_project_gives_what_it_can_and_says_what_is_missing(inputs, filled, missing):
    farm = Derived(STEPS, **inputs)
    assert {table for table in LOGS | SCADA if farm.rows(table).height} == filled
    for words in missing:
        assert words in farm.notices


def test_a_new_day_aggregates_one_month_and_gives_the_tables_of_a_run_from_scratch(
    tmp_path, monkeypatch
):
    hourly = breeze(1800)
    one = changed(scada(hourly, step_s=3600), 100, 30, power_kw=0)
    rows = pl.concat([one, scada(hourly, "T2", 3600)]).drop("step_s")
    is_new = pl.col("timestamp") > pl.col("timestamp").max() - pl.duration(days=1)

    def log(*stops):
        return pl.DataFrame(stops).select("turbine_id", "started_at", "ended_at")

    files = {
        "inbox/turbines/list.csv": turbines("T1", "T2"),
        "inbox/scada/old.csv": rows.filter(~is_new),
        "inbox/events/old.csv": log(stop(800, 5), stop(900, 5, turbine="T2")),
        "inbox/weather/era.csv": weather(hourly).drop("step_s"),
    }
    settings = '[[sources]]\npath = "events/*"\ncovers = [2024-01-01, 2024-04-01]\n'
    project = make_project(tmp_path, files, settings)
    with without_report():
        project.run()
    assert project.sql("SELECT sum(downtime_h) FROM unexplained_stops").item() > 20

    aggregated, aggregate_month = [], scada_step.aggregate_month

    def watched(month, paths):
        aggregated.append(month.start.month)
        return aggregate_month(month, paths)

    monkeypatch.setattr(scada_step, "aggregate_month", watched)
    late = {"inbox/scada/new.csv": rows.filter(is_new), "inbox/events/late.csv": log(stop(100, 30))}
    write_files(tmp_path, late)
    with without_report():
        project.run()
    assert sorted(aggregated) == [1, 3]
    names = [t.name for group in (energy, failures, lifetimes, wind) for t in group.TABLES]
    grown = {name: project.sql(f"FROM {name}") for name in names}
    assert grown["unexplained_stops"].is_empty()

    with without_report():
        project.run(full=True)
    assert sorted(aggregated) == [1, 1, 2, 3, 3]
    for name in names:
        assert_frame_equal(project.sql(f"FROM {name}"), grown[name], rel_tol=1e-12)
