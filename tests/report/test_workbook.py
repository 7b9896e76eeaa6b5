"""Workbooks, read back with another library than the one that wrote them."""

import io
import zipfile
from datetime import date, datetime
from xml.etree import ElementTree

import polars as pl
import pytest

from support import command
from windledger.tasks.report.workbook.results import MOST_ROWS, results_workbook
from windledger.tasks.report.workbook.sheets import workbook_bytes
from windledger.warehouse.snapshot import Snapshot


def read_back(frame):
    return pl.read_excel(io.BytesIO(workbook_bytes({"result": frame})))


def test_values_keep_their_types():
    frame = pl.DataFrame(
        {
            "text": ["007", "{=A1}", "https://example.org", None],
            "count": [1, -2, None, 4],
            "real": [0.25, None, 1e-9, 1234.5],
            "flag": [True, False, None, True],
            "day": [date(2024, 2, 29), None, date(1999, 1, 1), date(2030, 5, 6)],
            "=time": [datetime(2024, 1, 1, 12, 30, 5), None, None, datetime(2020, 1, 1)],
        }
    )
    assert read_back(frame).to_dicts() == frame.to_dicts()


def test_what_excel_cannot_hold_becomes_text():
    values = {"id": 2**60 + 1, "real": float("inf"), "day": date(1850, 1, 2), "list": [1, 2]}
    frame = pl.DataFrame([values])
    assert read_back(frame).row(0) == ("1152921504606846977", "inf", "1850-01-02", "[1, 2]")


def test_text_that_looks_like_the_files_own_markup_stays_text():
    frame = pl.DataFrame({"message": ["<r><t>a & b</r>"]})
    with zipfile.ZipFile(io.BytesIO(workbook_bytes({"result": frame}))) as book:
        strings = ElementTree.fromstring(book.read("xl/sharedStrings.xml"))
    assert ["".join(item.itertext()) for item in strings] == ["message", "<r><t>a & b</r>"]


def test_the_demos_workbook_agrees_with_its_warehouse(demo):
    book = pl.read_excel(demo.path / "results.xlsx", sheet_id=0, infer_schema_length=None)
    assert list(book) == ["contents", *book["contents"]["sheet"]]
    for name, rows, query in book["contents"].select("sheet", "rows", "query").drop_nulls().rows():
        assert book[name].height == rows == demo.sql(query).height, name
    assert book["cms_results"]["npv"].to_list() == pytest.approx(
        demo.sql("FROM cms_results")["npv"].to_list()
    )


def test_a_long_table_is_left_out_whole_and_named(tmp_path):
    failures = pl.DataFrame({"failure_id": range(MOST_ROWS + 1)})
    content = results_workbook(Snapshot.of({"failures": failures}, tmp_path), "EUR", comment="")
    book = pl.read_excel(io.BytesIO(content), sheet_id=0, raise_if_empty=False)
    (row,) = book["contents"].filter(sheet="failures").to_dicts()
    assert "failures" not in book
    assert (row["rows"], row["query"]) == (MOST_ROWS + 1, "SELECT * FROM failures")
    assert row["description"].startswith("Too long")


def test_a_long_table_by_scope_keeps_its_farms(tmp_path):
    rates = pl.DataFrame({"scope": ["farm", *["turbine"] * MOST_ROWS]})
    content = results_workbook(Snapshot.of({"failure_rates": rates}, tmp_path), "EUR", comment="")
    book = pl.read_excel(io.BytesIO(content), sheet_id=0)
    assert book["failure_rates"]["scope"].to_list() == ["farm"]
    assert book["contents"]["description"][0].endswith("Without the rows of single turbines")


def test_a_query_can_be_saved_as_a_workbook(demo, tmp_path):
    query = "SELECT '=1+1' AS text, 2.5 AS number, TIMESTAMPTZ '2024-01-01 02:00+01' AS moment"
    assert command("sql", query, "--project", demo.path, "--output", tmp_path / "x.xlsx").code == 0
    assert pl.read_excel(tmp_path / "x.xlsx").rows() == [("=1+1", 2.5, datetime(2024, 1, 1, 1))]
