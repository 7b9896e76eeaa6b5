"""Times that have drifted off the whole minute or second as a spreadsheet filled them down."""

import polars as pl

_SECOND_US = 1_000_000
_DRIFT_US_A_ROW = 5000
# For whole minutes and whole seconds: the unit, and the most that a time may be off it.
_GRIDS_US = ((60 * _SECOND_US, 2 * _SECOND_US), (_SECOND_US, 20_000))
_NEARLY_ALL = 0.9


def without_drift(times: pl.Series) -> pl.Series:
    """Takes times or microseconds. A clock that really counts milliseconds is left alone."""
    counts = times.to_physical()
    has_fraction = counts % _SECOND_US != 0
    if not has_fraction.any():
        return times
    for unit, most in _GRIDS_US:
        nearest = (counts + unit // 2) // unit * unit
        is_near = (counts - nearest).abs() <= min(most, _DRIFT_US_A_ROW * times.count())
        if all(e.sum() >= _NEARLY_ALL * e.count() for e in (is_near, is_near.filter(has_fraction))):
            return nearest.zip_with(is_near, counts).cast(times.dtype)
    return times
