"""Series whose time, site or farm only their content or their logger tells."""

import pytest
from ingest.ingestion import ingest
from ingest.log_tables import log, stops

TIMES = [f"2021-03-14 00:{minute}0:00" for minute in range(1, 5)]


def toa5(names, table="Min10"):
    rows = "".join(f'"{time}",{number},6.5,400\n' for number, time in enumerate(TIMES))
    return (
        f'"TOA5","Ridge","CR1000","1","os","p","1","{table}"\n"TIMESTAMP","RECORD",{names}\n'
        f'"TS","RN","m/s",""\n"","","Avg","Avg"\n{rows}'
    )


def test_a_campbell_logger_marks_ends_in_a_turbine_too(read):
    got = read("scada", toa5('"WS_ms_Avg","Power_Avg"'), 'turbine = "T1"')
    assert (got.times()[0], got["power_kw"][0]) == ("2021-03-14 00:00", 400)


def test_the_line_about_a_campbell_logger_is_never_the_header(read):
    got = read("weather", toa5('"WS_ms_S_WVT","Rain"', table="T10"))
    assert got["site", "wind_speed_ms"][0] == ("Ridge", 6.5)


def test_unix_times_are_known_by_their_step_and_a_counter_is_not(read, refusal):
    def text(step):
        return log(t=[1615680000 + step * row for row in range(4)], turbine="T1", power=5)

    assert read("scada", text(600)).times()[1] == "2021-03-14 00:10"
    assert "no column for timestamp" in refusal("scada", text(417))


def test_t_may_head_the_time(read):
    got = read("weather", log(t=TIMES, ws=7))
    assert (got.times()[0], got["temperature_c"][0]) == ("2021-03-14 00:10", None)


def test_he_is_the_hour_ending(read):
    got = read("scada", log(date="2021-03-14", HE=list(range(1, 25)), turbine="T1", power=5))
    assert (got.times()[0], got.times()[-1]) == ("2021-03-14 00:00", "2021-03-14 23:00")


@pytest.mark.parametrize(
    ("name", "site"),
    [("north_210314", "north"), ("150321 north", "north"), ("north_210399", "north_210399")],
)
def test_six_digits_in_a_name_are_a_date_if_they_are_the_records(read, name, site):
    assert read("weather", log(time=TIMES, ws=7), name=f"{name}.csv")["site"][0] == site


def test_the_components_of_climate_models(read):
    got = read("weather", log(time=TIMES, ua100m=-7, va100m=0, wspd100m=7))
    assert got["wind_direction_deg"][0] == pytest.approx(90)


def test_a_column_of_listed_farms_gives_the_farm_under_any_heading(inbox):
    farms = ["Moor", "Heide", "Heide"]
    turbines = log(turbine="T1", farm=farms[:2], rated_power_kw=2000)
    project = inbox({"turbines/list.csv": turbines, "events/log.csv": stops(Projekt=farms)})
    events = ingest(project).snapshot.frame("events").sort("started_at")
    assert events["turbine_id"].to_list() == [f"{farm} T1" for farm in farms]
