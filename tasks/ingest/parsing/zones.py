"""From local time to UTC, across both clock changes."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from windledger.schemas.settings.sources import UTC_OFFSET

_FIXED_HOURS = {"utc": 0, "gmt": 0, "z": 0, "mez": 1}


@dataclass(frozen=True)
class Zone:
    """A named zone, or with `east` a fixed offset."""

    name: str
    east: timedelta | None = None

    def to_utc(self, moment: datetime) -> datetime:
        if moment.tzinfo is None:
            local = ZoneInfo(self.name) if self.east is None else timezone(self.east)
            moment = moment.replace(tzinfo=local)
        return moment.astimezone(UTC).replace(tzinfo=None)

    def readings(self, wall: pl.Series) -> tuple[pl.Series, pl.Series]:
        """The earlier and the later UTC time. They differ in the repeated hour only, and are null
        in the skipped one."""
        if self.east is not None:
            utc = wall - self.east if self.east else wall
            return utc, utc
        early, late = (
            wall.dt.replace_time_zone(self.name, ambiguous=side, non_existent="null")
            .dt.convert_time_zone("UTC")
            .dt.replace_time_zone(None)
            for side in ("earliest", "latest")
        )
        return early, late


@cache
def zone_named(text: str) -> Zone | None:
    """The zone that "Europe/Berlin", "UTC" or "UTC+01:00" means."""
    if (hours := _FIXED_HOURS.get(text.lower())) is not None:
        return Zone(text.upper(), timedelta(hours=hours))
    if found := UTC_OFFSET.fullmatch(text):
        east = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return Zone(text, -east if found[1] == "-" else east)
    names = {name.lower(): name for name in available_timezones()}
    return Zone(names[text.lower()]) if text.lower() in names else None


class RepeatedHour:
    """Tells by row order which rows of the repeated hour are its second pass.

    It remembers the hour's rows, because a batch may end among them. In a series of measurements
    a time that comes again is the second pass; events may share a time.
    """

    def __init__(self, is_series: bool) -> None:
        self._is_series = is_series
        self._seen: list[pl.DataFrame] = []
        self._forward = 0

    def is_second(self, rows: pl.DataFrame) -> pl.Series:
        """`rows` has `series`, `wall` and `repeated`. One answer for each row with `repeated`."""
        wall = pl.col("wall")
        step = wall.diff().dt.total_microseconds().sign()
        self._forward += rows.select(
            pl.when(~pl.col("repeated")).then(step.over("series")).sum()
        ).item()
        self._seen.append(rows.filter("repeated"))
        is_forward = self._forward >= 0
        hour = ("series", wall.dt.date())
        back = (step == (-1 if is_forward else 1)).fill_null(False)
        marked = pl.concat(self._seen).with_columns(
            turns=back.sum().over(hour),
            after_turn=back.cum_sum().over(hour) > 0,
            again=(pl.int_range(pl.len()).over("series", "wall") % 2 == 1) & self._is_series,
        )
        came_later = pl.when(pl.col("turns") == 1).then("after_turn").otherwise("again")
        second = came_later if is_forward else ~came_later
        return marked.select(second).to_series().tail(self._seen[-1].height)
