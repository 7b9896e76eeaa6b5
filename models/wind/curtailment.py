"""Finding the records in which a turbine's power rests against a limit."""

import numpy as np

from windledger.models.arrays import Flags, Floats, Indices
from windledger.models.wind.signals import is_curtailed

_LEEWAY = 0.02
_LOW_LEEWAY = 0.05
_VERY_LEVEL = 0.001


def _leeway(load: Floats) -> Floats:
    return np.minimum(_LEEWAY, _LOW_LEEWAY * load)


def _in_force(source: Indices, load: Floats, shown: Flags) -> Floats:
    """The limit that the turbine last showed, until its power exceeds it; else NaN."""
    last = np.maximum.accumulate(np.where(shown, np.arange(len(load)), 0))
    limit = np.where(shown[last] & (source[last] == source), load[last], np.nan)
    excesses = np.cumsum(load > limit + _leeway(limit))
    return np.where(excesses == excesses[last], limit, np.nan)


def held_at_limit(
    source: Indices, load: Floats, wind_ms: Floats, follows: Flags
) -> tuple[Indices, Indices]:
    """The indices of the records at a limit, and a number for the episode that each is part of.

    Power that stays level while the wind moves shows a limit. That limit holds before and after
    for as long as power does not exceed it, so that short gusts against it count too.
    """
    # A slow rise into a plateau would join it, and the whole would not be level.
    very_level = follows & (np.abs(np.diff(load, prepend=np.nan)) < _VERY_LEVEL)
    shown = is_curtailed(load, wind_ms, follows) | is_curtailed(load, wind_ms, very_level)
    own = np.flatnonzero(np.isin(source, np.unique(source[shown]), kind="table"))
    if not len(own):
        return own, own
    source, load, shown = source[own], load[own], shown[own]
    since = _in_force(source, load, shown)
    until = _in_force(source[::-1], load[::-1], shown[::-1])[::-1]
    at_since, at_until = (np.abs(load - limit) <= _leeway(limit) for limit in (since, until))
    held = np.flatnonzero(at_since | at_until)
    limit = np.where(at_since, since, until)[held]
    lifted = np.cumsum(np.isnan(since) & np.isnan(until))[held]
    is_new = (
        (np.diff(source[held], prepend=-1) != 0)
        | (np.diff(lifted, prepend=0) != 0)
        | (np.abs(np.diff(limit, prepend=0)) > _leeway(limit))
    )
    return own[held], np.cumsum(is_new)
