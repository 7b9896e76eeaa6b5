"""Workbooks: xlsx, xlsb, xls, ods and Excel 2003 XML."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Literal

import fastexcel
import polars as pl

from windledger.schemas.names import name_key, suggestion
from windledger.tasks.ingest.opening.grid import check_width, head_of, numbered
from windledger.tasks.ingest.opening.workbook_size import REMEDY, checked_cells
from windledger.tasks.ingest.opening.workbook_times import (
    counts_from_1904,
    with_ods_times_as_text,
    with_plain_times,
)
from windledger.tasks.ingest.opening.workbook_xml import xml_sheets
from windledger.tasks.ingest.refusal import Refusal

# Laying out a sheet takes some 50 bytes a cell, so threads take turns with large ones.
_LARGE_CELLS = 10_000_000
_ONE_LARGE_SHEET = threading.Lock()


class SheetGrid:
    """Every cell is text: numbers have a decimal point and dates are ISO."""

    decimal = "."
    description = "workbook"

    def __init__(self, cells: pl.DataFrame, from_1904: bool) -> None:
        self._cells = cells.rename({name: str(i) for i, name in enumerate(cells.columns)})
        self.head = head_of(cells, 1)
        self.from_1904 = from_1904

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[pl.DataFrame]:
        yield numbered(self._cells.select(map(str, wanted)).slice(first_line - 1), first_line)


Sheets = Iterator[tuple[str | None, SheetGrid]]


@contextmanager
def _refusing_damage(other_cause: str = "") -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # The library's panics are no `Exception`, and their class cannot be imported.
        if isinstance(error, fastexcel.FastExcelError) or type(error).__name__ == "PanicException":
            raise Refusal(
                "it is not a readable workbook: it is truncated, damaged or has a password. "
                f"Save it again without one.{other_cause}"
            ) from None
        raise


def _load(
    book: fastexcel.ExcelReader, name: str, cells_as: Literal["string", "duration"]
) -> fastexcel.ExcelSheet:
    return book.load_sheet(name, header_row=None, skip_rows=0, dtypes=cells_as)


def _durations(book: fastexcel.ExcelReader, name: str) -> pl.DataFrame:
    return _load(book, name, "duration").to_polars()


def _grid(
    book: fastexcel.ExcelReader, name: str, is_wanted: bool, from_1904: bool
) -> SheetGrid | None:
    sheet = _load(book, name, "string")
    if not is_wanted and sheet.visible != "visible":
        return None
    check_width(sheet.width)
    durations = cache(partial(_durations, book, name))
    cells = sheet.to_polars()
    # The empty columns before a stray cell can all be one.
    empty = [column for column in cells if not column.count()]
    cells = cells.with_columns(empty[0].alias(column.name) for column in empty)
    return SheetGrid(with_plain_times(cells, from_1904, durations), from_1904)


def sheets(path: Path, wanted: Sequence[str]) -> Sheets:
    """The wanted sheets, or else all visible ones. The only sheet of a workbook has no name."""
    is_large = checked_cells(path) > _LARGE_CELLS
    # Given a path, the library would go by its ending.
    content = with_ods_times_as_text(path.read_bytes())
    # The library has a limit of its own for ods, and does not say when that is the cause.
    is_ods = b"opendocument.spreadsheet" in content[:500]
    with _refusing_damage(f" Or a sheet spans too many cells. {REMEDY}" * is_ods):
        book = fastexcel.read_excel(content)
    names, from_1904 = book.sheet_names, counts_from_1904(content)
    for name in [_sheet_named(name, names) for name in wanted] or names:
        with _ONE_LARGE_SHEET if is_large else nullcontext(), _refusing_damage():
            grid = _grid(book, name, bool(wanted), from_1904)
        if grid:
            yield (name if len(names) > 1 else None), grid


def sheets_in_xml(path: Path, wanted: Sequence[str]) -> Sheets:
    """As `sheets`, for Excel 2003 XML."""
    with path.open("rb") as stream:
        found = xml_sheets(stream)
    names = [sheet.name for sheet in found]
    chosen = [found[names.index(_sheet_named(name, names))] for name in wanted]
    for sheet in chosen or [sheet for sheet in found if sheet.is_visible]:
        yield (sheet.name if len(names) > 1 else None), SheetGrid(sheet.cells(), sheet.from_1904)


def _sheet_named(name: str, names: list[str]) -> str:
    for candidate in names:
        if name_key(candidate) == name_key(name):
            return candidate
    if name.isdecimal() and 1 <= int(name) <= len(names):
        return names[int(name) - 1]
    raise Refusal(f"it has no sheet '{name}'. {suggestion(name, names)} Correct `sheet`.")
