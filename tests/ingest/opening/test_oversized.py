"""Small files that ask for all the memory there is. Each is refused by name."""

import io
import struct
import subprocess
import sys
import tracemalloc
from pathlib import Path

import polars as pl
import pytest
from ingest.books import edited, ods, ods_row, zipped

from support import make_project
from windledger.tasks.ingest.opening import limits, workbook_size

SHEET, TEXTS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
LOG = [["turbine", "start"], ["T1", "2020-01-01 10:00"]]
ODS_LOG = (ods_row(*LOG[0]), ods_row(*LOG[1]))
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")


@pytest.fixture
def with_rows(workbook):
    def with_rows(rows):
        changes = ("</sheetData>", f"{rows}</sheetData>"), ('ref="A1:B2"', 'ref="A1"')
        return edited(workbook({"Log": LOG}), SHEET, *changes)

    return with_rows


@pytest.fixture
def little_memory(monkeypatch):
    """Filling the real limit would take seconds."""
    monkeypatch.setattr(limits, "WORKBOOK_MEMORY_BYTES", 300_000_000)


@linux_only
def test_a_stray_cell_in_a_large_sheet_leaves_the_run_alive(with_rows, tmp_path):
    rows = "".join(f'<row r="{n}"><c r="A{n}"><v>{n}</v></c></row>' for n in range(3, 60_000))
    book = with_rows(rows + '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')
    good = "turbine,start\nT1,2020-01-01 10:00\n"
    make_project(tmp_path, {"inbox/events/stray.xlsx": book, "inbox/events/good.csv": good})
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (6 << 30, 6 << 30))"
    script = f"{limit}; from windledger.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "run"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 1, done.stderr
    told = "events/stray.xlsx: a sheet reaches to row 1,048,576 and column XFD"
    assert told in " ".join(done.stderr.split())
    assert "In the store: 1 record" in done.stdout


@linux_only
@pytest.mark.parametrize(
    "rows",
    [
        '<row><c r="XFD3"><v>1</v></c></row><row><c r="A1048576"><v>1</v></c></row>',
        "<row><c s='0' r='XFD1048576'><v>1</v></c></row>",
        '<row><c r="xfd1048576"><v>1</v></c></row>',
        '<row><x:c r="XFD1048576" t="inlineStr"><x:is><x:t>a</x:t></x:is></x:c></row>',
        f'<row r="1048576">{"<c/>" * 9000}<c><v>1</v></c></row>',
        '<row><c r="B999999999"><v>1</v></c></row>',
    ],
    ids=["two", "quotes", "small letters", "prefix", "no place", "past the end"],
)
def test_a_stray_cell_however_it_is_written(refusal, with_rows, little_memory, rows):
    assert "Delete stray cells" in refusal("events", with_rows(rows))


def test_a_cell_that_two_pieces_share_is_seen(refusal, with_rows, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_PIECE_BYTES", 11)
    assert "column XFD" in refusal("events", with_rows('<row><c r="XFD9000"><v>1</v></c></row>'))


@pytest.mark.parametrize(
    "rows",
    ['<row><c r="XFD1048576" s="0"/></row>', "<row><c/></row>"],
    ids=["only a format", "no place"],
)
def test_a_harmless_cell_is_let_through(read, with_rows, rows):
    assert read("events", with_rows(rows))["turbine_id"] == ["T1"]


@linux_only
def test_shared_texts_that_ask_for_too_much(refusal, workbook, with_rows, little_memory):
    claiming = ('uniqueCount="4"', 'uniqueCount="99999999999"')
    assert "cannot be opened" in refusal("events", edited(workbook({"Log": LOG}), TEXTS, claiming))
    rows = "".join(f'<row><c r="A{n}" t="s"><v>2</v></c></row>' for n in range(3, 20_000))
    repeated = edited(with_rows(rows), TEXTS, ("T1", "long " * 6000))
    assert "cannot be opened" in refusal("events", repeated)


@linux_only
def test_an_ods_workbook_that_repeats_a_cell_without_end(refusal, little_memory):
    book = ods(*ODS_LOG, ods_row("x", rows=9000, columns=10_000))
    assert "Delete stray cells" in refusal("events", book)


def test_a_stray_cell_in_an_ods_workbook(refusal):
    book = ods(*ODS_LOG, ods_row(None, rows=1_048_000), ods_row(*[None] * 1000, "x"))
    assert "Delete stray cells" in refusal("events", book)


@linux_only
def test_a_workbook_that_its_library_would_read_for_ever(refusal, monkeypatch):
    monkeypatch.setattr(workbook_size, "_TRIAL_SECONDS", 1)
    ending = ("</table:table></office:document-content>", "")
    assert "damaged" in refusal("events", edited(ods(*ODS_LOG), "content.xml", ending))


@linux_only
def test_an_xls_workbook_that_claims_billions_of_cells(refusal):
    content = (Path(__file__).parents[1] / "fixtures" / "two_months.xls").read_bytes()
    at = content.index(bytes.fromhex("00020e00")) + 4
    claim = struct.pack("<IIHH", 0, 4_000_000_000, 0, 200)
    assert "cannot be opened" in refusal("scada", content[:at] + claim + content[at + len(claim) :])


def parquet(rows, message):
    buffer = io.BytesIO()
    row = pl.DataFrame({"turbine": "T1", "start": "2020-01-01 10:00", "message": message})
    row.select(pl.all().gather(pl.zeros(rows, pl.UInt32))).write_parquet(buffer, statistics=False)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("rows", "message"), [(200_000, "x"), (300, "x" * 5000)], ids=["rows", "text"]
)
def test_parquet_that_repeats_without_end(refusal, monkeypatch, rows, message):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 1_200_000)
    assert "rows unpack to more than" in refusal("events", parquet(rows, message))


def test_archives_in_an_archive_count_together(refusal, monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 100_000)
    monkeypatch.setattr(limits, "PACKING_RATIO", 1)
    inner = zipped({"log.csv": "turbine,start\n" + "T1,2020-01-01 10:00\n" * 2000})
    assert "unpacks to more than" in refusal(
        "events", zipped({f"{n}.zip": inner for n in range(3)})
    )


def test_short_rows_under_a_very_wide_header_are_not_filled_out(read):
    text = "turbine,start" + "," * 9000 + "\n" + "T1,2020-01-01 10:00\n" * 20_000
    tracemalloc.start()
    try:
        assert read("events", text).rows.height == 20_000
        assert tracemalloc.get_traced_memory()[1] < 90_000_000
    finally:
        tracemalloc.stop()
