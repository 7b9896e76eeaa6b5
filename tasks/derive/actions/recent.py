"""The recent past from which actions are drawn: the turbines that still run, and their faults."""

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.derive.energy.valuation import prices_of
from windledger.tasks.derive.timeline.local_time import month_edges
from windledger.tasks.derive.timeline.spans import complete_sum, group_sum, hours
from windledger.warehouse.workspace import Workspace

YEARS = 3
# A year's figure from less than this would be mostly extrapolation.
_FEWEST_YEARS = 0.2


def recent_turbines(work: Workspace, settings: ProjectSettings) -> pl.DataFrame:
    """Each turbine that runs when its farm's data ends, `until`, and the time `since` which counts.

    `logged_years` and `measured_years` are what logs and SCADA cover of it. `mean_kw` is the
    turbine's mean power, or else its farm's, and `price` is for a MWh.
    """
    first, last = month_edges(settings.timezone)
    logged = work.frame("exposure").select("turbine_id", start="period_start", end="period_end")
    measured = work.frame("production").with_columns(start=first, end=last)
    ends = pl.concat([logged, measured.select(logged.columns)]).group_by("turbine_id").max()
    turbines = (
        work.frame("fleet")
        .join(ends, on="turbine_id", maintain_order="left")
        .with_columns(until=pl.max("end").over("farm"))
        .filter((pl.col("decommissioned") > pl.col("until")).fill_null(True))
        .select("turbine_id", "farm", "model", "rated_power_kw", "until")
        .with_columns(since=pl.col("until").dt.offset_by(f"-{YEARS}y"))
    )
    logged = (
        logged.join(turbines, on="turbine_id", maintain_order="left")
        .with_columns(hours=hours(pl.max_horizontal("start", "since"), "end").clip(0))
        .group_by("turbine_id")
        .agg(logged_years=group_sum("hours") / HOURS_PER_YEAR)
    )
    measured = (
        measured.join(turbines, on="turbine_id", maintain_order="left")
        .filter(pl.col("start") >= pl.col("since"))
        .group_by("turbine_id")
        .agg(
            measured_years=group_sum("hours") / HOURS_PER_YEAR,
            own_kw=(group_sum("energy_kwh") / group_sum("hours")).clip(0),
        )
    )
    years = pl.col("logged_years", "measured_years")
    farms_load = (pl.col("own_kw") / pl.col("rated_power_kw")).median().over("farm")
    for more in (logged, measured, prices_of(work, settings).select("turbine_id", "price")):
        turbines = turbines.join(more, on="turbine_id", how="left", maintain_order="left")
    return turbines.with_columns(
        pl.when(years >= _FEWEST_YEARS).then(years),
        mean_kw=pl.coalesce("own_kw", farms_load * pl.col("rated_power_kw")),
    )


def with_worth(losses: pl.DataFrame) -> pl.DataFrame:
    """With the `kwh` and `money` of each loss: its own, or else by the turbine's mean power."""
    kwh = pl.coalesce("lost_energy_kwh", pl.col("hours") * pl.col("mean_kw"))
    return losses.with_columns(
        kwh=kwh, money=pl.coalesce("lost_revenue", kwh / 1000 * pl.col("price"))
    )


def recent_faults(work: Workspace, turbines: pl.DataFrame) -> pl.DataFrame:
    """One row for each incident with a fault, however short.

    Of its `hours`, `stuck_h` were a stuck routine, and `wait_h` came before any repair.
    """
    own, rule = pl.col("downtime_h"), pl.col("rule")
    visit = pl.col("started_at").filter(rule == "repair").min()
    before_repair = (pl.col("started_at") < visit).fill_null(True)

    def of_longest(name: str) -> pl.Expr:
        return pl.col(name).sort_by(rule != "repair", own.fill_null(0), "stop_id").last()

    faults = (
        work.frame("stops")
        .filter(cause="turbine")
        .group_by("incident_id", "turbine_id", maintain_order=True)
        .agg(
            pl.min("started_at"),
            *map(of_longest, ("code", "message", "component", "file", "line")),
            *map(complete_sum, ("lost_energy_kwh", "lost_revenue")),
            hours=own.sum(),
            stuck_h=own.filter(rule == "stuck_routine").sum(),
            wait_h=own.filter(before_repair).sum(),
            visited=visit.is_not_null(),
        )
        .join(turbines, on="turbine_id", maintain_order="left")
        .filter(pl.col("started_at") >= pl.col("since"), pl.col("hours") > 0)
        .drop_nulls("logged_years")
    )
    costs = work.frame("failures").group_by("incident_id").agg(pl.sum("cost"))
    return with_worth(faults).join(costs, on="incident_id", how="left", maintain_order="left")
