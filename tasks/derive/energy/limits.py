"""The limits on power that the logs report: curtailment and derating."""

from datetime import datetime

import polars as pl

from windledger.schemas.components import UNASSIGNED
from windledger.schemas.tables.curtailment import CURTAILMENT, DERATING
from windledger.tasks.derive.incidents.classify import classified
from windledger.tasks.derive.timeline.spans import SPAN, topmost, within
from windledger.tasks.wording.phrases import counted
from windledger.warehouse.workspace import Workspace

_PARTIAL = "partial_performance"
_FROM_OUTSIDE = (
    r"(?i)curtail|extern|\bgrid|market|price|dispatch|set.?point|noise|sound|shadow|\bbats?\b|"
    r"sector|park (master|control)|netz|einsman|einspeise|abregel|schall|r[ée]seau|bridage|bruit|"
    r"acousti|\bred\b|ruido|consigna"
)
_FROM_WITHIN = r"(?i)derat|degrad|temp[eé]ratur|overheat|[uü]berhitz|vibra|schwingung"
_LONGEST_H = 1e6


def draft_logged_limits(work: Workspace) -> None:
    """Leave the drafts `logged_limits`, and `limited`: the time that each takes, by `limit_id`.

    A stop or a communication gap takes an overlap, then derating, then the earlier limit.
    """
    rules, events = work.frame("component_rules"), work.snapshot.scan("events")
    if _PARTIAL not in rules["category"]:
        events = events.filter(category=_PARTIAL)
    stated = pl.duration(seconds=(pl.col("downtime_h").clip(0, _LONGEST_H) * 3600).round())
    message = pl.col("message").fill_null("")
    is_own = ~message.str.contains(_FROM_OUTSIDE) & (
        (pl.col("component") != UNASSIGNED) | message.str.contains(_FROM_WITHIN)
    )
    is_own |= pl.col("component_source").is_in(["log", "map"]).fill_null(False)
    limits = (
        classified(events.collect(), rules)
        .filter(pl.coalesce("map_category", "logged_category") == _PARTIAL)
        .sort("turbine_id", "started_at", "file", "member", "line")
        .select(
            *("turbine_id", "code", "message", "file", "member", "line"),
            start="started_at",
            end=pl.coalesce("ended_at", pl.col("started_at") + stated),
            limit_id=pl.int_range(pl.len()),
            component=pl.when(is_own).then("component").otherwise(pl.lit(UNASSIGNED)),
            category=pl.when(is_own).then(pl.lit(DERATING)).otherwise(pl.lit(CURTAILMENT)),
        )
    )
    work.draft("logged_limits", limits)
    work.draft("limited", _own_time(work, limits.drop_nulls("end")))
    if (endless := limits.filter(pl.col("end").is_null())).height:
        work.notice(
            "curtailments",
            "warning",
            f"The logs give no end for {counted(endless.height, 'curtailment')} (such as "
            f"{endless['file'][0]}, line {endless['line'][0]}). Their loss counts only where "
            "SCADA shows level power.",
        )


def _own_time(work: Workspace, limits: pl.DataFrame) -> pl.DataFrame:
    rank = (pl.col("category") == DERATING).cast(pl.Int64) * 2**40 - pl.col("limit_id")
    # Not the exposure: a list of limits need not be a log that would show failures.
    in_service = work.frame("fleet").select(
        "turbine_id",
        start=pl.col("commissioned").fill_null(datetime.min),
        end=pl.col("decommissioned").fill_null(datetime.max),
    )
    spans = within(limits.select(*SPAN, "limit_id", rank=rank), in_service)
    taken = work.frame("segments").join(spans, on="turbine_id", how="semi")
    spans = pl.concat([spans, taken.select(*SPAN, rank=2**41)], how="diagonal_relaxed")
    return topmost(spans, "rank").drop_nulls("limit_id").drop("rank")
