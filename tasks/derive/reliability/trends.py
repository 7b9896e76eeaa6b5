"""Whether failures are getting more frequent."""

import math
from contextlib import suppress
from dataclasses import replace

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.reliability.lifetimes import NoFitError, fit_weibull_hazard
from windledger.models.reliability.rates import SIGNIFICANT
from windledger.models.reliability.trends import laplace_test
from windledger.schemas.components import TOTAL
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.lifetimes import FAILURE_TRENDS
from windledger.tasks.derive.reliability.lifetimes import KEY, group_members, with_adjusted_p_values
from windledger.tasks.derive.reliability.trend_lines import trend_lines
from windledger.tasks.derive.timeline.spans import hours
from windledger.warehouse.workspace import Workspace

_FEWEST_FAILURES = 5


def aged_exposure(work: Workspace) -> pl.DataFrame:
    """Exposure as ages in years, from commissioning or else from the turbine's first log.

    `seen` is the exposure before the period: on that clock, gaps between logs take no time.
    """
    born = pl.coalesce("commissioned", pl.min("period_start").over("turbine_id"))
    years = pl.col("turbine_years")
    return (
        work.frame("exposure")
        .join(work.frame("fleet"), on="turbine_id", maintain_order="left")
        .with_columns(
            entry=hours(born, "period_start") / HOURS_PER_YEAR,
            exit=hours(born, "period_end") / HOURS_PER_YEAR,
            seen=(years.cum_sum() - years).over("turbine_id"),
            seen_in_all=years.sum().over("turbine_id"),
        )
    )


def derive_trends(work: Workspace, settings: ProjectSettings) -> None:
    members, periods = group_members(work), aged_exposure(work)
    since = hours("period_start", "started_at") / HOURS_PER_YEAR
    failures = (
        work.frame("failures")
        .select("turbine_id", "started_at", "component")
        .join(periods, on="turbine_id", maintain_order="left")
        .filter(pl.col("started_at").is_between("period_start", "period_end"))
        .select(
            "turbine_id",
            "component",
            "farm",
            "model",
            "seen_in_all",
            age=pl.col("entry") + since,
            at=pl.col("seen") + since,
        )
    )
    failures = pl.concat([failures, failures.with_columns(component=pl.lit(TOTAL))])
    windows = periods.join(members, on="turbine_id", maintain_order="left").partition_by(
        KEY[:2], as_dict=True
    )
    dispersions = work.frame("failure_rates").select(*KEY, "dispersion")
    scoped = (
        failures.join(members, on="turbine_id", maintain_order="left")
        .join(dispersions, on=KEY, how="left", maintain_order="left")
        .with_columns(pl.col("dispersion").fill_null(1))
    )
    groups = scoped.partition_by(KEY, as_dict=True)
    rows = FAILURE_TRENDS.frame(
        dict(zip(KEY, key, strict=True)) | _trend(group, windows[key[:2]])
        for key, group in groups.items()
    )
    trend = (
        pl.when(pl.col("p_value").is_null())
        .then(pl.lit("too_few_failures"))
        .when(pl.col("p_adjusted") >= SIGNIFICANT)
        .then(pl.lit("no_trend"))
        .when(pl.col("laplace_score") > 0)
        .then(pl.lit("worsening"))
        .otherwise(pl.lit("improving"))
    )
    trends = work.put(FAILURE_TRENDS, with_adjusted_p_values(rows).with_columns(trend=trend))
    cohorts = members.join(work.frame("fleet"), on="turbine_id").select(*KEY[:2], "farm", "model")
    for draft, p_value in (("trend_lines", "p_adjusted"), ("possible_lines", "p_value")):
        shown = trends.filter(pl.col(p_value) < SIGNIFICANT)
        work.draft(draft, trend_lines(scoped, cohorts.unique(), shown))


def _trend(failures: pl.DataFrame, windows: pl.DataFrame) -> dict[str, object]:
    row: dict[str, object] = {"failures": failures.height}
    if failures.height >= _FEWEST_FAILURES:
        times, dispersion = failures["at"], failures["dispersion"][0]
        test = laplace_test(
            times, 0, failures["seen_in_all"], allow_for_bursts=True, dispersion=dispersion
        )
        row |= {"laplace_score": test.score, "p_value": test.p_value}
        ages = failures["age"].to_numpy()
        with suppress(NoFitError):
            process = fit_weibull_hazard(
                ages[ages > 0], windows["entry"].to_numpy(), windows["exit"].to_numpy()
            )
            row |= {"shape": process.shape, "scale_years": process.scale}
            widened = replace(process, log_shape_se=process.log_shape_se * math.sqrt(dispersion))
            row["shape_low"], row["shape_high"] = widened.shape_interval()
    return row
