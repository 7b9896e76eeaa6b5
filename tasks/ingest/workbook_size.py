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

from windledger.tasks.ingest import limits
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
_REMEDY = "Delete stray cells far from the table (Ctrl+End finds the last), or save it as CSV."


def check_span(rows: int, columns: int) -> None:
    if rows * columns > limits.WORKBOOK_CELLS:
        raise Refusal(
            f"a sheet reaches to row {rows:,} and column {_letters(columns)}, which is more than "
            f"the limit of {limits.WORKBOOK_CELLS:,} cells. {_REMEDY}"
        )


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def check_size(path: Path) -> None:
    """An xlsx file as Excel writes it is measured. Any other is first opened in another process."""
    unpacked = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" in archive.namelist() and _is_measured(archive):
                return
            unpacked = sum(part.file_size for part in archive.infolist())
    _try_apart(path, _TRIAL_SECONDS + unpacked // _TRIAL_BYTES_A_SECOND)


def _is_measured(archive: zipfile.ZipFile) -> bool:
    """Whether the parts show that it fits. A sheet that plainly does not is refused."""
    for part in archive.infolist():
        name = part.filename.lower()
        if name.endswith("sharedstrings.xml"):
            if not _has_usual_texts(archive, part):
                return False
        elif not _NO_SHEET.search(name) and not _fits(archive, part):
            return False
    return True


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


def _fits(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    is_far = False
    for text in _pieces(archive, part):
        if not text.str.contains(f"{_OPENING}(?:{_UNUSUAL}|{_FAR})").item():
            continue
        if text.str.contains(f"{_OPENING}(?:{_UNUSUAL})").item():
            return False
        is_far = True
    if is_far:
        corners = [_corner(text) for text in _pieces(archive, part)]
        check_span(*map(max, zip(*corners, strict=True)))
    return True


def _corner(text: pl.Series) -> tuple[int, int]:
    """The last row and the last column with a value. Cells that have only a format take no room."""
    places = text.str.extract_all(_FILLED_CELL).explode().drop_nulls().str.split('"').list.get(1)
    row = places.str.strip_chars_start("ABCDEFGHIJKLMNOPQRSTUVWXYZ").cast(pl.Int64).max()
    columns = (
        sum((ord(letter) - ord("A") + 1) * 26**at for at, letter in enumerate(reversed(letters)))
        for letters in places.str.strip_chars_end("0123456789").unique()
    )
    return (row if isinstance(row, int) else 0), max(columns, default=0)


def _try_apart(path: Path, seconds: int) -> None:
    """`seconds` are of the processor, so that a busy machine refuses nothing."""
    command = [sys.executable, "-P", _TRIAL, path, str(limits.WORKBOOK_MEMORY_BYTES), str(seconds)]
    try:
        trial = subprocess.run(command, capture_output=True, timeout=30 * seconds, check=False)
        told = trial.stdout.decode().splitlines()
    except subprocess.TimeoutExpired:
        told = ["begun"]
    if "begun" not in told:
        raise OSError("The process that opens workbooks did not start")
    for size in told[1:]:
        if size != "ended":
            check_span(*map(int, size.split()))
    if "ended" not in told:
        raise Refusal(
            f"it cannot be opened within {limits.WORKBOOK_MEMORY_BYTES / 1e9:g} GB of memory and "
            f"{seconds} s, so it is damaged or spans too many cells. {_REMEDY}"
        )
