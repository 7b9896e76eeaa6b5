"""A site's weather as a loop of hours: what a turbine could produce, and when a crew can work."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from windledger.models.arrays import Floats, Indices
from windledger.models.constants import HOURS_PER_YEAR

# A whole number, because it counts the rows of a series.
YEAR_H = int(HOURS_PER_YEAR)
ENERGY, CALM, GALE = range(3)
"""Columns of `Weather.hourly`: kWh, and the share of the hour with too little or too much wind."""

_LONGEST_BRIDGED_GAP_H = 6
_LEAST_SHARE_OF_CALENDAR = 0.95


@dataclass(frozen=True)
class Access:
    """Work goes on only in spells of at least `window_hours` within both limits."""

    max_wind_ms: float
    max_wave_m: float
    window_hours: float

    def __post_init__(self) -> None:
        if not (self.max_wind_ms > 0 and self.max_wave_m > 0 and self.window_hours >= 0):
            raise ValueError("the limits of access must be above 0")


class NoWindowError(ValueError):
    """The weather never lets a crew work."""


@dataclass(frozen=True, eq=False)
class Weather:
    """Hours from a 1 January on; after the last one the loop starts again.

    A site without a series is a loop of one average hour, in which every job waits `wait_hours`.
    """

    hourly: Floats
    wind_ms: Floats | None = None
    wave_m: Floats | None = None
    wait_hours: float = 0.0
    _workable: dict[Access, Indices] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def steady(cls, power_kw: float, calm_share: float = np.nan, gale_share: float = 0.0) -> Self:
        """Constant mean power. A share of calm that is not known is NaN."""
        if not power_kw >= 0:
            raise ValueError("power_kw cannot be negative")
        return cls(np.array([[power_kw, calm_share, gale_share]], dtype=np.float64))

    @classmethod
    def from_distribution(cls, wind_ms: Floats, probability: Floats, power_kw: Floats) -> Self:
        """The average hour of a wind distribution at the hub."""
        return cls(np.average(_states(wind_ms, power_kw), axis=0, weights=probability)[None])

    @classmethod
    def from_series(cls, wind_ms: Floats, power_kw: Floats, wave_m: Floats | None = None) -> Self:
        """Whole years of hourly wind at the hub, with each hour's power and wave height."""
        if wind_ms.size == 0 or wind_ms.size % YEAR_H:
            raise ValueError(f"a series must hold whole years of {YEAR_H} hours")
        for values in (wind_ms, power_kw, wind_ms if wave_m is None else wave_m):
            if values.shape != wind_ms.shape or not np.isfinite(values).all():
                raise ValueError("a series needs a value for every hour")
        return cls(_states(wind_ms, power_kw), wind_ms, wave_m)

    @property
    def hours(self) -> int:
        return len(self.hourly)

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.hourly.mean(axis=0))

    def between(self, start_h: Floats, end_h: Floats) -> Floats:
        """The sums of `hourly` over each interval."""
        return np.moveaxis(self._until(end_h) - self._until(start_h), 0, -1)

    def hours_to_finish(self, start_h: Floats, work_hours: float, access: Access) -> Floats:
        """How long work takes, waits included, when crew and parts are ready at `start_h`."""
        if self.wind_ms is None or work_hours == 0:
            return np.full(start_h.shape, work_hours + self.wait_hours, dtype=np.float64)
        workable = self.workable_hours(access)
        if workable.size == 0:
            raise NoWindowError(
                f"the series has no {access.window_hours:g} hours in a row with wind up to "
                f"{access.max_wind_ms:g} m/s and waves up to {access.max_wave_m:g} m"
            )
        start = start_h % self.hours
        hour = start.astype(np.int64)
        passed = np.searchsorted(workable, hour)
        midway = workable[passed % workable.size] == hour
        done = passed + midway * (start - hour) + work_hours
        last = np.ceil(done).astype(np.int64) - 1
        laps, position = np.divmod(last, workable.size)
        return np.asarray(laps * self.hours + workable[position] + (done - last) - start)

    def workable_hours(self, access: Access) -> Indices:
        """The hours of the loop that lie in a long enough window."""
        if self.wind_ms is None:
            return np.arange(self.hours, dtype=np.int64)
        if access not in self._workable:
            fair = self.wind_ms <= access.max_wind_ms
            if self.wave_m is not None:
                fair &= self.wave_m <= access.max_wave_m
            long_enough = _spell_lengths(fair) >= access.window_hours
            self._workable[access] = np.flatnonzero(fair & long_enough)
        return self._workable[access]

    @cached_property
    def _running(self) -> Floats:
        """For each hour, the sums of `hourly` before it and then its own values."""
        return np.hstack((np.cumsum(self.hourly, axis=0) - self.hourly, self.hourly))

    def _until(self, time_h: Floats) -> Floats:
        """Sums since the start of the loop. The quantity is the first axis, which is far faster."""
        whole = time_h.astype(np.int64)
        laps = whole // self.hours
        rows = np.moveaxis(self._running.take(whole - laps * self.hours, axis=0), -1, 0)
        begun, looped_h = time_h - whole, laps * float(self.hours)
        return np.array(
            [rows[i] + rows[i + 3] * begun + mean * looped_h for i, mean in enumerate(self.mean)]
        )


def whole_years(hour: Indices, values: Floats) -> Floats:
    """Hourly `values` without gaps, as whole years that start on 1 January.

    `hour` rises and counts from a 1 January, in years of 8,760 hours. Gaps of up to 6 hours are
    bridged by a straight line. Longer ones take the same dates from the next year that has them,
    which keeps the seasons and the length of spells. A year with less than half the
    hours of the fullest is left out; series with the same `hour` thus stay in step, NaN or not.
    """
    first = int(hour[0]) if hour.size else 0
    elapsed = hour - first
    grid = np.full((int(elapsed.max(initial=0)) // YEAR_H + 1) * YEAR_H, np.nan)
    grid[elapsed] = values
    short = np.isnan(grid) & (_spell_lengths(np.isnan(grid)) <= _LONGEST_BRIDGED_GAP_H)
    years = np.where(short, _bridged(grid), grid).reshape(-1, YEAR_H)
    seen = ~np.isnan(years)
    if (share := seen.any(axis=0).mean()) < _LEAST_SHARE_OF_CALENDAR:
        raise ValueError(f"it covers {share:.0%} of the calendar, and every season is needed")
    filled = years
    for ahead in range(1, len(years)):
        filled = np.where(np.isnan(filled), np.roll(years, -ahead, axis=0), filled)
    records = np.bincount(elapsed // YEAR_H)
    kept = filled[records >= records.max() / 2]
    return np.roll(_bridged(kept.ravel()), first % YEAR_H)


def _bridged(values: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(values.size), known, values[known]) if known.size else values


def _spell_lengths(state: NDArray[np.bool_]) -> Indices:
    """For each hour, the length of the run of equal states that it belongs to."""
    lengths = np.diff(np.flatnonzero(np.diff(state)) + 1, prepend=0, append=state.size)
    return np.repeat(lengths, lengths)


def _states(wind_ms: Floats, power_kw: Floats) -> Floats:
    idle = power_kw <= 0
    full_power_ms = wind_ms[power_kw.argmax()] if power_kw.max() > 0 else np.inf
    strong = wind_ms > full_power_ms
    return np.column_stack((np.maximum(power_kw, 0), idle & ~strong, idle & strong))
