"""Failures and replacements to expect in the five years after the logs end."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.lifetimes import Floats, expected_replacements
from windledger.models.rates import predicted_count_interval
from windledger.schemas.components import TOTAL
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.lifetimes import FORECAST
from windledger.tasks.derive.reliability.lifetimes import KEY, group_members
from windledger.tasks.derive.reliability.trends import aged_exposure
from windledger.tasks.derive.series import floats
from windledger.tasks.derive.spans import hours, known_sum
from windledger.warehouse.workspace import Workspace

_YEARS = 5
_FEWEST_FAILURES = 3
_COHORT = ("farm", "model")

Row = dict[str, Any]


@dataclass(frozen=True)
class _Outlook:
    """What a cohort's failures of one component lead us to expect in each of the coming years."""

    failures: int
    expected: Floats
    rising: bool


def derive_forecast(work: Workspace, settings: ProjectSettings) -> None:
    """Every scope adds up its cohorts, the turbines of one farm and model, at their own rates."""
    fitted = work.frame("life_fits").filter(status="ok")
    fits = fitted.rows_by_key(KEY, named=True, include_key=True, unique=True)
    counts, shapes = _counts(work), _rising_shapes(work)
    parts = work.frame("part_lives").filter(outcome="running")
    scoped = aged_exposure(work).join(group_members(work), on="turbine_id", maintain_order="left")
    rows: list[Row] = []
    for scope, periods in scoped.partition_by(KEY[:2], as_dict=True).items():
        start: datetime = periods.select(pl.max("period_end")).item()
        runs = (pl.col("decommissioned") > start).fill_null(True)
        age = pl.col("exit") + hours("period_end", pl.lit(start)) / HOURS_PER_YEAR
        periods = periods.with_columns(
            age=pl.when(runs, pl.col("turbine_id").is_last_distinct()).then(age)
        )
        running = periods.drop_nulls("age")
        if running.is_empty():
            continue
        outlooks: dict[str, list[_Outlook]] = {key[2]: [] for key in fits if key[:2] == scope}
        for cohort, own in periods.partition_by(_COHORT, as_dict=True).items():
            for component, outlook in _outlooks(own, counts[cohort], shapes[cohort[0]]).items():
                outlooks.setdefault(component, []).append(outlook)
        own_parts = parts.join(running, on="turbine_id", how="semi", maintain_order="left")
        for component in {TOTAL, *outlooks}:
            key = (*scope, component)
            labels = dict(zip(KEY, key, strict=True), period_start=start, turbines=running.height)
            failures = _failures(outlooks.get(component, []))
            replacements = _replacements(fits.get(key), own_parts, start)
            rows += [
                labels
                | failures[year]
                | {"year_ahead": year + 1, "expected_replacements": replacements[year]}
                for year in range(_YEARS)
            ]
    forecast = FORECAST.frame(rows).with_columns(
        pl.col("period_start").dt.offset_by(pl.format("{}y", pl.col("year_ahead") - 1)),
        expected_replacements=pl.when(component=TOTAL)
        .then(known_sum("expected_replacements").over(*KEY[:2], "year_ahead"))
        .otherwise("expected_replacements"),
    )
    work.put(FORECAST, forecast)


def _counts(work: Workspace) -> dict[tuple[Any, ...], dict[str, int]]:
    """Each cohort's failures by component."""
    failures = work.frame("failures").join(work.frame("fleet"), on="turbine_id")
    counts: dict[tuple[Any, ...], dict[str, int]] = defaultdict(dict)
    for *cohort, component, count in sorted(
        failures.group_by(*_COHORT, "component").len().rows(), key=repr
    ):
        counts[tuple(cohort)][component] = count
    return counts


def _rising_shapes(work: Workspace) -> dict[str | None, dict[str, float]]:
    """Each farm's worsening trends by component. A fleet without any farm counts as one.

    An improving trend is not carried on: early faults end, and then the rate levels off.
    """
    has_farms = work.frame("fleet")["farm"].is_not_null().any()
    trends = work.frame("failure_trends").filter(
        pl.col("shape") > 1, trend="worsening", scope="farm" if has_farms else "fleet"
    )
    shapes: dict[str | None, dict[str, float]] = defaultdict(dict)
    for farm, component, shape in trends.select("scope_id", "component", "shape").rows():
        shapes[farm if has_farms else None][component] = shape
    return shapes


def _outlooks(
    periods: pl.DataFrame, counts: Mapping[str, int], shapes: Mapping[str, float]
) -> dict[str, _Outlook]:
    entries, exits, ages = (floats(periods, name) for name in ("entry", "exit", "age"))
    later = ages[~np.isnan(ages), None] + np.arange(_YEARS + 1)
    if not (counts and len(later) and (exits > entries).any()):
        return {}

    def outlook(component: str, failures: int) -> _Outlook:
        shape = shapes.get(component, 1.0)
        ahead, seen = np.diff((later**shape).sum(axis=0)), (exits**shape - entries**shape).sum()
        return _Outlook(failures, failures * ahead / seen, component in shapes)

    parts = {component: outlook(component, failures) for component, failures in counts.items()}
    # A steep rise in one component shows only faintly in the total's own trend.
    total = outlook(TOTAL, sum(counts.values()))
    expected = np.maximum(total.expected, sum(part.expected for part in parts.values()))
    rising = total.rising or any(part.rising for part in parts.values())
    return parts | {TOTAL: _Outlook(total.failures, expected, rising)}


def _failures(cohorts: list[_Outlook]) -> list[Row]:
    if sum(cohort.failures for cohort in cohorts) < _FEWEST_FAILURES:
        return [{"basis": "too_little_data"}] * _YEARS
    expected = np.sum([cohort.expected for cohort in cohorts], axis=0).tolist()
    if any(cohort.rising for cohort in cohorts):
        return [{"basis": "trend", "expected_failures": count} for count in expected]
    # The single count whose rate is just as uncertain as the sum of the cohorts' rates.
    mean = expected[0]
    variance = sum(cohort.expected[0] ** 2 / cohort.failures for cohort in cohorts)
    low, high = predicted_count_interval(mean**2 / variance, mean, variance)
    bounds = {"failures_low": low, "failures_high": high}
    return [{"basis": "constant_rate", "expected_failures": mean} | bounds] * _YEARS


def _replacements(fit: Row | None, parts: pl.DataFrame, start: datetime) -> list[float | None]:
    if fit is None or (parts := parts.filter(component=fit["component"])).is_empty():
        return [None] * _YEARS
    ages = parts.select(hours("installed_at", pl.lit(start)) / HOURS_PER_YEAR).to_series()
    return list(expected_replacements(fit["shape"], fit["scale_years"], ages, _YEARS).tolist())
