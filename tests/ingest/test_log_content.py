"""Logs under headings that are not known, and logs that contradict themselves."""

import tomllib
from datetime import datetime

import pytest

from windledger.schemas.errors import SettingsError
from windledger.schemas.settings.base import validated
from windledger.schemas.settings.sources import Source

# Stops of 2, 3 and 4 hours.
SPANS = [
    ("2021-05-14 02:00", "2021-05-14 04:00"),
    ("2021-06-20 10:30", "2021-06-20 13:30"),
    ("2021-07-25 07:15", "2021-07-25 11:15"),
]
STARTS = [start for start, _ in SPANS]
ENDS = [end for _, end in SPANS]


def log(**columns):
    """Text with these columns. A single value fills its column."""
    height = max(len(cells) for cells in columns.values() if isinstance(cells, list))
    cells = [each if isinstance(each, list) else [each] * height for each in columns.values()]
    rows = [columns, *zip(*cells, strict=True)]
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def stops(**more):
    return log(turbine="T1", start=STARTS, end=ENDS, **more)


def hours(got):
    return [
        end and (end - start).total_seconds() / 3600 for start, end in got["started_at", "ended_at"]
    ]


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


def test_kinds_are_read_by_a_word_in_them(read):
    kinds = ["Umrichterstörung", "fault_grid", "PlannedMaintenance_2"]
    got = read("events", stops(type=kinds))
    assert got["category"] == [
        *("forced_outage", "out_of_electrical_specification", "scheduled_maintenance")
    ]
    assert got.doubts == {"kind_by_word": ()}


@pytest.mark.parametrize("word", ["flt_pt", "no fault", "Fault reset", "default"])
def test_a_log_whose_faults_may_all_be_set_aside_is_refused(refusal, word):
    message = refusal("events", stops(cat=["ok", word, "maintenance"]))
    assert f"no known kind in 1 row ('{word}')" in message
    # The two stops last 3 and 4 of the 1,737.25 hours from the first start to the last end.
    assert "2 stops (0 forced outages), 7 h of downtime and 99.6% availability" in message


def test_some_rows_of_unknown_kind_leave_a_doubt(read):
    assert "failures" in read("events", stops(type=["fault", "fault", "xq"])).doubts["unknown_kind"]


def test_faults_with_bad_times_leave_a_doubt_and_other_rows_do_not(read):
    def doubts(kinds):
        text = log(turbine="T1", start=STARTS, end=[*ENDS[:2], "soon"], type=kinds)
        return read("events", text).doubts

    assert "faults_set_aside" in doubts(["warning", "fault", "fault"])
    assert doubts(["fault", "fault", "warning"]) == {}


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("a.csv", {"Warnungsnummer": [50, 51, 50]}),
        ("a.csv", {"end": ENDS, "Code avertissement": [50, 51, 50]}),
        ("a.csv", {"message": ["Warning: oil low", "Warning: fan", "WARN filter"]}),
        ("T1_varningar.csv", {"code": [50, 51, 50]}),
    ],
)
def test_a_log_of_warnings_has_no_failures_and_gives_no_exposure(read, name, columns):
    got = read("events", log(turbine="T1", time=STARTS, **columns), name=name)
    assert (got["kind"], got.periods.height) == (["warning"] * 3, 0)


def test_a_logbook_that_mentions_a_warning_stays_one(read):
    text = log(turbine="T1", failure_date=STARTS, component="yaw", prior_warning=["a", "b", "c"])
    assert read("events", text)["kind"] == ["stop"] * 3


def test_a_column_of_yes_and_no_tells_stops_from_warnings(read):
    got = read("events", stops(CausesStop=["yes", "no", "yes"]))
    assert got["kind"] == ["stop", "warning", "stop"]


def test_a_log_of_which_only_the_time_is_read_is_refused(read, refusal):
    text = log(time=STARTS, a=[50, 51, 50], b=[1.5, 2.5, 0.5])
    assert "only its time could be read" in refusal("events", text, 'turbine = "T1"')
    for sort, kind in (("failures", "stop"), ("warnings", "warning")):
        assert read("events", text, f'turbine = "T1"\nlog = "{sort}"')["kind"] == [kind] * 3


def test_a_bare_list_of_turbines_and_days_is_a_logbook(read):
    got = read("events", log(turbine="T1", date=STARTS))
    assert (got["category"], got.doubts) == (["forced_outage"] * 3, {})


def test_a_column_of_kinds_is_found_though_the_log_starts_with_one_only(read):
    starts = [f"{2000 + i // 12}-{i % 12 + 1:02}-14 02:00" for i in range(251)]
    text = log(turbine="T1", start=starts, code=7, x=["Fault"] * 250 + ["Warning"])
    assert read("events", text)["kind"][-2:] == ["stop", "warning"]


def test_a_day_of_nothing_but_service_has_no_failure(read):
    assert read("events", stops(stop_cat="Wartung"))["category"] == ["scheduled_maintenance"] * 3


def messages(*texts):
    return log(
        turbine="T1", time=[f"2021-03-14 {h:02}:00" for h in range(len(texts))], remark=list(texts)
    )


def test_rules_that_would_give_an_absurd_availability_are_not_offered(refusal, settled):
    text = messages("Run", *["Fan stage 1", "Fan stage 2"] * 4, "Pitch fault", "Run")
    message = refusal("events", text)
    assert "9 stops (1 forced outage), 9 h of downtime and 10.0% availability, which no" in message
    assert "give 1 stop (1 forced outage), 1 h of downtime and 90.0% availability" in message
    assert settled("events", text)["kind"].count("stop") == 1


def test_rules_that_would_find_no_stop_are_left_for_the_user_to_fill_in(refusal):
    message = refusal("events", messages("Run", *["Fan stage 1", "Fan stage 2"] * 4, "Run"))
    assert '{ column = "remark", values = ["<the states that are stops>"] }' in message


@pytest.mark.parametrize("header", ["start,end,duration", "Kohde;Alkoi;Loppui"])
def test_a_header_without_rows_is_a_quiet_day(read, header):
    got = read("events", header + "\n", 'turbine = "T1"\ncovers = [2021-03-02, 2021-03-03]')
    assert got.periods.select("turbine_id", "period_start", "period_end").rows() == [
        ("T1", datetime(2021, 3, 2), datetime(2021, 3, 3))
    ]
    assert "nothing happened" in read("events", header).notes


@pytest.mark.parametrize("text", ["Export failed, please try again later", "T1,2021-03-02,yaw"])
def test_one_line_of_something_else_is_no_quiet_day(refusal, text):
    assert "no column for" in refusal("events", text + "\n")
