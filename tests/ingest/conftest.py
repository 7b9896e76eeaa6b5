import io
import tomllib
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import polars as pl
import pytest
import xlsxwriter

from windledger.schemas.errors import FileRefusedError
from windledger.schemas.names import name_key
from windledger.schemas.settings.sources import Source
from windledger.tasks.ingest import limits
from windledger.tasks.ingest.job import ReadJob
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
