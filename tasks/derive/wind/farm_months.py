"""Each farm's output and losses month by month, as shares of its rated power."""

import polars as pl

from windledger.tasks.derive.energy.production import hours_in_service
from windledger.tasks.derive.timeline.local_time import month_edges
from windledger.tasks.derive.timeline.spans import group_sum, hours
from windledger.warehouse.workspace import Workspace

_ENOUGH_COVERAGE = 0.9
_KEY = ("farm", "month")


def farm_months(work: Workspace, fleet: pl.DataFrame, zone: str) -> pl.DataFrame:
    """Rows of `farm`, `month` and `basis`, with the `net` and `lost` load. `fleet` gives `kw`."""
    by_turbine = _of_turbines(work, fleet, zone)
    scada = by_turbine.group_by(_KEY).agg(
        net=group_sum("net_kw") / group_sum("kw"),
        lost=group_sum("lost_kw") / group_sum("kw"),
        measured=pl.len(),
    )
    # A meter that states no losses takes the share that SCADA and the logs show.
    shown = scada.select(
        *_KEY, share=pl.when(pl.col("net") > 0).then(pl.col("lost") / pl.col("net"))
    )
    meter = (
        _of_meters(work, fleet, zone)
        .join(shown, on=_KEY, how="left", nulls_equal=True)
        .select(*_KEY, "net", lost=pl.coalesce("lost", pl.col("net") * pl.col("share"), 0))
    )
    return pl.concat(
        [meter.with_columns(basis=pl.lit("meter")), scada.with_columns(basis=pl.lit("scada"))],
        how="diagonal_relaxed",
    ).sort("basis", *_KEY)


def _of_turbines(work: Workspace, fleet: pl.DataFrame, zone: str) -> pl.DataFrame:
    month_h = hours(*month_edges(zone))
    covered_h = pl.col("coverage") * hours_in_service(*month_edges(zone))
    lost = work.frame("availability").filter(view_name="owner")
    return (
        work.frame("production")
        .join(fleet, on="turbine_id", maintain_order="left")
        .join(
            lost.select("turbine_id", "month", "lost_energy_kwh"),
            on=("turbine_id", "month"),
            how="left",
            maintain_order="left",
        )
        .filter(covered_h >= _ENOUGH_COVERAGE * month_h)
        .with_columns(
            net_kw=pl.col("energy_kwh") / covered_h,
            lost_kw=pl.col("lost_energy_kwh").fill_null(0) / covered_h,
        )
    )


def _of_meters(work: Workspace, fleet: pl.DataFrame, zone: str) -> pl.DataFrame:
    """Months in which turbines came or went are left out, since start-up is not representative."""
    losses = pl.col("availability_loss_kwh", "curtailment_loss_kwh")
    months = work.frame("meter_months").filter(pl.col("coverage") >= _ENOUGH_COVERAGE)
    share = hours_in_service(*month_edges(zone)) / hours(*month_edges(zone))
    rated = (
        months.select(_KEY)
        .join(fleet, on="farm", nulls_equal=True, maintain_order="left_right")
        .with_columns(share=share)
        .group_by(_KEY)
        .agg(kw=pl.col("kw").filter(share=1).sum(), settled=pl.col("share").is_in([0.0, 1.0]).all())
        .filter("settled", pl.col("kw") > 0)
    )
    full_kwh = pl.col("kw") * pl.col("hours")
    lost = pl.when(pl.any_horizontal(losses.is_not_null())).then(pl.sum_horizontal(losses))
    return months.join(rated, on=_KEY, nulls_equal=True).select(
        *_KEY, net=pl.col("energy_kwh") / full_kwh, lost=lost / full_kwh
    )
