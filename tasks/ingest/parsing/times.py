"""Reading times as the clock showed them, with their offset from UTC where the text gives one."""

import re
from collections.abc import Sequence
from datetime import datetime

import polars as pl

from windledger.tasks.ingest.refusal import Refusal

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

_MONTH_NAMES = (
    "jan ene jän",
    "feb fév fev",
    "mar mär mrz",
    "apr avr abr",
    "may mai",
    "jun juin",
    "jul juil",
    "aug aoû aou ago",
    "sep",
    "oct okt",
    "nov",
    "dec dez déc dic",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Hours east. Abbreviations that stand for several zones, such as CST and IST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1}
_ZONES |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3, "edt": -4, "est": -5, "mdt": -6, "mst": -7}
_ZONES |= {"pdt": -7, "pst": -8}
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +"
_PARTS = (
    r"^(?<a>\d{1,4}|\p{L}{3,})(?<gap>[-./ ])\s?(?<b>\d\d?|\p{L}{3,})[-./, ]+(?<c>\d{4}|\d\d?)\.?"
    r"(?:[t ,_]+(?<hour>\d\d?)(?:[:h.](?<minute>\d\d)"
    r"(?:[:.](?<second>\d\d(?:[.,]\d+|:\d{3})?))?)?)?"
    rf" ?(?<half>[ap]m)?(?:uhr)? ?(?<zone>{'|'.join(_ZONES)})?"
    r" ?(?:(?<sign>[+-] ?)(?<east_h>[012]?\d):?(?<east_m>[0-5]\d)?)?$"
)
_COMPACT = r"^((?:18|19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(?::?(\d\d))?(?::?(\d\d))?)?(z?)$"
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d(:\d\d)?(\.\d+)?(Z|\+00:00)?")
_DAYS = r"^(1899-12-31|190\d-\d\d-\d\d) "
_DATE_TIME = pl.Datetime("us")


def time_text(columns: Sequence[pl.Series]) -> pl.Series:
    """One column for a time that is given as a date and its time, or as year to second."""
    if len(columns) == 1:
        return columns[0]
    texts = [pl.lit(column).cast(pl.String).str.strip_chars() for column in columns]
    if len(columns) == 3 and columns[0].cast(pl.String).str.contains(r"\d[-./]\w+[-./]\d").any():
        hour, minute = (text.str.replace(r"[.,]0+$", "").str.zfill(2) for text in texts[1:])
        texts = [texts[0], pl.concat_str(hour, minute, separator=":")]
    if len(texts) == 2:
        day = texts[0].str.replace(r"[ T]00:00(:00(\.0+)?)?$", "")
        time = texts[1].str.replace(_DAYS if _runs_on(day, texts[1]) else "^1899-12-31 ", "")
        time = time.str.replace("^1900-01-01 00:", "24:")
        time = time.str.replace(r"^(\d\d?)(\d\d)$", "${1}:${2}").replace("", None)
        time = pl.when(time.is_null()).then(pl.lit("??:??")).otherwise(time)
        return pl.select(pl.concat_str(day, time, separator=" ")).to_series()
    year, *rest = (text.str.replace(r"[.,]0+$", "").str.zfill(2) for text in texts)
    year = (
        pl.when(year.str.len_chars() == 2)
        .then(_century(year.cast(pl.Int32, strict=False)))
        .otherwise(year)
    )
    parts = (year, *rest, *[pl.lit("00")] * 3)[:6]
    return pl.select(pl.format("{}-{}-{} {}:{}:{}", *parts)).to_series()


def _runs_on(day: pl.Expr, time: pl.Expr) -> bool:
    """Whether a spreadsheet's time of day was filled down past midnight, and counts the days too.

    The cell shows only the hour, and the date beside it moves on in step.
    """
    if not pl.select((time.str.contains(_DAYS) & (time > "1900-01-01 00:00:00")).any()).item():
        return False
    pairs = pl.select(day=day, days=time.str.extract(_DAYS)).drop_nulls().unique()
    return 1 < pairs.height == pairs["day"].n_unique() == pairs["days"].n_unique()


def _century(year: pl.Expr) -> pl.Expr:
    return pl.when(year >= 100).then(year).when(year >= 69).then(year + 1900).otherwise(year + 2000)


def date_parts(text: pl.Series) -> pl.DataFrame:
    """The pieces of each time. `a`, `b` and `c` are the date's, in the order written."""
    tidy = text.str.to_lowercase().str.strip_chars(" \t\u00a0='\"").str.replace(_WEEKDAY, "")
    tidy = tidy.str.replace_all(r"\s+", " ").str.replace(r"([ap])\. ?m\.?$", "${1}m")
    is_compact = tidy.str.contains(_COMPACT)
    if is_compact.any():
        spread = tidy.str.replace(_COMPACT, "${1}-${2}-${3} ${4}:${5}:${6} ${7}")
        tidy = spread.str.replace(r":+ (z?)$", " ${1}").str.strip_chars().zip_with(is_compact, tidy)
    return tidy.str.extract_groups(_PARTS).struct.unnest()


def _whole(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int32, strict=False)


def _month(name: str) -> pl.Expr:
    named = (
        pl.col(name).str.head(size).replace_strict(_MONTHS, default=None, return_dtype=pl.Int32)
        for size in (4, 3)
    )
    return pl.coalesce(_whole(name), *named)


def from_parts(parts: pl.DataFrame, order: str | None) -> pl.DataFrame:
    """`wall` and `east_s`, the offset. `order` settles dates that end in the year."""
    is_iso = pl.col("a").str.contains(r"^\d{4}$")
    month_leads = _whole("a").is_null() | (_whole("b").is_not_null() & (order == MONTH_FIRST))
    year = pl.when(is_iso).then(_whole("a")).otherwise(_century(_whole("c")))
    month = pl.when(~is_iso & month_leads).then(_month("a")).otherwise(_month("b"))
    day = (
        pl.when(is_iso).then(_whole("c")).when(month_leads).then(_whole("b")).otherwise(_whole("a"))
    )
    date = pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False)
    hour, minute, half = _whole("hour").fill_null(0), _whole("minute").fill_null(0), pl.col("half")
    hour = pl.when(half.is_null()).then(hour).when(hour <= 12).then(hour % 12 + 12 * (half == "pm"))
    second = pl.col("second").str.replace("[,:]", ".").cast(pl.Float64).fill_null(0)
    seconds = hour * 3600 + minute * 60 + second
    is_time = (minute < 60) & (second < 61) & (seconds <= 86_400)
    since_midnight = pl.duration(microseconds=(seconds * 1e6).round().cast(pl.Int64))
    sign, size = pl.col("sign"), _whole("east_h") * 3600 + _whole("east_m").fill_null(0) * 60
    # In "10:00-10:10" the dash leads to the interval's end, which moves with its start.
    is_next = (sign.str.starts_with("-") & ((size - seconds) % 86_400).is_between(1, 3600)).mean()
    is_offset = (size % 900 == 0) & (size <= 14 * 3600) & (sign.str.len_chars() == 1)
    is_span = ((is_next > 0.9) & ((size.n_unique() > 1) | ~is_offset.all())).fill_null(False)
    is_time &= is_span | is_offset.fill_null(True)
    east = pl.when(~is_span).then(size * (1 - 2 * (sign == "-")))
    named = pl.col("zone").replace_strict(_ZONES, default=None, return_dtype=pl.Int32) * 3600
    return parts.select(
        wall=pl.when(is_time).then(date.cast(_DATE_TIME) + since_midnight),
        east_s=pl.coalesce(east, named).cast(pl.Int32),
    )


def _from_count(text: pl.Series) -> pl.DataFrame:
    """A spreadsheet's days since 1900, and Unix seconds to nanoseconds, which are UTC."""
    count = pl.lit(text).str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False)
    is_days = count.is_between(27_000, 73_000)
    unix_ms = (
        pl.when(count.is_between(6e8, 1.8e9 + 9e7))
        .then(count * 1000)
        .when(count.is_between(6e11, 1.9e12))
        .then(count)
        .when(count.is_between(6e14, 1.9e15))
        .then((count / 1e3).round())
        .when(count.is_between(6e17, 1.9e18))
        .then((count / 1e6).round())
    )
    ms = pl.when(is_days).then(((count - 25_569) * 86_400).round() * 1000).otherwise(unix_ms)
    return pl.select(
        wall=datetime(1970, 1, 1) + pl.duration(milliseconds=ms.cast(pl.Int64), time_unit="us"),
        east_s=pl.when(unix_ms.is_not_null()).then(pl.lit(0, pl.Int32)),
    )


def _with_offset(wall: pl.Series, east_s: int | None) -> pl.DataFrame:
    east = pl.Series([east_s], dtype=pl.Int32).new_from_index(0, wall.len())
    return pl.DataFrame({"wall": wall.cast(_DATE_TIME), "east_s": east})


def _by_pattern(text: pl.Series, pattern: str) -> pl.DataFrame:
    try:
        times = text.str.to_datetime(pattern, time_unit="us", strict=False, cache=False)
    except pl.exceptions.PolarsError as error:
        cause = str(error).splitlines()[0]
        raise Refusal(f"its date_format '{pattern}' cannot be used: {cause}") from None
    is_utc = getattr(times.dtype, "time_zone", None) or pattern.endswith(("Z", "+00:00", "%s"))
    return _with_offset(times.dt.replace_time_zone(None), 0 if is_utc else None)


def _iso_pattern(text: pl.Series) -> str | None:
    found = _ISO.fullmatch(text.first(ignore_nulls=True) or "")  # type: ignore[arg-type]
    if found is None:
        return None
    gap, seconds, fraction, zone = found.groups()
    return f"%Y-%m-%d{gap}%H:%M{':%S' if seconds else ''}{'%.f' if fraction else ''}{zone or ''}"


def order_of(date_format: str | None) -> str | None:
    """The order of day and month that a source's `date_format` states."""
    if date_format is None or "%" not in date_format:
        return date_format
    return MONTH_FIRST if re.search("%-?m.*%-?[de]|%D", date_format) else DAY_FIRST


def read_times(raw: pl.Series, date_format: str | None) -> pl.DataFrame:
    """`wall` and `east_s` for each cell; `wall` is null where the cell is no time."""
    if isinstance(raw.dtype, pl.Datetime):
        if raw.dtype.time_zone is None:
            return _with_offset(raw, None)
        return _with_offset(raw.dt.convert_time_zone("UTC").dt.replace_time_zone(None), 0)
    text = raw.cast(pl.String)
    pattern = date_format if date_format and "%" in date_format else _iso_pattern(text)
    times = _by_pattern(text, pattern) if pattern else _with_offset(text.clear(text.len()), None)
    # %Y also accepts a year of two digits, which is then no year.
    left = (text.is_not_null() & (times["wall"] < datetime(1000, 1, 1)).fill_null(True)).arg_true()
    if left.is_empty():
        return times
    rest = from_parts(date_parts(text[left]), order_of(date_format))
    if rest["wall"].has_nulls():
        counted, is_read = _from_count(text[left]), rest["wall"].is_not_null()
        rest = pl.DataFrame([column.zip_with(is_read, counted[column.name]) for column in rest])
    return pl.DataFrame([column.rechunk().scatter(left, rest[column.name]) for column in times])
