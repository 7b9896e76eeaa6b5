"""Making sure that a workbook can be opened, before this process opens it.

The library lays a sheet out up to its farthest cell, however few cells it has, and ends the whole
process if the memory for that is refused. What a workbook says of its own size proves nothing.
"""

import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from windledger.tasks.ingest.opening import limits
from windledger.tasks.ingest.refusal import Refusal

_OPENING = r"[<:]c"
_PLACE = r' r="[A-Z]{1,3}[0-9]{1,7}"'
# Not the way that Excel starts a cell, which is with its place.
_UNUSUAL = r'[>/\t\r\n]| [^r]| r[^=]| r=[^"]| r="(?:[^A-Z]|[A-Z]+[a-z]|[A-Z]{4}|[A-Z]+[0-9]{8})'
# Columns A to Z of all the rows that Excel has are within the limit.
_FAR = r' r="(?:[A-Z]{2}|[A-Z][0-9]{7})'
_FILLED_CELL = _OPENING + _PLACE + r"(?:[^>]*[^>/])?>\s*<[^/]"
_NO_SHEET = re.compile(r"/media/|calcchain\.xml$|\.bin$")
_LONGEST_USUAL_TEXT = 1000
_TEXT_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?(\d+)""")
_TRIAL = Path(__file__).with_name("workbook_trial.py")
_TRIAL_SECONDS, _TRIAL_BYTES_A_SECOND = 10, 500_000
REMEDY = "Delete stray cells far from the table (Ctrl+End finds the last), or save it as CSV."


def checked_span(rows: int, columns: int) -> int:
    if rows * columns > limits.WORKBOOK_CELLS:
        raise Refusal(
            f"a sheet reaches to row {rows:,} and column {_letters(columns)}, which is more than "
            f"the limit of {limits.WORKBOOK_CELLS:,} cells. {REMEDY}"
        )
    return rows * columns


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def checked_cells(path: Path) -> int:
    """The most cells that a sheet spans; 0 if none is long or wide enough to be worth counting.

    An xlsx file as Excel writes it is measured. Any other is first opened in another process.
    """
    unpacked = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" in archive.namelist():
                spans = [_measured(archive, part) for part in archive.infolist()]
                if None not in spans:
                    return max(filter(None, spans), default=0)
            unpacked = sum(part.file_size for part in archive.infolist())
    return _try_apart(path, _TRIAL_SECONDS + unpacked // _TRIAL_BYTES_A_SECOND)


def _measured(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> int | None:
    """The cells that the part spans, or None if it does not show what it needs."""
    name = part.filename.lower()
    if name.endswith("sharedstrings.xml"):
        return 0 if _has_usual_texts(archive, part) else None
    is_far = False
    for text in () if _NO_SHEET.search(name) else _pieces(archive, part):
        if text.str.contains(f"{_OPENING}(?:{_UNUSUAL}|{_FAR})").item():
            if text.str.contains(f"{_OPENING}(?:{_UNUSUAL})").item():
                return None
            is_far = True
    if not is_far:
        return 0
    corners = [_corner(text) for text in _pieces(archive, part)]
    return checked_span(*map(max, zip(*corners, strict=True)))


def _pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[pl.Series]:
    """The part as text, in pieces that overlap so that one of them has each tag whole."""
    with archive.open(part) as stream:
        end = b""
        while block := stream.read(limits.WORKBOOK_PIECE_BYTES):
            yield pl.Series([(end + block).decode("latin-1")])
            end = block[-2 * _LONGEST_USUAL_TEXT :]


def _has_usual_texts(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    """Room is made for as many texts as the part claims, and each cell gets a copy of its text."""
    with archive.open(part) as stream:
        claimed = _TEXT_COUNT.search(stream.read(limits.FIRST_BLOCK_BYTES))
    if claimed and float(claimed[1]) > part.file_size:
        return False
    lengths = (text.str.split("si>").explode().str.len_bytes() for text in _pieces(archive, part))
    return not any((each > _LONGEST_USUAL_TEXT).any() for each in lengths)


def _corner(text: pl.Series) -> tuple[int, int]:
    """The last row and the last column with a value. Cells that have only a format take no room."""
    places = text.str.extract_all(_FILLED_CELL).explode().drop_nulls().str.split('"').list.get(1)
    row = places.str.strip_chars_start("ABCDEFGHIJKLMNOPQRSTUVWXYZ").cast(pl.Int64).max()
    columns = (
        sum((ord(letter) - ord("A") + 1) * 26**at for at, letter in enumerate(reversed(letters)))
        for letters in places.str.strip_chars_end("0123456789").unique()
    )
    return (row if isinstance(row, int) else 0), max(columns, default=0)


def _try_apart(path: Path, seconds: int) -> int:
    """`seconds` are of the processor, so that a busy machine refuses nothing."""
    command = [
        sys.executable,
        "-P",
        *map(str, (_TRIAL, path, limits.WORKBOOK_MEMORY_BYTES, seconds)),
    ]
    try:
        trial = subprocess.run(command, capture_output=True, timeout=30 * seconds, check=False)
        told = trial.stdout.decode().splitlines()
    except subprocess.TimeoutExpired:
        told = ["begun"]
    if "begun" not in told:
        raise OSError("The process that opens workbooks did not start")
    spans = [checked_span(*map(int, line.split())) for line in told if line[:1].isdecimal()]
    if "ended" not in told:
        raise Refusal(
            f"it cannot be opened within {limits.WORKBOOK_MEMORY_BYTES / 1e9:g} GB of memory and "
            f"{seconds} s, so it is damaged or spans too many cells. {REMEDY}"
        )
    return max(spans, default=0)
