"""Frames as an Excel workbook, in which text is never taken for a formula, a link or a number."""

import io
import math
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import polars as pl
import xlsxwriter

SHEET_ROWS = 1_048_575  # Excel's limit, less the header.

_EXACT_DIGITS = 15
_WIDEST = 70
_SAMPLE = 200
_FORMATS: dict[str, dict[str, object]] = {
    "header": {"bold": True, "bg_color": "#E8EEF3", "bottom": 1},
    "prose": {"text_wrap": True, "valign": "top"},
    "time": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "day": {"num_format": "yyyy-mm-dd"},
    "large": {"num_format": "#,##0"},
}


def workbook_bytes(sheets: Mapping[str, pl.DataFrame]) -> bytes:
    """One sheet for each frame, with a filter and a frozen header. A null is an empty cell."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "use_zip64": True}) as book:
        formats = {name: book.add_format(keys) for name, keys in _FORMATS.items()}
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            for place, column in enumerate(frame):
                _write_column(sheet, place, column, formats)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, frame.height, frame.width - 1)
    return content.getvalue()


def _write_column(sheet: Any, place: int, column: pl.Series, formats: Mapping[str, Any]) -> None:
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
        column = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    values = column.to_list()
    write, style, width = _cell_writer(sheet, column, values)
    sheet.set_column(place, place, min(max(width, len(column.name) + 4), _WIDEST))
    _write_text(sheet, 0, place, column.name, formats["header"])
    cell_format = formats.get(style)
    for row, value in enumerate(values, start=1):
        if value is not None:
            write(row, place, value, cell_format)


def _write_text(sheet: Any, row: int, place: int, value: object, cell_format: Any) -> None:
    text = str(value)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as its own markup; in pieces, it escapes it.
        sheet.write_rich_string(row, place, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, place, text, cell_format)


def _cell_writer(
    sheet: Any, column: pl.Series, values: list[Any]
) -> tuple[Callable[[int, int, Any, Any], object], str, int]:
    """How to write the column's cells, the name of their format, and their width.

    What Excel cannot hold is written as text: infinity, long integers and days before 1900.
    """
    known = [value for value in values if value is not None]

    def text(row: int, place: int, value: object, cell_format: Any) -> None:
        _write_text(sheet, row, place, value, cell_format)

    def number(row: int, place: int, value: float, cell_format: Any) -> None:
        fits = abs(value) < 10**_EXACT_DIGITS if isinstance(value, int) else math.isfinite(value)
        (sheet.write_number if fits else text)(row, place, value, cell_format)

    def moment(row: int, place: int, value: date, cell_format: Any) -> None:
        (sheet.write_datetime if value.year > 1900 else text)(row, place, value, cell_format)

    if column.dtype == pl.Boolean:
        return sheet.write_boolean, "", 8
    if column.dtype.is_numeric():
        large = column.dtype.is_float() and known and all(abs(v) >= 1000 for v in known)
        return number, "large" if large else "", 13
    if column.dtype == pl.Datetime:
        return moment, "time", 19
    if column.dtype == pl.Date:
        return moment, "day", 11
    longest = max((len(str(value)) for value in known[:_SAMPLE]), default=0)
    return text, "prose" if longest > _WIDEST else "", longest + 2
