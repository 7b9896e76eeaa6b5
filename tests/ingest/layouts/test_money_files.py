"""Work orders, prices and meters, as their sources write them."""

import pytest
from ingest.ingestion import ingest

BERLIN = {"zone": "Europe/Berlin"}
TWO_FARMS = "turbine_id,farm,rated_power_kw\nWEA1,Nord,2000\nWEA2,Nord,2000\nWEA1,Heide,3000\n"


def test_entsoe_hours_run_through_both_clock_changes(read):
    got = read(
        "prices",
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"\n'
        '"26.03.2023 01:00 - 26.03.2023 02:00","39.5","EUR"\n'
        '"26.03.2023 02:00 - 26.03.2023 03:00","",""\n'
        '"26.03.2023 03:00 - 26.03.2023 04:00","-4.25","EUR"\n'
        '"29.10.2023 01:00 - 29.10.2023 02:00","1","EUR"\n'
        '"29.10.2023 02:00 - 29.10.2023 03:00","2","EUR"\n'
        '"29.10.2023 02:00 - 29.10.2023 03:00","3","EUR"\n'
        '"29.10.2023 03:00 - 29.10.2023 04:00","4","EUR"\n'
        '"29.10.2023 04:00 - 29.10.2023 05:00","n/e",""\n'
        '"29.10.2023 05:00 - 29.10.2023 06:00","-",""\n',
    )
    assert got.times() == [
        *("2023-03-26 00:00", "2023-03-26 01:00", "2023-10-28 23:00"),
        *("2023-10-29 00:00", "2023-10-29 01:00", "2023-10-29 02:00"),
    ]
    assert got["price_per_mwh"] == [39.5, -4.25, 1, 2, 3, 4]
    assert set(got["area", "currency", "step_s"]) == {("DE-LU", "EUR", 3600)}
    assert not got.faults


def test_entsoe_quarter_hours_with_zone_labels_and_a_second_auction(read):
    rows = [
        ("02:30:00 (CEST)", "02:45:00 (CEST)", 1, 10),
        ("02:45:00 (CEST)", "02:00:00 (CET)", 1, 11),
        ("02:45:00 (CEST)", "02:00:00 (CET)", 2, 99),
        ("02:00:00 (CET)", "02:15:00 (CET)", 1, 12),
        ("02:45:00 (CET)", "03:00:00", 1, 13),
    ]
    got = read(
        "prices",
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (CET/CEST),"
        "Intraday Price (EUR/MWh)\n"
        + "".join(
            f"27/10/2024 {a} - 27/10/2024 {b},BZN|AT,Sequence {n},{price},,\n"
            for a, b, n, price in rows
        ),
    )
    assert [time[-5:] for time in got.times()] == ["00:30", "00:45", "01:00", "01:45"]
    assert got["price_per_mwh"] == [10, 11, 12, 13]
    assert set(got["area", "currency", "step_s"]) == {("AT", "EUR", 900)}


@pytest.mark.parametrize(
    ("heads", "time"),
    [
        ("Datum von;Datum bis", "01.07.2024 {0}:00;01.07.2024 {1}:00"),
        ("Datum;Anfang;Ende", "01.07.2024;{0}:00;{1}:00"),
        ("Start date;End date", "Jul 1, 2024 {0}:00 AM;Jul 1, 2024 {1}:00 AM"),
    ],
)
def test_smard_has_its_areas_side_by_side_in_german_time(read, heads, time):
    areas = ("Deutschland/Luxemburg", "∅ Anrainer DE/LU", "Dänemark 1")
    cells = ("1.234,50;7;-", "-0,05;7;80,1", "3;7;81")
    got = read(
        "prices",
        ";".join((heads, *(f"{area} [€/MWh] Originalauflösungen" for area in areas)))
        + "".join(f"\n{time.format(f'0{h}', f'0{h + 1}')};{c}" for h, c in enumerate(cells, 3)),
    )
    assert got["area", "price_per_mwh"] == [
        *((areas[0], price) for price in (1234.5, -0.05, 3)),
        *((areas[2], price) for price in (80.1, 81)),
    ]
    assert got.times()[0] == "2024-07-01 01:00"
    assert set(got["currency", "step_s"]) == {("EUR", 3600)}


@pytest.mark.parametrize(
    ("heads", "months"),
    [
        ("Month", ("2024-02", "2024-03")),
        ("Monat", ("02.2024", "03.2024")),
        ("Monat", ("Februar 2024", "März 2024")),
        ("Year;Month", ("2024;2", "2024;3")),
        ("timestamp", ("2024-02-01", "2024-03-01")),
        ("Date", ("2024-02-29", "2024-03-31")),
        ("Von;Bis", ("01.02.2024;29.02.2024", "01.03.2024;31.03.2024")),
    ],
)
def test_a_meters_month_is_as_long_as_the_calendar_says(read, heads, months):
    got = read(
        "meter", f"{heads};Einspeisung [MWh]\n{months[0]};900,5\n{months[1]};700\n", **BERLIN
    )
    assert got.times() == ["2024-01-31 23:00", "2024-02-29 23:00"]
    assert got["energy_kwh", "step_s"] == [(900_500, 696 * 3600), (700_000, 743 * 3600)]


def test_a_register_is_differenced_or_refused_but_never_summed(read, refusal, settled):
    rows = "".join(f"2024-01-13 {h:02}:00,{5000 + 10 * h * h}\n" for h in range(12))
    rises = [10 * (2 * h + 1) for h in range(11)]
    assert read("meter", f"Zeit,Zählerstand [kWh]\n{rows}")["energy_kwh"] == rises
    assert "running register" in refusal("meter", f"timestamp,energy_kwh\n{rows}")
    assert settled("meter", f"timestamp,energy_kwh\n{rows}")["energy_kwh"] == rises
    half_year = "".join(f"2024-0{month},{month * 900}\n" for month in range(1, 7))
    assert "running register" in refusal("meter", f"month,energy_kwh\n{half_year}")
    dropout = read("meter", f"Zeit,Zählerstand [kWh]\n{rows}".replace(",5250", ",0"))
    assert dropout["energy_kwh"] == rises[:4] + rises[6:]


def test_a_meter_needs_its_unit_and_may_give_mean_power(read, refusal):
    rows = "".join(f"2024-01-13 00:{m:02},{kw}\n" for m, kw in ((0, 400), (15, 800), (30, 200)))
    assert "no unit" in refusal("meter", f"timestamp,energy\n{rows}")
    assert read("meter", f"timestamp,Leistung [kW]\n{rows}")["energy_kwh"] == [100, 200, 50]


def test_an_sap_export_gives_actual_costs_and_the_turbine_of_its_location(read):
    got = read(
        "work_orders",
        "Auftrag;Auftragsart;Technischer Platz;Kurztext;Eckstarttermin;Gesamtkosten (Plan);"
        "Gesamtkosten (Ist);Währung\n"
        "004001;PM01;DE-WEA03-GBX;Getriebe getauscht;14.03.2023;1,00;212.400,50;EUR\n"
        "004001;PM01;DE-WEA03-GBX;Gutschrift;20.04.2023;0,00;999,00-;EUR\n"
        "004002;PM02;Umspannwerk;Wartung;15.05.2023;5,00;1.800,00;DKK\n",
        ratings={"WEA 03": 2000},
    )
    assert got["order_id", "turbine_id", "planned", "cost", "currency"] == [
        ("4001", "WEA03", False, 212_400.5, "EUR"),
        ("4001", "WEA03", False, -999, "EUR"),
        ("4002", None, True, 1800, "DKK"),
    ]


def test_parts_add_up_only_where_the_total_is_missing_and_all_can_be_added(read):
    got = read(
        "work_orders",
        "Work Order,Asset,Work Type,Actual Start,Actual Material Cost,Actual Labor Cost,Crane,"
        "Actual Service Cost,Total\n"
        '1,T1,CM,2023-03-14,"£1,200.50",£300,,£50,\n'
        "2,T1,PM,2023-03-15,GBP 100,GBP 20,GBP 5,,GBP 140\n"
        '3,T1,EM,2023-03-16,"(£1,000.00)",-£20,,,\n'
        "4,T1,CM,2023-03-17,€100,£20,,,\n"
        "5,T1,CM,2023-03-18,tbc,£20,,,\n"
        "6,T1,CM,2023-03-19,,,,,\n",
    )
    assert got["cost"] == [1550.5, 140, -1020, None, None, None]
    assert got["currency"][:3] == ["GBP"] * 3
    assert got["planned"] == [False, True, False, False, False, False]
    assert [f[2] for f in got.faults if f[1] == "cost"] == ["mixed_currencies", "not_a_number"]


def test_a_line_takes_a_missing_date_or_turbine_from_its_other_dates_or_its_order(read):
    got = read(
        "work_orders",
        "WONUM,LOCATION,REPORTDATE,ACTSTART,ACTMATCOST\n"
        "1,T1,2023-03-01,2023-03-05,10\n1,,,,20\n2,T2,2023-04-01,,30\n3,,2023-05-01,,40\n",
    )
    assert [time[5:10] for time in got.times("started_at")] == ["03-05", "03-05", "04-01", "05-01"]
    assert got["turbine_id"] == ["T1", "T1", "T2", None]


def test_overlapping_and_overwritten_exports_count_each_line_once(inbox):
    head = "order,farm,turbine,date,description,cost\n"
    project = inbox(
        {
            "turbines/list.csv": TWO_FARMS,
            "work_orders/a.csv": head + "1,Nord,WEA1,2023-01-20,Gearbox,100\n"
            "2,Heide,WEA1,2023-02-20,Parts,10\n2,Heide,WEA1,2023-02-20,Crane,20\n"
            "3,Nord,,2023-03-20,Road,7\n",
            "work_orders/b.csv": head + "1,Nord,WEA1,2023-01-20,Gearbox repaired,120\n"
            "2,Heide,WEA1,2023-02-20,Crane,20\n3,Windpark Nord,,2023-03-20,Road,7\n"
            "2,Heide,WEA1,2023-02-20,Refund,-4\n",
            "meter/Nord/export.csv": "month,energy_kwh\n2023-01,50\n2023-02,40\n",
            "meter/Heide/export.csv": "month,energy_kwh\n2023-01,70\n2023-02,60\n",
        }
    )
    ingest(project)
    project.put(
        {
            "work_orders/a.csv": head + "9,Nord,,2024-05-20,Fence,3\n",
            "meter/Nord/export.csv": "month,energy_kwh\n2023-03,30\n",
            "meter/unnamed.csv": "month,energy_kwh\n2023-01,1\n",
        }
    )
    run = ingest(project, problems=1)
    assert "which of 'Heide', 'Nord'" in run.problems[0]
    orders, meter = map(run.snapshot.frame, ("work_orders", "meter"))
    assert dict(orders["order_id", "cost"].group_by("order_id").sum().rows()) == {
        **{"1": 120, "2": 26, "3": 7, "9": 3}
    }
    assert orders["turbine_id"].drop_nulls().n_unique() == 2
    assert dict(meter["farm", "energy_kwh"].group_by("farm").sum().rows()) == {
        **{"Nord": 120, "Heide": 130}
    }
