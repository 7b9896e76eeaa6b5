"""The project's calendar. Times are stored in UTC; months and years are those of its time zone."""

import polars as pl

UTC = "UTC"


def wall_clock(time: str | pl.Expr, zone: str) -> pl.Expr:
    """What the zone's clocks showed at a stored time."""
    time = pl.col(time) if isinstance(time, str) else time
    if zone == UTC:
        return time
    return time.dt.replace_time_zone(UTC).dt.convert_time_zone(zone).dt.replace_time_zone(None)


def month_of(time: str | pl.Expr, zone: str) -> pl.Expr:
    """The first day of the month in which a stored time lies."""
    return wall_clock(time, zone).dt.date().dt.month_start()


def year_of(time: str | pl.Expr, zone: str) -> pl.Expr:
    return wall_clock(time, zone).dt.year().cast(pl.Int64)


def start_of(day: str | pl.Expr, zone: str) -> pl.Expr:
    """The time in UTC at which a day of the calendar begins."""
    midnight = (pl.col(day) if isinstance(day, str) else day).cast(pl.Datetime("us"))
    if zone == UTC:
        return midnight
    # Some zones put the clocks forward at midnight, and that day begins at one o'clock.
    first = pl.coalesce(
        wall.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
        for wall in (midnight, midnight + pl.duration(hours=1))
    )
    return first.dt.convert_time_zone(UTC).dt.replace_time_zone(None)


def month_edges(zone: str) -> tuple[pl.Expr, pl.Expr]:
    """The times in UTC at which each row's `month` begins and ends."""
    return start_of("month", zone), start_of(pl.col("month").dt.offset_by("1mo"), zone)
