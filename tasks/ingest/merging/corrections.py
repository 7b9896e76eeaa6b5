"""Telling a corrected file from a name that is used again, by the moments of both contents."""

from datetime import timedelta

import polars as pl

from windledger.tasks.ingest.merging.reach import MOMENT, Circumstances, share_found, span

_HOUR = timedelta(hours=1)
# No clock is further from UTC.
_WIDEST_ZONE = 14 * _HOUR
SHORTEST_ROLL = 6 * _HOUR
_NEARLY_ALL = 0.8
_FEW = 10
_FEWEST_EVENTS = 3

_TIME, _RESTATED = pl.col("time"), pl.col("restated")


def is_correction(old: pl.DataFrame, new: pl.DataFrame, known: Circumstances) -> bool:
    """`old` are the moments of the last version, as `compared` gives them."""
    if old.is_empty() or new.is_empty():
        return False
    if not old["subject"].is_in(new["subject"].unique().implode()).any():
        # The same rows under another turbine's name, or else the next turbine's.
        # A few events prove nothing: a grid fault stops all turbines alike.
        is_enough = known.is_series or old.height >= _FEWEST_EVENTS
        tells = known.were_unlisted or (is_enough and _tells(old, known))
        return tells and share_found(old, new, [timedelta()]) >= _NEARLY_ALL
    if _has_clock_put_right(old, new, known):
        return True
    if known.same_period is not None:
        return known.same_period
    # Events that were still running come again in the next export, whatever its period.
    is_running = pl.col("was_open") | ((pl.col("end") > _TIME.max()) & (_TIME.max() > _TIME))
    again = old.filter(_RESTATED & is_running)
    if again.height:
        old, new = (each.join(again, on=MOMENT, how="anti") for each in (old, new))
        if old.is_empty() or new.is_empty():
            return False
    return _is_same_ground(old, new, known) and not _has_moved_on(old, new, known)


def repeats_values_after(old: pl.DataFrame, new: pl.DataFrame) -> timedelta | None:
    """The shift, if it is beyond any clock's, at which the new content has the old values.

    That may be a wrong date put right, or an export that got stuck. Only the owner can tell.
    """
    if new.is_empty() or old["value"].n_unique() < _FEW:
        return None
    shift = span(new)[0] - span(old)[0]
    is_alike = abs(shift) > _WIDEST_ZONE and share_found(old, new, [shift], "subject") == 1
    return shift if is_alike else None


def _tells(old: pl.DataFrame, known: Circumstances) -> bool:
    """A series that mostly stands still looks the same at any time and under any name."""
    most_alike = old.select(pl.col("value").unique_counts().max()).item()
    return not known.is_series or most_alike <= old.height / 2


def _has_clock_put_right(old: pl.DataFrame, new: pl.DataFrame, known: Circumstances) -> bool:
    (old_first, old_last), (new_first, new_last) = span(old), span(new)
    ends = (new_first - old_first, new_last - old_last)
    shifts = [shift for shift in ends if shift and abs(shift) <= _WIDEST_ZONE]
    if not known.is_series and old.height < _FEWEST_EVENTS:
        # One alarm may well come again some hours later, but hardly on the same minute.
        shifts = [shift for shift in shifts if not shift % (_HOUR / 12) and not known.is_reused]
    if not shifts or not _tells(old, known):
        return False
    if known.is_series:
        step = old.select(_TIME.unique().sort().diff().min()).item()
        if step is None or new_first - old_last == step:
            return False
    if old.select((pl.col("value") == pl.col("value_now")).mean().fill_null(0)).item() > 0.5:
        return False
    # Summer time makes the shift differ by an hour within the file.
    shifts += [shifts[0] - _HOUR, shifts[0] + _HOUR]
    return share_found(old, new, shifts, "subject") >= _NEARLY_ALL


def _is_same_ground(old: pl.DataFrame, new: pl.DataFrame, known: Circumstances) -> bool:
    restated = int(old["restated"].sum())
    if known.is_reused:
        return restated >= old.height / 2
    if restated >= min(old.height, new.height) / 2:
        return True
    return all(
        one.select(_TIME.median().is_between(*span(other))).item()
        for one, other in ((old, new), (new, old))
    )


def _has_moved_on(old: pl.DataFrame, new: pl.DataFrame, known: Circumstances) -> bool:
    (old_first, old_last), (new_first, new_last) = span(old), span(new)
    if new_first < old_first:
        return new_last < old_last
    cut = new_first - old_first
    if not cut or new_last > old_last:
        return bool(cut)
    # From here on it only starts later: rows were deleted, or a window has met nothing new.
    left_behind = old.filter(new_first > _TIME)["time"].n_unique()
    if left_behind >= _FEW and cut > max(24 * _HOUR, (old_last - old_first) / 2):
        return True
    if known.is_series:
        return known.may_roll and cut >= SHORTEST_ROLL and left_behind > 1
    is_only_retimed = old["value"].sort().equals(new["value"].sort())
    return known.may_roll and not is_only_retimed
