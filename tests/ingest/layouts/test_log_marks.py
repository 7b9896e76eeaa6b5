"""Logs in which a flag, a word or the rows themselves show that not all is as it seems."""

from datetime import datetime, timedelta

import pytest
from ingest.log_tables import ENDS, STARTS, log, stops


def test_no_row_of_a_warning_log_is_a_failure_whatever_its_flag_says(read):
    flags = {"WarnActive": ["TRUE", "FALSE", "FALSE"]}
    got = read("events", log(turbine="T1", time=STARTS, WarningCode=[5, 0, 7], **flags))
    assert got["kind"] == ["warning"] * 3
    assert read("events", stops(**flags))["kind"] == ["warning", "stop", "stop"]


@pytest.mark.parametrize("word", ["Alert ", "Hinweis", "Info "])
def test_codes_and_texts_of_notices_are_not_taken_for_failures(refusal, word):
    columns = {f"{word}code": [50, 51, 52], f"{word}text": ["Oil low", "Fan on", "Door open"]}
    assert "alerts or notices" in refusal("events", log(turbine="T1", time=STARTS, **columns))


def test_a_logbook_may_have_a_column_of_notices(read):
    text = log(turbine="T1", time=STARTS, Hinweis=["Öl fehlt", "Lager heiß", "Tür offen"])
    assert read("events", text)["kind"] == ["stop"] * 3


@pytest.mark.parametrize(
    ("columns", "planned"),
    [
        ({"Planned": ["yes", "no", "no"]}, 1),
        ({"geplant?": "ja"}, 3),
        ({"Unplanned": "yes"}, 0),
    ],
)
def test_planned_work_is_no_failure(read, columns, planned):
    expected = ["scheduled_maintenance"] * planned + ["forced_outage"] * (3 - planned)
    assert read("events", stops(**columns))["category"] == expected


def test_stop_may_head_a_flag_and_not_an_end(read):
    assert read("events", stops(Stop=[1, 0, 1]))["kind"] == ["stop", "warning", "stop"]


def test_a_flag_is_found_though_the_log_starts_with_one_value_only(read):
    starts = [f"{2000 + i // 12}-{i % 12 + 1:02}-14 02:00" for i in range(251)]
    text = log(turbine="T1", start=starts, code=7, CausesStop=["yes"] * 250 + ["no"])
    assert read("events", text)["kind"][-2:] == ["stop", "warning"]


def test_normal_is_a_state_unless_it_is_a_priority(read, refusal):
    assert "list states" in refusal("events", stops(cat=["normal", "normal", "flt_gn"]))
    assert read("events", stops(klasse=["normal", "hoch", "normal"]))["kind"] == ["stop"] * 3


def test_service_and_calm_among_the_messages_put_the_failures_in_doubt(read):
    got = read("events", stops(reason=["Scheduled maintenance", "Gearbox fault", "Low wind"]))
    assert "failures" in got.doubts["rows_as_failures"]
    assert read("events", stops(reason=["Oil leak", "Gearbox fault", "Grid fault"])).doubts == {}


def test_orders_from_maximo_are_known_for_orders(read):
    got = read("events", stops(WONUM=[7001, 7005, 7009], WORKTYPE=["CM", "PM", "CM"]))
    assert got["record_id"] == ["7001", "7005", "7009"]
    assert "failures" in got.doubts["orders_as_failures"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Severity": ["Minor", "Major", "Minor"]},
        {"Category": ["Minor repair", "Major replacement", "Minor repair"]},
        {"Typ": ["elektrisch", "mechanisch", "elektrisch"]},
    ],
)
def test_the_size_or_trade_of_a_logbooks_repairs_is_no_kind(read, refusal, columns):
    assert read("events", stops(component="yaw", **columns))["category"] == ["forced_outage"] * 3
    assert "not a known" in refusal("events", stops(**columns))


@pytest.mark.parametrize(
    ("heading", "name"), [("System", "WTG0"), ("Code", "WEA "), ("Tag", "WP-")]
)
def test_turbines_under_a_heading_that_means_something_else(read, heading, name):
    names = [f"{name}{number}" for number in (1, 2, 1)]
    got = read("events", log(start=STARTS, end=ENDS, Nummer=[3301, 7100, 88], **{heading: names}))
    assert got["turbine_id"] == names


def test_many_states_without_one_of_running_are_not_offered_as_stops(refusal):
    texts = [f"Limit {percent}" for percent in range(80, 90)] + ["Set point fault"]
    times = [f"2021-03-14 {hour:02}:00" for hour in range(len(texts))]
    message = refusal("events", log(turbine="T1", time=times, status_text=texts))
    assert '["<the states that are stops>"], kind = "stop"' in message
    assert '{ kind = "information" }' in message and "forced_outage" not in message


def test_the_length_of_an_anomaly_is_downtime_only_in_doubt(read):
    got = read("events", stops(label=["anomaly", "normal", "anomaly"]))
    assert "availability" in got.doubts["anomalies_as_stops"]


@pytest.mark.parametrize(("days", "entry", "is_doubted"), [
    (200, "", True), (120, "", False), (200, "covers = [2021-01-01, 2021-03-01]", False)
])  # fmt: skip
def test_ends_long_after_the_last_start_put_the_period_in_doubt(read, days, entry, is_doubted):
    starts = [datetime(2021, 1, 1) + timedelta(hours=12 * number) for number in range(140)]
    ends = [starts[0] + timedelta(days), *(start + timedelta(hours=1) for start in starts[1:])]
    got = read("events", log(turbine="T1", start=starts, end=ends, code=7), entry)
    assert ("late_ends" in got.doubts) == is_doubted


def test_a_duration_may_not_be_a_sliver_of_its_span_but_a_downtime_may(read):
    minutes = [1, 1, 1]
    got = read("events", stops(**{"Duration (min)": minutes}))
    assert "downtime" in got.doubts["duration_against_end"]
    confirmed = 'columns.downtime_h = { from = "Duration (min)", unit = "min" }'
    assert confirmed in got.notes
    assert read("events", stops(**{"Duration (min)": minutes}), confirmed).doubts == {}
    assert read("events", stops(**{"Downtime (min)": minutes})).doubts == {}


def test_a_chance_fit_in_half_of_the_rows_does_not_overrule_a_unit(read):
    text = log(turbine="T1", start=STARTS[:2], end=ENDS[:2], **{"Downtime (min)": [2, 30]})
    assert read("events", text)["downtime_h"] == pytest.approx([2 / 60, 0.5])


def test_the_operation_and_system_logs_of_vestas_hold_no_stops(read):
    kinds = ["Alarm log (A)", "Operation log (O)", "System log (S)"]
    assert read("events", stops(event_type=kinds))["kind"] == ["stop", "information", "information"]


@pytest.mark.parametrize(
    "switch", [{"Active": [1, 0, 1]}, {"K/G": ["K", "G", "K"]}, {"x": ["came", "went", "came"]}]
)
def test_a_row_for_a_faults_end_is_no_second_failure(read, settled, switch):
    got = settled("events", log(turbine="T1", time=STARTS, code=7, **switch))
    assert got["kind"] == ["stop", "information", "stop"]
    warnings = log(turbine="T1", time=STARTS, warning_code=7, **switch)
    assert read("events", warnings)["kind"] == ["warning"] * 3


@pytest.mark.parametrize(
    ("columns", "is_doubted"),
    [
        ({"availability": [1, 0, 1]}, True),
        ({"Tätigkeit": ["Wartung", "Reparatur", "Reparatur"]}, True),
        ({"Found by": ["Inspection", "Operator", "Operator"]}, False),
    ],
)
def test_an_unread_column_may_show_that_some_rows_are_no_failures(read, columns, is_doubted):
    got = read("events", stops(component="yaw", **columns))
    assert ("rows_as_failures" in got.doubts) == is_doubted


def test_a_folder_may_say_warnings_and_a_name_that_says_alarms_too_is_unclear(
    read, refusal, tmp_path
):
    (tmp_path / "Warnungen").mkdir()
    assert read("events", stops(code=7), name="Warnungen/2021.csv")["kind"] == ["warning"] * 3
    assert "and of faults" in refusal("events", stops(code=7), name="alarms_and_warnings.csv")


@pytest.mark.parametrize("form", ["550010{}.0", "5,500,10{}"])
def test_serial_numbers_that_a_spreadsheet_has_formatted_are_offered_as_turbines(refusal, form):
    names = [form.format(number) for number in (1, 2, 1)]
    message = refusal("events", log(start=STARTS, end=ENDS, StationNr=names))
    assert "columns.turbine_id = \"<one of 'StationNr'>\"" in message


def test_only_a_log_of_states_says_that_its_rows_last_until_the_next(read):
    states = read("events", log(turbine="T1", time=STARTS, status=["Run", "Fault", "Run"]))
    assert states.periods["lists_states"].to_list() == [True]
    assert read("events", stops()).periods["lists_states"].to_list() == [False]
