"""The intervals of prices and meters, which last from minutes to months."""

from datetime import timedelta

import polars as pl

from windledger.tasks.ingest.parsing.steps import Steps
from windledger.tasks.ingest.parsing.times import read_times, time_text
from windledger.tasks.ingest.parsing.zones import Zone
from windledger.tasks.ingest.plan import BESIDE
from windledger.tasks.ingest.refusal import Refusal

END, IS_MONTH = f"{BESIDE}end", f"{BESIDE}is month"
_RANGE = r"^(.*\d.*?)(?:\s+(?:[-–—]|to|bis)\s+|/(?:\b))(\d{4}-\d\d-\d\d.*|\d\d?[./:]\d.*)$"
_SPACED = r"\s([-–—]|to|bis)\s|/\d{4}-\d\d-"
_MONTH_FIRST = r"^(\d\d?|\p{L}{3,})\.?[-./ ]+(\d{4})$"
_SHORT_YEAR = r"^(\p{L}{3,})\.?[- ]+(\d\d)$"
_YEAR_FIRST = r"^((?:19|20)\d\d)[-./ M]?(0[1-9]|1[0-2])$"
_DAY, _MINUTE = timedelta(days=1), timedelta(minutes=1)
_START = pl.col("timestamp")


def with_plain_starts(
    chunk: pl.DataFrame, start: tuple[int, ...], end: tuple[int, ...], year: int | None
) -> pl.DataFrame:
    """The chunk with a range or a month cut down to its start, and the end's text beside it."""
    if end:
        ends = time_text([chunk[str(at)] for at in end])
        chunk = chunk.with_columns(ends.alias(END))
    name = str(start[-1])
    if year is not None:
        parts = (pl.col(each).cast(pl.String).str.strip_suffix(".0") for each in (name, str(year)))
        chunk = chunk.with_columns(pl.concat_str(parts, separator=" ").fill_null(pl.col(name)))
    if chunk[name].dtype != pl.String:
        return chunk
    # ENTSO-E adds "(CEST)" or "(CET)" to the times around a change of the clocks.
    text = pl.col(name).str.strip_chars().str.replace_all(r"\(([A-Z]{3,4})\)", "${1}")
    if chunk.select(text.str.contains(_SPACED).any()).item():
        sides = text.str.extract_groups(_RANGE).struct
        if len(start) == 1 and not end:
            chunk = chunk.with_columns(sides.field("2").alias(END))
        return chunk.with_columns(pl.coalesce(sides.field("1"), text).alias(name))
    if len(start) > 1:
        return chunk
    day = text.str.replace(r"^(\d)[-./ ]+(\d{4})$", "0${1}/${2}")
    day = day.str.replace(r"^(\d\d)[-./ ]+(\d{4})$", "${2}-${1}")
    day = day.str.replace(_YEAR_FIRST, "${1}-${2}-01").str.replace(_MONTH_FIRST, "1 ${1} ${2}")
    day = day.str.replace(_SHORT_YEAR, "1 ${1} 20${2}")
    return chunk.with_columns(day.alias(name), (day != text).alias(IS_MONTH))


def _wall(times: pl.Series, zone: Zone) -> pl.Series:
    if zone.east is not None:
        return times + zone.east
    return (
        times.dt.replace_time_zone("UTC").dt.convert_time_zone(zone.name).dt.replace_time_zone(None)
    )


def _stated_ends(records: pl.DataFrame, zone: Zone, date_format: str | None) -> pl.Series:
    """An end written as a period's last day or last minute means that day or minute too."""
    wall, east = read_times(records[END], date_format).get_columns()
    frame = pl.DataFrame({"start": _wall(records["timestamp"], zone), "end": wall})
    start, end = pl.col("start"), pl.col("end")
    whole_days = (start == start.dt.truncate("1d")) & (end == end.dt.truncate("1d"))
    resumes = (end + _DAY).is_in(start.implode()) & ~end.is_in(start.implode())
    closes_month = ((end + _DAY).dt.day() == 1) & (start.dt.day() == 1)
    includes_day = (whole_days & (resumes | closes_month | (end == start))).mean() > 0.5
    wall = frame.select(
        pl.when(whole_days & includes_day)
        .then(end + _DAY)
        .when(end.dt.minute() % 5 == 4)
        .then(end.dt.truncate("1m") + _MINUTE)
        .otherwise(end)
    ).to_series()
    early, late = zone.readings(wall)
    at_offset = wall - pl.duration(seconds=pl.lit(east))
    on_the_clock = pl.when(early > _START).then(early).when(late > _START).then(late)
    # An end in the skipped hour is on the clock that the start was read from.
    unchanged = pl.when(early.is_null()).then(_START + (wall - frame["start"]))
    found = pl.coalesce(at_offset, on_the_clock, unchanged)
    return records.select(pl.when(found > _START).then(found)).to_series()


def _by_calendar(
    records: pl.DataFrame, zone: Zone, series: str, marks_end: bool
) -> tuple[pl.Series, pl.Series] | None:
    """The starts and ends of days, months or longer, if all times are such."""
    # A month that is written in UTC is one in UTC, whatever the project's zone.
    for clock in (zone, Zone("UTC", timedelta(0))):
        wall = _wall(records["timestamp"], clock)
        if (wall == wall.dt.truncate("1d")).all():
            break
    else:
        return None
    days = (
        pl.DataFrame({"day": wall, series: records[series]}).unique().drop_nulls("day").sort("day")
    )
    day = pl.col("day")
    is_month = IS_MONTH in records.columns and records[IS_MONTH].any()
    if not is_month and days["day"].n_unique() < 2:
        return None
    usual: tuple[int, ...]
    on_first, on_last = ((each.dt.day() == 1).all() for each in (wall, wall + _DAY))
    if on_first or on_last:
        gaps, unit, usual = day.dt.year() * 12 + day.dt.month(), "mo", (3, 6, 12)
    else:
        gaps, unit, usual = day.dt.epoch("d"), "d", (7,)
    shortest = days.select(gaps.diff().over(series).min()).item()
    # A few months that lie apart are months with gaps between them.
    is_regular = shortest in usual and days["day"].n_unique() > 3 and not is_month
    length = f"{shortest if is_regular else 1}{unit}"
    if on_last or (marks_end and not is_month):
        last = wall + _DAY if on_last else wall
        sides = last.dt.offset_by(f"-{length}"), last
    else:
        sides = wall, wall.dt.offset_by(length)
    return clock.readings(sides[0])[0], clock.readings(sides[1])[0]


def with_intervals(
    records: pl.DataFrame,
    series: str,
    zone: Zone,
    *,
    date_format: str | None,
    marks_end: bool,
    step_s: float | None,
) -> pl.DataFrame:
    """The records with each interval's start and `step_s`. `series` tells the series apart."""
    if END in records.columns and not (step_s or marks_end):
        ends = _stated_ends(records, zone, date_format)
        if ends.count() >= records["timestamp"].count() / 2:
            # In the repeated hour an end may be either of two times; the next start tells.
            later = pl.when(_START.shift(-1) > _START).then(_START.shift(-1))
            following = later.backward_fill().over(series, order_by="timestamp")
            is_near = (pl.lit(ends) - following) <= timedelta(hours=1)
            end = pl.when(is_near & (following < ends)).then(following).otherwise(ends)
            return records.with_columns(step_s=(end - _START).dt.total_seconds().cast(pl.Float64))
    if not step_s and (sides := _by_calendar(records, zone, series, marks_end)):
        length = (sides[1] - sides[0]).dt.total_seconds().cast(pl.Float64)
        return records.with_columns(timestamp=sides[0], step_s=length)
    steps = Steps(86_400, marks_end).of(records["timestamp"], records.select(series))
    records = records.with_columns(step_s=pl.lit(step_s, pl.Float64) if step_s else steps)
    if records["step_s"].null_count() > records["timestamp"].null_count():
        raise Refusal(
            "its rows do not show how long each interval is. Add a column with its end, or write "
            "a month as 2024-01, or state the length in seconds.",
            "step_s = 3600",
        )
    step = pl.duration(seconds=pl.col("step_s").round().cast(pl.Int64))
    return records.with_columns(_START - step) if marks_end else records
