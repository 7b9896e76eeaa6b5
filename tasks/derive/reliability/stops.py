"""From logged stops to categorised time and failures. Their lost energy is added later."""

import polars as pl

from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.energy import DOWN_CATEGORIES, NO_INFORMATION
from windledger.schemas.tables.failures import UNCATEGORISED
from windledger.tasks.derive.reliability.classify import classified, idle_rules
from windledger.tasks.derive.reliability.exposure import exposure_spans
from windledger.tasks.derive.reliability.ongoing import checked_against_scada
from windledger.tasks.derive.reliability.outages import categorised, outages, reaching
from windledger.tasks.derive.spans import SPAN, by_period, hours, topmost, within
from windledger.tasks.wording import counted
from windledger.warehouse.workspace import Workspace

_PRECEDENCE = {name: rank for rank, name in enumerate((NO_INFORMATION, *DOWN_CATEGORIES))}
# The owner's map says that the turbine runs on during such a stop.
_RUNNING = (
    pl.col("map_category").is_in(["full_performance", "partial_performance"]).fill_null(False)
)


def derive_stops(work: Workspace, settings: ProjectSettings) -> None:
    """Leave three drafts: `all_stops`, the `failure_chains`, and the `segments` of lost time."""
    definition = settings.failures
    rules = work.frame("component_rules")
    stops = classified(checked_against_scada(work, work.run("logged_stops")), rules)
    stops = _placed(stops, exposure_spans(work))
    gap = definition.merge_gap_minutes
    stops = categorised(stops, gap, map_categories=True, on_site_repair=definition.on_site_repair)
    work.draft("all_stops", stops)
    work.draft("failure_chains", reaching(outages(stops, gap), definition.min_downtime_minutes))
    work.draft("segments", _segments(work, stops.filter("touches", ~_RUNNING)))
    _notice_doubts(work, stops)
    _notice_twins(work, stops)
    _notice_idle_rules(work, stops, rules)


def _placed(stops: pl.DataFrame, exposure: pl.DataFrame) -> pl.DataFrame:
    """A stop `counts` if it begins in the exposure, and `touches` it if any part lies in it."""
    stops = stops.with_columns(
        start="started_at", end=pl.coalesce("down_until", "started_at"), row=pl.int_range(pl.len())
    )
    start, first, last = pl.col("start"), pl.col("start_right"), pl.col("end_right")
    # A period that ends with the log's last event includes that event.
    begins = (start >= first) & ((start < last) | (pl.col("assumed") & (start == last)))
    places = (
        stops.select("row", *SPAN)
        .join(exposure, on="turbine_id")
        .group_by("row")
        .agg(
            counts=begins.any(), touches=(begins | ((start < last) & (pl.col("end") > first))).any()
        )
    )
    return (
        stops.join(places, on="row", how="left", maintain_order="left")
        .with_columns(pl.col("counts", "touches").fill_null(False))
        .with_columns(stop_id=pl.when("touches").then(pl.col("touches").cum_sum().cast(pl.Int64)))
        .drop("row")
    )


def _segments(work: Workspace, stops: pl.DataFrame) -> pl.DataFrame:
    """All exposure that was not known operation, in pieces within one month and one stop.

    The higher category takes an overlap, and within a category the earlier stop. A stop also
    takes a communication gap, since the log does say what the turbine did.
    """
    no_news = pl.col("category") == NO_INFORMATION
    gaps = work.run("log_gaps")
    if open_ended := gaps["open_ended"].sum():
        work.notice(
            "availability",
            "warning",
            f"The logs give no end for {counted(int(open_ended), 'communication gap')}. The "
            "time until the turbine's next event, or the end of its log, counts as unknown.",
        )
    gaps = gaps.select(*SPAN, category=pl.lit(NO_INFORMATION))
    said = pl.coalesce("map_category", "logged_category")
    category = pl.when(said == NO_INFORMATION).then(said).otherwise("category").alias("category")
    spans = pl.concat([stops.select(*SPAN, "stop_id", category), gaps], how="diagonal")
    rank = pl.col("category").replace_strict(_PRECEDENCE, return_dtype=pl.Int64) * 2**40
    spans = spans.with_columns(rank=rank - pl.col("stop_id").fill_null(0))
    pieces = topmost(within(spans, work.frame("logged")), "rank").drop("rank")
    return by_period(pieces.with_columns(pl.when(~no_news).then("stop_id")), "1mo", "month")


def _example(stops: pl.DataFrame) -> str:
    return f"such as {stops['file'][0]}, line {stops['line'][0]}"


def _notice_doubts(work: Workspace, stops: pl.DataFrame) -> None:
    inside = stops.filter("touches")
    open_ended = pl.col("down_until").is_null()
    doubts = {
        "have no end in their status log, so they add no downtime": inside.filter(
            open_ended, log_type="status"
        ),
        "have no end in their failure log: they count, with unknown downtime": inside.filter(
            open_ended, log_type="failure"
        ),
        "are taken to be still going on, until the end of the log": inside.filter("ongoing"),
        "have no category, so they are no failures; components.csv can give them one": (
            inside.filter(pl.col("map_category").is_null(), category=UNCATEGORISED)
        ),
        "lie outside commercial operation or the logs' periods, and do not count": stops.filter(
            ~pl.col("touches")
        ),
    }
    for doubt, found in doubts.items():
        if found.height:
            share = f"Of {counted(stops.height, 'stop')}, {found.height:,} ({_example(found)})"
            work.notice("stops", "warning", f"{share} {doubt}.")


def _notice_twins(work: Workspace, stops: pl.DataFrame) -> None:
    """A logbook often gives only the day, and then its row misses the status log's stop."""
    if stops["log_type"].n_unique() < 2:
        return
    shown = stops.filter(log_type="status")["stop_id"].drop_nulls().implode()
    failures = work.frame("failure_chains").with_columns(
        shown=pl.col("stop_ids").list.eval(pl.element().is_in(shown)).list.any(),
        day=pl.col("started_at").dt.date(),
    )
    days = failures.filter("shown").select("turbine_id", "day", other="started_at")
    days = pl.concat(days.with_columns(pl.col("day") + pl.duration(days=n)) for n in (-1, 0, 1))
    near = failures.filter(~pl.col("shown")).join(days, on=("turbine_id", "day"))
    near = near.filter(hours("started_at", "other").abs() <= 24).select("file", "line")
    if (twins := near.unique().sort("file", "line")).height:
        work.notice(
            "failure_rates",
            "warning",
            f"A failure log and a status log may both count {counted(twins.height, 'failure')} "
            f"({_example(twins)}): they lie within a day, but outside the merge gap. Give the "
            "failure log the stops' own times, or raise merge_gap_minutes under [failures].",
        )


def _notice_idle_rules(work: Workspace, stops: pl.DataFrame, rules: pl.DataFrame) -> None:
    if stops.height and (lines := idle_rules(stops, rules)):
        work.notice(
            "component_rules",
            "warning",
            f"components.csv has {counted(len(lines), 'rule')} that no stop fits (such as line "
            f"{lines[0]}). Compare with the codes and messages in the table stops.",
        )
