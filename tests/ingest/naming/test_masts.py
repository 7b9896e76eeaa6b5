"""Series whose headings, times or site must be made out from what the file holds."""

from datetime import date

import pytest

from windledger.schemas.names import site_key
from windledger.tasks.ingest.naming.site_names import site_from_path

WINDS = [6.1, 7.3, 8.6, 9.9]
POWERS = [310, 560, 930, 1400]


def table(columns, time="time"):
    """Four records at ten minutes. A single value stands for all four."""
    cells = [value if isinstance(value, list) else [value] * 4 for value in columns.values()]
    rows = [
        ";".join(map(str, (f"2022-03-14 01:{step}0", *row)))
        for step, row in enumerate(zip(*cells, strict=True))
    ]
    return "\n".join([";".join((time, *columns)), *rows]) + "\n"


@pytest.mark.parametrize(
    ("heading", "height"),
    [
        ("Avg_Windspeed1", None),
        ("WS1", None),
        ("Anemometer 2 (m/s)", None),
        ("WG1_Mittel", None),
        ("Anémomètre 1", None),
        ("V1_80m_Avg", 80),
        ("Anem2_62.5m_NW", 62.5),
        ("Cup A 100ft", 30.5),
        ("Windgeschwindigkeit_1_99m", 99),
        ("Thies First Class 80m [m/s]", 80),
        ("Vindhastighet 40", 40),
    ],
)
def test_oddly_named_anemometers(read, heading, height):
    others = {f"{heading} SD": 1, f"Min {heading}": 2, "Vane1": 200}
    got = read("weather", table({**others, heading: WINDS}))
    assert got["wind_speed_ms"] == WINDS
    assert set(got["height_m", "wind_direction_deg"]) == {(height, 200)}


def test_a_numbered_anemometer_keeps_its_unit(read):
    assert read("weather", table({"WS1_kmh_Avg": 36}))["wind_speed_ms"] == [10] * 4


def test_numbered_anemometers_are_twins_only_if_they_agree(read, refusal):
    twins = {"WS1": WINDS, "WS2": [w + 0.1 for w in WINDS], "WS2_Max": 15, "WS1_Max": 14}
    got = read("weather", table(twins))
    assert got["wind_speed_ms", "twin_speed_ms", "gust_ms"][1] == pytest.approx((7.3, 7.4, 14))
    lower = table({"WS1": WINDS, "WS2": [0.8 * w for w in WINDS]})
    assert "'WS1', 'WS2' could each be wind_speed_ms" in refusal("weather", lower)


@pytest.mark.parametrize("heading", ["A1", "Tuulennopeus", "Speed of the thing"])
def test_a_mast_is_not_loaded_without_its_wind(read, settled, heading):
    text = table({"Record": [1, 2, 3, 4], heading: WINDS, "temperature": 4})
    assert settled("weather", text)["wind_speed_ms"] == WINDS
    assert read("weather", text, f'ignore = ["{heading}"]')["temperature_c"] == [4] * 4


@pytest.mark.parametrize(
    "columns", [{"Hs": 1.5, "Tm02": WINDS}, {"temperature": 4, "Water temp": WINDS}]
)
def test_a_table_of_waves_or_temperatures_loads_with_a_note(read, columns):
    assert "No column for wind_speed_ms" in read("weather", table(columns)).notes


def test_scada_is_not_loaded_without_its_power_or_wind(read, settled):
    for power, wind in (("XP_07", "wind"), ("power", "XW_03"), ("Vermogen", "WindSpeed1")):
        text = table({"turbine": "T1", "Rotor rpm": [9, 10, 12, 14], power: POWERS, wind: WINDS})
        got = (settled if "X" in power + wind else read)("scada", text)
        assert got["power_kw", "wind_speed_ms"] == list(zip(POWERS, WINDS, strict=True))


@pytest.mark.parametrize("heading", ["Reactive power 1", "Power setpoint (kW)", "Possible power"])
def test_other_powers_are_not_the_turbines(read, heading):
    got = read("scada", table({"turbine": "T1", "wind": WINDS, heading: POWERS}))
    assert (got["power_kw"], f"'{heading}'" in got.notes) == ([None] * 4, True)


@pytest.mark.parametrize(
    "names",
    [
        ("ws_100m", "u_100", "v_100"),
        ("windspeed_ms", "u_ms", "v_ms"),
        ("100si", "100u", "100v"),
        ("WS50M", "U50M", "V50M"),
        ("wind speed", "100m_u_component_of_wind", "100m_v_component_of_wind"),
    ],
)
def test_components_beside_a_speed_give_only_the_direction(read, names):
    got = read("weather", table(dict(zip(names, ([7, "", 7, 7], 0, 5), strict=True))))
    assert got["wind_speed_ms", "wind_direction_deg"][:2] == [(7, 180), (None, 180)]


def test_each_height_takes_the_best_that_it_has(read):
    columns = {"ws100": 9, "wd100": 10, "u100": 1, "v100": 0, "u10": -3, "v10": 0}
    got = read("weather", table(columns))
    assert set(got["height_m", "wind_speed_ms", "wind_direction_deg"]) == {
        (100, 9, 10),
        (10, 3, 90),
    }


@pytest.mark.parametrize(
    ("heading", "first"),
    [
        *((end, "00:50") for end in ("TimeStamp_EndFormat", "Zeit bis", "Fin de période")),
        *((end, "00:50") for end in ("Intervallende", "Hasta", "Eindtijd", "EndTimeUTC")),
        *((other, "01:00") for other in ("Trend time", "Kalender", "Start (not end)")),
    ],
)
def test_headings_that_mark_the_end(read, heading, first):
    got = read("weather", table({"wind": 7}, heading), f'columns.timestamp = "{heading}"')
    assert got.times()[0][11:] == first


def test_a_line_above_the_header_may_mark_the_end(read):
    for side, first in (("end", "00:50"), ("beginning", "01:00")):
        text = f"Time stamps indicate the {side} of the time step.\n" + table({"wind": 7})
        assert read("weather", text).times()[0][11:] == first


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("date,hour", "2022-03-14,{}"),
        ("year,month,day,hour", "2022,3,14,{}"),
        ("time", "14.03.2022 {:02}:00"),
        ("time", "20220314{:02}"),
    ],
)
def test_hours_1_to_24_are_ends_and_0_to_23_starts(read, header, form):
    for hours in (range(1, 25), range(24)):
        text = f"{header},wind\n" + "".join(f"{form.format(hour)},7\n" for hour in hours)
        assert read("weather", text).times() == [f"2022-03-14 {h:02}:00" for h in range(24)]


def test_events_and_storms_at_24_o_clock_are_not_moved(read):
    rows = "T1,2022-03-14 23:00,30\nT1,2022-03-14 24:00,30\n"
    assert read("storms", "name,time,wind\n" + rows).times()[1] == "2022-03-15 00:00"
    assert read("events", "turbine,time,code\n" + rows).times("started_at")[1] == "2022-03-15 00:00"


@pytest.mark.parametrize(
    ("site", "paths"),
    [
        ("north", "north.csv north_2021.csv.gz north-2021-03.csv 20210314_north.txt north2021.csv"),
        ("north", "north_März_2021.csv north_2021Q1.csv north_03_2021.csv north_14.03.2021.csv"),
        ("north", "north_2002_2014.pqt north_2021-01-01_to_2021-02-01.csv masts/north_032021.csv"),
        ("north", "north/2021.csv north/2021/03/data.csv north/mast_jan.csv north/north_part2.csv"),
        ("north", "north/2021/03.csv 2021/north.csv north_20210314T1200.csv north(2021).csv"),
        ("mast_02", "mast_02_2021.csv mast_02.csv mast_02_2021-03.csv"),
        ("Moor M1", "Moor/M1_2021.csv Moor/2021/M1.csv"),
        ("Moor_M1", "Moor/Moor_M1.csv"),
        ("mast", "mast_2021.csv"),
        ("52.5N_-1.0E", "52.5N_-1.0E_2021.csv"),
        ("Marsh", "Marsh.csv"),
        ("weather", "2021.csv"),
    ],
)
def test_a_site_is_named_after_its_path_less_dates(site, paths):
    days = {date(2021, 3, 14)}
    assert {site_from_path(f"weather/{path}", None, days) for path in paths.split()} == {site}


def test_the_sheets_of_two_masts_stay_apart(read, workbook):
    rows = [["time", "wind"], ["2022-03-14 00:00", 7]]
    book = workbook({"North": rows, "South": rows, "Sheet3": rows})
    got = read("weather", book, name="Moor_03_2022.xlsx")
    assert got["site"] == ["Moor North", "Moor South", "Moor"]
    assert "names no site" in got.notes


def test_an_end_at_midnight_closes_the_day_that_it_is_listed_under(read):
    rows = "".join(f"14.03.2022;{end};7\n" for end in ("23:30", "23:40", "23:50", "00:00"))
    assert read("weather", "Datum;Endzeit;Wind\n" + rows).times()[-1] == "2022-03-14 23:50"


def test_words_that_only_resemble_the_wind_or_a_zone(read, refusal):
    winding = table({"turbine": "T1", "power": POWERS, "Winding 1": 20})
    assert read("scada", winding)["wind_speed_ms"] == [None] * 4
    assert read("weather", table({"Hs": 1.5, "Tz": WINDS}))["wave_height_m"] == [1.5] * 4
    in_tenths = table({"WS1": [61, 73, 86, 99], "temperature": 4})
    assert "'WS1' may hold the wind speed" in refusal("weather", in_tenths)


def test_a_pasted_table_with_dashes_for_units_and_negatives_in_brackets(read):
    text = "```\ntime,wind,temperature\n,-,-\n2022-03-14 00:00,7,(3.5)\n```\n"
    got = read("weather", text)
    assert (got["temperature_c"], got.faults) == ([-3.5], [])


@pytest.mark.parametrize(
    ("name", "key"), [("41999c2021", "41999"), ("ABCD1", "abcd1"), ("41998c2021", "41998c2021")]
)
def test_a_buoy_answers_to_the_names_of_its_files(name, key):
    assert site_key(name, ["41999", "abcd1", "41998", "41998c2021"]) == key


def two_series(heading, names, value):
    """Sorted by name, so that the first rows show only one."""
    times = [f"2022-03-{14 + n // 24} {n % 24:02}:00" for n in range(210)]
    rows = (f"{name},{time},{n % 2},{value}\n" for name in names for n, time in enumerate(times))
    return f"{heading},Tijdstip,Kwaliteit,wind\n" + "".join(rows)


@pytest.mark.parametrize(("kind", "field"), [("scada", "turbine_id"), ("weather", "site")])
def test_the_column_that_makes_repeated_times_single_names_the_series(read, kind, field):
    got = read(kind, two_series("Naam", ["Anna", "Berta"], 7))
    assert got[field] == ["Anna"] * 210 + ["Berta"] * 210
    assert "'Naam'" in got.notes


def test_a_flag_is_no_site_and_small_numbers_may_be_heights(read, refusal):
    assert set(read("weather", two_series("Naam", ["Anna"], 7))["site"]) == {"data"}
    assert "sites or heights" in refusal("weather", two_series("Niveau", [40, 80], 7))
