"""Failure logbooks, event logs and state-change logs."""

from datetime import datetime

import pytest

GREENBYTE = """\
# This file was exported by Greenbyte at 2024-02-01 08:00:00.
#
# Turbine: Heath 4
# Time zone: Europe/Berlin
# Time interval: 2023-01-01 00:00:00 - 2024-01-01 00:00:00 (365 days)
#
Timestamp start,Timestamp end,Duration,Status,Code,Message,Comment,IEC category
"""
STATES = """\
Time,Status code,Status text
2020-01-01 00:00,0,Running
2020-01-02 00:00,62,Feeding fault
2020-01-02 00:00,62,Feeding fault
2020-01-02 03:00,8,Service
2020-01-02 05:00,0,Running
"""
RULES = """turbine = "T1"
states = [
  { values = [8], category = "scheduled_maintenance" },
  { column = "Status text", values = ["*fault"], category = "forced_outage" },
]"""


def test_a_logbook_lists_forced_outages_of_unknown_length(read):
    got = read("events", "Turbine;Datum;Bauteil\nT1;03.05.2020;Getriebe\nT2;01.02.2020;Yaw\n")
    assert set(got["kind", "category", "ended_at", "downtime_h", "log_type"]) == {
        ("stop", "forced_outage", None, None, "failure")
    }
    assert got["component"] == ["Getriebe", "Yaw"]
    span = (datetime(2020, 2, 1), datetime(2020, 5, 3), "events", True)
    periods = got.periods.select("turbine_id", "period_start", "period_end", "basis", "fleet_wide")
    assert periods.rows() == [("T1", *span), ("T2", *span)]


@pytest.mark.parametrize("end", ["2021-01-01", "2020-12-31"])
def test_covers_gives_the_period(read, end):
    got = read(
        "events", "date,part\n2020-05-03,Yaw\n", f'turbine = 7\ncovers = [2020-01-01, "{end}"]'
    )
    assert got.periods.select("turbine_id", "period_start", "period_end", "basis").rows() == [
        ("7", datetime(2020, 1, 1), datetime(2021, 1, 1), "covers")
    ]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("downtime_h", "26.5"),
        ("Dauer [min]", "1590"),
        ("duration_seconds", "95400"),
        ("Duration", "26:30:00"),
        ("Duration", "1 day 02:30:00"),
        ("Duration", "26h 30min"),
        ("Duration", "26,5 h"),
    ],
)
def test_a_duration_gives_the_end(read, heading, cell):
    got = read("events", f"turbine;start;{heading}\nT1;2020-01-01 00:00;{cell}\n")
    assert got["downtime_h", "ended_at"] == [(26.5, datetime(2020, 1, 2, 2, 30))]


def test_a_duration_without_a_unit_is_refused(refusal, settled):
    text = "turbine,start,duration\nT1,2020-01-01,90\n"
    assert "hours, minutes or seconds" in refusal("events", text)
    assert settled("events", text)["downtime_h"] == [90]


@pytest.mark.parametrize(
    "text",
    [
        "turbine,start date,start time,end date,end time\nT1,2020-01-01,22:00,2020-01-02,02:00\n",
        "Anlage;Datum;Von;Bis\nT1;01.01.2020;22:00;02:00\n",
    ],
)
def test_dates_and_times_in_columns_of_their_own(read, text):
    assert read("events", text)["started_at", "ended_at"] == [
        (datetime(2020, 1, 1, 22), datetime(2020, 1, 2, 2))
    ]


def test_greenbyte_status(read):
    rows = (
        "2023-06-01 12:00:00,2023-06-01 14:00:00,02:00:00,Stop,21,Pitch fault,,Forced outage\n"
        "2023-06-02 12:00:00,-,-,Warning,22,Oil low,,Forced outage\n"
        "2023-06-03 12:00:00,-,-,Informational,0,System OK,,Full Performance\n"
        "2023-06-04 12:00:00,-,-,Communication,9,No contact,,\n"
    )
    got = read("events", GREENBYTE + rows)
    assert got["kind", "category", "ended_at"] == [
        ("stop", "forced_outage", datetime(2023, 6, 1, 12)),
        ("warning", "forced_outage", None),
        ("information", "full_performance", None),
        ("communication", None, None),
    ]
    assert set(got["turbine_id", "log_type"]) == {("Heath 4", "status")}


def test_a_greenbyte_export_without_rows_still_covers_its_period(read):
    periods = read("events", GREENBYTE).periods
    assert periods.select("period_start", "period_end", "basis", "fleet_wide").rows() == [
        (datetime(2022, 12, 31, 23), datetime(2023, 12, 31, 23), "header", False)
    ]


def test_two_exports_in_one_file_are_not_given_to_the_first_turbine(refusal):
    row = "2023-06-02 12:00:00,-,-,Stop,22,Oil low,,\n"
    text = GREENBYTE + row + GREENBYTE.replace("Heath 4", "Heath 5") + row
    assert "second export" in refusal("events", text)


def test_a_category_alone_says_what_is_a_stop(read):
    rows = [f"T1,2020-01-01,2020-01-02,{c}" for c in ("Wartung", "Partial performance", "")]
    got = read("events", "\n".join(["turbine,start,end,category", *rows]))
    assert got["kind", "category"] == [
        ("stop", "scheduled_maintenance"),
        ("information", "partial_performance"),
        ("stop", None),
    ]


def test_vague_headings_go_by_their_values(read):
    got = read("events", "turbine,date,category,status\nT1,2020-01-01,Gearbox,closed\n")
    assert got["component", "category", "log_type"] == [("Gearbox", "forced_outage", "failure")]


def test_a_list_of_states_is_not_taken_for_a_logbook(read, refusal):
    assert "nothing says which are stops" in refusal("events", STATES, 'turbine = "T1"')
    assert read("events", STATES, 'turbine = "T1"\nlog = "failures"')["kind"] == ["stop"] * 5


@pytest.mark.parametrize("way", [1, -1])
def test_each_state_lasts_until_the_next(read, way):
    header, *rows = STATES.splitlines()
    got = read("events", "\n".join([header, *rows[::way]]), RULES)
    assert got["kind", "category", "ended_at"][::way] == [
        ("information", None, datetime(2020, 1, 2)),
        ("stop", "forced_outage", datetime(2020, 1, 2, 3)),
        ("stop", "forced_outage", datetime(2020, 1, 2, 3)),
        ("stop", "scheduled_maintenance", datetime(2020, 1, 2, 5)),
        ("information", None, None),
    ]


def test_plainly_named_states_need_no_rules(read):
    text = "turbine,time,state\nA,2020-01-01,Fault\nB,2020-01-02,Running\nA,2020-01-03,Running\n"
    assert read("events", text)["kind", "category", "ended_at"] == [
        ("stop", "forced_outage", datetime(2020, 1, 3)),
        ("information", None, None),
        ("information", None, None),
    ]


def test_kinds_in_a_vendors_own_words_need_rules(read, refusal):
    text = "turbine,start,end,type\nA,2020-01-01,2020-01-02,A1\nA,2020-01-03,2020-01-04,W\n"
    assert "'A1' in 'type' is not a known kind" in refusal("events", text)
    got = read("events", text, 'states = [{ column = "type", values = ["A?"] }]')
    assert got["kind"] == ["stop", "information"]
