"""SCADA as intervals of ten minutes or more, each in one state."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from windledger.models.arrays import Flags, Floats, Indices
from windledger.models.wind.curtailment import held_at_limit
from windledger.models.wind.signals import is_curtailed, is_standing
from windledger.schemas.tables.energy import RECORD_STATES
from windledger.tasks.derive.energy.month import AXIS_S, MonthContext, at_standard_density
from windledger.tasks.derive.timeline.series import USUAL_STEP_S, Series, floats, or_zero

STATE = {name: number for number, name in enumerate(RECORD_STATES)}
_IDLE_SHARE = 0.002
# From here up a turbine may stand because of a storm: it restarts well below its cut-out speed.
STORM_MS = 20.0
# With no anemometer to tell, a standstill must last this long to be no calm.
_LONGEST_CALM_H = 48
# Without a rating, the month's highest power may itself be a limit, so it must not pass for rated.
_HIGHEST_LOAD = 0.9


@dataclass(frozen=True)
class Intervals:
    """`wind_ms` is NaN where the sensor was faulty, and `curve_wind_ms` is at standard density.

    `load` is power as a share of the rating, or without one of the month's highest power.
    `stopped` and `curtailed` are the shares of the interval that logged stops and limits take.
    `episode` numbers the spells at a level of power that no log explains, and is 0 outside them.
    `east` and `north` are the sine and cosine of the wind's direction, or 0 if it is unknown.
    """

    series: Series
    axis: Floats
    power_kw: Floats
    load: Floats
    wind_ms: Floats
    curve_wind_ms: Floats
    east: Floats
    north: Floats
    density: Floats
    stopped: Floats
    curtailed: Floats
    episode: Indices
    idle_in_wind: Flags
    in_service: Flags
    state: Indices


def _averaged(series: Series, signals: list[Floats]) -> tuple[Series, list[Floats]]:
    """Faster records as means over ten minutes, since power curves are defined on those."""
    if (series.seconds >= USUAL_STEP_S / 1.5).all():
        return series, signals
    slot = series.source * AXIS_S + series.start // USUAL_STEP_S
    first = np.flatnonzero(np.diff(slot, prepend=-1))

    def mean(values: Floats) -> Floats:
        weight = np.add.reduceat(series.seconds * ~np.isnan(values), first)
        total = np.add.reduceat(np.nan_to_num(values) * series.seconds, first)
        return np.asarray(total / np.where(weight > 0, weight, np.nan))

    seconds = np.add.reduceat(series.seconds, first)
    return Series(series.source[first], series.start[first], seconds), [mean(s) for s in signals]


def _full_power(month: MonthContext, source: Indices, power_kw: Floats) -> Floats:
    rated = floats(month.fleet, "rated_power_kw")
    if np.isnan(rated).any():
        highest = np.full(len(rated), 10.0)
        np.fmax.at(highest, source, power_kw)
        rated = np.where(np.isnan(rated), highest, rated)
    return rated[source]


def _outlasts_a_calm(series: Series, blind: Flags) -> Flags:
    if not blind.any():
        return blind
    spell = np.cumsum(~(blind & np.roll(blind, 1) & series.follows))
    return np.asarray(blind & (np.bincount(spell, series.hours)[spell] >= _LONGEST_CALM_H - 1e-6))


def intervals(month: MonthContext, series: Series, rows: pl.DataFrame, faulty: Flags) -> Intervals:
    """`faulty` marks the rows whose wind or power was taken out as a sensor's fault."""
    signals = [floats(rows, name) for name in ("power_kw", "wind_speed_ms", "temperature_c")]
    angle = np.radians(floats(rows, "wind_direction_deg").astype(np.float32))
    series, (power, wind, temperature, faulty_share, east, north) = _averaged(
        series, [*signals, faulty.astype(float), np.sin(angle), np.cos(angle)]
    )
    axis = series.source * AXIS_S + series.start
    load = power / _full_power(month, series.source, power)
    stopped = month.timelines["stopped"].share(axis, series.seconds)
    in_service = month.in_service(series.source, series.start)
    curtailed = month.timelines["curtailed"].share(axis, series.seconds)

    # A limit may be as low as nothing. It explains a standstill if a log would have shown a stop.
    explained = (curtailed > 0) & month.has_log[series.source]
    idle = (load <= _IDLE_SHARE) & in_service & ~explained
    windy = (wind >= month.enough_wind_ms) & (wind < STORM_MS)
    windy |= _outlasts_a_calm(series, idle & (faulty_share > 0) & np.isnan(wind))
    states = {
        "stopped": (stopped > 0) | ~in_service,
        "idle_in_wind": is_standing(idle & (stopped == 0), windy, series.follows),
        "frozen": faulty_share > 0,
        "incomplete": np.isnan(power) | np.isnan(wind),
        "curtailed": (curtailed > 0) | is_curtailed(load, wind, series.follows),
    }
    is_rated = month.is_rated[series.source]
    held, numbers = held_at_limit(
        series.source, np.where(is_rated, load, load * _HIGHEST_LOAD), wind, series.follows
    )
    episode = np.zeros(len(load), np.int64)
    episode[held] = numbers * (~states["stopped"][held] & (curtailed[held] == 0))
    density = month.density(series.source, series.start, temperature)
    return Intervals(
        series=series,
        axis=axis,
        power_kw=power,
        load=load,
        wind_ms=wind,
        curve_wind_ms=at_standard_density(wind, density),
        east=or_zero(east),
        north=or_zero(north),
        density=density,
        stopped=stopped,
        curtailed=curtailed,
        episode=episode,
        idle_in_wind=idle & windy,
        in_service=in_service,
        state=np.select(list(states.values()), [STATE[name] for name in states], STATE["normal"]),
    )
