"""Headings, units, decimal marks, missing values and the check against the rating."""

from datetime import datetime, timedelta

import pytest
from pytest import approx


def series(heading, cells, delimiter=";", minutes=10):
    start = datetime(2020, 1, 1)
    rows = (
        delimiter.join(("T1", str(start + timedelta(minutes=minutes * i)), cell))
        for i, cell in enumerate(cells)
    )
    return "\n".join((delimiter.join(("turbine", "timestamp", heading)), *rows)) + "\n"


@pytest.mark.parametrize(
    "header",
    [
        "Anlage;Zeitstempel;Wirkleistung [kW];Windgeschwindigkeit [m/s];"
        "Windrichtung [°];Außentemperatur [°C]",
        "Éolienne;Horodatage;Puissance active (kW);Vitesse du vent;"
        "Direction du vent;Température extérieure",
        "Aerogenerador;Fecha y hora;Potencia;Velocidad del viento;"
        "Dirección del viento;Temperatura ambiente",
        "asset_id;time;WTUR_W;WMET_HorWdSpd;WMET_HorWdDir;WMET_EnvTmp",
        "TURBINE_ID;TIMESTAMP;POWER_KW;WIND_SPEED_MS;WIND_DIRECTION_DEG;TEMPERATURE_C",
        "Wind_turbine_name;Date_time;P_avg;Ws_avg;Wa_avg;Ot_avg",
        "WTG;DateTime;ActivePowerAvg;WindSpeed (avg) [m/s];WindDirection;AmbientTemp",
    ],
)
def test_headings(read, header):
    got = read("scada", f"{header}\nT1;2020-01-01 00:00;900;8;270;5\n")
    assert got["power_kw", "wind_speed_ms", "wind_direction_deg", "temperature_c"] == [
        (900, 8, 270, 5)
    ]


def test_statistics_and_other_quantities_are_not_taken_for_the_mean(read):
    header = "Power max;Power (std);Reactive power;Power (%);Power (kW)"
    assert read("scada", series(header, ["1;2;3;4;5"]))["power_kw"] == [5]


@pytest.mark.parametrize(
    ("heading", "cell", "column", "value"),
    [
        ("Power (W)", "1500000", "power_kw", 1500),
        ("power_mw", "1.5", "power_kw", 1500),
        ("Energy (kWh)", "250", "power_kw", 1500),
        ("Wind speed (km/h)", "36", "wind_speed_ms", 10),
        ("wind_speed_knots", "10", "wind_speed_ms", 5.14444),
        ("Wind speed [mph]", "10", "wind_speed_ms", 4.4704),
        ("Wind;Temperature (K)", "5;283.15", "temperature_c", 10),
        ("Wind;Temp °F", "5;50", "temperature_c", 10),
        ("Power", "1.5 MW", "power_kw", 1500),
    ],
)
def test_units(read, heading, cell, column, value):
    assert read("scada", series(heading, [cell] * 3))[column] == approx([value] * 3, rel=1e-5)


def test_a_unit_row_below_the_header_counts(read):
    text = "site,time,wind,pressure\n,UTC,km/h,Pa\nA,2020-01-01 00:00,18,101300\n"
    got = read("weather", text, zone="Europe/Berlin")
    assert got["timestamp", "wind_speed_ms", "pressure_hpa"] == [(datetime(2020, 1, 1), 5, 1013)]


def test_an_unknown_unit_is_not_taken_for_ours(refusal):
    assert "unknown unit 'Bft'" in refusal("scada", series("Power;Wind speed (Bft)", ["900;5"]))


def test_two_columns_for_one_are_not_settled_by_chance(refusal, settled):
    text = series("Leistung;Active power", ["1;2"])
    assert "'Leistung', 'Active power' could each be power_kw" in refusal("scada", text)
    assert settled("scada", text)["power_kw"] == [1]


def test_the_source_entry_names_columns_units_and_missing_values(read, refusal):
    entry = 'columns.power_kw = { from = "ch 7", unit = "MW" }\nmissing = ["kaputt", -1]'
    got = read("scada", series("CH_7;Power", ["1.5;9", "kaputt;9", "-1.0;9"]), entry)
    assert (got["power_kw"], got.faults) == ([1500, None, None], [])
    assert "Did you mean 'ch 8'?" in refusal("scada", series("ch 8", ["1"]), entry)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "1.234", "12,5"], [1234.5, 1234, 12.5]),
        (["1,234.5", "1,234", "12.5"], [1234.5, 1234, 12.5]),
        (["1 234,5", "1\u202f234", "−2,5"], [1234.5, 1234, -2.5]),
        (["1'234.5", " 12 ", "1.5e3"], [1234.5, 12, 1500]),
        (["1.234", "567.891", "0"], [1.234, 567.891, 0]),
    ],
)
def test_decimal_and_thousands_marks(read, cells, values):
    assert read("scada", series("power", cells))["power_kw"] == values


def test_another_column_settles_the_mark_even_in_a_later_batch(read, small_batches):
    got = read("scada", series("power;wind", ["1.234;7"] * 300 + ["1.500;7,5"]))
    assert got["power_kw"] == [1234] * 300 + [1500]


def test_a_mark_that_nothing_settles_is_refused(read, refusal):
    text = series("power", ["1.234", "980"])
    assert "line 2: '1.234' may have" in refusal("scada", text)
    assert read("scada", text, 'decimal = ","')["power_kw"] == [1234, 980]
    assert read("scada", text, 'decimal = "."')["power_kw"] == [1.234, 980]


def test_a_rating_of_2_050_is_no_two_kilowatts(read):
    assert read("turbines", "turbine;rated power\nT1;2.050\n")["rated_power_kw"] == [2050]


def test_missing_values_are_null_and_no_fault(read):
    cells = ["", "NaN", "n/a", "-", "#N/A", "NULL", "-999", "-9999.0", "999", "99.9", "7.5"]
    got = read("scada", series("wind", cells))
    assert (got["wind_speed_ms"], got.faults) == ([None] * 10 + [7.5], [])


def test_a_sentinel_that_can_be_a_measurement_is_one(read):
    got = read("scada", series("power;direction", ["999;99"]))
    assert got["power_kw", "wind_direction_deg"] == [(999, 99)]


def test_a_mostly_bad_column_is_refused_with_its_likely_unit(refusal, settled):
    text = series("power", ["1500000", "900000", "1200000"])
    assert "likely a unit error" in refusal("scada", text)
    assert settled("scada", text)["power_kw"] == [1500, 900, 1200]


def test_a_lesser_column_that_is_mostly_bad_is_blanked_with_a_note(read):
    got = read("scada", series("power;temperature", ["900;283"] * 3))
    assert got["power_kw", "temperature_c"] == [(900, None)] * 3
    assert 'unit = "K"' in got.notes


@pytest.mark.parametrize("factor", [1000, 1 / 1000, 1 / 6])
def test_power_that_does_not_fit_the_rating_is_refused(refusal, settled, factor):
    power = [1000 + 20 * i for i in range(50)]
    text = series("power;wind", [f"{kw * factor:.6f};12.5" for kw in power])
    assert "rating of 2,000 kW" in refusal("scada", text, ratings={"T1": 2000})
    assert settled("scada", text, ratings={"T1": 2000})["power_kw"] == approx(power)


@pytest.mark.parametrize(
    "cells",
    [
        [f"{-3 - i % 4};14.5" for i in range(50)],
        [f"{i % 20 / 10};2.5" for i in range(50)],
        ["0;14.5"] * 50,
    ],
    ids=["stopped", "calm", "zero"],
)
def test_a_turbine_that_stands_still_is_no_unit_error(read, cells):
    assert read("scada", series("power;wind", cells), ratings={"T1": 2000}).rows.height == 50


def test_a_spike_above_the_rating_is_blanked(read):
    got = read("scada", series("power", ["2080", "5000", "1900"]), ratings={"t 1": 2000})
    assert got["power_kw"] == [2080, None, 1900]
    assert got.faults == [(3, "power_kw", "above_rating", "5000", "blanked")]
