"""The definition of a failure: which stops are forced outages, and which belong together."""

import polars as pl

from windledger.schemas.components import UNASSIGNED
from windledger.schemas.tables.failures import UNCATEGORISED
from windledger.schemas.tables.inputs import STOP_CATEGORIES
from windledger.tasks.derive.spans import known_sum, with_runs

FORCED = "forced_outage"


def categorised(
    stops: pl.DataFrame, gap_minutes: float, *, map_categories: bool, on_site_repair: bool
) -> pl.DataFrame:
    """The stops with the `category` that counts under these choices."""
    category = (
        pl.coalesce("map_category", "logged_category")
        if map_categories
        else pl.col("logged_category")
    )
    stops = stops.with_columns(
        category=pl.when(category.is_in(STOP_CATEGORIES))
        .then(category)
        .otherwise(pl.lit(UNCATEGORISED))
    )
    if not on_site_repair:
        return stops
    forced = pl.col("category") == FORCED
    chain = stops.filter("counts", forced | pl.col("on_site"))
    # Work that began before the fault is not its repair. Without it a chain may fall apart and
    # leave more work that follows nothing, so go on until none is left.
    while True:
        chain = with_runs(chain, gap_minutes)
        fault = pl.when(forced).then("start").min().over("run")
        following = chain.filter(pl.col("start") >= fault)
        if following.height == chain.height:
            break
        chain = following
    repair = pl.col("stop_id").is_in(chain["stop_id"].implode())
    return stops.with_columns(category=pl.when(repair).then(pl.lit(FORCED)).otherwise("category"))


def outages(stops: pl.DataFrame, gap_minutes: float) -> pl.DataFrame:
    """Chains of forced-outage stops, of any length. `listed` ones are failures however short.

    One failure-log row of unknown length makes the whole chain's unknown, unless a status log
    shows how long the turbine stood.
    """
    timed, from_status = pl.col("down_until").is_not_null(), pl.col("log_type") == "status"
    listed = (~timed & ~from_status).any()
    known = ~listed | (timed & from_status).any()
    part = pl.col("component")
    return (
        with_runs(stops.filter("counts", category=FORCED), gap_minutes)
        .group_by("run")
        .agg(
            pl.first("turbine_id", "started_at", "code", "message", "file", "member", "line"),
            pl.col("replacement").any(),
            stop_ids="stop_id",
            stops=pl.len(),
            ended_at=pl.when(known & ~pl.col("ongoing").any()).then(pl.max("ended_at")),
            component=part.filter(part != UNASSIGNED).first().fill_null(UNASSIGNED),
            downtime_h=pl.when(known).then(known_sum(pl.when(timed).then("fresh_h"))),
            cost=known_sum("cost"),
            listed=listed,
        )
        .sort("run")
        .drop("run")
    )


def reaching(chains: pl.DataFrame, min_downtime_minutes: float) -> pl.DataFrame:
    """The outages that count as failures."""
    minutes = pl.col("downtime_h").fill_null(0) * 60
    return chains.filter(pl.col("listed") | (minutes >= min_downtime_minutes - 1e-7))
