"""Files that look like something they are not: read for what they are, or refused."""

from datetime import datetime

import pytest

TIMES = [f"2021-07-15 {hour:02}:00" for hour in range(2, 8)]


def table(header, row):
    return "\n".join([header, *(row.format(time) for time in TIMES)]) + "\n"


def test_a_qualified_heading_is_not_taken_for_the_plain_quantity(read, refusal):
    header = "turbine,time,Power (reactive) [kW],Power (active) [kW],Temperature (gearbox) [°C]"
    got = read("scada", table(header, "T1,{},3,500,55"))
    assert got["power_kw", "temperature_c"][0] == (500, None)
    assert "'Temperature (gearbox) [°C]' may be another quantity" in got.notes
    alone = table("turbine,time,Power (potential) [kW]", "T1,{},500")
    assert "may be another quantity" in refusal("scada", alone)


@pytest.mark.parametrize("heading", ["Leistung Ø [kW]", "WTUR.W.mag.f", "WTUR_W", "ActPwr"])
def test_vendors_headings_for_power(read, heading):
    assert read("scada", table(f"turbine,time,{heading}", "T1,{},500"))["power_kw"][0] == 500


def test_power_under_an_unknown_heading_is_pointed_out(read):
    assert "'XP_07'" in read("scada", table("turbine,time,XP_07,wind", "T1,{},500,7")).notes


@pytest.mark.parametrize(
    ("headings", "cells", "first"),
    [
        ("timestamp_end", "{}", "01:00"),
        ("Time (end of interval)", "{}", "01:00"),
        ("Time (Europe/Berlin)", "{}", "00:00"),
        ("time,time zone", "{},Europe/London", "01:00"),
        ("time_local,time_utc", "2020-01-01,{}", "02:00"),
        ("time", "{} BST", "01:00"),
    ],
)
def test_what_a_file_says_about_its_times_holds(read, headings, cells, first):
    got = read("scada", table(f"turbine,{headings},power", f"T1,{cells},500"))
    assert got.times()[0] == f"2021-07-15 {first}"


def test_a_zone_that_is_not_known_is_not_taken_for_utc(read, refusal):
    text = table("turbine,Time (IST),power", "T1,{},500")
    assert "time zone 'IST' is not known" in refusal("scada", text)
    assert read("scada", text, 'timezone = "Asia/Kolkata"').times()[0] == "2021-07-14 20:30"


@pytest.mark.parametrize(
    "text",
    [
        table("turbine,time,power,wind", "T1,{},15,7")
        + table("turbine,time,wind,power", "T2,{},7,15"),
        "Turbine: T1\n"
        + table("time,power", "{},15")
        + "Turbine: T2\n"
        + table("time,power", "{},25"),
    ],
    ids=["other order", "other turbine"],
)
def test_a_second_table_is_not_read_as_more_of_the_first(refusal, text):
    assert "a second table starts here" in refusal("scada", text)


def test_a_footer_is_no_second_table(read):
    text = "wind speed,power\n3,0\n4,50\n5,150\nModel: V90\n"
    assert read("power_curves", text)["power_kw"] == [0, 50, 150]


def test_sheets_named_after_turbines(read, refusal, workbook):
    book = workbook(
        {name: [["time", "power"], [TIMES[0], kw]] for name, kw in (("T1", 5), ("T2", 6))}
    )
    got = read("scada", book, ratings={"T1": 2000, "T2": 2000})
    assert got["turbine_id", "power_kw"] == [("T1", 5), ("T2", 6)]
    assert "name the file or sheet after a turbine" in refusal("scada", book)


def test_signed_directions_are_not_half_blanked(refusal, settled):
    rows = "".join(f"T1,2021-07-15 00:{i:02},500,{90 - 180 * (i % 2)}\n" for i in range(60))
    text = "turbine,time,power,wind direction\n" + rows
    assert "is often negative" in refusal("scada", text)
    assert settled("scada", text)["wind_direction_deg"] == [90, 270] * 30


def test_daily_means_are_refused_or_pointed_out(read, settled):
    rows = "".join(f"T1,2021-07-{day},500\n" for day in range(13, 20))
    assert settled("scada", "turbine,time,power\n" + rows)["step_s"] == [86_400] * 7
    at_noon = rows.replace(",500", " 12:00,500")
    assert "set step_s" in read("scada", "turbine,time,power\n" + at_noon).notes


def test_reanalysis_components_kelvin_and_pascals(read):
    got = read(
        "weather", table("site,valid_time,u10,v10,u100,v100,t2m,sp", "A,{},0,-2,3,4,283.15,101300")
    )
    columns = ("height_m", "wind_speed_ms", "wind_direction_deg", "temperature_c", "pressure_hpa")
    # Blowing towards the south is a north wind; atan(3/4) is 36.87°.
    assert sorted(set(got[columns])) == [
        (10, 2, 0, 10, 1013),
        (100, 5, pytest.approx(216.869898), 10, 1013),
    ]


def test_v_without_u_is_a_speed(read):
    assert read("weather", table("site,time,v", "A,{},7"))["wind_speed_ms"][0] == 7


def test_warnings_under_an_unknown_heading_are_no_failures(read):
    text = "turbine,start,Level\nT1,2021-01-01,Warning\nT1,2021-01-02,Fault\nT1,2021-01-03,Info\n"
    assert read("events", text)["kind", "category"] == [
        ("warning", None),
        ("stop", "forced_outage"),
        ("information", None),
    ]


def test_an_end_under_an_unknown_heading_is_pointed_out(read):
    got = read("events", "turbine,start,Crew left\nT1,2021-01-01,2021-01-02\n")
    assert 'columns.ended_at = "Crew left"' in got.notes


def test_placeholders_for_an_open_end(read):
    ends = ("ongoing", "9999-12-31 23:59:59", "31.12.9999", "0000-00-00 00:00:00", "2021-01-02")
    got = read("events", "turbine,start,end\n" + "".join(f"T1,2021-01-01,{e}\n" for e in ends))
    assert (got["ended_at"], got.faults) == ([None] * 4 + [datetime(2021, 1, 2)], [])


def test_the_outline_of_state_rules_keeps_calms_and_service_out_of_the_failures(settled):
    states = (
        "Turbine in operation",
        "Lack of wind",
        "Turbine starting",
        "Maintenance",
        "Pitch fault",
    )
    rows = "".join(f"T1,{time},{state}\n" for time, state in zip(TIMES, states, strict=False))
    assert settled("events", "turbine,time,status text\n" + rows)["category"] == [
        *(None, "out_of_environmental_specification", None),
        *("scheduled_maintenance", "forced_outage"),
    ]


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Ветер"), ("gbk", "风电场一"), ("cp850", "Süd")]
)
def test_other_code_pages_are_asked_for_and_not_garbled(read, refusal, encoding, name):
    content = f"turbine_id,rated_power_kw,farm\nT1,2000,{name}\n".encode(encoding)
    assert "encoding = " in refusal("turbines", content)
    assert read("turbines", content, f'encoding = "{encoding}"')["farm"] == [name]


def test_a_row_of_umlauts_is_still_western(read):
    content = "turbine_id,rated_power_kw,farm\nT1,2000,äöüß\n".encode("cp1252")
    assert read("turbines", content)["farm"] == ["äöüß"]


def test_one_farm_in_several_spellings(read):
    farms = ("Höhe Nord", "Ho\u0308he Nord", "Höhe\u00a0Nord", "HÖHE NORD")
    rows = "".join(f"T{i},2000,{farm}\n" for i, farm in enumerate(farms))
    assert read("turbines", "turbine_id,rated_power_kw,farm\n" + rows)["farm"] == ["Höhe Nord"] * 4


def test_a_trailing_minus_and_full_width_digits(read):
    text = f"turbine,time,power\nT1,{TIMES[0]},3.5-\nT1,{TIMES[1]},１２．５\n"
    assert read("scada", text)["power_kw"] == [-3.5, 12.5]
