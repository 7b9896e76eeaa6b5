"""Text, workbooks, Parquet and archives: cells, line numbers, and files that must be refused."""

import gzip
import io
import random
import zipfile
from datetime import date, datetime, time, timedelta

import polars as pl
import pytest

from windledger.schemas.errors import SettingsError
from windledger.tasks.ingest.finding.passed_over import is_passed_over
from windledger.tasks.ingest.opening import limits
from windledger.tasks.ingest.opening.plain import read_text_table

HEADER = "turbine_id,timestamp,power_kw,wind_speed_ms\n"
ROWS = [f"T1,2020-01-01 00:{m}0,{100 + m}.5,7.{m}\n" for m in range(6)]
CLEAN = HEADER + "".join(ROWS)
POWER = [100.5, 101.5, 102.5, 103.5, 104.5, 105.5]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("batched", [False, True])
def test_lines_are_those_of_an_editor(read, request, end, batched):
    if batched:
        request.getfixturevalue("small_batches")
    lines = [
        "Failure logbook, north farm",
        "",
        "turbine,start,end,message",
        'T1,2020-01-01 10:00,2020-01-01 11:00,"first line',
        'second line"',
        "",
        "# checked up to here",
        ",,,",
        *[f"T1,2020-02-{day:02} 10:00,,{'x' * 40}" for day in range(1, 11)],
        'T2,2020-01-02 10:00,,"a 5"" pipe, bent"',
        'T2,soon,,3" bolt',
        "T2,2020-01-04 10:00,,fine",
        "Total,13,,",
    ]
    got = read("events", end.join(lines))
    assert got["line"] == [4, *range(9, 20), 21]
    assert got["message"][0] == "first line\nsecond line"
    assert got["message"][-2] == 'a 5" pipe, bent'
    assert got.faults == [(20, "started_at", "not_a_time", "soon", "set_aside")]


def test_a_quote_that_never_closes_swallows_no_rows(read):
    text = 'turbine,start,message\nT1,2020-01-01,"open\nT2,2020-01-02,b\nT3,2020-01-03,c\n'
    assert read("events", text)["turbine_id"] == ["T1", "T2", "T3"]


def test_a_row_with_a_field_too_many_or_too_few_is_set_aside(read):
    got = read("scada", CLEAN + "T1,2020-01-01 01:00,12,5,7.5\nT1,2020-01-01 01:10,12\n")
    assert got["power_kw"] == POWER
    assert [(line, rule) for line, _, rule, _, _ in got.faults] == [
        (8, "wrong_field_count"),
        (9, "wrong_field_count"),
    ]


def test_a_logbook_may_leave_out_empty_fields_at_the_end(read):
    got = read("events", "turbine,start,component,remark\nT1,2020-01-01,Yaw\nT2,2020-01-02,Yaw")
    assert (got["component"], got.set_aside) == (["Yaw", "Yaw"], 0)


def test_a_repeated_header_and_a_footer_do_no_harm(read):
    got = read("scada", HEADER + "".join(ROWS[:3]) + HEADER + "".join(ROWS[3:]) + "End of report")
    assert got["power_kw"] == POWER


@pytest.mark.parametrize(
    "text",
    [
        "turbine  timestamp  power (kW)  wind speed (m/s)\nT1  2020-01-01 00:00  100.5  7.0\n",
        "turbine timestamp power wind\nT1 2020-01-01 00:00 100.5 7.0\n",
        "turbine date time power wind\n  T1   2020-01-01 00:00   100,5 7,0\n",
        'turbine timestamp "power (kW)" wind\nT1 "2020-01-01 00:00" 100.5 7.0\n',
        "sep=;\nturbine;timestamp;Power, kW;wind\nT1;2020-01-01 00:00;100,5;7\n",
        'turbine, timestamp, power, wind\n"T1", "2020-01-01 00:00", "100.5", 7.0\n',
        "turbine|timestamp|power|wind|\nT1|2020-01-01 00:00|100.5|7|\n",
        ",turbine,timestamp,power,wind\n0,T1,2020-01-01 00:00,100.5,7,\n",
    ],
)
def test_delimiters(read, text):
    got = read("scada", text)
    assert got["turbine_id", "timestamp", "power_kw", "wind_speed_ms"] == [
        ("T1", datetime(2020, 1, 1), 100.5, 7.0)
    ]


@pytest.mark.parametrize(
    ("encoding", "entry"),
    [
        ("cp1252", ""),
        ("utf-16-le", ""),
        ("utf-16-be", ""),
        ("utf-32", ""),
        ("cp850", 'encoding = "cp850"'),
    ],
)
def test_encodings(read, small_batches, encoding, entry):
    text = "Anlage;Beginn;Meldung\n" + "WEA 1;2020-01-01;ok?\n" * 30 + "WEA 1;2020-01-02;Öl heiß\n"
    assert (
        read("events", text.replace("ok?", "x").encode(encoding), entry)["message"][-1] == "Öl heiß"
    )


def test_a_workbook_gives_each_sheet_with_its_rows_and_date_cells(read, workbook):
    head = ["Turbine", "Date", "Time", "Duration", "Code"]
    content = workbook(
        {
            "About": [["Made by the service team"]],
            "2019": [
                [],
                ["Stops"],
                head,
                ["T1", date(2019, 2, 1), time(8, 30), timedelta(hours=26), 7],
            ],
            "2020": [head, ["T2", date(2020, 3, 4), time(0, 0), timedelta(days=70, minutes=30), 8]],
        }
    )
    got = read("events", content)
    assert got["member", "line", "started_at", "downtime_h", "code"] == [
        ("2019", 4, datetime(2019, 2, 1, 8, 30), 26.0, "7"),
        ("2020", 2, datetime(2020, 3, 4), 1680.5, "8"),
    ]
    assert "'About' is not read" in got.notes
    assert read("events", content, 'sheet = "2020"')["turbine_id"] == ["T2"]


def test_a_missing_sheet_is_named(refusal, workbook):
    content = workbook({"Stops": [["a"]], "Notes": [["b"]]})
    assert "Did you mean 'Stops'?" in refusal("events", content, 'sheet = "Stop"')


def test_parquet_keeps_its_types(read):
    frame = pl.DataFrame(
        {
            "turbine": [1],
            "time": pl.Series([datetime(2020, 6, 1, 12)]).dt.replace_time_zone("Europe/Berlin"),
            "wind_speed": pl.Series([7.3], dtype=pl.Float32),
            "tags": [["a"]],
        }
    )
    got = read("scada", parquet(frame), zone="Asia/Tokyo")
    assert got["turbine_id", "timestamp", "wind_speed_ms", "line"] == [
        ("1", datetime(2020, 6, 1, 10), 7.3, 1)
    ]


def test_an_archive_gives_each_member(read):
    second = pl.read_csv(CLEAN.replace("T1", "T2").encode())
    members = {
        "a/one.csv.gz": gzip.compress(CLEAN.encode()),
        "two.parquet": parquet(second),
        "__MACOSX/._one.csv": b"\0\0",
        "manual.pdf": b"%PDF-1.4",
    }
    got = read("scada", zipped(members))
    assert got["power_kw"] == POWER * 2
    assert set(got["member", "turbine_id"]) == {("a/one.csv.gz", "T1"), ("two.parquet", "T2")}
    assert "manual.pdf" in got.notes


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda text: parquet(pl.read_csv(text))])
def test_a_large_file_comes_in_batches(read, small_batches, pack):
    times = [datetime(2020, 1, 1) + timedelta(minutes=10 * i) for i in range(41)]
    text = HEADER + "".join(f"T1,{moment},{i},5.5\n" for i, moment in enumerate(times))
    got = read("scada", pack(text.encode()))
    assert got.batches > 2
    assert got["timestamp", "power_kw", "step_s"] == [(t, i, 600) for i, t in enumerate(times)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n\r\n", "empty"),
        (HEADER.encode(), "no rows"),
        (random.Random(1).randbytes(5000), "binary"),
        (b"<html><body>Please log in</body></html>", "not a table"),
        (CLEAN.encode()[:-12], "line 7: it ends in the middle of a row"),
        (CLEAN.encode() + b"T1", "line 8: it ends in the middle of a row"),
        (CLEAN.encode() * 400 + b"\0" * 500, "zero bytes"),
        (CLEAN.encode("utf-16")[:-1], "cut off"),
        (gzip.compress(CLEAN.encode())[:-15], "truncated"),
        (zipped({"a.csv": CLEAN})[:-30], "truncated"),
        (zipped({"notes.txt": "nothing here"}), "no column for timestamp"),
        (parquet(pl.read_csv(CLEAN.encode()))[:-20], "truncated"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a readable workbook"),
        (HEADER.encode() + b"x" * (limits.LINE_BYTES + 1), "line 2: the line is longer"),
        (b"a," * limits.COLUMNS + b"a\n", "10,001 columns"),
        (gzip.compress(gzip.compress(gzip.compress(CLEAN.encode()))), "nested"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_whole_table_is_refused(refusal, content, cause):
    message = refusal("scada", content)
    assert message.startswith("scada/data.csv")
    assert cause in message


@pytest.mark.parametrize("pack", [gzip.compress, lambda text: zipped({"a.csv": text})])
def test_what_unpacks_beyond_the_limit_is_refused(refusal, monkeypatch, pack):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 100_000)
    assert "unpacks to more than" in refusal("scada", pack((HEADER + ROWS[0] * 50_000).encode()))


def test_a_stray_cell_far_from_the_table_is_refused_before_it_fills_the_memory(refusal, workbook):
    rows = [["turbine", "start"], *[[]] * 60_000, [*[None] * 2000, "x"]]
    assert "cells" in refusal("events", workbook({"Log": rows}))


def test_hidden_lock_and_unfinished_files_are_passed_over():
    unread = ["scada/.a.csv", "scada/~$a.xlsx", "a.csv.part", "scada/Thumbs.db", ".git/x", "a.csv~"]
    assert all(map(is_passed_over, unread))
    assert not any(map(is_passed_over, ["scada/a.csv", "events/parts/lock.csv", "./a.csv"]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_users_table_is_read_as_text(tmp_path, encoding):
    path = tmp_path / "components.csv"
    path.write_bytes("# ours\r\ncode;component\r\n007; Ölpumpe \r\n\r\n# 8;x\r\n9".encode(encoding))
    assert read_text_table(path, "components.csv").to_dicts() == [
        {"code": "007", "component": "Ölpumpe", "line": 3},
        {"code": "9", "component": None, "line": 6},
    ]


def test_a_users_table_with_a_field_too_many_names_the_line(tmp_path):
    path = tmp_path / "components.csv"
    path.write_text("code,component\n1,gearbox\n2,yaw,drive\n")
    with pytest.raises(SettingsError, match=r"components\.csv, line 3"):
        read_text_table(path, "components.csv")
