"""A workbook's times and durations, as the rest of the reader expects them.

A workbook holds both as days since its day zero, so a duration looks like a time in the years
after that day. All are brought to the 1900 date system, in which 2.5 h is 1899-12-31 02:30:00.
"""

import io
import re
import zipfile
from collections.abc import Callable
from datetime import datetime

import polars as pl

from windledger.tasks.ingest.parsing.drift import without_drift

DAY_MS = 86_400_000
DAYS_TO_1904 = 1462
_DAY_ZERO = datetime(1899, 12, 31)
# The 1900 system counts a 29 February 1900 that never was.
_MISSING_DAY = 60
# The library shows that day and the one before it alike.
_TWO_DAYS = "1900-02-28 "
_NO_DURATION_SO_LONG = datetime(1910, 1, 1)
_DATES_IN_TITLES = 5
_TEXT = "%Y-%m-%d %H:%M:%S%.f"
_ISO_DURATION = r"^PT(?<h>\d+)H(?<m>\d+)M(?<s>\d+(?:\.\d+)?)S$"

_ODS_PARTS = ("mimetype", "META-INF/manifest.xml", "content.xml")
_XLSX_1904 = re.compile(rb"""<(?:\w+:)?workbookPr\s[^>]*date1904\s*=\s*["'](?:1|true)""")
# [MS-XLSB] BrtWbProp: its number, a length of one or two bytes, and flags whose first is f1904.
_XLSB_FLAGS = re.compile(rb"\x99\x01(?:[\x00-\x7f]|[\x80-\xff].)(.)", re.DOTALL)
# [MS-XLS] Date1904, the first record of its number and length after the workbook's BOF.
_XLS_FLAGS = re.compile(
    rb"\x09\x08..\x00[\x05\x06]\x05\x00.*?\x22\x00\x02\x00([\0\1])\0", re.DOTALL
)


def counts_from_1904(content: bytes) -> bool:
    """Whether an xlsx, xlsb or xls workbook has the 1904 date system. An ods one spells dates."""
    if not content.startswith(b"PK"):
        flags = _XLS_FLAGS.search(content)
    else:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.namelist()
            if "xl/workbook.xml" in parts:
                return bool(_XLSX_1904.search(archive.read("xl/workbook.xml")))
            is_binary = "xl/workbook.bin" in parts
            flags = _XLSB_FLAGS.search(archive.read("xl/workbook.bin")) if is_binary else None
    return bool(flags and flags[1][0] & 1)


def with_ods_times_as_text(content: bytes) -> bytes:
    """The library gives nothing for a time of day or a duration of an ods workbook."""
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" not in archive.namelist():
            return content
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            for name in (name for name in _ODS_PARTS if name in archive.namelist()):
                text = archive.read(name).replace(b" office:time-value=", b" office:string-value=")
                copy.writestr(name, text)
    return buffer.getvalue()


def counted_time(ms: pl.Expr) -> pl.Expr:
    """The text of a cell that is this long after day zero."""
    day = ms // DAY_MS
    moment = _DAY_ZERO + pl.duration(milliseconds=ms - DAY_MS * (day >= _MISSING_DAY))
    text = moment.dt.strftime(_TEXT)
    return pl.when(day == _MISSING_DAY).then(text.str.replace("-28", "-29")).otherwise(text)


def with_plain_times(
    cells: pl.DataFrame, from_1904: bool, durations: Callable[[], pl.DataFrame] | None = None
) -> pl.DataFrame:
    """`durations` reads the same cells as durations. It is called only where text is unsure."""
    is_odd = pl.all().str.ends_with("S") | (
        (pl.all().str.len_bytes() > len("2000-01-01 00:00:00"))
        & pl.all().str.contains(r":\d\d\.\d")
    )
    is_odd |= pl.all().str.starts_with("190" if from_1904 else _TWO_DAYS)
    for column in cells.select(is_odd.any()):
        if column.item():
            text = _from_iso_durations(cells[column.name])
            exact_ms = None
            if durations and text.str.starts_with(_TWO_DAYS).any():
                exact_ms = durations()[column.name].dt.total_milliseconds()
            cells = cells.with_columns(_plain(text, from_1904, exact_ms))
    return cells


def _from_iso_durations(text: pl.Series) -> pl.Series:
    """An ods workbook writes both a duration and a time of day as PT02H30M00S."""
    if not text.str.starts_with("PT").any():
        return text
    parts = pl.lit(text).str.extract_groups(_ISO_DURATION).struct
    h, m, s = (parts.field(name).cast(pl.Float64) for name in "hms")
    ms = (1000 * (3600 * h + 60 * m + s)).round()
    counted = counted_time(pl.when(ms < 1e14).then(ms).cast(pl.Int64))
    return pl.select(pl.coalesce(counted, text).alias(text.name)).to_series()


def _plain(text: pl.Series, from_1904: bool, exact_ms: pl.Series | None) -> pl.Series:
    is_missing_day = text.str.starts_with("1900-02-29")
    real = text.str.replace("1900-02-29", "1900-03-01", literal=True)
    times = real.str.to_datetime(_TEXT, time_unit="us", strict=False)
    is_early = times < _NO_DURATION_SO_LONG
    is_after = (times >= datetime(1900, 3, 1)) & ~is_missing_day
    written = (times - _DAY_ZERO).dt.total_milliseconds() + DAY_MS * is_after.cast(pl.Int64)
    ms = pl.lit(written)
    # Among later dates, an early one is a date too: a list of storms may begin in 1905.
    if from_1904 and times.count() - is_early.sum() <= max(is_early.sum(), _DATES_IN_TITLES):
        ms -= DAY_MS * DAYS_TO_1904 * (is_early & (times.dt.year() >= 1903)).cast(pl.Int64)
    if exact_ms is not None:
        ms = pl.coalesce(pl.when(text.str.starts_with(_TWO_DAYS)).then(exact_ms), ms)
    steady = without_drift(pl.select(ms * 1000).to_series()) // 1000
    changed = pl.when(steady != written).then(counted_time(pl.lit(steady)))
    return pl.select(pl.coalesce(changed, text).alias(text.name)).to_series()


def in_1900_system(text: pl.Series) -> pl.Series:
    """A 1904 workbook's column of times, where a cell without a format is a count of days."""
    days = text.cast(pl.Float64, strict=False)
    moved = pl.when(days.is_between(20_000, 73_000)).then((days + DAYS_TO_1904).cast(pl.String))
    return pl.select(pl.coalesce(moved, text).alias(text.name)).to_series()
