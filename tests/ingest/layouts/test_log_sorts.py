"""Which rows of a log are failures, where no known heading says so."""

from datetime import datetime

import pytest
from ingest.log_tables import ENDS, STARTS, log, stops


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


@pytest.mark.parametrize("levels", [["A", "W", "A"], ["Alarm", "Warning", "Alarm"]])
def test_alarms_and_warnings_under_an_unknown_heading(read, levels):
    assert read("events", stops(x=levels))["kind"] == ["stop", "warning", "stop"]


def test_messages_that_mostly_have_no_end_are_failures_only_in_doubt(read):
    text = log(turbine="T1", start=STARTS * 2, end=[ENDS[0], *[""] * 5], code=list(range(6)))
    assert "failures" in read("events", text).doubts["rows_as_failures"]


def test_milliseconds_after_a_colon(read):
    got = read("events", log(turbine="T1", start=["2021-05-14 02:00:08:250"], component="yaw"))
    assert got["started_at"] == [datetime(2021, 5, 14, 2, 0, 8, 250_000)]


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


@pytest.mark.parametrize(
    "header", ["start,end,duration", "Kohde;Alkoi;Loppui", "start,end\nNo records found"]
)
def test_a_header_without_rows_is_a_quiet_day(read, header):
    got = read("events", header + "\n", 'turbine = "T1"\ncovers = [2021-03-02, 2021-03-03]')
    assert got.periods.select("turbine_id", "period_start", "period_end").rows() == [
        ("T1", datetime(2021, 3, 2), datetime(2021, 3, 3))
    ]
    assert "nothing happened" in read("events", header).notes


@pytest.mark.parametrize(
    "text",
    ["Export failed, please try again later", "Service not available now", "T1,2021-03-02,yaw"],
)
def test_one_line_of_something_else_is_no_quiet_day(refusal, text):
    assert "no column for" in refusal("events", text + "\n")
