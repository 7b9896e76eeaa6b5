"""The formats of loggers and weather services, each as its maker describes it."""

from datetime import datetime

import pytest
from pytest import approx

TEN_MINUTES = ["2022-03-14 00:00:00", "2022-03-14 00:10:00", "2022-03-14 00:20:00"]


def symphonie_pro(channels=40, rows=3, gap="\t"):
    above = "Export Parameters\nSite Number:\t000007\n\nSite Properties\n"
    above += "Site Description:\tHigh Moor\nLocation:\tSomewhere\nTime Zone:\tUTC+5:30\n\n"
    for number in range(1, channels + 1):
        description = "PV Temp" if number == 15 else "Sensor"
        above += (
            f"Channel:\t{number}\nEffective Date:\t2022-01-01 00:00:00\nType:\tAnalog\n"
            f"Description:\t{description}\nHeight:\t1.00\nUnits:\tmph\n\n"
        )
    cells = {
        "Ch1_Anem_80.00m_N_Avg_m/s": 8,
        "Ch1_Anem_80.00m_N_SD_m/s": 1,
        "Ch1_Anem_80.00m_N_Max_m/s": 13,
        "Ch1_Anem_80.00m_N_Gust_m/s": 12,
        "Ch2_Anem_80.00m_S_Avg_m/s": 7.9,
        "Ch2_Anem_80.00m_S_Gust_m/s": 11,
        "Ch3_Anem_100.00ft__Avg_mph": 10,
        "Ch4_Anem___Avg_m/s": 0.35,
        "Ch13_Vane_78.00m_N_Avg_Deg": 200,
        "Ch13_Vane_78.00m_N_GustDir_Deg": 210,
        "Ch15_Analog_3.00m_N_Avg_C": 40,
        "Ch16_Analog_2.00m_N_Avg_F": 50,
        "Ch17_Analog_2.00m_N_Avg_kPa": -1000,
        "Ch18_Analog_60.00m_N_Avg_m/s": 0.2,
    }
    records = [f"{time}\t" + "\t".join(map(str, cells.values())) for time in TEN_MINUTES[:rows]]
    text = "\n".join([above + "Data", "\t".join(["Timestamp", *cells]), *records]) + "\n"
    return text.replace("\t", gap)


@pytest.mark.parametrize(
    "form", [{}, {"channels": 18}, {"channels": 200, "rows": 1}, {"channels": 28, "gap": ","}]
)
def test_symphonie_pro(read, form):
    got = read("weather", symphonie_pro(**form), zone="Europe/Berlin")
    names = ("height_m", "wind_speed_ms", "twin_speed_ms", "gust_ms", "wind_direction_deg")
    assert set(got[names]) == {(80, 8, 7.9, 12, 200), (30.48, 4.4704, None, None, 200)}
    assert set(got["site", "temperature_c", "pressure_hpa"]) == {("High Moor", 10, None)}
    assert (got.times()[0], got.faults) == ("2022-03-13 18:30", [])


def test_symphonie_data_retriever(read):
    channels = [
        ("1", "Cup mph", "164 ft", "mph"),
        ("1", "Cup mph", "0", "mph"),
        ("3", "Wind Vane", "160 ft", "deg"),
        ("4", "Temp", "10 ft", "F"),
        *[("0", "No SCM Installed", "------", "-----")] * 11,
    ]
    text = "SDR\t7.03\n\n-----Site Information-----\nSite #\t0312\nSite Desc\tNew Site\n"
    text += "Time offset (hrs)\t-3.5\n\n-----Sensor Information-----\n"
    for number, (sort, description, height, unit) in enumerate(channels, 1):
        text += f"Channel #\t{number}\nType\t{sort}\nDescription\t{description}\n"
        text += f"Height\t{height}\nUnits\t{unit}\n\n"
    headings = (f"CH{n}{statistic}" for n in range(1, 5) for statistic in ("Avg", "SD", "Max"))
    text += "\t".join(("Date & Time Stamp", *headings)) + "\n"
    for minute in ("00", "10", "20"):
        text += f"3/4/2022 0:{minute}:00\t20\t2\t30\t0.8\t0\t0.8\t90\t5\t95\t41\t0\t42\n"
    got = read("weather", text, name="031220220304017.txt")
    assert set(
        got["site", "height_m", "wind_speed_ms", "gust_ms", "wind_direction_deg", "temperature_c"]
    ) == {("0312", 49.99, 8.9408, 13.4112, 90, 5)}
    assert got.times()[0] == "2022-03-04 03:30"


def test_an_nrg_export_of_raw_counts_is_refused(refusal):
    text = (
        f"Timestamp\tCh1_Anem_80.00m_N_Avg_Hz\tCh2_Analog_2.00m_N_Avg_C\n{TEN_MINUTES[0]}\t9\t5\n"
    )
    assert "'Ch1_Anem_80.00m_N_Avg_Hz'" in refusal("weather", text)


def toa5(processing):
    rows = "".join(f'"{time}",7,4\n' for time in TEN_MINUTES)
    return (
        f'"TOA5","M"\n"TIMESTAMP","WS","AirTC"\n"TS","m/s","Deg C"\n"","{processing}","Smp"\n{rows}'
    )


@pytest.mark.parametrize(
    ("processing", "entry", "first"),
    [
        ("Avg", "", "2022-03-13 23:50"),
        ("WVc", "", "2022-03-13 23:50"),
        ("Smp", "", "2022-03-14 00:00"),
        ("Avg", 'timestamp_marks = "start"', "2022-03-14 00:00"),
    ],
)
def test_a_campbell_logger_stamps_means_at_their_end(read, processing, entry, first):
    got = read("weather", toa5(processing), entry)
    assert got.times()[0] == first
    assert ("moved back" in got.notes) == first.endswith("50")


def test_dwd_ten_minutes_across_the_change_from_mez(read):
    stamps = ("199912312340", "199912312350", "200001010000", "200001010010")
    text = "STATIONS_ID;MESS_DATUM;QN;FF_10;eor\n" + "".join(f"7;{s};1;5;eor\n" for s in stamps)
    got = read("weather", text)
    assert [time[11:] for time in got.times()] == ["22:30", "22:40", "23:50", "00:00"]
    assert set(got["step_s"]) == {600}


def test_dwd_hours_are_utc_unless_the_entry_says_mez(read):
    text = "STATIONS_ID;MESS_DATUM;QN_3;F;eor\n7;1985060112;1;5;eor\n"
    got = read("weather", text, 'timezone = "Europe/Berlin"')
    assert got["timestamp"] == [datetime(1985, 6, 1, 12)]
    assert "Metadaten_Parameter" in got.notes
    assert read("weather", text, 'timezone = "UTC+01:00"').times() == ["1985-06-01 11:00"]


@pytest.mark.parametrize(
    ("site", "names"),
    [
        ("41999", "41999h2020 41999c2021 4199932023 41999b2023 41999 41999_5day 41999h201908qc"),
        ("abcd1", "abcd1h2020 abcd1c2021 ABCD1 ABCD1_5day ndbc_abcd1_2020"),
    ],
)
def test_one_buoy_is_one_site(read, site, names):
    text = "YYYY MM DD hh mm DIR SPD GDR GSP GMN\n2003 01 01 00 10 200 6.5 999 99.0 99\n"
    for name in names.split():
        got = read("weather", text, name=f"{name}.txt")
        assert got["site", "wind_speed_ms", "wind_direction_deg"] == [(site, 6.5, 200)]


def test_ndbc_files_of_several_stations_and_of_waves(read):
    text = (
        "#STN #YY MM DD hh mm WVHT SwP\n41998 2020 01 01 00 40 1.5 9\n41999 2020 01 01 00 40 MM 8\n"
    )
    assert read("weather", text)["site", "wave_height_m"] == [("41998", 1.5), ("41999", None)]


@pytest.mark.parametrize(
    "headings", ["PRES PTIME WSPD WDIR WTIME", "DEP01 DIR01 SPD01 DEP02 DIR02"]
)
def test_ndbc_peaks_and_currents_are_no_mean_wind(refusal, headings):
    text = f"#YY MM DD hh mm {headings}\n2020 01 01 00 50 1000 10 12 200 20\n"
    assert "has no mean wind" in refusal("weather", text)


def test_storms_with_only_a_one_minute_wind(read):
    text = "SID,ISO_TIME,LAT,LON,WMO_WIND,USA_WIND\n" + "".join(
        f"{storm},2025-09-01 {hour}:00:00,20,{east},{official},100\n"
        for storm, hour, east, official in (
            ("official", "00", 130, 80),
            ("official", "03", 130, " "),
            ("pacific", "00", 130, " "),
            ("atlantic", "00", -70, " "),
            ("mexican", "00", 250, " "),
        )
    )
    got = read("storms", text)
    knots = [wind and wind * 3600 / 1852 for wind in got["peak_wind_ms"]]
    assert knots == approx([80, None, 93, 100, 100])
    assert "1 storm of 2025 without WMO_WIND" in got.notes
    chosen = read("storms", text, 'columns.peak_wind_ms = { from = "USA_WIND", unit = "knots" }')
    assert chosen["peak_wind_ms"] == approx([51.4444] * 5, abs=1e-3)
