"""Maintenance costs by farm, year and component, over the time that the orders cover."""

from datetime import datetime

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.schemas.components import TOTAL
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.settings.sources import source_for
from windledger.schemas.tables.money import MAINTENANCE_COSTS
from windledger.tasks.derive.money.names import rate_to_set
from windledger.tasks.derive.timeline.local_time import start_of, year_of
from windledger.tasks.derive.timeline.spans import by_period, group_sum, hours, known_sum, merged
from windledger.tasks.ingest.parsing.zones import Zone
from windledger.tasks.wording.phrases import counted, listed
from windledger.warehouse.workspace import Workspace

_KEY = ("farm", "year", "component", "work", "currency")
_TIME = pl.Datetime("us")


def _stated_periods(lines: pl.DataFrame, settings: ProjectSettings) -> pl.DataFrame:
    zone = Zone(settings.timezone)
    periods: list[tuple[str, datetime, datetime]] = [
        (file, zone.to_utc(source.covers[0]), zone.to_utc(source.covers[1]))
        for file in lines["file"].unique()
        if (source := source_for(settings.sources, file)) and source.covers
    ]
    return pl.DataFrame(periods, {"file": pl.String, "start": _TIME, "end": _TIME}, orient="row")


def _covered(work: Workspace, settings: ProjectSettings, lines: pl.DataFrame) -> pl.DataFrame:
    """Each turbine's spans in service for which its farm's orders are taken to be complete.

    An export begins before its first order and ends after its last, on average by the mean time
    between two. It is not taken to reach into another year, or beyond the end of the farm's logs.
    """
    zone, fleet, stated = settings.timezone, work.frame("fleet"), _stated_periods(lines, settings)
    begun = lines.filter(pl.col("order_number").is_first_distinct())
    logs = (
        work.frame("exposure")
        .join(fleet, on="turbine_id")
        .group_by("farm")
        .agg(pl.max("period_end"))
    )
    first, last, orders = pl.col("first"), pl.col("last"), pl.col("orders")
    spacing = pl.when(last > first).then((last - first) / (orders - 1))
    new_year, next_year = (
        start_of(pl.date(year_of(time, zone) + n, 1, 1), zone)
        for time, n in ((first, 0), (last, 1))
    )
    log_end = pl.when(pl.col("period_end") > last).then("period_end")
    assumed = (
        begun.join(stated, on="file", how="anti")
        .group_by("farm")
        .agg(first=pl.min("started_at"), last=pl.max("started_at"), orders=pl.len())
        .join(logs, on="farm", how="left", nulls_equal=True)
        .select(
            "farm",
            start=pl.max_horizontal(new_year, first - spacing),
            end=pl.min_horizontal(next_year, last + spacing, log_end),
        )
    )
    given = lines.select("farm", "file").unique().join(stated, on="file").drop("file")
    spans = fleet.join(pl.concat([assumed, given]), on="farm", nulls_equal=True).with_columns(
        start=pl.max_horizontal("start", "commissioned"),
        end=pl.min_horizontal("end", "decommissioned"),
    )
    return merged(spans.filter(pl.col("end") > pl.col("start")), pl.first("farm"))


def publish_costs(
    work: Workspace,
    settings: ProjectSettings,
    orders: pl.DataFrame,
    lines: pl.DataFrame,
    logged: pl.DataFrame,
) -> None:
    """`logged` are the failures whose cost only an event log gives."""
    zone, own, covered = settings.timezone, settings.currency, _covered(work, settings, lines)
    sorts = {True: "planned", False: "corrective"}
    ordered = (
        lines.with_columns(is_costed=pl.col("cost").is_not_null().any().over("order_number"))
        .filter(pl.col("cost").is_not_null() | ~pl.col("is_costed"))
        .select("order_number", "cost", "currency")
        .join(orders.drop("cost", "currency"), on="order_number", maintain_order="left")
        .with_columns(work=pl.col("planned").replace_strict(sorts, default="unknown"))
    )
    logged = (
        logged.join(covered, on="turbine_id", maintain_order="left")
        .filter(pl.col("started_at").is_between("start", "end", closed="left"))
        .select("farm", "started_at", "component", "cost", logged_cost="cost")
        .with_columns(work=pl.lit("corrective"), currency=pl.lit(own))
    )
    items = pl.concat([ordered, logged], how="diagonal").with_columns(
        year=year_of("started_at", zone)
    )
    number = pl.col("order_number")
    sums = (
        pl.concat([items, items.with_columns(component=pl.lit(TOTAL))])
        .group_by(_KEY)
        .agg(
            orders=number.drop_nulls().n_unique(),
            orders_without_cost=number.filter(pl.col("cost").is_null()).n_unique(),
            cost=known_sum("cost").round(6),
            logged_cost=pl.sum("logged_cost").round(6),
        )
    )
    years = (
        by_period(covered, "1y", "first", zone)
        .with_columns(year=pl.col("first").dt.year().cast(pl.Int64), hours=hours())
        .group_by("farm", "year")
        .agg(turbine_years=group_sum("hours") / HOURS_PER_YEAR)
    )
    # A covered year without orders cost nothing, and belongs in any mean over the years.
    quiet = (
        sums.drop_nulls("cost")
        .select("farm", "component", "work", "currency")
        .unique()
        .join(years.select("farm", "year"), on="farm", nulls_equal=True)
        .join(sums, on=_KEY, how="anti", nulls_equal=True)
        .with_columns(orders=0, orders_without_cost=0, cost=0.0, logged_cost=0.0)
    )
    costs = pl.concat([sums, quiet], how="diagonal_relaxed").join(
        years, on=("farm", "year"), how="left", nulls_equal=True
    )
    per_year = pl.col("cost") / pl.col("turbine_years")
    work.put(MAINTENANCE_COSTS, costs.with_columns(cost_per_turbine_year=per_year))
    foreign = ordered.drop_nulls("cost").filter(pl.col("currency") != own)
    count = counted(foreign["order_number"].n_unique(), "order")
    if currencies := sorted(foreign["currency"].unique()):
        work.notice(
            "orders",
            "warning",
            f"Costs in {listed(currencies)} ({count}) are kept apart from those in {own}, "
            "and leave their failures without a cost. " + rate_to_set(currencies[0], settings),
        )
