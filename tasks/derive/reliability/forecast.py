"""Failures and replacements to expect in the five years after the logs end.

They are worked out for each cohort, the turbines of one farm and model, and each component.
Scopes and totals are sums of those. Beside its `mean`, each has a `lowest` and a `highest` course,
from which the ends of the interval are taken.
"""

from itertools import pairwise

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.reliability.rates import predicted_count_interval
from windledger.models.reliability.trends import damped_years
from windledger.schemas.components import TOTAL
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.settings.reliability import FailureSettings
from windledger.schemas.tables.lifetimes import FORECAST
from windledger.tasks.derive.reliability.bursts import codes
from windledger.tasks.derive.reliability.lifetimes import KEY, group_members
from windledger.tasks.derive.reliability.pooling import pooled
from windledger.tasks.derive.reliability.replacements import (
    COHORT,
    SCENARIOS,
    YEARS,
    replacement_outlooks,
)
from windledger.tasks.derive.reliability.trend_lines import PLACE
from windledger.tasks.derive.timeline.spans import group_sum, hours
from windledger.warehouse.workspace import Workspace

_FEWEST_FAILURES = 3
_SCOPE = KEY[:2]
_YEAR = ("start", "cohort", "year_ahead")
_IS_PART = pl.col("component") != TOTAL


def derive_forecast(work: Workspace, settings: ProjectSettings) -> None:
    fleet = work.frame("fleet").with_columns(cohort=pl.Series(codes(work.frame("fleet"), *COHORT)))
    rates = _cohort_rates(work, fleet)
    running = _running(work, fleet).join(rates, on="cohort", how="semi", maintain_order="left")
    if running.is_empty():
        work.put(FORECAST, FORECAST.empty())
        return
    places = _by_year(running, *_SCOPE, "start", "cohort")
    once = running.unique(("start", "turbine_id"), maintain_order=True)
    failures = _with_trends(work, rates).join(
        _by_year(once, "start", "cohort"), on="cohort", maintain_order="left"
    )
    replacements = replacement_outlooks(work, once, settings.failures.min_replacements)
    failures, replacements = _reconciled(work, _courses(failures), replacements)
    failures = _with_total(_possible(failures, settings.failures))
    rows = _failures_by_scope(work, places, failures).join(
        _replacements_by_scope(work, places, replacements), on=(*KEY, "year_ahead"), how="left"
    )
    rows = rows.with_columns(
        period_start=pl.col("start").dt.offset_by(pl.format("{}y", pl.col("year_ahead") - 1))
    )
    work.put(FORECAST, rows.select(FORECAST.names))


def _running(work: Workspace, fleet: pl.DataFrame) -> pl.DataFrame:
    """Each scope's turbines that outlast its logs, with the years that they have left."""
    ends = work.frame("exposure").group_by("turbine_id").agg(pl.max("period_end"))
    return (
        fleet.join(ends, on="turbine_id")
        .join(group_members(work), on="turbine_id")
        .with_columns(start=pl.max("period_end").over(_SCOPE))
        .with_columns(left=_years_left())
        .filter(pl.col("left") > 0)
        .select(*_SCOPE, "turbine_id", "cohort", "start", "left")
        .sort(*_SCOPE, "turbine_id")
    )


def _years_left() -> pl.Expr:
    """In the forecast's own years, so that a leap day leaves no sliver of a further year."""
    edges = [pl.col("start").dt.offset_by(f"{year}y") for year in range(YEARS + 1)]
    return pl.sum_horizontal(
        (hours(first, "decommissioned") / hours(first, last)).clip(0, 1).fill_null(1)
        for first, last in pairwise(edges)
    )


def _by_year(running: pl.DataFrame, *by: str) -> pl.DataFrame:
    return (
        running.join(pl.DataFrame({"year_ahead": range(1, YEARS + 1)}), how="cross")
        .with_columns(ahead=(pl.col("left") - pl.col("year_ahead") + 1).clip(0, 1))
        .filter(pl.col("ahead") > 0)
        .group_by(*by, "year_ahead", maintain_order=True)
        .agg(group_sum("ahead"), turbines=pl.len())
    )


def _cohort_rates(work: Workspace, fleet: pl.DataFrame) -> pl.DataFrame:
    """Pooled rates of the components that have failed, or been replaced, anywhere in the fleet."""
    rates = work.frame("failure_rates")
    seen = {TOTAL, *work.frame("failures")["component"], *work.frame("part_lives")["component"]}
    counts = (
        rates.filter(pl.col("component").is_in(seen), scope="turbine")
        .join(fleet, left_on="scope_id", right_on="turbine_id", maintain_order="left")
        .group_by("cohort", *COHORT, "component")
        .agg(group_sum("failures", "turbine_years"))
        .with_columns(
            scope=pl.when(pl.col("farm").is_null()).then(pl.lit("fleet")).otherwise(pl.lit("farm")),
            scope_id=pl.col("farm").fill_null("all"),
            kin="model",
        )
        .join(rates.select(*KEY, "dispersion", "mttr_h"), on=KEY)
    )
    return pooled(counts, ("cohort",)).drop(_SCOPE).rename({"pooled_shape": "events"})


def _with_trends(work: Workspace, rates: pl.DataFrame) -> pl.DataFrame:
    """`drift` is how far a trend that is only possible would have moved the rate by now."""
    possible = work.frame("possible_lines").select(
        *PLACE, drift=pl.col("slope") * pl.col("years_seen") / 2
    )
    for lines in (work.frame("trend_lines"), possible):
        rates = rates.join(lines, on=PLACE, how="left", nulls_equal=True, maintain_order="left")
    return rates.with_columns(pl.col("slope", "slope_variance", "years_seen", "drift").fill_null(0))


def _courses(rows: pl.DataFrame) -> pl.DataFrame:
    """A rise goes on damped; at the lowest it stops, and at the highest it goes on unchecked.

    A fall is not counted on, because early faults come to an end. It only lowers the interval.
    A trend that is significant only before Holm's correction widens the interval too.
    """
    ahead = pl.col("year_ahead") - 0.5
    damped = pl.Series(damped_years(rows["year_ahead"] - 0.5, rows["years_seen"]))
    steady, since = pl.col("pooled_rate_per_year") * pl.col("ahead"), pl.col("years_seen") / 2
    slope, drift = pl.col("slope"), pl.col("drift") * (pl.col("slope") == 0)
    return rows.with_columns(
        mean=steady * (1 + slope.clip(0) * (since + damped)),
        lowest=steady * (1 + slope * since + drift.clip(None, 0)).clip(0),
        highest=steady * (1 + slope.clip(0) * (since + ahead) + drift.clip(0)),
        trend_variance=(slope > 0) * pl.col("slope_variance") * (steady * (since + damped)) ** 2,
        rising=slope > 0,
    )


def _reconciled(
    work: Workspace, failures: pl.DataFrame, replacements: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Replacements that are failures cannot outnumber the failures.

    Where parts wear out, the failures rise to meet them. Otherwise the failures' rate, which
    rests on more, is the limit.
    """
    ended = work.frame("part_lives").filter(outcome="failed").group_by("component").len("ended")
    shares = (
        work.frame("failures")
        .group_by("component")
        .agg(pl.sum("replacement"))
        .join(ended, on="component")
        .select("component", share=(pl.col("replacement") / pl.col("ended")).clip(0, 1))
    )
    key = (*_YEAR, "component")
    both = (
        failures.join(replacements, on=key, how="left", suffix="_replaced", maintain_order="left")
        .join(shares, on="component", how="left", maintain_order="left")
        .with_columns(pl.col("share").fill_null(0))
    )
    wears, share = pl.col("wears_out"), pl.col("share")
    failures = both.with_columns(
        *(
            pl.max_horizontal(name, pl.when(wears).then(share * pl.col(f"{name}_replaced")))
            for name in SCENARIOS
        ),
        worn=(wears & (share * pl.col("mean_replaced") > pl.col("mean"))).fill_null(False),
    )
    limit = pl.when(~wears, share > 0).then(pl.col("mean") / share)
    replacements = both.drop_nulls("wears_out").select(
        *key,
        *(pl.min_horizontal(f"{name}_replaced", limit).alias(name) for name in SCENARIOS),
        "wears_out",
        events="events_replaced",
    )
    return failures, replacements


def _possible(rows: pl.DataFrame, settings: FailureSettings) -> pl.DataFrame:
    """A turbine that stands for one failure cannot have the next."""
    repair_h = pl.col("mttr_h").filter(~_IS_PART).first().over("cohort")
    minutes = (repair_h * 60).fill_null(settings.min_downtime_minutes) + settings.merge_gap_minutes
    rows = rows.with_columns(most=pl.col("ahead") * HOURS_PER_YEAR * 60 / minutes.clip(1))
    return rows.with_columns(
        pl.col(name) * (pl.col("most") / (pl.col(name) * _IS_PART).sum().over(_YEAR)).clip(None, 1)
        for name in SCENARIOS
    )


def _with_total(rows: pl.DataFrame) -> pl.DataFrame:
    """The total is the sum of its components, but as sure as the total's own rate."""
    parts = rows.filter(_IS_PART)
    sums = parts.group_by(_YEAR).agg(
        group_sum(*SCENARIOS, "trend_variance"), pl.col("rising", "worn").any()
    )
    totals = rows.filter(~_IS_PART).update(sums, on=_YEAR)
    return pl.concat([parts, totals])


def _summed(places: pl.DataFrame, rows: pl.DataFrame, *more: pl.Expr) -> pl.DataFrame:
    return (
        places.join(rows.drop("turbines", strict=False), on=_YEAR, maintain_order="left_right")
        .with_columns(variance=pl.col("mean") ** 2 / pl.col("events"))
        .group_by(*KEY, "start", "year_ahead")
        .agg(group_sum(*SCENARIOS, "variance"), *more)
    )


def _with_interval(rows: pl.DataFrame, variance: pl.Expr) -> pl.DataFrame:
    """As from a record that is just as uncertain, on a clock that counts expected failures."""
    bursts = rows["dispersion"]
    seen = rows.select((pl.col("mean") ** 2 / variance).fill_nan(1)).to_series() * bursts
    low, _ = predicted_count_interval(seen, seen, rows["lowest"], dispersion=bursts)
    _, high = predicted_count_interval(seen, seen, rows["highest"], dispersion=bursts)
    # A rare part's 97.5% point is 0, which would lie below its own mean.
    return rows.with_columns(
        low=pl.min_horizontal(pl.Series(low), pl.col("mean").floor()),
        high=pl.max_horizontal(pl.Series(high), pl.col("mean").ceil()),
    )


def _failures_by_scope(work: Workspace, places: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    rates = work.frame("failure_rates").select(*KEY, "dispersion", "pooled_shape")
    more = group_sum("trend_variance", "most"), pl.sum("turbines"), pl.col("rising", "worn").any()
    rows = _summed(places, rows, *more).join(rates, on=KEY)
    # Cohorts that borrow from each other err together, so their sum is no surer than the scope.
    level = pl.max_horizontal("variance", pl.col("mean") ** 2 / pl.col("pooled_shape"))
    rows = _with_interval(rows, level + pl.col("trend_variance"))
    known = pl.when(work.frame("failures").height >= _FEWEST_FAILURES)
    basis = (
        pl.when("worn")
        .then(pl.lit("wear_out"))
        .when("rising")
        .then(pl.lit("trend"))
        .otherwise(pl.lit("constant_rate"))
    )
    return rows.select(
        *KEY,
        "start",
        "year_ahead",
        "turbines",
        expected_failures=known.then("mean"),
        failures_low=known.then("low"),
        failures_high=known.then(pl.min_horizontal("high", pl.col("most").ceil())),
        basis=known.then(basis).otherwise(pl.lit("too_little_data")),
    )


def _replacements_by_scope(
    work: Workspace, places: pl.DataFrame, rows: pl.DataFrame
) -> pl.DataFrame:
    fits = work.frame("life_fits")
    in_all = fits.filter(scope="fleet").select("component", in_all="replacements")
    parts = (
        _summed(places, rows, pl.col("wears_out").any())
        .join(in_all, on="component")
        .join(fits.select(*KEY, "dispersion"), on=KEY, how="left")
        .sort(*KEY, "year_ahead")
        .with_columns(pl.col("dispersion").fill_null(1))
        .with_columns(
            variance=pl.max_horizontal("variance", pl.col("mean") ** 2 / pl.col("in_all"))
            * pl.col("dispersion"),
            chance=pl.col("mean") * pl.col("dispersion"),
        )
    )
    totals = (
        parts.group_by(*_SCOPE, "year_ahead")
        .agg(group_sum(*SCENARIOS, "variance", "chance"), pl.col("wears_out").any())
        .with_columns(
            component=pl.lit(TOTAL),
            dispersion=(pl.col("chance") / pl.col("mean")).fill_nan(1).clip(1),
        )
    )
    return _with_interval(pl.concat([parts, totals], how="diagonal"), pl.col("variance")).select(
        *KEY,
        "year_ahead",
        expected_replacements="mean",
        replacements_low="low",
        replacements_high="high",
        replacements_basis=pl.when("wears_out")
        .then(pl.lit("wear_out"))
        .otherwise(pl.lit("constant_hazard")),
    )
