"""The storms of the table `storms` that struck a site, and the years that they stand for."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from windledger.models.offshore.storms import track_passages
from windledger.schemas.errors import SettingsError
from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.observed.observations import Observations, TooThinError
from windledger.tasks.wording.phrases import counted, listed, number

Place = tuple[float, float]

_YEAR = pl.col("timestamp").dt.year()
_COLUMNS = ("storm_id", "timestamp", "peak_wind_ms", "duration_h", "distance_km")


@dataclass(frozen=True, eq=False)
class StormRecord:
    """`storms` has one row a storm, in order of time, and each has a wind."""

    storms: pl.DataFrame
    years: int
    detail: str
    remarks: tuple[str, ...]
    from_tracks: bool


def read_storms(
    data: Observations,
    source: Observed,
    place: Place | None,
    radius_km: float,
    span: tuple[int, int] | None,
) -> StormRecord:
    """A site's own list, or else the tracks around `place`, which defaults to a farm's middle."""
    rows = data.table("storms")
    if source.scope == "site":
        rows = rows.filter(site=data.scope_id(source))
    elif source.scope != "fleet":
        place = place or _middle(data, source)
    if rows.is_empty():
        raise TooThinError(f"inbox/storms holds no storm for {source}")

    # Identifiers need only be unique within a site; a row without one is a storm of its own.
    name = pl.coalesce("storm_id", pl.format("row {}", pl.int_range(pl.len())))
    rows = rows.with_columns(storm=pl.struct("site", name).rank("dense")).sort("storm", "timestamp")
    located = rows.drop_nulls(("latitude", "longitude"))
    are_tracks = located["storm"].is_duplicated().any()
    if are_tracks and place is None:
        raise SettingsError("latitude: storm tracks need the site's latitude and longitude.")
    if place and (are_tracks or (located.height and source.scope != "site")):
        return _from_tracks(located, place, radius_km, span)
    if rows["site"].n_unique() > 1:
        sites = listed(sorted(rows["site"].drop_nulls().unique()))
        raise SettingsError(f'storms: there are lists for {sites}. Name one with scope = "site".')
    return _from_list(rows, span)


def _middle(data: Observations, source: Observed) -> Place:
    places = data.turbines(source).select("turbine_id").join(data.table("turbines"), "turbine_id")
    north, east = places.select("latitude", "longitude").drop_nulls().to_numpy().T
    if not north.size:
        raise TooThinError(f"the turbine list gives no latitude and longitude for {source}")
    return float(north.mean()), float(np.angle(np.exp(1j * np.radians(east)).mean(), deg=True))


def _years_on_record(rows: pl.DataFrame, span: tuple[int, int] | None) -> list[int]:
    """The years for which the record tells how strong storms were.

    An archive may hold a century of tracks before its first wind. Counting those years would thin
    the rate out, so a year in which most storms have no wind is no part of the record.
    """
    by_year = (
        rows.group_by("storm")
        .agg(year=_YEAR.min(), measured=pl.col("peak_wind_ms").is_not_null().any())
        .group_by("year")
        .agg(usable=pl.mean("measured") >= 0.5)
    )
    usable, blind = (by_year.filter(usable=state)["year"].to_list() for state in (True, False))
    first, last = span or (min(usable, default=1), max(usable, default=0))
    years = [year for year in range(max(first, 1), min(last, 9999) + 1) if year not in blind]
    if not (usable and years):
        raise TooThinError("the storm record has no year in which most storms have a wind speed")
    return years


def _one_row_a_storm(rows: pl.DataFrame, years: list[int]) -> tuple[pl.DataFrame, tuple[str, ...]]:
    storms = (
        rows.group_by("storm")
        .agg(
            pl.first("storm_id"),
            pl.min("timestamp", "distance_km"),
            pl.max("peak_wind_ms", "duration_h"),
        )
        .filter(_YEAR.is_in(years))
        .sort("timestamp", "storm")
        .select(_COLUMNS)
    )
    unknown = storms["peak_wind_ms"].null_count()
    remark = f"Left out for want of a wind speed: {counted(unknown, 'storm')} at the site."
    return storms.drop_nulls("peak_wind_ms"), (remark,) * bool(unknown)


def _period(years: list[int]) -> str:
    return f"{counted(len(years), 'year')} ({years[0]} to {years[-1]})"


def _from_list(rows: pl.DataFrame, span: tuple[int, int] | None) -> StormRecord:
    years = _years_on_record(rows, span)
    storms, remarks = _one_row_a_storm(
        rows.with_columns(distance_km=pl.lit(None, pl.Float64)), years
    )
    if span is None:
        remarks += (
            f"The storm list is taken to cover {_period(years)}; if quiet years came before or "
            "after, the rate is too high, so set storm_years.",
        )
    detail = f"{counted(storms.height, 'listed storm')} in {_period(years)}"
    return StormRecord(storms, len(years), detail, remarks, from_tracks=False)


def _from_tracks(
    points: pl.DataFrame, place: Place, radius_km: float, span: tuple[int, int] | None
) -> StormRecord:
    years = _years_on_record(points, span)
    # Archives give the wind at every second fix only.
    wind = points.select(pl.col("peak_wind_ms").interpolate_by("timestamp").over("storm"))
    passages = track_passages(
        points["storm"].to_numpy().astype(np.int64),
        points["latitude"].to_numpy(),
        points["longitude"].to_numpy(),
        wind.to_series().to_numpy(),
        place,
        radius_km,
    )
    near = points.with_columns(
        distance_km=passages.distance_km,
        peak_wind_ms=pl.Series(passages.wind_ms, nan_to_null=True),
        # A track's own duration is that of the cyclone's life, not of its stay at the site.
        duration_h=pl.when(pl.len().over("storm") == 1).then("duration_h"),
    ).filter(pl.col("distance_km") <= radius_km)
    storms, remarks = _one_row_a_storm(near, years)
    if near.is_empty():
        remarks += (
            f"The nearest storm track passes {number(passages.distance_km.min())} km away; check "
            "the site's position and that the tracks cover its ocean.",
        )
    detail = f"{counted(storms.height, 'track')} within {radius_km:g} km in {_period(years)}"
    return StormRecord(storms, len(years), detail, remarks, from_tracks=True)
