"""Vendors' headings, and what the rows around a header say about its columns."""

from pathlib import Path

import pytest

ROWS = "T1,2021-07-15 10:00,36,500\nT1,2021-07-15 10:10,36,500\n"
HEADER = "turbine,time,wind speed,power\n"


@pytest.mark.parametrize(
    "header",
    [
        "StationId,TimeStamp,wtc_AcWindSp_mean,wtc_ActPower_mean",
        "Turbine,Time,WMET1.HorWdSpd.mag.f,WTUR1.W.mag.f",
        "Turbine,Time,WEC: ava. windspeed,WEC: ava. Power",
        "Unit,PCTimeStamp,Ambient WindSpeed Avg. (1),Grid Production Power Avg. (2)",
        "turbine,time,wind,power,",
        "Cut-out at 90 km/h\nturbine,time,wind,power",
    ],
)
def test_vendors_headers(read, header):
    assert read("scada", f"{header}\n{ROWS}")["wind_speed_ms", "power_kw"] == [(36, 500)] * 2


@pytest.mark.parametrize(
    "head",
    [
        HEADER + ",,Avg,Avg\n,,km/h,kW\n",
        HEADER + "Name,Local time,Nacelle anemometer,Grid side\n,,km/h,kW\n",
        HEADER + "-,10 min,km/h,kW\n",
        HEADER + "# wind in km/h\n",
        "All speeds in km/h\n" + HEADER,
    ],
)
def test_a_unit_is_found_wherever_it_stands(read, head):
    got = read("scada", head + ROWS)
    assert (got["wind_speed_ms"], got.faults) == ([10, 10], [])


def test_a_unit_that_starts_with_a_digit_leaves_the_unit_row_one(read):
    text = "turbine,time,wind,rotor speed\n,,km/h,1/min\n" + ROWS
    assert read("scada", text)["wind_speed_ms"] == [10, 10]


def test_of_minimum_mean_and_maximum_under_one_heading_the_mean_is_read(read, refusal):
    text = "turbine,time,Power (kW),,\n,,Min,Avg,Max\nT1,2021-07-15 10:00,100,500,900\n"
    assert read("scada", text)["power_kw"] == [500]
    assert "no column for power_kw" in refusal("scada", HEADER + ",,Max,Max\n" + ROWS)


def test_turbines_above_their_signals(read):
    text = "Timestamp,T1,T2\n,Power (kW),Power (kW)\n2021-07-15 10:00,500,600\n"
    assert read("scada", text)["turbine_id", "power_kw"] == [("T1", 500), ("T2", 600)]


def test_daily_values_below_an_hourly_table_are_not_its_wind(refusal):
    text = "time,wind_speed_100m (m/s)\n2021-07-15T10:00,7\n\ntime,rain_sum (mm)\n2021-07-15,25\n"
    assert "line 4: a second table" in refusal("weather", text, 'site = "A"')


@pytest.mark.parametrize(
    ("heading", "cell", "cost"),
    [
        ("Cost (k€)", "1,5", 1500),
        ("cost_keur", "2", 2000),
        ("Kosten [Mio. EUR]", "0,25", 250_000),
        ("Kosten €", "250.000", 250_000),
        ("Cost (CAD)", "$250,000", 250_000),
    ],
)
def test_costs(read, heading, cell, cost):
    assert read("events", f"turbine;date;{heading}\nT1;2021-07-15;{cell}\n")["cost"] == [cost]


@pytest.mark.parametrize(
    "header",
    [
        "Anlage;Störungsbeginn;Störungsende",
        "Éolienne;Début d'arrêt;Fin d'arrêt",
        "Aerogenerador;Inicio de parada;Fin de parada",
        "Unit;Detected;Reset/Run",
        "Turbine;Stopped;Restarted",
        "Turbine;Started;Stopped",
    ],
)
def test_the_start_and_end_of_a_stop(read, header):
    got = read("events", f"{header}\nT1;2021-07-15 10:00;2021-07-15 16:30\n")
    assert got.times("started_at") + got.times("ended_at") == [
        "2021-07-15 10:00",
        "2021-07-15 16:30",
    ]


@pytest.mark.parametrize("heading", ["Hours down", "Horas de parada", "Ausfallstunden"])
def test_a_heading_that_counts_hours_needs_no_unit(read, heading):
    text = f"turbine,date,{heading}\nT1,2021-07-15,6.5\n"
    assert read("events", text)["downtime_h"] == [6.5]


def test_compass_points(read):
    text = "site,time,direction,wind\nA,2021-07-15 10:00,SW,7\na,2021-07-15 11:00,nne,7\n"
    assert read("weather", text)["site", "wind_direction_deg"] == [("A", 225), ("A", 22.5)]


@pytest.mark.parametrize(
    ("encoding", "message"),
    [
        ("cp1250", "Porucha převodovky, výměna ložiska"),
        ("cp1250", "Uszkodzenie przekładni"),
        ("cp1252", "Gearkasse på Rødby, 3 m³/h, où più così"),
    ],
)
def test_central_european_text_is_told_from_western(read, encoding, message):
    content = f"turbine;date;message\nT1;2021-07-15;{message}\n".encode(encoding)
    assert read("events", content)["message"] == [message]


def test_an_xls_workbook_with_titles_totals_and_several_sheets(read):
    content = (Path(__file__).parents[1] / "fixtures" / "two_months.xls").read_bytes()
    got = read("scada", content, name="data.xls")
    assert got["power_kw"] == [500, None, 1000, None]
    assert got.times()[1:3] == ["2021-01-03 10:10", "2021-02-03 10:00"]
    assert got.faults == [(5, "power_kw", "not_a_number", "defekt", "blanked")] * 2
