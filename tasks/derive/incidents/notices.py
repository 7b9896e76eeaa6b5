"""What an owner should know about how the stops were counted."""

import polars as pl

from windledger.schemas.settings.reliability import FailureSettings
from windledger.schemas.tables.failures import UNCATEGORISED
from windledger.tasks.derive.incidents.classify import idle_rules
from windledger.tasks.derive.timeline.spans import hours
from windledger.tasks.wording.phrases import counted
from windledger.warehouse.workspace import Workspace


def _example(stops: pl.DataFrame) -> str:
    return f"such as {stops['file'][0]}, line {stops['line'][0]}"


def notice_open_ends(work: Workspace, stops: pl.DataFrame) -> None:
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
        "lie outside commercial operation or the logs' periods, and do not count": stops.filter(
            ~pl.col("touches")
        ),
    }
    _tell(work, stops, doubts)


def notice_causes(work: Workspace, stops: pl.DataFrame, settings: FailureSettings) -> None:
    inside, rule = stops.filter("touches"), pl.col("rule")
    if settings.definition == "logged":
        unsaid = pl.coalesce("map_category", "map_cause", "corrected_cause").is_null()
        doubts = {
            "have no category, so they are no failures; components.csv can give them one": (
                inside.filter(unsaid, category=UNCATEGORISED)
            )
        }
    else:
        doubts = {
            "have no category and name no other cause, so they count as faults; components.csv "
            "can give them a cause": inside.filter(rule == "uncategorised"),
            "are in a failure log, so they count as failures, though their message names the grid "
            "or a manual stop; components.csv can give them another cause": inside.filter(
                rule == "logbook", pl.col("said_cause").is_in(("grid", "operator"))
            ),
        }
    _tell(work, stops, doubts)


def _tell(work: Workspace, stops: pl.DataFrame, doubts: dict[str, pl.DataFrame]) -> None:
    for doubt, found in doubts.items():
        if found.height:
            share = f"Of {counted(stops.height, 'stop')}, {found.height:,} ({_example(found)})"
            work.notice("stops", "warning", f"{share} {doubt}.")


def notice_twins(work: Workspace, stops: pl.DataFrame, failures: pl.DataFrame) -> None:
    """A logbook often gives only the day, and then its row misses the status log's stop."""
    if stops["log_type"].n_unique() < 2:
        return
    shown = stops.filter(log_type="status")["stop_id"].drop_nulls().implode()
    failures = failures.with_columns(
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


def notice_idle_rules(work: Workspace, stops: pl.DataFrame, rules: pl.DataFrame) -> None:
    if stops.height and (lines := idle_rules(stops, rules)):
        work.notice(
            "component_rules",
            "warning",
            f"components.csv has {counted(len(lines), 'rule')} that no stop fits (such as line "
            f"{lines[0]}). Compare with the codes and messages in the table stops.",
        )
