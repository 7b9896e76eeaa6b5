"""The tables of stops and failures, with their lost energy."""

import polars as pl

from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.failures import FAILURES, STOPS
from windledger.tasks.derive.energy.valuation import LOSS_SUMS, prices_of, valued
from windledger.tasks.derive.spans import group_sum, hours, known_sum
from windledger.warehouse.workspace import Workspace


def publish_stops(work: Workspace, settings: ProjectSettings) -> None:
    losses, prices = work.frame("losses"), prices_of(work, settings)
    timed = pl.col("down_until").is_not_null()
    stops = (
        work.frame("all_stops")
        .filter("touches")
        .join(
            losses.group_by("stop_id").agg(group_sum(*LOSS_SUMS)),
            on="stop_id",
            how="left",
            maintain_order="left",
        )
        .with_columns(pl.when(timed).then(pl.col(LOSS_SUMS).fill_null(0)))
    )
    chains = work.frame("failure_chains").with_row_index("failure_id", 1)
    parts = chains.select("failure_id", stop_id="stop_ids").explode("stop_id")
    stops = stops.join(parts, on="stop_id", how="left", maintain_order="left")
    summed = stops.group_by("failure_id").agg(known_sum(name).alias(name) for name in LOSS_SUMS)
    failures = chains.join(summed, on="failure_id", maintain_order="left").with_columns(
        pl.when(pl.col("downtime_h").is_not_null()).then(pl.col(LOSS_SUMS))
    )
    failures = valued(failures, prices)
    stops = valued(stops, prices).with_columns(
        duration_h=hours("started_at", "down_until"), downtime_h="hours"
    )
    if not work.months("scada"):
        unknown = dict.fromkeys(("lost_energy_kwh", "lost_revenue"), pl.lit(None, pl.Float64))
        stops, failures = stops.with_columns(**unknown), failures.with_columns(**unknown)
    work.put(STOPS, stops.select(STOPS.names))
    work.put(FAILURES, failures.select(FAILURES.names))
