"""Logs under headings that are not known, and logs that contradict themselves."""

import tomllib

import pytest
from ingest.log_tables import ENDS, STARTS, hours, log, stops

from windledger.schemas.errors import SettingsError
from windledger.schemas.settings.base import validated
from windledger.schemas.settings.sources import Source


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Duration (min)", [7200, 10800, 14400]),
        ("Duration (min)", [2, 3, 4]),
        ("Dauer [h]", [120, 180, 240]),
        ("Duration", [120, 180, 240]),
        ("Duration (h)", ["120:00", "180:00", "240:00"]),
        ("Duration", ["0,083333", "0,125", "0,166667"]),
    ],
)
def test_start_and_end_settle_the_unit_of_a_duration(read, heading, cells):
    got = read("events", stops(**{heading: cells}))
    assert got["downtime_h"] == pytest.approx([2, 3, 4], abs=1e-4)
    assert got.doubts == {"duration_against_end": ()}


def test_a_net_downtime_is_no_contradiction(read):
    got = read("events", stops(downtime_h=[0.5, 3, 1.25]))
    assert (got["downtime_h"], got.doubts) == ([0.5, 3, 1.25], {})


def test_hours_of_a_stop_between_two_bare_dates_are_no_contradiction(read):
    days = [start[:10] for start in STARTS]
    got = read("events", log(turbine="T1", start=days, end=days, downtime_h=[5, 20, 9]))
    assert (got["downtime_h"], got.faults) == ([5, 20, 9], [])


def test_a_duration_that_no_unit_fits_is_refused_with_advice_that_works(refusal, settled):
    text = stops(downtime_h=[7, 16, 30])
    assert "longer than the time between 'start' and 'end'" in refusal("events", text)
    got = settled("events", text)
    assert (hours(got), got["downtime_h"]) == ([2, 3, 4], [None] * 3)


def test_a_unit_from_the_source_entry_is_not_overruled_in_silence(refusal):
    entry = 'columns.downtime_h = { from = "lost", unit = "h" }'
    assert 'unit = "min"' in refusal("events", stops(lost=[120, 180, 240]), entry)


def test_one_duration_that_is_too_long_gives_way_to_start_and_end(read):
    got = read("events", stops(downtime_h=[2, 300, 4]))
    assert got["downtime_h"] == [2, None, 4]
    assert got.faults == [(3, "downtime_h", "exceeds_span", "300", "blanked")]


def test_a_duration_that_outlasts_what_may_be_the_end_is_in_doubt(read):
    got = read("events", log(turbine="T1", start=STARTS, Loppui=ENDS, downtime_h=[7, 16, 30]))
    assert "downtime" in got.doubts["duration_against_end"]


def test_a_total_below_the_rows_hides_no_column(read):
    text = log(x=["WT1", "WT2", "WT1"], start=STARTS, downtime_h=[2, 3, 4]) + "Total;;9\n"
    assert read("events", text)["turbine_id"] == ["WT1", "WT2", "WT1"]


def test_a_log_in_a_language_that_is_not_known(read):
    texts = ["Öljynpaine matala", "Laakeri liian kuuma", "Sulake palanut taas"]
    text = log(Loppui=ENDS, Kohde=["WTG04", "WTG11", "WTG04"], Alkoi=STARTS, Selite=texts)
    got = read("events", text)
    assert got["turbine_id", "message"] == list(
        zip(["WTG04", "WTG11", "WTG04"], texts, strict=True)
    )
    assert (hours(got), got.doubts) == ([2, 3, 4], {"unknown_heading": ()})


def test_dates_and_times_of_day_under_unknown_headings(read):
    parts = {
        name: [time[cut] for time in times]
        for times, names in ((STARTS, "ab"), (ENDS, "cd"))
        for name, cut in zip(names, (slice(10), slice(11, None)), strict=True)
    }
    assert hours(read("events", log(turbine="T1", **parts))) == [2, 3, 4]


@pytest.mark.parametrize(
    "other",
    [
        {"Acknowledged": ENDS},
        {"Erstellt": ENDS},
        {"Pulled": "2021-08-01 06:00"},
        {"Lokalzeit": ["2021-05-14 04:00", "2021-06-20 12:30", "2021-07-25 09:15"]},
        {"Earlier": ["2021-05-13 04:00", "2021-06-20 12:30", "2021-07-20 09:15"]},
    ],
)
def test_not_every_later_time_is_the_end(read, other):
    got = read("events", log(turbine="T1", start=STARTS, component="yaw", **other))
    assert got["ended_at"] == [None] * 3


def test_a_second_bare_date_is_read_as_the_end_only_in_doubt(read):
    text = log(turbine="T1", date=["2021-05-14", "2021-06-20"], Zamkn=["2021-05-15", "2021-06-29"])
    assert "downtime" in read("events", text).doubts["unknown_heading"]


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("PlantNo", [1, 2, 1]),
        ("Kohde", [7810041, 7810043, 7810041]),
        ("Kohde", ["Nord 1", "Nord 2", "Nord 1"]),
        ("Vindmølle", ["Anna", "Berta", "Anna"]),
    ],
)
def test_turbines_under_an_unknown_heading(read, heading, names):
    text = log(start=STARTS, end=ENDS, Luokka=[3, 1, 1], code=[40, 40, 71], **{heading: names})
    assert read("events", text)["turbine_id"] == list(map(str, names))


def test_names_of_the_turbine_list_outweigh_a_name_for_the_whole_file(read):
    text = log(start=STARTS, end=ENDS, x=["Anna", "Berta", "Anna"])
    got = read("events", text, 'turbine = "Anna"', ratings={"Anna": 2000, "Berta": 2000})
    assert got["turbine_id"] == ["Anna", "Berta", "Anna"]


def test_one_name_for_a_log_that_seems_to_have_several_is_in_doubt(read):
    got = read("events", log(start=STARTS, end=ENDS, x=["WT1", "WT2", "WT1"]), 'turbine = "A"')
    assert "failures" in got.doubts["several_turbines"]


@pytest.mark.parametrize(
    "other",
    [
        {"x": [3301, 7100, 3301]},
        {"x": [1, 2, 1]},
        {"x": ["F01", "F02", "F01"]},
        {"x": ["E410", "E925", "E410"]},
        {"Alarmkode": ["A1", "A2", "A1"]},
        {"x": ["A1", "A2", "A1"], "message": ["Oil low", "Yaw stuck", "Oil low"]},
        {"Equipment": ["Gearbox", "Generator", "Gearbox"]},
    ],
)
def test_codes_and_states_are_not_taken_for_turbines(refusal, other):
    assert "no column for turbine_id" in refusal("events", log(start=STARTS, end=ENDS, **other))


def test_advice_offers_the_columns_that_may_name_turbines(refusal):
    names = ["Anna"] * 250 + ["Berta"]
    starts = [f"{2000 + i // 12}-{i % 12 + 1:02}-14 02:00" for i in range(251)]
    message = refusal("events", log(start=starts, component="yaw", x=names))
    assert "'x' holds 'Anna', 'Berta'" in message
    assert message.endswith("columns.turbine_id = \"<one of 'x'>\"")


@pytest.mark.parametrize("names", [["Anna", "Berta", "Cleo"], [7810041, 7810042, 7810043]])
def test_one_turbine_is_not_advised_for_a_few_rows_that_may_name_several(refusal, names):
    assert "\nturbine =" not in refusal("events", log(start=STARTS, end=ENDS, x=names))


@pytest.mark.parametrize(
    "entry",
    [
        'turbine = "<its name>"',
        'site = "<name>"',
        "columns.turbine_id = \"<one of 'x'>\"",
        'columns.downtime_h = { from = "x", unit = "<h, min, s or d>" }',
        'states = [{ values = [0, "<the states in which it runs>"] }]',
    ],
)
def test_a_placeholder_is_refused_in_any_key(entry):
    with pytest.raises(SettingsError, match="is a placeholder"):
        validated(Source, {"path": "*"} | tomllib.loads(entry), "windledger.toml")


def test_a_files_own_word_in_angle_brackets_is_no_placeholder():
    assert Source(path="*", missing="<NA>").missing == ("<NA>",)
