"""Drawing the failures and storms of simulated lives. Time is in hours since commissioning."""

from dataclasses import dataclass

import numpy as np

from windledger.models.arrays import Floats, Indices
from windledger.models.offshore.life import Farm, Part
from windledger.models.offshore.storms import Storms
from windledger.models.offshore.weather import YEAR_H, Weather


@dataclass(frozen=True, eq=False)
class Jobs:
    """Stops of one turbine for work. `kind` is 2 × part + CORRECTIVE or PREVENTIVE."""

    life: Indices
    turbine: Indices
    kind: Indices
    start_h: Floats
    end_h: Floats


@dataclass(frozen=True, eq=False)
class StormStops:
    """Stops of the whole farm, in order of life and time. They never overlap each other."""

    life: Indices
    start_h: Floats
    end_h: Floats
    peak_wind_ms: Floats


def downtime_hours(part: Part, weather: Weather, start_h: Floats) -> Floats:
    """The length of a stop that begins at each `start_h`: rows CORRECTIVE and PREVENTIVE.

    Preventive work is planned: the turbine runs until parts, crew and weather are there.
    """
    work = np.full(start_h.shape, part.work_hours, dtype=np.float64)
    if part.access is None:
        return np.array([part.lead_hours + work, work])
    with_waits = weather.hours_to_finish(start_h + part.lead_hours, part.work_hours, part.access)
    return np.array([part.lead_hours + with_waits, work])


def draw_jobs(farm: Farm, downtime_h: Floats, offset_h: Indices, rng: np.random.Generator) -> Jobs:
    """Every job of the lives that enter the weather's loop at `offset_h`.

    `downtime_h[kind, hour]` is the length of a stop that begins in that hour of the loop. Parts do
    not age while their turbine is down. Each pass takes all turbines to their next job.
    """
    exponent = np.array([1 / part.shape for part in farm.parts])
    scale = np.array([part.scale_years * YEAR_H for part in farm.parts])
    limit = np.array([part.replace_after_years * YEAR_H for part in farm.parts])
    offset = np.repeat(offset_h, farm.turbines)
    unit = np.arange(offset.size)

    lifetime = scale * rng.standard_exponential((unit.size, scale.size)) ** exponent
    due, planned = np.minimum(lifetime, limit), lifetime > limit
    stood_h = np.zeros(unit.size)
    found: list[tuple[Indices, Indices, Floats, Floats]] = []
    while not found or found[-1][0].size:
        part = due.argmin(axis=1)
        cell = unit * scale.size + part
        served_h = due.take(cell)
        start = np.minimum(served_h + stood_h, farm.life_hours)
        kind = 2 * part + planned.take(cell)
        hours = downtime_h[kind, (offset + start.astype(np.int64)) % downtime_h.shape[1]]
        alive = np.flatnonzero(start < farm.life_hours)
        found.append((alive, kind[alive], start[alive], (start + hours)[alive]))

        stood_h += hours
        lifetime = scale[part] * rng.standard_exponential(unit.size) ** exponent[part]
        due.put(cell, served_h + np.minimum(lifetime, limit[part]))
        planned.put(cell, lifetime > limit[part])

    units, kinds, starts, ends = (np.concatenate(column) for column in zip(*found, strict=True))
    life, turbine = np.divmod(units, farm.turbines)
    return Jobs(life, turbine, kinds, starts, np.minimum(ends, farm.life_hours))


def draw_storms(
    farm: Farm, storms: Storms, offset_h: Indices, rng: np.random.Generator
) -> StormStops:
    """The storms above cut-out of each life.

    A replayed record runs in step with the weather's loop. Otherwise storms come as a Poisson
    process at the record's rate, each a copy of a recorded one, in the same season.
    """
    storms = storms.above(farm.cut_out_ms)
    if storms.replayed:
        loop_h = storms.years * YEAR_H
        laps = np.arange(farm.life_hours // loop_h + 2) * loop_h
        times = storms.start_h + laps[:, None] - offset_h[:, None, None]
        life, lap, copied = np.nonzero((times >= 0) & (times < farm.life_hours))
        start = times[life, lap, copied]
    else:
        counts = rng.poisson(storms.rate_per_year * farm.lifetime_years, offset_h.size)
        life = np.repeat(np.arange(offset_h.size), counts)
        copied = rng.integers(max(storms.start_h.size, 1), size=life.size)
        season = storms.start_h[copied] % YEAR_H
        season = np.where(np.isnan(season), rng.uniform(0, YEAR_H, life.size), season)
        start = rng.integers(farm.lifetime_years, size=life.size) * YEAR_H + season

    order = np.lexsort((start, life))
    life, start, copied = life[order], start[order], copied[order]
    peak = storms.peak_wind_ms[copied]
    hours = storms.hours[copied] + (peak > farm.survival_wind_ms) * farm.disassembly_hours
    start = _queued(life, start, hours)
    inside = start < farm.life_hours
    end = np.minimum(start + hours, farm.life_hours)
    return StormStops(life[inside], start[inside], end[inside], peak[inside])


def _queued(life: Indices, start_h: Floats, hours: Floats) -> Floats:
    """A storm that would begin during another follows it, so that none of its hours is lost."""
    if life.size == 0:
        return start_h
    column = np.arange(life.size) - np.searchsorted(life, life)
    starts, lengths = np.zeros((2, life[-1] + 1, column.max() + 1))
    starts[life, column], lengths[life, column] = start_h, hours
    earlier = np.cumsum(lengths, axis=1) - lengths
    queued = earlier + np.maximum.accumulate(starts - earlier, axis=1)
    return np.asarray(np.maximum(queued[life, column], start_h))
