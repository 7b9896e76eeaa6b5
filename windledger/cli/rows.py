"""Rows as CSV and JSON."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from datetime import date, time
from decimal import Decimal
from typing import TextIO

from windledger.cli.text import printable

Row = Sequence[object]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _plain(value: object) -> object:
    """A value that JSON can hold. It has no NaN or infinity, so those become null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, int | str) else str(value)


def write_json(names: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    """A list of row objects, one a line."""
    out.write("[")
    for number, row in enumerate(rows):
        record = dict(zip(names, map(_plain, row), strict=True))
        out.write(f"{',' * (number > 0)}\n  {json.dumps(record)}")
    out.write("\n]")


def write_csv(names: Sequence[str], rows: Iterable[Row], out: TextIO, *, spreadsheet: bool) -> None:
    """With `spreadsheet`, an apostrophe keeps text from being taken for a formula."""
    on_screen = out.isatty()

    def field(value: object) -> object:
        if isinstance(value, bool):
            return str(value).lower()
        if not isinstance(value, str):
            return value
        if spreadsheet and value.lstrip(" \n").startswith(_FORMULA_STARTS):
            return f"'{value}"
        return printable(value) if on_screen else value

    writer = csv.writer(out, lineterminator="\r\n" if spreadsheet else "\n")
    writer.writerow(map(field, names))
    writer.writerows(map(field, row) for row in rows)
