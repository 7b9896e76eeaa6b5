"""Wind distributions, power curves and mean power from the project's tables."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.wind.climate import STANDARD_DENSITY
from windledger.models.wind.power_curve import CUT_OUT_MS, completed_curve, power_at
from windledger.schemas.names import name_key
from windledger.schemas.studies.base import Observed
from windledger.tasks.derive.wind.seasons import IS_WEIGHTED, season_weights, weighted
from windledger.tasks.studies.observed.estimate import Estimate
from windledger.tasks.studies.observed.observations import (
    Observations,
    TooThinError,
    UnknownNameError,
)
from windledger.tasks.studies.observed.wind_error import corrected_years, with_error
from windledger.tasks.wording.phrases import counted, number

_FEWEST_HOURS = 24 * 7


@dataclass(frozen=True)
class WindStates:
    """Mean speed at hub height in each state, and its probability.

    Observed wind may know the density of its air and the height that it is for. A weather site's
    was multiplied by `hub_factor` to bring it there from `measured_at_m`. States that are paired
    with a demand have their `hours` of the day or of the year.
    """

    speeds_ms: NDArray[np.float64]
    probabilities: NDArray[np.float64]
    air_density_kg_m3: float | None = None
    measured_at_m: float | None = None
    hub_factor: float = 1.0
    hours: NDArray[np.int64] | None = None

    @property
    def mean_ms(self) -> float:
        return float(self.speeds_ms @ self.probabilities)

    def scaled(self, factor: float) -> "WindStates":
        return replace(self, speeds_ms=self.speeds_ms * factor)


@dataclass(frozen=True)
class PowerCurve:
    """Points up to cut-out, which is the last of them. There is no power outside them."""

    speeds_ms: NDArray[np.float64]
    power_kw: NDArray[np.float64]
    rated_power_kw: float

    def at(self, wind_ms: ArrayLike) -> NDArray[np.float64]:
        return power_at(wind_ms, self.speeds_ms, self.power_kw)

    def in_air(self, density_kg_m3: float) -> "PowerCurve":
        """From standard air to this, after IEC 61400-12-1. The cut-out speed stays."""
        last = int(np.flatnonzero(self.power_kw).max(initial=0))
        moved = self.speeds_ms[:last] * np.cbrt(STANDARD_DENSITY / density_kg_m3)
        kept = moved < self.speeds_ms[last]
        return replace(
            self,
            speeds_ms=np.append(moved[kept], self.speeds_ms[last:]),
            power_kw=np.append(self.power_kw[:last][kept], self.power_kw[last:]),
        )


def _span(source: Observed, hours: float) -> str:
    """Says how long the record is, since less than a year misses a season."""
    if hours < _FEWEST_HOURS:
        raise TooThinError(f"{source} has {counted(hours, 'hour')} of data, less than a week")
    short = ", less than a full year" if hours < 0.9 * HOURS_PER_YEAR else ""
    return f"{source}: {counted(hours / 24, 'day')}{short}"


def _period(data: Observations, source: Observed) -> str:
    """Says when the wind was measured, and how the seasons are represented."""
    for fit in data.rows("wind_fits", source).drop_nulls("first_day").to_dicts():
        period = f", from {fit['first_day']} to {fit['last_day']}"
        if fit["weighted_by_season"]:
            period += ", weighted by season"
            if fit["calendar_months"] < 12:
                period += f" over {fit['calendar_months']} of the 12 months"
        return period
    return ""


def _measuring(data: Observations, source: Observed) -> pl.DataFrame:
    """The source's turbines that measure wind."""
    having = data.table("wind_fits").filter(scope="turbine")["scope_id"].implode()
    return data.turbines(source).filter(pl.col("turbine_id").is_in(having))


def air_density(data: Observations, source: Observed) -> float | None:
    return next(iter(data.rows("wind_fits", source)["air_density_kg_m3"]), None)


def _height(data: Observations, source: Observed) -> tuple[float | None, float]:
    """Where the wind was measured, and the factor that has been applied to it since."""
    if source.scope == "site":
        sites = data.table("weather_sites").filter(site=data.scope_id(source))
        return next(iter(sites.select("height_m", "speed_factor").rows()), (None, 1.0))
    heights = _measuring(data, source)["hub_height_m"].drop_nulls().to_numpy()
    return (float(heights.mean()) if heights.size else None), 1.0


def wind(data: Observations, source: Observed) -> Estimate[WindStates]:
    rows = data.rows("wind_states", source)
    if rows.is_empty():
        raise TooThinError(f"{source} has no wind measurements")
    series = 1 if source.scope == "site" else max(1, _measuring(data, source).height)
    hours = float(rows["hours"].sum()) / series
    detail = _span(source, hours) + _period(data, source)
    corrections = data.rows("long_term_wind", source) if source.long_term else pl.DataFrame()
    # The project's longest weather series has no correction: it is the long term.
    if corrections.height:
        correction = corrections.row(0, named=True)
        if correction["reason"]:
            raise TooThinError(f"{source} has no long-term wind: {correction['reason']}")
        rows = data.rows("long_term_wind_states", source)
        detail = f"{source}: corrected to {counted(correction['reference_years'], 'year')} of "
        detail += str(correction["reference_site"] or "its references")
    elif source.long_term:
        detail += ", as measured: the project has no longer series"
    states = WindStates(
        rows["mean_speed_ms"].to_numpy(),
        rows["probability"].to_numpy(),
        air_density(data, source),
        *_height(data, source),
    )
    found = Estimate(states, states.mean_ms, detail, scaled=states.scaled)
    return with_error(found, data, source, "wind", _years(data, source, hours), states.scaled)


def _years(data: Observations, source: Observed, hours: float) -> float:
    """How many years the wind or yield of a source stands for."""
    return (source.long_term and corrected_years(data, source)) or hours / HOURS_PER_YEAR


def _yield(
    data: Observations, source: Observed, power_kw: float, detail: str, hours: float
) -> Estimate[float]:
    found, years = Estimate(power_kw, power_kw, detail), _years(data, source, hours)
    return with_error(found, data, source, "yield", years, lambda factor: power_kw * factor)


def rated_power(data: Observations, source: Observed) -> Estimate[float]:
    ratings = data.turbines(source)["rated_power_kw"].drop_nulls().to_numpy()
    if not len(ratings):
        raise TooThinError(f"no turbine list gives the rated power of {source}")
    mean = float(ratings.mean())
    return Estimate(mean, mean, f"{source}: mean of {counted(len(ratings), 'turbine')}")


def _measured_curve(data: Observations, source: Observed) -> tuple[PowerCurve, str]:
    if source.scope in ("fleet", "farm"):
        models = data.turbines(source)["model"].unique()
        if len(models) != 1 or models[0] is None:
            raise TooThinError(f"{source} is not of one model: name a model or a turbine")
        source = Observed(scope="model", id=models[0])
    rows = data.rows("measured_power_curves", source)
    rated = rated_power(data, source).value
    points = completed_curve(rows["wind_speed_ms"], rows["power_kw"], rated)
    if points is None:
        raise TooThinError(f"{source} has no measured power curve that reaches rated power")
    hours = counted(float(rows["hours"].sum()), "hour")
    return PowerCurve(
        *points, rated
    ), f"{source}: {hours} measured, cut-out {number(CUT_OUT_MS)} m/s"


def _reference_curve(data: Observations, source: Observed) -> tuple[PowerCurve, str]:
    rows = data.table("power_curves").filter(model=data.scope_id(source)).sort("wind_speed_ms")
    if rows.height < 2:
        raise TooThinError(f"{source} has no power curve in inbox/power_curves")
    power = np.maximum(rows["power_kw"].to_numpy(), 0)
    curve = PowerCurve(rows["wind_speed_ms"].to_numpy(), power, float(power.max()))
    return curve, f"{source}: reference curve"


def power_curve(data: Observations, source: Observed) -> Estimate[PowerCurve]:
    """The measured curve. A model without one, and a benchmark, give their reference curve."""
    reference = Observed(scope="benchmark", id=source.id)
    if source.scope != "benchmark":
        try:
            curve, detail = _measured_curve(data, source)
            return Estimate(curve, curve.rated_power_kw, detail)
        except (TooThinError, UnknownNameError):
            listed = map(name_key, data.table("power_curves")["model"].unique())
            if source.scope != "model" or name_key(source.id) not in listed:
                raise
    curve, detail = _reference_curve(data, reference)
    return Estimate(curve, curve.rated_power_kw, detail, origin="benchmark")


def mean_power(data: Observations, source: Observed) -> Estimate[float]:
    """What one turbine gives on average if it never stops."""
    members = pl.col("turbine_id").is_in(data.turbines(source)["turbine_id"].implode())
    months = data.table("production").filter(members)
    hours = float(months["hours"].sum()) / max(months["turbine_id"].n_unique(), 1)
    if source.long_term:
        yields = data.table("long_term_yield").filter(members)
        gross = yields["gross_mwh_per_year"].drop_nulls().to_numpy()
        if not len(gross):
            reason = next(iter(yields["reason"].drop_nulls()), "it has no SCADA")
            raise TooThinError(f"{source} has no long-term yield: {reason}")
        power = float(gross.mean()) * 1000 / HOURS_PER_YEAR
        return _yield(data, source, power, f"{source}: long-term gross yield", hours)
    if months.is_empty():
        raise TooThinError(f"{source} has no measured power")
    detail = _span(source, hours)
    losses = (
        data.table("category_hours")
        .group_by("turbine_id", "month")
        .agg(pl.sum("lost_energy_kwh", "estimated_h"), logged_h=pl.sum("hours"))
    )
    # SCADA often falls silent in a stop. Those hours have lost energy, so they must count too.
    silent_h = (pl.col("logged_h") - pl.col("hours")).clip(0, pl.col("estimated_h"))
    months = (
        months.join(losses, ("turbine_id", "month"), "left")
        .sort("turbine_id", "month")
        .select(
            source="turbine_id",
            date="month",
            calendar_month=pl.col("month").dt.month(),
            hours=pl.col("hours") + silent_h.fill_null(0),
            possible_kwh=pl.col("energy_kwh") + pl.col("lost_energy_kwh").fill_null(0),
        )
    )
    seasons = season_weights(months)
    year = weighted(months, seasons)
    power = float(year["possible_kwh"].sum()) / float(year["hours"].sum())
    detail += ", weighted by season" * bool(seasons.select(IS_WEIGHTED).item())
    return _yield(data, source, power, f"{detail}; produced and lost energy", hours)


def capacity_factor(data: Observations, source: Observed) -> Estimate[float]:
    power = mean_power(data, source)
    measured = data.table("production")["turbine_id"].implode()
    turbines = data.turbines(source).drop_nulls("rated_power_kw")
    if not source.long_term:
        turbines = turbines.filter(pl.col("turbine_id").is_in(measured))
    if turbines.is_empty():
        raise TooThinError(f"no turbine list gives the rated power of {source}")
    rated_kw, draw = float(turbines["rated_power_kw"].to_numpy().mean()), power.draw
    assert draw
    share = power.value / rated_kw
    return replace(
        power, value=share, summary=share, draw=lambda chance: min(draw(chance) / rated_kw, 1.0)
    )
