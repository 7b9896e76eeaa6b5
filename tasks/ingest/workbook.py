"""Workbooks: xlsx, xlsb, xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import fastexcel
import polars as pl

from windledger.schemas.names import name_key, suggestion
from windledger.tasks.ingest import limits
from windledger.tasks.ingest.grid import check_width, head_of, numbered
from windledger.tasks.ingest.refusal import Refusal

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d+)"')
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d+)"')
_SMALL_SHEET_BYTES = 2_000_000


class SheetGrid:
    """Every cell is text: numbers have a decimal point and dates are ISO."""

    decimal = "."
    description = "workbook"

    def __init__(self, cells: pl.DataFrame) -> None:
        check_width(cells.width)
        self._cells = cells.rename({name: str(i) for i, name in enumerate(cells.columns)})
        self.head = head_of(cells, 1)

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[pl.DataFrame]:
        yield numbered(self._cells.select(map(str, wanted)).slice(first_line - 1), first_line)


def _check_extent(content: Path | bytes) -> None:
    """A sheet is laid out in memory up to its farthest cell, however few cells it has."""
    source = io.BytesIO(content) if isinstance(content, bytes) else content
    if not zipfile.is_zipfile(source):
        return
    with zipfile.ZipFile(source) as archive:
        for member in archive.infolist():
            if "worksheets/" not in member.filename:
                continue
            with archive.open(member) as sheet:
                start = sheet.read(_SMALL_SHEET_BYTES)
            is_small = member.file_size <= _SMALL_SHEET_BYTES
            corners = (_CELL if is_small else _DIMENSION).findall(start)
            letters = max((c for c, _ in corners), key=lambda c: (len(c), c), default=b"")
            columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
            if columns * max((int(row) for _, row in corners), default=0) > limits.WORKBOOK_CELLS:
                raise Refusal(
                    f"a sheet spans more than the limit of {limits.WORKBOOK_CELLS:,} cells. "
                    "Delete stray cells far from the table, or save it as CSV."
                )


def sheets(content: Path | bytes, wanted: Sequence[str]) -> Iterator[tuple[str | None, SheetGrid]]:
    """The wanted sheets, or else all visible ones. The only sheet of a workbook has no name."""
    _check_extent(content)
    try:
        # Given a path, the library would go by its ending.
        book = fastexcel.read_excel(content if isinstance(content, bytes) else content.read_bytes())
        names = book.sheet_names
        for name in [_sheet_named(name, names) for name in wanted] or names:
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if wanted or sheet.visible == "visible":
                yield (name if len(names) > 1 else None), SheetGrid(sheet.to_polars())
    except fastexcel.FastExcelError:
        raise Refusal(
            "it is not a readable workbook: it is truncated, damaged or has a password. "
            "Save it again without one."
        ) from None


def _sheet_named(name: str, names: list[str]) -> str:
    for candidate in names:
        if name_key(candidate) == name_key(name):
            return candidate
    if name.isdecimal() and 1 <= int(name) <= len(names):
        return names[int(name) - 1]
    raise Refusal(f"it has no sheet '{name}'. {suggestion(name, names)} Correct `sheet`.")
