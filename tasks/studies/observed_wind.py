"""Wind distributions, power curves and mean power from the project's tables."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.power_curve import CUT_OUT_MS, completed_curve, power_at
from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.estimate import Estimate
from windledger.tasks.studies.observations import Observations, TooThinError
from windledger.tasks.wording import counted, number

_FEWEST_HOURS = 24 * 7


@dataclass(frozen=True)
class WindStates:
    """Mean speed at hub height in each state, and its probability."""

    speeds_ms: NDArray[np.float64]
    probabilities: NDArray[np.float64]

    @property
    def mean_ms(self) -> float:
        return float(self.speeds_ms @ self.probabilities)


@dataclass(frozen=True)
class PowerCurve:
    """Points up to cut-out, which is the last of them. There is no power outside them."""

    speeds_ms: NDArray[np.float64]
    power_kw: NDArray[np.float64]
    rated_power_kw: float

    def at(self, wind_ms: ArrayLike) -> NDArray[np.float64]:
        return power_at(wind_ms, self.speeds_ms, self.power_kw)


def _span(source: Observed, hours: float) -> str:
    """Says how long the record is, since less than a year misses a season."""
    if hours < _FEWEST_HOURS:
        raise TooThinError(f"{source} has {counted(hours, 'hour')} of data, less than a week")
    short = ", less than a full year" if hours < 0.9 * HOURS_PER_YEAR else ""
    return f"{source}: {counted(hours / 24, 'day')}{short}"


def _series_count(data: Observations, source: Observed, table: str) -> int:
    if source.scope == "site":
        return 1
    having = data.table(table).filter(scope="turbine")["scope_id"].implode()
    return max(1, data.turbines(source).filter(pl.col("turbine_id").is_in(having)).height)


def wind(data: Observations, source: Observed) -> Estimate[WindStates]:
    rows = data.rows("wind_states", source)
    if rows.is_empty():
        raise TooThinError(f"{source} has no wind measurements")
    detail = _span(source, float(rows["hours"].sum()) / _series_count(data, source, "wind_fits"))
    if source.long_term and source.scope != "site":
        correction = data.rows("long_term_wind", source).row(0, named=True)
        if correction["reason"]:
            raise TooThinError(f"{source} has no long-term wind: {correction['reason']}")
        rows = data.rows("long_term_wind_states", source)
        detail = f"{source}: corrected to {counted(correction['reference_years'], 'year')} of "
        detail += str(correction["reference_site"] or "its references")
    states = WindStates(rows["mean_speed_ms"].to_numpy(), rows["probability"].to_numpy())
    return Estimate(
        states,
        states.mean_ms,
        detail,
        scaled=lambda factor: replace(states, speeds_ms=states.speeds_ms * factor),
    )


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
    """A turbine's or a model's measured curve, or with scope `benchmark` a reference curve."""
    read = _reference_curve if source.scope == "benchmark" else _measured_curve
    curve, detail = read(data, source)
    return Estimate(curve, curve.rated_power_kw, detail)


def mean_power(data: Observations, source: Observed) -> Estimate[float]:
    """What one turbine gives on average if it never stops."""
    members = pl.col("turbine_id").is_in(data.turbines(source)["turbine_id"].implode())
    if source.long_term:
        yields = data.table("long_term_yield").filter(members)
        gross = yields["gross_mwh_per_year"].drop_nulls().to_numpy()
        if not len(gross):
            reason = next(iter(yields["reason"].drop_nulls()), "it has no SCADA")
            raise TooThinError(f"{source} has no long-term yield: {reason}")
        power = float(gross.mean()) * 1000 / HOURS_PER_YEAR
        return Estimate(power, power, f"{source}: long-term gross yield")
    months = data.table("production").filter(members)
    if months.is_empty():
        raise TooThinError(f"{source} has no measured power")
    hours = float(months["hours"].sum())
    detail = _span(source, hours / months["turbine_id"].n_unique())
    own_losses = data.table("category_hours").join(months, on=("turbine_id", "month"), how="semi")
    power = (float(months["energy_kwh"].sum()) + float(own_losses["lost_energy_kwh"].sum())) / hours
    return Estimate(power, power, f"{detail}; produced and lost energy")


def capacity_factor(data: Observations, source: Observed) -> Estimate[float]:
    power = mean_power(data, source)
    measured = data.table("production")["turbine_id"].implode()
    turbines = data.turbines(source).drop_nulls("rated_power_kw")
    if not source.long_term:
        turbines = turbines.filter(pl.col("turbine_id").is_in(measured))
    if turbines.is_empty():
        raise TooThinError(f"no turbine list gives the rated power of {source}")
    share = power.value / float(turbines["rated_power_kw"].to_numpy().mean())
    return Estimate(share, share, power.detail)
