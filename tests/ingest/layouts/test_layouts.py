"""The layouts of turbine lists, SCADA, weather, summaries, power curves and storms."""

from datetime import datetime

import pytest
from pytest import approx

NEW_YEAR = datetime(2020, 1, 1)


def test_a_turbine_list_in_german(read):
    text = (
        "Anlage;Windpark;Anlagentyp;Nennleistung [MW];Nabenhöhe;Inbetriebnahme;Alias\n"
        'WEA 1;Heide;V90;2,0;105;01.06.2009;"W1, H-01"\nWEA 2;Heide;V90;2,0;105;2010;\n'
        "Summe;;;4,0;;;\n"
    )
    assert read("turbines", text)["turbine_id", "rated_power_kw", "commissioned", "aliases"] == [
        ("WEA 1", 2000, datetime(2009, 6, 1), "W1|H-01"),
        ("WEA 2", 2000, datetime(2010, 1, 1), None),
    ]


def test_greenbyte_turbine_data(read):
    text = (
        "# This file was exported by Greenbyte at 2024-02-01 08:00:00.\n#\n# Turbine: Heath 4\n"
        "# Time zone: UTC\n#\n"
        '# Date and time,Wind speed (m/s),"Wind speed, Standard deviation (m/s)",'
        "Long Term Wind (m/s),Wind direction (°),Energy Export (kWh),Power (kW),"
        '"Power, Maximum (kW)",Nacelle temperature (°C),Nacelle ambient temperature (°C)\n'
        "2020-01-01 00:00:00,8.5,1.1,7,200,150,900.5,1300,25,4\n"
        "2020-01-01 00:10:00,NaN,NaN,7,NaN,NaN,NaN,NaN,NaN,NaN\n"
    )
    got = read("scada", text, zone="Asia/Tokyo")
    assert got["turbine_id", "timestamp", "wind_speed_ms", "power_kw", "temperature_c"] == [
        ("Heath 4", NEW_YEAR, 8.5, 900.5, 4),
        ("Heath 4", datetime(2020, 1, 1, 0, 10), None, None, None),
    ]


@pytest.mark.parametrize(
    "header",
    [
        "time,T 1_power_kw,T 1_wind_speed_ms,T2_power_kw,T2_wind_speed_ms",
        "time,Power T 1 (kW),Wind speed T 1 (m/s),Power T2 (kW),Wind speed T2 (m/s)",
        "time,T 1: Active power,T 1: Wind speed,T2: Active power,T2: Wind speed",
        "time,Power (T 1),Wind speed (T 1),Power (T2),Wind speed (T2)",
        ",T 1,,T2,\ntime,Power,Wind speed,Power,Wind speed",
    ],
)
def test_wide_scada(read, header):
    got = read("scada", f"{header}\n2020-01-01 00:00,900,8,700,7\n")
    assert got["turbine_id", "power_kw", "wind_speed_ms"] == [("T 1", 900, 8), ("T2", 700, 7)]


def test_wide_scada_whose_headings_are_only_turbines(read, settled):
    rows = "\n2020-01-01 00:00,900,700\n"
    expected = [("North", 900), ("T2", 700)]
    listed = {"ratings": {"North": 2000}}
    assert settled("scada", f"time,North,T2{rows}", **listed)["turbine_id", "power_kw"] == expected
    got = read("scada", f"time,North (kW),T2 (kW){rows}", **listed)
    assert got["turbine_id", "power_kw"] == expected


def test_scada_with_a_row_for_each_signal(read):
    text = (
        "turbine,time,signal,value\nT1,2020-01-01 00:00,Power (MW),0.9\n"
        "T1,2020-01-01 00:00,Wind speed,8\nT1,2020-01-01 00:00,Oil level,3\n"
    )
    assert read("scada", text)["power_kw", "wind_speed_ms"] == [(900, None), (None, 8)]


def test_scada_without_a_turbine_asks_for_one(refusal):
    assert 'turbine = "' in refusal("scada", "time,power,wind\n2020-01-01 00:00,900,8\n")


def test_campbell_toa5(read):
    text = (
        '"TOA5","Ridge mast","CR1000","1","Std.32","CPU:a.CR1","2","Ten"\n'
        '"TIMESTAMP","RECORD","WS_80m_Avg","WS_80m_Std","WS_80m_Max","WS_40m_Avg","Dir_78m",'
        '"Dir_38m","AirTC_Avg","BP_kPa"\n'
        '"TS","RN","m/s","m/s","m/s","m/s","Deg","Deg","Deg C","kPa"\n'
        '"","","Avg","Std","Max","Avg","WVc","WVc","Avg","Smp"\n'
        '"2020-01-01 00:00:00",0,8.5,1.2,12.5,"NAN",200,190,4.5,99.5\n'
    )
    got = read("weather", text)
    assert got["site", "height_m", "wind_speed_ms", "gust_ms", "wind_direction_deg"] == [
        ("Ridge mast", 80, 8.5, 12.5, 200),
        ("Ridge mast", 40, None, None, 190),
    ]
    assert set(got["temperature_c", "pressure_hpa", "line"]) == {(4.5, 995, 5)}


def test_ndbc_marks_gaps_by_column(read):
    text = (
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT   PRES  ATMP\n"
        "#yr  mo dy hr mn degT m/s  m/s     m    hPa  degC\n"
        "2020 01 01 00 50  99  6.5 99.0 99.00  999.0 999.0\n"
        "2020 01 01 01 50 999 99.0   MM  1.50 9999.0  12.5\n"
    )
    got = read("weather", text, name="44001h2020.txt", zone="America/New_York")
    assert got.rows.select(
        "wind_speed_ms", "wind_direction_deg", "gust_ms", "wave_height_m", "pressure_hpa"
    ).rows() == [
        (6.5, 99, None, None, 999),
        (None, None, None, 1.5, None),
    ]
    assert (got.times()[0], got["site"][0], got.faults) == ("2020-01-01 00:50", "44001", [])


def test_dwd(read):
    text = (
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n"
        "    77;2020010100;   10;   4.5; 990;eor\n    77;2020010101;   10;-999; 120;eor\n"
    )
    got = read("weather", text, zone="Europe/Berlin")
    assert got["site", "timestamp", "wind_speed_ms", "wind_direction_deg"] == [
        ("77", NEW_YEAR, 4.5, None),
        ("77", datetime(2020, 1, 1, 1), None, 120),
    ]


def test_open_meteo(read):
    text = (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "54.5,9.0,12.0,7200,Europe/Berlin,CEST\n\n"
        "time,wind_speed_10m (km/h),wind_speed_100m (km/h),wind_gusts_10m (km/h),"
        "pressure_msl (hPa),surface_pressure (hPa)\n2020-01-01T02:00,18,36,54,1013,1011\n"
    )
    got = read("weather", text, 'site = "Coast"')
    assert got["site", "timestamp", "height_m", "wind_speed_ms", "gust_ms", "pressure_hpa"] == [
        ("Coast", NEW_YEAR, 10, 5, 15, 1011),
        ("Coast", NEW_YEAR, 100, 10, None, 1011),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Anlagentyp;Jahr;Anzahl Anlagen;Bauteil;Anzahl Schäden;Ausfallzeit\n"
        "V66;2020;12;Getriebe;3;48\nV66;2020;12;Generator;1;12\nV66;2020;12;Summe;4;60\n",
        "Anlagentyp;Jahr;Anzahl Anlagen;Baugruppe;Ausfälle;Ausfallzeit [Tage]\n"
        "V66;2020;12;Getriebe;3;2\n;;;Generator;1;0,5\n;;;Gesamt;4;2,5\n",
        "Anlagentyp: V66\nJahr: 2020\nAnzahl Anlagen: 12\n\nBauteil;Schäden;Ausfallzeit (h)\n"
        "Getriebe;3;48\nGenerator;1;12\nGesamt;4;60\n",
        "model,year,turbines,Getriebe,Generator,Yaw,Total,Getriebe downtime (h),Generator (h)\n"
        "V66,2020,12,3,1,,4,48,12\n",
        "model,from,to,turbine years,component,failures,downtime\n"
        "V66,2020-01-01,2020-12-31,12,Getriebe,3,48\nV66,2020-01-01,2020-12-31,12,Generator,1,12\n",
    ],
)
def test_failure_summaries(read, text):
    got = read("failure_summaries", text, zone="Europe/Berlin")
    assert got["component", "failures", "downtime_h"] == [("Getriebe", 3, 48), ("Generator", 1, 12)]
    assert set(got["turbine_model", "period_start", "period_end", "turbine_years"]) == {
        ("V66", NEW_YEAR, datetime(2021, 1, 1), 12)
    }
    assert got.faults == []


@pytest.mark.parametrize(
    "text",
    [
        "Wind Speed [m/s],Power [kW],Cp [-]\n3,0,0\n5,150,0.3\n10,1300,0.4\n15,1650,0.2\n",
        "turbine_type,3.0,4.0,5.0,10.0,15.0\nV82,0.0,,150000.0,1300000.0,1650000.0\n",
        "wind speed;V82 (MW)\n3;0\n5;0,15\n10;1,3\n15;1,65\n",
    ],
)
def test_power_curves(read, text):
    got = read("power_curves", text, name="V82.csv")
    assert got["wind_speed_ms", "power_kw"] == [(3, 0), (5, 150), (10, 1300), (15, 1650)]
    assert set(got["model"]) == {"V82"}


def test_a_storm_list(read):
    got = read(
        "storms", "Name,Date,Max wind (km/h),Duration (h)\nAda,2020-01-01,180,9\n", 'site = "Reef"'
    )
    assert got["storm_id", "site", "timestamp", "peak_wind_ms", "duration_h"] == [
        ("Ada", "Reef", NEW_YEAR, 50, 9)
    ]


def test_ibtracs_keeps_every_point_and_converts_knots(read):
    text = (
        "SID,SEASON,NAME,ISO_TIME,LAT,LON,WMO_WIND,STORM_SPEED\n"
        " ,Year, , ,degrees_north,degrees_east,kts,kts\n"
        "2020001N10130,2020,ADA,2020-01-01 00:00:00,10.5,130.5,100,9\n"
        "2020001N10130,2020,ADA,2020-01-01 03:00:00,11.0,190.0, ,9\n"
    )
    got = read("storms", text, zone="Asia/Taipei")
    assert got["peak_wind_ms"] == [approx(51.4444, rel=1e-5), None]
    assert got["storm_id", "timestamp", "longitude"][0] == ("2020001N10130", NEW_YEAR, 130.5)


@pytest.mark.parametrize(("total", "expected"), [(3, [1, 2]), (5, [1, 2, 5])])
def test_a_summarys_total_is_kept_only_if_it_holds_more_than_its_parts(read, total, expected):
    rows = "".join(f"V66,2010,9,{row}\n" for row in ("gearbox,1", "yaw,2", f"Total,{total}"))
    found = read("failure_summaries", f"turbine_model,year,turbines,component,failures\n{rows}")
    assert found["failures"] == expected
