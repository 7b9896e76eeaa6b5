"""Failures and replacements to expect in the five years after the logs end."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.lifetimes import expected_replacements
from windledger.models.rates import predicted_count_interval
from windledger.schemas.components import TOTAL
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.lifetimes import FORECAST
from windledger.tasks.derive.reliability.lifetimes import KEY, group_members
from windledger.tasks.derive.reliability.trends import aged_exposure
from windledger.tasks.derive.spans import hours, known_sum
from windledger.warehouse.workspace import Workspace

_YEARS = 5
_FEWEST_FAILURES = 3

Row = dict[str, Any]


def derive_forecast(work: Workspace, settings: ProjectSettings) -> None:
    rates, trends, fits = (
        work.frame(name).rows_by_key(KEY, named=True, unique=True)
        for name in ("failure_rates", "failure_trends", "life_fits")
    )
    latest = aged_exposure(work).group_by("turbine_id", maintain_order=True).last()
    parts = work.frame("part_lives").filter(outcome="running")
    rows: list[Row] = []
    scoped = latest.join(group_members(work), on="turbine_id", maintain_order="left")
    for scope, turbines in scoped.partition_by(KEY[:2], as_dict=True).items():
        start: datetime = turbines.select(pl.max("period_end")).item()
        turbines = turbines.filter((pl.col("decommissioned") > start).fill_null(True))
        ages = turbines.select(pl.col("exit") + hours("period_end", pl.lit(start)) / HOURS_PER_YEAR)
        own_parts = parts.join(turbines, on="turbine_id", how="semi")
        for key in (key for key in rates if key[:2] == scope and turbines.height):
            if not (rates[key]["failures"] or key[2] == TOTAL or key in fits):
                continue
            failures = _failures(rates[key], trends.get(key), ages.to_series().to_numpy())
            replacements = _replacements(fits.get(key), own_parts.filter(component=key[2]), start)
            rows += [
                dict(zip(KEY, key, strict=True))
                | failures[year]
                | {
                    "year_ahead": year + 1,
                    "period_start": start + timedelta(hours=HOURS_PER_YEAR * year),
                    "turbines": turbines.height,
                    "expected_replacements": replacements[year],
                }
                for year in range(_YEARS)
            ]
    work.put(FORECAST, _with_totals(FORECAST.frame(rows), work.frame("failure_rates")))


def _with_totals(rows: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """A total without a trend of its own still rises with the components that have one."""
    year = (*KEY[:2], "year_ahead")
    is_total, expected = pl.col("component") == TOTAL, pl.col("expected_failures")
    rising = (pl.col("basis") == "trend") & ~is_total
    extra = ((expected - pl.col("rate_per_year") * pl.col("turbines")) * rising).sum().over(year)
    follows = is_total & (pl.col("basis") == "constant_rate") & rising.any().over(year)
    rows = rows.join(rates.select(*KEY, "rate_per_year"), on=KEY, maintain_order="left")
    return rows.with_columns(
        pl.when(~follows).then(pl.col("failures_low", "failures_high")),
        expected_failures=pl.when(follows).then(expected + extra).otherwise(expected),
        expected_replacements=pl.when(is_total)
        .then(known_sum("expected_replacements").over(year))
        .otherwise("expected_replacements"),
        basis=pl.when(follows).then(pl.lit("trend")).otherwise("basis"),
    ).drop("rate_per_year")


def _failures(rate: Row, trend: Row | None, ages: np.ndarray[Any, Any]) -> list[Row]:
    """An improving trend is not carried on: early faults end, and then the rate levels off."""
    if rate["failures"] < _FEWEST_FAILURES:
        return [{"basis": "too_little_data"}] * _YEARS
    if trend and trend["trend"] == "worsening" and (trend["shape"] or 0) > 1:
        later = ages[:, None] + np.arange(_YEARS + 1)
        counts = np.diff(((later / trend["scale_years"]) ** trend["shape"]).sum(axis=0))
        return [{"basis": "trend", "expected_failures": count} for count in counts.tolist()]
    low, high = predicted_count_interval(rate["failures"], rate["turbine_years"], len(ages))
    expected = rate["rate_per_year"] * len(ages)
    return [
        {
            "basis": "constant_rate",
            "expected_failures": expected,
            "failures_low": low,
            "failures_high": high,
        }
    ] * _YEARS


def _replacements(fit: Row | None, parts: pl.DataFrame, start: datetime) -> list[float | None]:
    if not (fit and fit["status"] == "ok" and parts.height):
        return [None] * _YEARS
    ages = parts.select(hours("installed_at", pl.lit(start)) / HOURS_PER_YEAR).to_series()
    return list(expected_replacements(fit["shape"], fit["scale_years"], ages, _YEARS).tolist())
