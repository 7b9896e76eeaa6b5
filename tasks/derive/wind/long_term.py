"""The long-term correction of measured wind, and each turbine's long-term yield."""

from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.wind import fit_line
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.wind import LONG_TERM_WIND, LONG_TERM_WIND_STATES, LONG_TERM_YIELD
from windledger.tasks.derive.energy.month import at_standard_density
from windledger.tasks.derive.energy.potential import Curves
from windledger.tasks.derive.series import floats
from windledger.tasks.derive.wind.references import LOWEST_R_SQUARED
from windledger.tasks.derive.wind.states import SCOPE, as_states, by_scope
from windledger.tasks.wording import counted
from windledger.warehouse.workspace import Workspace

_FEWEST_DAYS = 60
_FEWEST_YEARS = 2
_SHORT_YEARS = 10
_FULL_DAY_H = 20

Row = dict[str, Any]


def _long_term_means(site_hours: pl.DataFrame) -> dict[str, tuple[int, float]]:
    """Each site's number of whole years, counted back from its end, and its mean over them.

    Every calendar month has its own weight, so that gaps favour no season.
    """
    means = {}
    for (site,), series in site_hours.partition_by("site", as_dict=True).items():
        first, last = series["hour"][0], series["hour"][-1] + timedelta(hours=1)
        years = (last - first + timedelta(days=1)) // timedelta(days=365.25)
        whole = series.filter(pl.col("hour") >= last - years * timedelta(days=365.25))
        months = (
            whole.group_by(month=pl.col("hour").dt.month())
            .agg(pl.mean("wind_ms"), days=pl.col("hour").dt.days_in_month().mean())
            .sort("month")
        )
        if months.height == 12:
            mean = float(np.average(floats(months, "wind_ms"), weights=floats(months, "days")))
            means[site] = round(whole.height / HOURS_PER_YEAR), mean
    return means


def _corrected(days: pl.DataFrame, means: dict[str, tuple[int, float]]) -> Row:
    """One scope's regression on its reference, for days with `own_ms`, `site` and `wind_ms`."""
    sites = days["site"].unique().to_list()
    if sites == [None]:
        return {"days": 0, "reason": "no weather series matches the farm's wind"}
    if len(sites) > 1:
        return {
            "days": 0,
            "reason": "its farms do not share one reference; use a farm or a turbine",
        }
    days = days.drop_nulls("wind_ms")
    years, mean = means.get(sites[0], (0, 0.0))
    row: Row = {"reference_site": sites[0], "reference_years": years, "days": days.height}
    line = fit_line(days["wind_ms"], days["own_ms"])
    if line is None or days.height < _FEWEST_DAYS:
        return row | {
            "reason": f"{counted(days.height, 'day')} in common, and it needs {_FEWEST_DAYS}"
        }
    row |= {"slope": line.slope, "intercept_ms": line.intercept, "r_squared": line.r_squared}
    if years < _FEWEST_YEARS:
        return row | {"reason": f"the reference has under {_FEWEST_YEARS} whole years"}
    if line.r_squared < LOWEST_R_SQUARED:
        return row | {"reason": "the reference explains under half of the variance"}
    return row | {"long_term_mean_ms": max(0.0, line.intercept + line.slope * mean)}


def derive_long_term_wind(work: Workspace, settings: ProjectSettings) -> None:
    measured = work.frame("wind_fits").filter(
        pl.col("scope") != "site", pl.col("mean_speed_ms") > 0
    )
    if measured.is_empty():
        return
    site_hours = work.frame("site_hours").drop_nulls("wind_ms")
    reference_days = (
        site_hours.group_by("site", date=pl.col("hour").dt.date())
        .agg(pl.mean("wind_ms"), pl.len())
        .filter(pl.col("len") >= _FULL_DAY_H)
    )
    homes = work.frame("numbered_fleet").join(
        work.frame("wind_references"), "farm", "left", nulls_equal=True
    )
    days = work.frame("scada_days").filter(pl.col("hours") >= _FULL_DAY_H)
    days = (
        by_scope(
            work, days.join(homes.select("source", "site"), on="source", maintain_order="left")
        )
        .group_by(*SCOPE, "site", date=pl.col("month") + pl.duration(days="day"))
        .agg(own_ms=pl.sum("speed_h") / pl.sum("hours"))
        .join(reference_days, on=("site", "date"), how="left")
        .sort("date")
    )
    groups, means = days.partition_by(SCOPE, as_dict=True), _long_term_means(site_hours)
    no_days = {"days": 0, "reason": "it has no full day of wind measurements"}
    rows = LONG_TERM_WIND.frame(
        {"scope": scope, "scope_id": name, "measured_mean_ms": mean}
        | (_corrected(groups[scope, name], means) if (scope, name) in groups else no_days)
        for scope, name, mean in measured.select(*SCOPE, "mean_speed_ms").rows()
    )
    corrected = work.put(LONG_TERM_WIND, rows).drop_nulls("long_term_mean_ms")
    stretch = pl.col("long_term_mean_ms") / pl.col("measured_mean_ms")
    speeds = (
        work.frame("speeds")
        .join(corrected, on=SCOPE, maintain_order="left")
        .select(*SCOPE, "hours", speed_h=pl.col("speed_h") * stretch)
    )
    states = as_states(speeds, (pl.col("speed_h") / pl.col("hours")).floor())
    work.put(LONG_TERM_WIND_STATES, states.drop("hours"))
    work.put(LONG_TERM_YIELD, _yields(work, speeds))
    for site, years in corrected.select("reference_site", "reference_years").unique().rows():
        if years < _SHORT_YEARS:
            work.notice(
                "long_term_wind",
                "warning",
                f"The long-term wind rests on {years} years of {site}; ten or more are usual.",
            )


def _yields(work: Workspace, speeds: pl.DataFrame) -> pl.DataFrame:
    """A turbine without wind of its own takes its farm's."""
    curves, winds = Curves(work), speeds.partition_by(SCOPE, as_dict=True)
    corrections, fits = (
        work.frame(name).rows_by_key(SCOPE, named=True, unique=True)
        for name in ("long_term_wind", "wind_fits")
    )
    totals = work.frame("availability_rollup").filter(
        pl.col("year").is_null(), scope="turbine", view_name="owner"
    )
    by_energy = pl.when(pl.col("energy_coverage") >= 0.5).then("energy_based")
    uptime = dict(totals.select("scope_id", pl.coalesce(by_energy, "time_based")).rows())
    rows = []
    for source, turbine, farm in (
        work.frame("numbered_fleet").select("source", "turbine_id", "farm").rows()
    ):
        row: Row = {
            "turbine_id": turbine,
            "curve_basis": curves.basis[source],
            "availability": uptime.get(turbine),
        }
        scopes = [scope for scope in (("turbine", turbine), ("farm", farm)) if scope in corrections]
        if scope := next((scope for scope in scopes if scope in winds), None):
            row |= {
                "wind_scope": scope[0],
                "long_term_mean_ms": corrections[scope]["long_term_mean_ms"],
            }
        if scope is None:
            row["reason"] = (
                corrections[scopes[0]]["reason"] if scopes else "its farm has no measured wind"
            )
        elif not row["curve_basis"]:
            row["reason"] = "it has no power curve that reaches rated power"
        else:
            hours = floats(winds[scope], "hours")
            density = np.full(len(hours), fits[scope]["air_density_kg_m3"] or np.nan)
            wind = at_standard_density(floats(winds[scope], "speed_h") / hours, density)
            power = np.average(curves.at(np.full(len(wind), source), wind), weights=hours)
            row["gross_mwh_per_year"] = float(power) * HOURS_PER_YEAR / 1000
        rows.append(row)
    net = pl.col("gross_mwh_per_year") * pl.col("availability")
    return LONG_TERM_YIELD.frame(rows).with_columns(net_mwh_per_year=net)
