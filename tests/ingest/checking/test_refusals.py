"""Files that cannot be read: each is named, stops no other, and costs no earlier data."""

import gzip
import io
import random

import polars as pl
import pytest

from windledger.tasks.ingest.opening import limits

HEADER = "turbine_id,timestamp,power_kw\n"


def whole(turbine):
    rows = (f"{turbine},2021-03-01 {i // 6:02}:{i % 6}0:00,{1000 + i}.25\n" for i in range(100))
    return (HEADER + "".join(rows)).encode()


def as_parquet(text):
    buffer = io.BytesIO()
    pl.read_csv(text).write_parquet(buffer)
    return buffer.getvalue()


SPOILED = {
    "empty": (lambda text: b"", "it is empty"),
    "header": (lambda text: HEADER, "no rows"),
    "binary": (lambda text: random.Random(1).randbytes(100_000), "it is binary"),
    "zeroed": (lambda text: text + bytes(20), "line 102: it holds zero bytes"),
    "cut_row": (lambda text: text[:-15], "line 101: it ends in the middle of a row"),
    "cut_number": (lambda text: text[:-6], "line 101: it ends in the middle of a row"),
    "cut_gzip": (lambda text: gzip.compress(text)[:-20], "truncated"),
    "cut_parquet": (lambda text: as_parquet(text)[:-20], "truncated"),
    "cut_workbook": (lambda text: b"PK\x03\x04" + text, "truncated"),
    "long_line": (
        lambda text: text + b"x" * (limits.LINE_BYTES + 1),
        "line 102: the line is longer",
    ),
    "wide": (lambda text: b"c," * limits.COLUMNS + text, "the limit is 10,000"),
    "filler": (lambda text: gzip.compress(text + b"\n" * 51_000_000), "it unpacks to more"),
    "mostly_bad": (lambda text: text.replace(b"2021-03", b"March"), "100 of 100 rows are bad"),
}


@pytest.fixture(scope="module")
def project(inbox):
    project = inbox({f"scada/{name}.csv": whole(name) for name in SPOILED}).run()
    project.put({f"scada/{name}.csv": spoil(whole(name)) for name, (spoil, _) in SPOILED.items()})
    litter = ("scada/~$open.xlsx", "scada/.DS_Store", "scada/.git/HEAD", "scada/next.csv.part")
    project.put(dict.fromkeys(litter, b"\1\2"))
    return project.put({"scada/new.csv": whole("new"), "scadda/a.csv": whole("stray")}).run()


@pytest.mark.parametrize("name", SPOILED)
def test_a_spoiled_file_is_refused_and_its_earlier_rows_stay(project, name):
    file = project.files[f"scada/{name}.csv"]
    assert file["status"] == "refused"
    assert file["message"].startswith(f"scada/{name}.csv")
    assert SPOILED[name][1] in file["message"]
    assert project.values(f"SELECT power_kw FROM scada WHERE turbine_id = '{name}' ORDER BY 1") == [
        1000.25 + i for i in range(100)
    ]


def test_the_other_files_load_and_litter_is_passed_over(project):
    assert project.last_run["status"] == "partial"
    assert project.files["scada/new.csv"]["rows_loaded"] == 100
    assert "Did you mean 'scada'?" in project.files["scadda/a.csv"]["message"]
    assert len(project.files) == len(SPOILED) + 2


def test_a_refusal_stands_without_reading_again_until_the_file_is_mended(project):
    project.put({"scada/empty.csv": whole("mended")}).run()
    assert (project.last_run["files_read"], project.last_run["status"]) == (1, "partial")
    assert project.values(
        "SELECT DISTINCT turbine_id FROM scada WHERE file = 'scada/empty.csv'"
    ) == ["mended"]
