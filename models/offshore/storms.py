"""A site's storms: from a list, from cyclone tracks that pass it, or from its wind series."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from windledger.models.arrays import Floats, Indices
from windledger.models.offshore.weather import YEAR_H

_EARTH_RADIUS_KM = 6371.0
_STORMS_APART_H = 24


@dataclass(frozen=True, eq=False)
class Storms:
    """The storms of a record that is `years` long, with their wind at the hub.

    `start_h` counts from 1 January of the record's first year, and is NaN for a storm without a
    date. With `replayed`, the storms come at exactly those hours; otherwise they are a sample of
    the site's rate, strength and season.
    """

    peak_wind_ms: Floats
    hours: Floats
    start_h: Floats
    years: float
    replayed: bool = False

    def __post_init__(self) -> None:
        if not self.peak_wind_ms.shape == self.hours.shape == self.start_h.shape:
            raise ValueError("every storm needs a peak wind, a length and a start")
        if not (self.years > 0 and (self.peak_wind_ms >= 0).all()) or (self.hours < 0).any():
            raise ValueError("years must be above 0, and a storm's wind and hours at least 0")

    @classmethod
    def none(cls) -> Self:
        return cls(np.empty(0), np.empty(0), np.empty(0), 1.0)

    @property
    def rate_per_year(self) -> float:
        return self.peak_wind_ms.size / self.years

    def above(self, wind_ms: float) -> Self:
        """The storms whose peak exceeds `wind_ms`."""
        return self.picked(np.flatnonzero(self.peak_wind_ms > wind_ms))

    def picked(self, kept: Indices) -> Self:
        return replace(
            self,
            peak_wind_ms=self.peak_wind_ms[kept],
            hours=self.hours[kept],
            start_h=self.start_h[kept],
        )


def storms_in_series(wind_ms: Floats, cut_out_ms: float) -> Storms:
    """The storms of an hourly series of whole years.

    Hours above cut-out that lie within a day of each other are one storm, which lasts as many
    hours as it has above cut-out.
    """
    hour = np.flatnonzero(wind_ms > cut_out_ms)
    first = np.flatnonzero(np.diff(hour, prepend=-_STORMS_APART_H - 1) > _STORMS_APART_H)
    return Storms(
        peak_wind_ms=np.maximum.reduceat(wind_ms[hour], first),
        hours=np.diff(first, append=hour.size).astype(np.float64),
        start_h=hour[first].astype(np.float64),
        years=wind_ms.size / YEAR_H,
        replayed=True,
    )


@dataclass(frozen=True, eq=False)
class Passages:
    """For each track point, the leg from it to the next point of the same track.

    `distance_km` is the leg's closest approach to the site. `wind_ms` is its highest wind within
    the radius: NaN if it stays outside or has no wind.
    """

    distance_km: Floats
    wind_ms: Floats


def track_passages(
    track: Indices,
    latitude: Floats,
    longitude: Floats,
    wind_ms: Floats,
    site: tuple[float, float],
    radius_km: float,
) -> Passages:
    """How tracks pass a `site` (latitude, longitude). Points are in order of track and time.

    A storm can cross the whole circle between two six-hourly fixes, so the straight legs between
    fixes are tested, with the wind changing evenly along each. Where one end of a leg has no wind,
    the other end's stands for it.
    """
    if not radius_km > 0:
        raise ValueError("radius_km must be above 0")
    place = _on_map(latitude, longitude, site)
    following = np.arange(track.size) + np.append(track[1:] == track[:-1], False)[: track.size]
    # Longer legs are breaks in the record, or span the far side of the earth, where the map tears.
    following = np.where(np.abs(place[following] - place) < 2000, following, np.arange(track.size))
    leg = place[following] - place
    length = np.maximum(np.abs(leg), 1e-9)
    closest = -(place * leg.conj()).real / length**2
    distance = np.abs(place + np.clip(closest, 0, 1) * leg)
    miss = np.abs(place + closest * leg)
    half_chord = np.sqrt(np.maximum(radius_km**2 - miss**2, 0)) / length
    entry_and_exit = np.clip([closest - half_chord, closest + half_chord], 0, 1)
    before = np.where(np.isnan(wind_ms), wind_ms[following], wind_ms)
    after = np.where(np.isnan(wind_ms[following]), wind_ms, wind_ms[following])
    highest = (before + entry_and_exit * (after - before)).max(axis=0)
    return Passages(distance, np.where(distance <= radius_km, highest, np.nan))


def _on_map(
    latitude: Floats, longitude: Floats, site: tuple[float, float]
) -> NDArray[np.complex128]:
    """North + i·east in km, on the map that keeps each distance and bearing from the site true."""
    home, north = np.radians(site[0]), np.radians(latitude)
    east = np.radians(longitude - site[1])
    haversine = (
        np.sin((north - home) / 2) ** 2 + np.cos(home) * np.cos(north) * np.sin(east / 2) ** 2
    )
    distance = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    bearing = np.arctan2(
        np.sin(east) * np.cos(north),
        np.cos(home) * np.sin(north) - np.sin(home) * np.cos(north) * np.cos(east),
    )
    return np.asarray(distance * np.exp(1j * bearing), dtype=np.complex128)
