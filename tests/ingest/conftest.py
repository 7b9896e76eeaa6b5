import io
import itertools
import os
import tomllib
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import duckdb
import polars as pl
import pytest
import xlsxwriter

from support import command, make_project, without_report, write_files
from windledger.schemas.errors import FileRefusedError
from windledger.schemas.names import name_key
from windledger.schemas.settings.sources import Source
from windledger.schemas.tables import all_tables
from windledger.tasks.ingest.job import ReadJob
from windledger.tasks.ingest.opening import limits
from windledger.tasks.ingest.read import read_file


@dataclass
class Read:
    rows: pl.DataFrame
    quarantine: pl.DataFrame
    periods: pl.DataFrame
    set_aside: int
    layout: str
    notes: str
    batches: int
    doubts: dict

    def __getitem__(self, names):
        if isinstance(names, str):
            return self.rows[names].to_list()
        return self.rows.select(names).rows()

    def times(self, name="timestamp"):
        return [moment and f"{moment:%Y-%m-%d %H:%M}" for moment in self[name]]

    @property
    def faults(self):
        return self.quarantine.select("line", "column_name", "rule", "raw", "action").rows()


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file of a kind; `entry` is the TOML of its source entry."""

    def read(kind, content, entry="", *, name="data.csv", zone="UTC", ratings=None):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        source = Source(**{"path": "*"} | tomllib.loads(entry)) if entry else None
        rated = {name_key(turbine): kw for turbine, kw in (ratings or {}).items()}
        batches = list(read_file(ReadJob(path, f"{kind}/{name}", kind, source, zone, rated)))
        return Read(
            pl.concat(batch.rows for batch in batches),
            pl.concat(batch.quarantine for batch in batches),
            pl.concat(batch.log_periods for batch in batches),
            sum(batch.set_aside for batch in batches),
            batches[0].layout,
            " ".join(note for batch in batches for note in batch.notes),
            sum(batch.rows.height > 0 for batch in batches),
            {doubt.check: doubt.figures for batch in batches for doubt in batch.doubts},
        )

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def refusal(*arguments, **options):
        with pytest.raises(FileRefusedError) as refused:
            read(*arguments, **options)
        return str(refused.value)

    return refusal


@pytest.fixture
def settled(read, refusal):
    """Read a refused file again, with the source entry that its refusal printed."""

    def settled(kind, content, **options):
        entry = refusal(kind, content, **options).partition("[[sources]]\n")[2]
        return read(kind, content, entry, **options)

    return settled


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(limits, "FIRST_BLOCK_BYTES", 300)
    monkeypatch.setattr(limits, "BLOCK_BYTES", 300)
    monkeypatch.setattr(limits, "BLOCK_CELLS", 30)


@pytest.fixture
def workbook():
    """An xlsx file from {sheet: rows}, with real date, time and duration cells."""

    def workbook(sheets):
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            shown = {
                datetime: "dd/mm/yyyy hh:mm",
                date: "dd/mm/yyyy",
                time: "hh:mm",
                timedelta: "[h]:mm",
            }
            styles = {kind: book.add_format({"num_format": text}) for kind, text in shown.items()}
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    for position, cell in enumerate(row):
                        sheet.write(number, position, cell, styles.get(type(cell)))
        return buffer.getvalue()

    return workbook


class Inbox:
    """A project that a test fills, runs and asks."""

    def __init__(self, folder, files, settings=""):
        self.project, self.folder = make_project(folder, {}, settings), folder
        self._clock = itertools.count(1_600_000_000, 60)
        self.put(files)

    def put(self, files):
        """Write files under inbox/, each modified later than all before it."""
        for name, content in files.items():
            write_files(self.folder / "inbox", {name: content})
            os.utime(self.folder / "inbox" / name, (moment := next(self._clock), moment))
        return self

    def remove(self, *names):
        for name in names:
            (self.folder / "inbox" / name).unlink()
        return self

    def configure(self, settings):
        write_files(self.folder, {"windledger.toml": settings})
        return self

    def run(self, **options):
        with without_report():
            self.last_run = self.project.run(**options).row(0, named=True)
        unbalanced = "rows_read <> rows_loaded + rows_repeated + rows_set_aside"
        assert self.rows(f"SELECT file FROM files WHERE {unbalanced}") == []
        return self

    def forget(self, name):
        with without_report():
            return command("forget", name, "--project", self.folder)

    def rows(self, query):
        return self.project.sql(query).rows()

    def values(self, query):
        return self.project.sql(query).to_series().to_list()

    @property
    def files(self):
        return self.project.sql("FROM files").rows_by_key("file", named=True, unique=True)

    def results(self, *left_out):
        """Every table that does not tell of the runs, without the named tables and columns."""
        left_out = {"runs", "store_info", "changes", "stale_sources", "findings", *left_out}
        with duckdb.connect(self.folder / "warehouse.duckdb", read_only=True) as connection:
            return {
                name: connection.table(name).select(*kept).order("ALL").fetchall()
                for name, table in all_tables().items()
                if name not in left_out and (kept := [c for c in table.names if c not in left_out])
            }


@pytest.fixture(scope="session")
def inbox(tmp_path_factory):
    """Make an `Inbox` from {name under inbox/: content} and the project file's text."""
    return lambda files, settings="": Inbox(tmp_path_factory.mktemp("project"), files, settings)
