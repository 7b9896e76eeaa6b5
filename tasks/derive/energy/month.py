"""What one month of SCADA is read against: the fleet, its stops, and the air."""

from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property

import numpy as np
import polars as pl

from windledger.models.arrays import Flags, Floats, Indices
from windledger.models.wind.climate import STANDARD_DENSITY, air_density, standard_pressure_hpa
from windledger.models.wind.signals import Timeline
from windledger.tasks.derive.timeline.series import floats

# All turbines lie on one time axis, this many seconds apart: more than a month and a clock error.
AXIS_S = 4e6
# A month's hours, one that the clocks repeat, and one for zones that begin it within an hour.
_HOURS = 31 * 24 + 2


def numbered_fleet(fleet: pl.DataFrame) -> pl.DataFrame:
    """The fleet with `source` numbering its turbines, in order, and `farm_number` its farms."""
    return fleet.with_columns(
        source=pl.int_range(pl.len(), dtype=pl.Int32),
        farm_number=pl.col("farm").rank("dense").fill_null(0).cast(pl.Int32),
    )


@dataclass(frozen=True)
class MonthContext:
    """The frames of spans hold only this month's, with `source`, `start` and `end`.

    `start` and `end` are the month's edges in UTC, and `first` is its first day in the project's
    zone. `watched` is the time for which availability is given, and `blind` the part of it
    without information. `air` has each farm's hourly pressure and temperature. `faults` has
    the sensors' faults, each with its `signal`, in seconds since `start`.
    """

    first: date
    start: datetime
    end: datetime
    fleet: pl.DataFrame
    stopped: pl.DataFrame
    watched: pl.DataFrame
    blind: pl.DataFrame
    curtailed: pl.DataFrame
    air: pl.DataFrame
    faults: pl.DataFrame
    enough_wind_ms: float

    @property
    def seconds(self) -> float:
        return (self.end - self.start).total_seconds()

    def in_utc(self, start: Floats, unit_s: int) -> Indices:
        """The hours or days of UTC that these times lie in, from 0 for that of `start`."""
        return ((start + self._lead_s % unit_s) / unit_s).astype(np.int64)

    def first_in_utc(self, unit_s: int) -> int:
        """That first hour or day, counted from midnight in UTC on the month's first day."""
        return int(self._lead_s // unit_s)

    @property
    def _lead_s(self) -> float:
        return (self.start - datetime.combine(self.first, time())).total_seconds()

    def since_start(self, times: pl.Series) -> Floats:
        """Seconds, and NaN for null."""
        return np.asarray((times.to_numpy() - np.datetime64(self.start)) / np.timedelta64(1, "s"))

    @cached_property
    def timelines(self) -> dict[str, Timeline]:
        """The frames of spans by name, on the axis that all turbines share."""

        def timeline(spans: pl.DataFrame) -> Timeline:
            offset = floats(spans, "source") * AXIS_S
            return Timeline(*(offset + self.since_start(spans[side]) for side in ("start", "end")))

        names = ("stopped", "watched", "blind", "curtailed")
        return {name: timeline(getattr(self, name)) for name in names}

    @cached_property
    def farm_of(self) -> Indices:
        return self.fleet["farm_number"].to_numpy().astype(np.int64)

    @cached_property
    def has_log(self) -> Flags:
        return self.fleet["has_log"].to_numpy()

    @cached_property
    def is_rated(self) -> Flags:
        return self.fleet["rated_power_kw"].is_not_null().to_numpy()

    def in_service(self, source: Indices, start: Floats) -> Flags:
        first, last = (self.since_start(self.fleet[n]) for n in ("commissioned", "decommissioned"))
        return np.asarray(~((start < first[source]) | (start >= last[source])))

    @cached_property
    def _air_by_hour(self) -> Floats:
        """Pressure and temperature for each farm's hours, one farm after the other."""
        grid = np.full((2, (self.farm_of.max() + 1) * _HOURS), np.nan)
        hour = self.in_utc(self.since_start(self.air["hour"]), 3600)
        at = self.air["farm_number"].to_numpy() * _HOURS + hour
        grid[:, at] = [floats(self.air, name) for name in ("pressure_hpa", "temperature_c")]
        return grid

    def density(self, source: Indices, start: Floats, temperature_c: Floats) -> Floats:
        """NaN where temperature is unknown, or both pressure and elevation are."""
        pressure = standard_pressure_hpa(floats(self.fleet, "elevation_m"))[source]
        if self.air.height:
            at = self.farm_of[source] * _HOURS + self.in_utc(start, 3600)
            site_hpa, site_c = self._air_by_hour.take(at, axis=1)
            pressure = np.where(np.isnan(site_hpa), pressure, site_hpa)
            temperature_c = np.where(np.isnan(temperature_c), site_c, temperature_c)
        if np.isnan(pressure).all() or np.isnan(temperature_c).all():
            return np.full(len(source), np.nan)
        hub_m = np.nan_to_num(floats(self.fleet, "hub_height_m"))
        return air_density(pressure, temperature_c, hub_m[source])


def at_standard_density(wind_ms: Floats, density: Floats) -> Floats:
    """The wind that carries the same power at 1.225 kg/m³; unchanged where density is unknown."""
    if np.isnan(density).all():
        return wind_ms
    return wind_ms * np.cbrt(np.where(np.isnan(density), 1.0, density / STANDARD_DENSITY))
