"""Hours by category, and availability in each of the project's views."""

import polars as pl

from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables import energy as tables
from windledger.tasks.derive.energy.potential import BASES
from windledger.tasks.derive.energy.valuation import ENOUGH_KNOWN
from windledger.tasks.derive.local_time import month_edges, month_of
from windledger.tasks.derive.spans import by_period, hours
from windledger.tasks.wording import listed
from windledger.warehouse.workspace import Workspace

_MONTH = ("turbine_id", "month")
_MEASURED = {
    "source": pl.Int32,
    "month": pl.Date,
    **dict.fromkeys(("judged_h", "known_kwh", "running_power_h"), pl.Float64),
}


def _untimed_failures(work: Workspace, zone: str) -> pl.DataFrame:
    """Each month's failures, and those of them whose downtime the availability would miss.

    Where a status log covers a failure log's row, it already says how long the turbine stood.
    """
    status = work.run("timed_logs").filter(log_type="status")
    failures = work.frame("failure_chains").select(
        "turbine_id", "started_at", "listed", "downtime_h"
    )
    failures = failures.with_row_index().with_columns(
        untimed=pl.col("listed") & pl.col("downtime_h").is_null()
    )
    shown = (
        failures.filter("untimed")
        .join(status, on="turbine_id")
        .filter(pl.col("started_at").is_between("period_start", "period_end"))
    )
    untimed = pl.col("untimed") & ~pl.col("index").is_in(shown["index"].implode())
    return (
        failures.group_by("turbine_id", month=month_of("started_at", zone))
        .agg(failures=pl.len(), untimed_failures=untimed.sum())
        .with_columns(basis=pl.lit("log"))
    )


def _watched_months(work: Workspace, zone: str) -> pl.DataFrame:
    """The hours to share out in each turbine's month, with the energy that was produced in them."""
    fleet, logged = work.frame("numbered_fleet"), work.frame("logged")
    measured = (
        work.frame("scada_turbines") if work.months("scada") else pl.DataFrame(schema=_MEASURED)
    )
    measured = measured.select(*_MEASURED).join(fleet.select("source", "turbine_id"), on="source")
    by_log = by_period(logged, "1mo", "month", zone).group_by(_MONTH).agg(watched_h=hours().sum())
    by_scada = measured.join(logged, on="turbine_id", how="anti").filter(pl.col("judged_h") > 0)
    months = pl.concat(
        [
            by_log.with_columns(basis=pl.lit("log")),
            by_scada.select(*_MONTH, watched_h="judged_h", basis=pl.lit("scada")),
        ]
    )
    # A month without any information, between others, lowers the coverage.
    spanned = (
        months.group_by("turbine_id", "basis")
        .agg(first=pl.min("month"), last=pl.max("month"))
        .select("turbine_id", "basis", month=pl.date_ranges("first", "last", "1mo"))
        .explode("month")
    )
    months = spanned.join(months, on=(*_MONTH, "basis"), how="left").fill_null(0)
    first, last = month_edges(zone)
    in_service = hours(
        pl.max_horizontal(first, "commissioned"),
        pl.min_horizontal(last, "decommissioned"),
    )
    return (
        months.join(measured, on=_MONTH, how="left")
        .join(_untimed_failures(work, zone), on=(*_MONTH, "basis"), how="left")
        .join(fleet, on="turbine_id")
        .select(
            *_MONTH,
            "basis",
            "watched_h",
            "known_kwh",
            "running_power_h",
            pl.col("failures", "untimed_failures").fill_null(0),
            untimed=pl.col("untimed_failures").fill_null(0) > 0,
            service_h=in_service,
        )
        .sort(_MONTH)
    )


def _category_hours(work: Workspace, months: pl.DataFrame, zone: str) -> pl.DataFrame:
    blind = work.frame("segments").filter(category=tables.NO_INFORMATION)
    blind = by_period(blind, "1mo", "month", zone).with_columns(hours=hours())
    is_unexplained = pl.col("category") == tables.UNEXPLAINED
    estimated = pl.sum_horizontal(f"{basis}_h" for basis in BASES).sum()
    down = (
        pl.concat([work.frame("losses"), blind], how="diagonal_relaxed")
        .join(months.select(*_MONTH, "basis"), on=_MONTH, maintain_order="left")
        .filter(is_unexplained == (pl.col("basis") == "scada"))
        .group_by(*_MONTH, "category", maintain_order=True)
        .agg(
            pl.sum("hours"),
            lost_energy_kwh=pl.when(estimated > 0).then(pl.sum("lost_kwh")),
            estimated_h=estimated,
        )
    )
    rest = (pl.col("watched_h") - pl.col("hours").fill_null(0)).clip(lower_bound=0)
    operating = months.join(
        down.group_by(_MONTH).agg(pl.sum("hours")), on=_MONTH, how="left"
    ).select(*_MONTH, category=pl.lit(tables.OPERATING), hours=rest)
    return pl.concat([down, operating], how="diagonal")


def derive_availability(work: Workspace, settings: ProjectSettings) -> None:
    months = _watched_months(work, settings.timezone)
    work.put(tables.CATEGORY_HOURS, _category_hours(work, months, settings.timezone))
    roles = [
        (
            name,
            category,
            "unavailable"
            if category in view.unavailable
            else "excluded"
            if category in view.excluded
            else "available",
        )
        for name, view in settings.availability.all_views.items()
        for category in (tables.OPERATING, *tables.DOWN_CATEGORIES)
    ]
    work.register(
        "view_roles", pl.DataFrame(roles, ["view_name", "category", "role"], orient="row")
    )
    work.register("watched_months", months)
    work.put(tables.AVAILABILITY, work.run("availability", enough=ENOUGH_KNOWN))
    work.put(tables.AVAILABILITY_ROLLUP, work.run("availability_rollup", enough=ENOUGH_KNOWN))
    _notice_bases(work, months)


def _notice_bases(work: Workspace, months: pl.DataFrame) -> None:
    logs = work.frame("log_periods")
    logged = set(work.frame("logged")["turbine_id"])
    by_scada = set(months.filter(basis="scada")["turbine_id"])
    only_failures = set(logs["turbine_id"]) - set(logs.filter(log_type="status")["turbine_id"])
    doubts = {
        "comes from SCADA alone, for want of a log with durations. Stops in calm weather go "
        "unseen, and no stop has a category": by_scada,
        "comes from a log that lists failures only, so it misses all other stops": only_failures
        & logged,
        "is unknown: it needs a log with durations, or SCADA with both power and wind speed": (
            {*work.frame("exposure")["turbine_id"], *work.frame("production")["turbine_id"]}
            - logged
            - by_scada
        ),
    }
    for doubt, turbines in doubts.items():
        if turbines:
            work.notice(
                "availability",
                "warning",
                f"The availability of {listed(sorted(turbines))} {doubt}.",
            )
    unlogged = work.frame("unexplained_stops").filter(pl.col("turbine_id").is_in(sorted(logged)))
    if (unlogged_h := unlogged["downtime_h"].sum()) >= 1:
        work.notice(
            "availability",
            "warning",
            f"SCADA shows {unlogged_h:,.0f} h with wind and no power that the logs of "
            f"{listed(sorted(set(unlogged['turbine_id'])))} do not explain. Availability and "
            "losses do not count them as stops: see the table unexplained_stops.",
        )
