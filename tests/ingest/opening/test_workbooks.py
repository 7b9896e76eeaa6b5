"""Workbooks by their documentation: date systems, filled-down times, ods and Excel 2003 XML."""

import gzip
import io
from datetime import datetime, timedelta
from pathlib import Path

import pytest
import xlsxwriter
from ingest.books import ods, ods_row

from windledger.tasks.ingest.opening.workbook_times import counts_from_1904

DATE, TIME, SPAN = "dd/mm/yyyy hh:mm", "hh:mm", "[h]:mm:ss"
# 1 January 2020 in the two date systems, which are 1,462 days apart.
NEW_YEAR = {False: 43831, True: 42369}
both_systems = pytest.mark.parametrize("from_1904", [False, True])


def xlsx(rows, formats, from_1904=False):
    """Numbers go in as they are, under each column's format."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        styles = [shown and book.add_format({"num_format": shown}) for shown in formats]
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                sheet.write(number, position, cell, styles[position])
    return buffer.getvalue()


@both_systems
def test_durations_of_any_length(read, from_1904):
    hours = [0, 2.5, 24, 26.5, 1430, 1440, 1450.25, 1464, 1500, 9000]
    rows = [["T1", NEW_YEAR[from_1904] + day, h / 24] for day, h in enumerate([*hours, -6])]
    got = read(
        "events", xlsx([["Turbine", "Start", "Duration"], *rows], [None, DATE, SPAN], from_1904)
    )
    assert got["downtime_h"] == [*hours, None]
    assert got.times("started_at")[0] == "2020-01-01 00:00"


@both_systems
@pytest.mark.parametrize("formats", [(DATE, TIME), (None, TIME)])
def test_a_date_and_a_time_in_columns_of_their_own(read, from_1904, formats):
    day = NEW_YEAR[from_1904]
    rows = [["T1", day, 0], ["T1", day, 0.75], ["T1", day + 1, 1]]
    if formats[0] is None:
        rows, formats, head = [[t, d + h] for t, d, h in rows], [None], ["Turbine", "Start"]
    else:
        head = ["Turbine", "Date", "Time"]
    got = read("events", xlsx([head, *rows], [None, *formats], from_1904))
    assert got.times("started_at") == ["2020-01-01 00:00", "2020-01-01 18:00", "2020-01-03 00:00"]


def test_one_duration_below_a_dated_title(read):
    rows = [["From", None, 42369], ["To", None, 42400], ["Turbine", "Start", "Duration"]]
    book = xlsx([*rows, ["T1", 42370, 0.125]], [None, DATE, SPAN], from_1904=True)
    assert read("events", book)["downtime_h"] == [3]


def test_an_early_date_of_a_1904_workbook_stays_a_date(read):
    rows = [
        ["site", "timestamp", "peak_wind_ms"],
        *(["A", d, 30] for d in (366, *range(42369, 42379))),
    ]
    got = read("storms", xlsx(rows, [None, DATE, None], from_1904=True))
    assert got.times()[0] == "1905-01-01 00:00"


def test_the_date_system_of_an_xls_workbook_is_found():
    content = (Path(__file__).parents[1] / "fixtures" / "two_months.xls").read_bytes()
    record = bytes.fromhex("22000200")
    assert not counts_from_1904(content)
    assert counts_from_1904(content.replace(record + b"\0", record + b"\1", 1))


def ten_minutes(count):
    return [datetime(2020, 1, 1) + timedelta(minutes=10 * step) for step in range(count)]


@both_systems
@pytest.mark.parametrize("step", [0.00694444, 0.00694443, 0.00694446])
def test_times_that_drift_as_they_are_filled_down(read, from_1904, step):
    rows = [["T1", NEW_YEAR[from_1904] + n * step, 500 + n] for n in range(600)]
    book = xlsx([["Turbine", "Time", "Power (kW)"], *rows], [None, DATE, None], from_1904)
    got = read("scada", book)
    assert (got["timestamp"], set(got["step_s"])) == (ten_minutes(600), {600})


@both_systems
def test_a_time_of_day_that_is_filled_down_past_midnight(read, from_1904):
    rows = [["T1", NEW_YEAR[from_1904] + n // 24, n * 0.04166666, 500] for n in range(24 * 65)]
    book = xlsx(
        [["Turbine", "Date", "Time", "Power (kW)"], *rows], [None, DATE, TIME, None], from_1904
    )
    assert read("scada", book)["timestamp"] == ten_minutes(6 * 24 * 65)[::6]


def test_drift_that_was_saved_as_text(read):
    times = [t - timedelta(milliseconds=n // 10) for n, t in enumerate(ten_minutes(50))]
    text = "turbine,time,power_kw\n" + "".join(f"T1,{t:%F %T.%f},5\n" for t in times)
    assert read("scada", text)["timestamp"] == ten_minutes(50)


def test_a_log_that_counts_milliseconds_keeps_them(read):
    ms = [999, 250, 731, 2, 480]
    rows = [["T1", NEW_YEAR[False] + day + each / 86_400_000] for day, each in enumerate(ms)]
    got = read("events", xlsx([["Turbine", "Start"], *rows], [None, DATE]))
    assert [time.microsecond // 1000 for time in got["started_at"]] == ms


def test_an_ods_workbook_with_times_of_day_and_durations(read):
    book = ods(
        ods_row("Turbine", "Date", "Time", "Duration"),
        ods_row("T1", ("date", "2020-03-04"), ("time", "PT08H30M00S"), ("time", "PT26H15M00S")),
        ods_row("T2", ("date", "2020-03-05"), ("time", "PT00H00M00S"), ("time", "PT1450H00M00S")),
    )
    assert read("events", book)["started_at", "downtime_h"] == [
        (datetime(2020, 3, 4, 8, 30), 26.25),
        (datetime(2020, 3, 5), 1450),
    ]


XML = """
<?xml version="1.0"?>
<?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet" xmlns:html="http://www.w3.org/TR/REC-html40">
<Styles>
 <Style ss:ID="span"><NumberFormat ss:Format="[h]:mm"/></Style>
 <Style ss:ID="bold span" ss:Parent="span"><Font ss:Bold="1"/></Style>
 <Style ss:ID="day"><NumberFormat ss:Format="Short Date"/></Style>
 <Style ss:ID="hours"><NumberFormat ss:Format="0.0&quot; h&quot;"/></Style>
</Styles>
<Worksheet ss:Name="North"><Table>
 <Row><Cell ss:MergeAcross="6"><Data ss:Type="String">Stops</Data></Cell></Row>
 <Row ss:Index="3">{head}</Row>
 <Row>
  <Cell><Data ss:Type="String">T1</Data></Cell>
  <Cell ss:MergeAcross="1"><Data ss:Type="DateTime">2020-03-04T08:30:00.000</Data></Cell>
  <Cell><Data ss:Type="DateTime">1900-01-01T02:30:00.000</Data></Cell>
  <Cell><Data ss:Type="Number">5.1E2</Data></Cell>
  <Cell><ss:Data ss:Type="String">Öl <html:B>heiß</html:B> &amp; alt</ss:Data>
   <Comment><Data>Ask Jan</Data></Comment></Cell>
  <Cell><Data ss:Type="Boolean">1</Data></Cell>
 </Row>
 <Row ss:Span="1"/>
 <Row>
  <Cell ss:MergeDown="1"><Data ss:Type="String">T2</Data></Cell>
  <Cell ss:StyleID="day"><Data ss:Type="Number">43831.25</Data></Cell>
  <Cell ss:Index="4" ss:StyleID="bold span"><Data ss:Type="Number">0.125</Data></Cell>
  <Cell><Data ss:Type="Error">#N/A</Data></Cell>
  <Cell ss:Index="7"><Data ss:Type="Boolean">0</Data></Cell>
 </Row>
</Table></Worksheet>
<Worksheet ss:Name="Old"><Table><Row>{head}</Row>{row}</Table>
 <WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel">
  <Visible>SheetHidden</Visible></WorksheetOptions></Worksheet>
<Worksheet ss:Name="South"><Table><Row>{head}</Row>{row}</Table></Worksheet>
</Workbook>
""".format(
    head="".join(
        f'<Cell ss:MergeAcross="{int(name == "Start")}"><Data ss:Type="String">{name}</Data></Cell>'
        for name in ("Turbine", "Start", "Downtime (h)", "Code", "Message", "Replacement")
    ),
    row='<Row><Cell><Data ss:Type="String">T3</Data></Cell>'
    '<Cell><Data ss:Type="DateTime">2021-05-06T00:00:00</Data></Cell>'
    '<Cell ss:Index="4" ss:StyleID="hours"><Data ss:Type="Number">1.5</Data></Cell></Row>',
)


@pytest.mark.parametrize(
    "content",
    [
        XML.encode(),
        XML.lstrip().encode("utf-8-sig"),
        XML.lstrip().encode("utf-16"),
        XML.replace('"1.0"', '"1.0" encoding="windows-1252"').encode("cp1252"),
        gzip.compress(XML.encode()),
    ],
    ids=["plain", "mark", "utf-16", "cp1252", "packed"],
)
def test_an_excel_2003_xml_workbook(read, content):
    got = read("events", content, name="orders.xls")
    assert got["member", "line", "started_at", "downtime_h", "code", "message", "replacement"] == [
        ("North", 4, datetime(2020, 3, 4, 8, 30), 26.5, "510", "Öl heiß & alt", True),
        ("North", 7, datetime(2020, 1, 1, 6), 3, None, None, False),
        ("South", 2, datetime(2021, 5, 6), 1.5, None, None, None),
    ]


def test_a_hidden_xml_sheet_is_read_on_request(read):
    assert read("events", XML, 'sheet = "old"', name="orders.xml")["member"] == ["Old"]


def test_an_xml_workbook_in_the_1904_system(read):
    book = XML.replace("<Styles>", "<ExcelWorkbook><Date1904/></ExcelWorkbook><Styles>")
    book = book.replace("1900-01-01T", "1904-01-02T").replace("43831.25", "42369.25")
    got = read("events", book)
    assert (got["downtime_h"], got.times("started_at")[1]) == ([26.5, 3, 1.5], "2020-01-01 06:00")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (XML[:-400], "truncated or damaged Excel 2003 XML"),
        (XML.replace('Cell ss:Index="7"', 'Cell ss:Index="2"'), "Index 2 lies before"),
        (XML.replace('Index="3"', 'Index="three"'), "Index is 'three'"),
        (XML.replace('Row ss:Index="3"', 'Row ss:Index="999999999"'), "row 1,000,000,003"),
        (XML.replace("<Workbook", '<!DOCTYPE w [<!ENTITY a "b">]><Workbook'), "entities"),
        ('<?xml version="1.0"?><orders/>', "not a table"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_xml_that_is_no_whole_workbook_is_refused(refusal, content, cause):
    assert cause in refusal("events", content)
