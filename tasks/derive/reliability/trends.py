"""Whether failures are getting more frequent, and which turbines fail more than their peers."""

from contextlib import suppress

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.lifetimes import NoFitError, fit_weibull_hazard
from windledger.models.rates import excess_p_value, holm
from windledger.models.trends import laplace_test
from windledger.schemas.components import TOTAL
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.lifetimes import FAILURE_TRENDS, PEER_COMPARISON
from windledger.tasks.derive.reliability.lifetimes import KEY, group_members
from windledger.tasks.derive.spans import hours
from windledger.warehouse.workspace import Workspace

_FEWEST_FAILURES = 5
_SIGNIFICANT = 0.05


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
            "seen_in_all",
            age=pl.col("entry") + since,
            at=pl.col("seen") + since,
        )
    )
    failures = pl.concat([failures, failures.with_columns(component=pl.lit(TOTAL))])
    windows = periods.join(members, on="turbine_id", maintain_order="left").partition_by(
        KEY[:2], as_dict=True
    )
    groups = failures.join(members, on="turbine_id", maintain_order="left").partition_by(
        KEY, as_dict=True
    )
    rows = FAILURE_TRENDS.frame(
        dict(zip(KEY, key, strict=True)) | _trend(group, windows[key[:2]])
        for key, group in groups.items()
    )
    # All farms are one family of tests. The models, and the fleet, ask of the same failures again.
    tested = [
        family.with_columns(p_adjusted=pl.Series(holm(family["p_value"])))
        for family in rows.drop_nulls("p_value").partition_by("scope")
    ]
    trend = (
        pl.when(pl.col("p_value").is_null())
        .then(pl.lit("too_few_failures"))
        .when(pl.col("p_adjusted") >= _SIGNIFICANT)
        .then(pl.lit("no_trend"))
        .when(pl.col("laplace_score") > 0)
        .then(pl.lit("worsening"))
        .otherwise(pl.lit("improving"))
    )
    rows = pl.concat([rows.filter(pl.col("p_value").is_null()), *tested])
    work.put(FAILURE_TRENDS, rows.with_columns(trend=trend))


def _trend(failures: pl.DataFrame, windows: pl.DataFrame) -> dict[str, object]:
    row: dict[str, object] = {"failures": failures.height}
    if failures.height >= _FEWEST_FAILURES:
        test = laplace_test(failures["at"], 0, failures["seen_in_all"], allow_for_bursts=True)
        row |= {"laplace_score": test.score, "p_value": test.p_value}
        ages = failures["age"].to_numpy()
        with suppress(NoFitError):
            process = fit_weibull_hazard(
                ages[ages > 0], windows["entry"].to_numpy(), windows["exit"].to_numpy()
            )
            row |= {"shape": process.shape, "scale_years": process.scale}
            row["shape_low"], row["shape_high"] = process.shape_interval()
    return row


def compare_with_peers(work: Workspace, settings: ProjectSettings) -> None:
    """Every turbine is a comparison for every component that its group has failed in."""
    group = ("farm", "model", "component")
    own, years = pl.col("failures"), pl.col("turbine_years")
    rows = (
        work.frame("failure_rates")
        .filter(scope="turbine")
        .join(work.frame("fleet"), left_on="scope_id", right_on="turbine_id", maintain_order="left")
        .with_columns(
            turbine_id="scope_id",
            peers=pl.len().over(group) - 1,
            total=own.sum().over(group),
            share=years / years.sum().over(group),
            expected_failures=((own.sum() - own) / (years.sum() - years)).over(group) * years,
        )
        .filter(pl.col("peers") > 0, pl.col("total") > 0)
    )
    p_values = excess_p_value(rows["failures"], rows["total"], rows["share"])
    rows = rows.with_columns(p_value=pl.Series(p_values), p_adjusted=pl.Series(holm(p_values)))
    rows = rows.filter((own > 0) | (pl.col("component") == TOTAL))
    rows = rows.with_columns(fails_more=pl.col("p_adjusted") < _SIGNIFICANT)
    work.put(PEER_COMPARISON, rows.select(PEER_COMPARISON.names))
