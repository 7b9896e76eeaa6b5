"""Measured series as arrays on one time axis, and sums over them that add up across months."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from windledger.models.signals import Flags, Floats, Indices, standstill_seconds

USUAL_STEP_S = 600.0
FROZEN_S = 3600.0
# A sensor may truly rest for an hour, so the wind statistics drop only what rests far longer.
_STUCK_S = 6 * 3600.0
# Eighths are exact in binary, so these bins nest exactly in those of 1 m/s.
SPEED_BINS_PER_MS = 8


@dataclass(frozen=True)
class Series:
    """Records in order of `source`, a small number, and of `start`, in seconds."""

    source: Indices
    start: Floats
    seconds: Floats

    @classmethod
    def of(cls, source: Indices, start: Floats, step_s: Floats) -> "Series":
        """A record lasts for its step, but no longer than until the next one."""
        room = np.where(np.diff(source, append=-1) == 0, np.diff(start, append=0), np.inf)
        return cls(source, start, np.minimum(np.where(step_s > 0, step_s, USUAL_STEP_S), room))

    @cached_property
    def follows(self) -> Flags:
        """Whether each record comes straight after the one before it."""
        gap = self.start - np.roll(self.start + self.seconds, 1)
        return np.asarray((np.diff(self.source, prepend=-1) == 0) & (gap < self.seconds / 2))

    def standstill(self, values: Floats) -> Floats:
        return standstill_seconds(values, self.seconds, self.follows)


def floats(frame: pl.DataFrame, column: str) -> Floats:
    """A column with NaN for null."""
    return frame[column].cast(pl.Float64).to_numpy()


def sums(keys: dict[str, Indices], where: Flags | None = None, **values: Floats) -> pl.DataFrame:
    """Sums and a count of `records` for each combination of small, non-negative keys, in order.

    Unlike a parallel group-by, this adds in a fixed order, so a rerun gives the very same bits.
    """
    chosen: slice | NDArray[np.intp] = slice(None) if where is None else np.flatnonzero(where)
    columns = [key[chosen] for key in keys.values()]
    lows = [int(key.min()) if len(key) else 0 for key in columns]
    shape = [int(key.max(initial=0)) - low + 1 for key, low in zip(columns, lows, strict=True)]
    cell = np.zeros(len(columns[0]), dtype=np.int64)
    for key, low, size in zip(columns, lows, shape, strict=True):
        cell = cell * size + (key - low)
    counts = np.bincount(cell)
    filled = np.flatnonzero(counts)
    places = np.unravel_index(filled, shape)
    return pl.DataFrame(
        {
            name: (at + low).astype(np.int32)
            for name, at, low in zip(keys, places, lows, strict=True)
        }
        | {"records": counts[filled]}
        | {name: np.bincount(cell, v[chosen])[filled].astype(float) for name, v in values.items()}
    )


def wind_sums(
    series: Series, wind: Floats, direction: Floats, still_s: Floats
) -> dict[str, pl.DataFrame]:
    """Time by `speeds` bin, where bin 0 holds exact calms, and by the `sectors` of the rose."""
    hours, measured = series.seconds / 3600, ~np.isnan(wind)
    speed = np.where(measured, wind, 0.0)
    stuck = (still_s >= _STUCK_S) & (speed > 0)
    speed_bin = (speed * SPEED_BINS_PER_MS).astype(np.int64) + (speed > 0)
    pointed = ~np.isnan(direction)
    angle = np.where(pointed, direction, 0.0)
    radians = np.radians(angle)
    speed_h = speed * hours
    return {
        "speeds": sums(
            {"source": series.source, "stuck": stuck.astype(np.int64), "bin": speed_bin},
            measured,
            hours=hours,
            speed_h=speed_h,
        ),
        "sectors": sums(
            {"source": series.source, "sector": ((angle + 15) / 30).astype(np.int64) % 12},
            pointed,
            hours=hours,
            speed_hours=hours * measured,
            speed_h=speed_h,
            east=np.sin(radians) * hours,
            north=np.cos(radians) * hours,
        ),
    }


def gaps(series: Series, valid: Flags, period_s: Floats | float) -> pl.DataFrame:
    """Hours covered by each source's valid records, and the gaps in its period that starts at 0."""
    source, start, seconds = series.source[valid], series.start[valid], series.seconds[valid]
    period = np.broadcast_to(period_s, valid.shape)[valid]
    first, last = np.diff(source, prepend=-1) != 0, np.diff(source, append=-1) != 0
    before = start - np.where(first, 0.0, np.roll(start + seconds, 1))
    after = period[last] - start[last] - seconds[last]
    # Less than a step is jitter in the time stamps, not a missing record.
    lost_before, lost_after = before >= 0.99 * seconds, after >= 0.99 * seconds[last]
    missing = pl.DataFrame(
        {
            "source": np.concatenate([source[lost_before], source[last][lost_after]]).astype(
                np.int32
            ),
            "gap_h": np.concatenate([before[lost_before], after[lost_after]]) / 3600,
        }
    )
    found = missing.group_by("source").agg(gaps=pl.len(), longest_gap_h=pl.max("gap_h"))
    covered = sums({"source": source}, covered_h=seconds / 3600).drop("records")
    return covered.join(found, on="source", how="left", maintain_order="left").fill_null(0)
