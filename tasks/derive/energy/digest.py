"""One pass over a month of SCADA, which leaves small sums that add up across months.

Nothing in a digest depends on another month, or on a power curve. So a new day costs one month's
pass, and the results are those of a run from scratch.
"""

from collections import defaultdict
from pathlib import Path

import numpy as np
import polars as pl

from windledger.models.signals import Floats, clock_offset_seconds
from windledger.tasks.derive.energy.intervals import STATE, Intervals, intervals
from windledger.tasks.derive.energy.month import MonthContext
from windledger.tasks.derive.energy.pieces import Pieces
from windledger.tasks.derive.series import FROZEN_S, Series, floats, gaps, sums, wind_sums
from windledger.warehouse.snapshot import scan_files

CURVE_BIN_MS = 0.5
_LOAD_BINS = 40
_SIGNALS = ("step_s", "power_kw", "wind_speed_ms", "wind_direction_deg", "temperature_c")


def digest_month(month: MonthContext, paths: tuple[Path, ...]) -> dict[str, pl.DataFrame]:
    """Frames by name, in which `source` is a turbine's row in the fleet."""
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    pieces = Pieces(month)
    for path in paths:
        rows = scan_files([path]).select("turbine_id", "timestamp", *_SIGNALS).collect()
        series = _series(month, rows)
        wind, power = floats(rows, "wind_speed_ms"), floats(rows, "power_kw")
        still_s = series.standstill(wind)
        found = intervals(month, series, rows, still_s)
        pieces.add(found)
        frozen = sums({"source": series.source}, frozen_records=(still_s >= FROZEN_S) * 1.0)
        quality = (
            frozen.drop("records")
            .join(
                gaps(series, ~(np.isnan(wind) & np.isnan(power)), month.seconds), "source", "left"
            )
            .join(_clock_offsets(month, found), "source", "left")
        )
        digests = wind_sums(series, wind, floats(rows, "wind_direction_deg"), still_s) | {
            "turbines": _energy(month, found).join(quality, "source", maintain_order="left"),
            **_operation(month, found),
        }
        for name, frame in digests.items():
            parts[name].append(frame)
    frames = {name: pl.concat(found, how="vertical_relaxed") for name, found in parts.items()}
    return frames | {"pieces": pieces.frame(), "calibration": pieces.calibration()}


def _series(month: MonthContext, rows: pl.DataFrame) -> Series:
    runs = rows["turbine_id"].rle().struct.unnest()
    numbers = runs["value"].replace_strict(month.fleet["turbine_id"], month.fleet["source"])
    source = np.repeat(numbers.to_numpy().astype(np.int64), runs["len"].to_numpy())
    return Series.of(source, month.since_start(rows["timestamp"]), floats(rows, "step_s"))


def _energy(month: MonthContext, found: Intervals) -> pl.DataFrame:
    series = found.series
    hours = series.seconds / 3600
    power_h = hours * ~np.isnan(found.power_kw)
    energy = np.nan_to_num(found.power_kw) * hours
    known = month.timeline(month.watched).share(found.axis, series.seconds)
    if month.blind.height:
        known -= month.timeline(month.blind).share(found.axis, series.seconds)
    # Without a log, the state is known where the turbine produces or the wind says why it does not.
    judged = (found.load > 0.002) | (~np.isnan(found.wind_ms) & ~np.isnan(found.power_kw))
    judged |= found.state == STATE["idle_in_wind"]
    return sums(
        {"source": series.source},
        energy_kwh=energy,
        power_h=power_h,
        known_kwh=energy * known,
        running_power_h=power_h * np.maximum(known - found.stopped, 0),
        judged_h=hours * judged * found.in_service,
        density_h=np.nan_to_num(found.density) * hours,
        density_hours=hours * ~np.isnan(found.density),
    ).drop("records")


def _operation(month: MonthContext, found: Intervals) -> dict[str, pl.DataFrame]:
    series = found.series
    source, hours = series.source, series.seconds / 3600
    normal, measured = found.state == STATE["normal"], ~np.isnan(found.wind_ms)
    speed_h = found.wind_ms * hours

    def bins(
        values: Floats, width: float, most: float
    ) -> np.ndarray[tuple[int], np.dtype[np.int64]]:
        return (np.where(normal, values, 0).clip(0, most) / width + 0.5).astype(np.int64)

    return {
        "states": sums({"source": source, "state": found.state}, hours=hours),
        "cells": sums(
            {
                "source": source,
                "bin": bins(found.curve_wind_ms, CURVE_BIN_MS, 40),
                "load_bin": bins(found.load, 1 / _LOAD_BINS, 1.25),
            },
            normal,
            hours=hours,
            speed_h=found.curve_wind_ms * hours,
            energy_kwh=found.power_kw * hours,
        ),
        "days": sums(
            {"source": source, "day": (series.start / 86400).astype(np.int64)},
            measured,
            hours=hours,
            speed_h=speed_h,
        ),
        "farm_hours": sums(
            {"farm_number": month.farm_of[source], "hour": (series.start / 3600).astype(np.int64)},
            measured,
            hours=hours,
            speed_h=speed_h,
        ),
    }


def _clock_offsets(month: MonthContext, found: Intervals) -> pl.DataFrame:
    series = found.series
    middle, producing = found.axis + series.seconds / 2, found.load > 0.1
    stops = month.timeline(month.stopped)
    rows = []
    for source in np.intersect1d(month.stopped["source"], series.source[found.idle_in_wind]):
        own = slice(*np.searchsorted(series.source, [source, source + 1]))
        times = middle[own]
        offset = clock_offset_seconds(stops, times[found.idle_in_wind[own]], times[producing[own]])
        rows.append((source, None if offset is None else round(offset / 60)))
    return pl.DataFrame(rows, {"source": pl.Int32, "clock_offset_minutes": pl.Int64}, orient="row")
