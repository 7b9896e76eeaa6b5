"""A site's storms for the offshore study, from whichever source its file names."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl
from pydantic import TypeAdapter, ValidationError

from windledger.models.arrays import Floats
from windledger.models.offshore.storms import Storms, storms_in_series
from windledger.models.offshore.weather import YEAR_H
from windledger.schemas.errors import SettingsError
from windledger.schemas.studies.base import Assumed, Observed
from windledger.schemas.studies.offshore.parts import ListedStorm, StormRate
from windledger.schemas.studies.offshore.settings import OffshoreStudy, SiteKeys
from windledger.tasks.studies.observed.estimate import Chance, Estimate
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.observed.fallbacks import UnfitFallbackError
from windledger.tasks.studies.observed.observations import Observations
from windledger.tasks.studies.offshore.climate import Climate, hub_wind, only_observed, to_hub
from windledger.tasks.studies.offshore.storm_record import StormRecord, read_storms
from windledger.tasks.wording.phrases import counted

_QUANTITY = "storms_per_year"

GivenStorms = tuple[ListedStorm, ...] | StormRate


@dataclass(frozen=True, eq=False)
class SiteStorms:
    """The storms above cut-out. `labels` has a row for each, if they come from a record."""

    storms: Storms
    labels: pl.DataFrame | None = None
    from_tracks: bool = False
    remarks: tuple[str, ...] = ()


def site_storms(
    study: OffshoreStudy, site: SiteKeys, climate: Climate, evidence: Evidence
) -> SiteStorms:
    if isinstance(site.storms, Observed):
        return _recorded(study, site, site.storms, evidence)
    if site.storms is not None:
        return _assumed(study, site, site.storms)
    if site.weather and climate.weather.wind_ms is not None:
        return _in_series(study, site, site.weather, climate, evidence)
    return SiteStorms(Storms.none(), remarks=("No storms are given, so none are counted.",))


def has_only_a_series(data: Observations, source: Observed) -> bool:
    """Whether `source` is a weather site that no list of storms names."""
    if source.scope != "site":
        return False
    listed = data.once("sites with storms", lambda: set(data.table("storms")["site"].unique()))
    return data.scope_id(source) not in listed


def _assumed(study: OffshoreStudy, site: SiteKeys, given: GivenStorms) -> SiteStorms:
    return SiteStorms(_completed(study, site, _given(study, given)).above(study.cut_out_ms))


def _fallback(study: OffshoreStudy, site: SiteKeys, fallback: object) -> Estimate[SiteStorms]:
    keys = fallback.model_dump(exclude_none=True) if isinstance(fallback, Assumed) else fallback
    try:
        given: GivenStorms = TypeAdapter(GivenStorms).validate_python(keys)
    except ValidationError:
        raise UnfitFallbackError(
            "{ rate_per_year, peak_winds_ms }, or a list of { year, peak_wind_ms }"
        ) from None
    if isinstance(given, tuple) and any(storm.year > study.lifetime_years for storm in given):
        raise UnfitFallbackError("storms whose year is within lifetime_years")
    found = _assumed(study, site, given)
    return Estimate(found, found.storms.rate_per_year, "")


def _given(study: OffshoreStudy, given: GivenStorms) -> Storms:
    if isinstance(given, StormRate):
        if given.rate_per_year == 0:
            return Storms.none()
        unknown = np.full(len(given.peak_winds_ms), np.nan)
        peaks = np.array(given.peak_winds_ms, dtype=np.float64)
        return Storms(peaks, unknown, unknown, peaks.size / given.rate_per_year)
    peaks, hours, years = (
        np.array([getattr(storm, key) for storm in given], dtype=np.float64)
        for key in ("peak_wind_ms", "duration_h", "year")
    )
    if study.method == "thresholds":
        return Storms(peaks, hours, (years - 1) * YEAR_H, study.lifetime_years, replayed=True)
    return Storms(peaks, hours, np.full(peaks.size, np.nan), study.lifetime_years)


def _completed(study: OffshoreStudy, site: SiteKeys, storms: Storms) -> Storms:
    """With the wind at the hub, and `storm_hours` for those without a length of their own."""
    peaks = storms.peak_wind_ms * to_hub(study, site.storm_height_m)
    unknown = np.isnan(storms.hours)
    if study.storm_hours is None and (unknown & (peaks > study.cut_out_ms)).any():
        raise SettingsError("storm_hours: some storms have no duration of their own. Add this key.")
    hours = np.where(unknown, study.storm_hours or 0.0, storms.hours)
    return replace(storms, peak_wind_ms=peaks, hours=hours)


def _estimate(found: SiteStorms, detail: str, identity: str) -> Estimate[SiteStorms]:
    """A draw takes the rate from its gamma posterior, and resamples the storms themselves."""
    storms = found.storms
    count = storms.peak_wind_ms.size

    def draw(chance: Chance) -> SiteStorms:
        rng = chance(f"storms {identity}")
        years = storms.years * count / rng.gamma(count + 0.5)
        return SiteStorms(replace(storms.picked(rng.integers(count, size=count)), years=years))

    def scaled(factor: float) -> SiteStorms:
        return SiteStorms(replace(storms, years=storms.years / factor))

    detail += f"; {counted(count, 'storm')} above cut-out"
    return Estimate(found, storms.rate_per_year, detail, draw if count else None, scaled)


def _in_series(
    study: OffshoreStudy, site: SiteKeys, source: Observed, climate: Climate, evidence: Evidence
) -> SiteStorms:
    def read(_: Observations, __: Observed) -> Estimate[SiteStorms]:
        wind = climate.weather.wind_ms
        assert wind is not None
        storms = replace(
            storms_in_series(wind, study.cut_out_ms), replayed=study.method == "simulation"
        )
        detail = f"the series of {source}, {counted(storms.years, 'year')}"
        return _estimate(SiteStorms(storms), detail, source.id)

    key, variant = study.place(site, "weather"), (climate.weather, study.method)
    return evidence.observe(key, _QUANTITY, source, read, only_observed, variant)


def _recorded(
    study: OffshoreStudy, site: SiteKeys, source: Observed, evidence: Evidence
) -> SiteStorms:
    place = (
        None if site.latitude is None or site.longitude is None else (site.latitude, site.longitude)
    )
    search = (place, study.storm_radius_km, site.storm_years)

    def read(data: Observations, at: Observed) -> Estimate[SiteStorms]:
        if has_only_a_series(data, at):
            storms = storms_in_series(hub_wind(study, site, data, at), study.cut_out_ms)
            detail = f"the series of {at}, {counted(storms.years, 'year')}"
            return _estimate(SiteStorms(replace(storms, replayed=False)), detail, at.id)
        record = data.once(("storms", at.identity, search), lambda: read_storms(data, at, *search))
        storms = _completed(study, site, _as_storms(record))
        labels = record.storms.filter(storms.peak_wind_ms > study.cut_out_ms)
        above = storms.above(study.cut_out_ms)
        found = SiteStorms(above, labels, record.from_tracks, record.remarks)
        return _estimate(found, record.detail, f"{at} {place}")

    heights = (study.hub_height_m, study.roughness_m, site.storm_height_m, site.wind_height_m)
    variant = (
        search,
        heights,
        study.cut_out_ms,
        study.storm_hours,
        study.method,
        study.lifetime_years,
    )
    key = f"sites[{site.name}].storms" if study.sites else "storms"
    return evidence.observe(key, _QUANTITY, source, read, partial(_fallback, study, site), variant)


def _as_storms(record: StormRecord) -> Storms:
    time = pl.col("timestamp").dt
    season = (time.ordinal_day().cast(pl.Float64) - 1) * 24 + time.hour()
    columns: Floats = record.storms.select("peak_wind_ms", "duration_h", season).to_numpy()
    return Storms(columns[:, 0], columns[:, 1], columns[:, 2], record.years)
