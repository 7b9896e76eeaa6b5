"""What other places measured: hourly winds, with `hour` and `day` counted from 1970."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from windledger.tasks.derive.timeline.series import floats

_FEWEST_DAYS = 10
# A farm and its reanalysis reach about 0.95, and two places in one sea 0.6.
_ALIKE = 0.75
_WINDY_MS = 5.0
HOURLY = pl.Schema({"hour": pl.Int64(), "wind_ms": pl.Float64()})


def _daily(hours: pl.DataFrame) -> pl.DataFrame:
    days = hours.group_by(day=pl.col("hour") // 24, maintain_order=True).agg(pl.mean("wind_ms"))
    return days.filter(pl.col("wind_ms") > 0)


class Weather:
    """The hourly winds of weather sites, from which a place can take the one that is like it."""

    def __init__(self, sites: Mapping[str, pl.DataFrame]) -> None:
        self._hours = dict(sorted(sites.items()))
        self._days = {site: _daily(hours) for site, hours in self._hours.items()}

    def like(self, own: pl.DataFrame, but: str | None = None) -> pl.DataFrame:
        """The best site's hours, scaled to the place's own; empty if none rises and falls with it.

        Changes from day to day are compared by rank, since a long fault spoils only two of them.
        """
        days, fits = _daily(own), []
        for site, other in self._days.items():
            both = days.join(other, on="day", maintain_order="left")
            if site == but or both.height < _FEWEST_DAYS:
                continue
            here, there = floats(both, "wind_ms"), floats(both, "wind_ms_right")
            changes = np.diff(np.log([here, there]))
            alike = np.asarray(np.corrcoef(changes.argsort().argsort()))[0, 1]
            if changes.std(axis=1).min() > 0 and alike >= _ALIKE:
                # Rounded, so that a new day seldom changes what earlier months were judged by.
                fits.append((alike, site, round(float(np.median(here / there)), 2)))
        if not fits:
            return pl.DataFrame(schema=HOURLY)
        _, site, scale = max(fits)
        return self._hours[site].with_columns(pl.col("wind_ms") * scale)


def whole_hours(calms: pl.DataFrame) -> pl.DataFrame:
    """A row for each hour that lies wholly in a run, with the run's `index` and `source`."""
    first, after = (pl.col("start") / 3600).ceil(), (pl.col("end") / 3600).floor()
    hours = pl.int_ranges(first.cast(pl.Int64), after.cast(pl.Int64))
    long = calms.with_row_index().filter(after > first)
    return long.select("index", "source", hour=hours).explode("hour")


def with_testimony(calms: pl.DataFrame, hours: pl.DataFrame) -> pl.DataFrame:
    """The calms with what their `whole_hours` say: `weather_ms`, `neighbours_ms` and `shared`."""
    heard = hours.group_by("index").agg(
        neighbours_h=(pl.col("neighbours_ms") >= _WINDY_MS).sum(),
        shared_h=pl.sum("shared"),
        weather_h=(pl.col("weather_ms") >= _WINDY_MS).sum(),
        weather_ms=pl.mean("weather_ms"),
    )
    joined = calms.with_row_index().join(heard, "index", "left", maintain_order="left")
    return joined.with_columns(pl.col("neighbours_h", "shared_h", "weather_h").fill_null(0))
