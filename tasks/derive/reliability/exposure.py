"""The time in which a failure would have been seen."""

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.failures import EXPOSURE
from windledger.tasks.derive.spans import SPAN, hours, merged, within
from windledger.tasks.wording import listed
from windledger.warehouse.workspace import Workspace


def _covered(work: Workspace, logs: pl.DataFrame) -> pl.DataFrame:
    """The periods that these logs cover, as far as they lie in commercial operation."""
    work.register("chosen_logs", logs)
    cover = _as_spans(work.run("log_cover"))
    stated = merged(cover.filter(~pl.col("assumed"))).select(
        "turbine_id", "start", "end", assumed=False
    )
    return (
        merged(cover)
        .join(stated, on=("turbine_id", "start", "end"), how="left")
        .join(work.frame("fleet"), on="turbine_id")
        .select(
            "turbine_id",
            period_start=pl.max_horizontal("start", "commissioned"),
            period_end=pl.min_horizontal("end", "decommissioned"),
            assumed=pl.col("assumed").fill_null(True),
        )
        .with_columns(turbine_years=hours("period_start", "period_end") / HOURS_PER_YEAR)
        .filter(pl.col("turbine_years") >= 0)
    )


def derive_exposure(work: Workspace, settings: ProjectSettings) -> None:
    """Also leave the draft `logged`: the spans of exposure in which logs show downtime."""
    fleet, logs = work.frame("fleet"), work.frame("log_periods")
    exposure = work.put(EXPOSURE, _covered(work, logs))
    logged, timed = exposure_spans(work).select(SPAN.names()), work.run("timed_logs")
    if timed.height < logs.height:
        logged = within(logged, _as_spans(_covered(work, timed))).sort(SPAN.names())
    work.draft("logged", logged)
    if logs.is_empty():
        work.notice(
            "failures",
            "missing",
            "There is no event log, so the fleet has no failure rates or lifetimes. "
            "Put status or failure logs in inbox/events/.",
        )
        return
    if guessed := sorted(set(exposure.filter("assumed")["turbine_id"])):
        work.notice(
            "exposure",
            "warning",
            f"The logs of {listed(guessed)} do not say what period they cover, so exposure runs "
            "from their first to their last event, which overstates the rates. State it with "
            "`covers` in a [[sources]] entry.",
        )
    observed = set(exposure.filter(pl.col("turbine_years") > 0)["turbine_id"])
    if instants := set(guessed) - observed:
        work.notice(
            "exposure",
            "missing",
            f"The log of {listed(sorted(instants))} spans no time, so it gives no rate, and its "
            "failures add to the fleet's without any exposure. Give it `covers`.",
        )
    if left_out := sorted(set(fleet["turbine_id"]) - observed - instants):
        work.notice(
            "exposure",
            "missing",
            f"No log covers any commercial operation of {listed(left_out)}, so the rates leave "
            "them out. If a log covers them and they never failed, give it `covers` in a "
            "[[sources]] entry.",
        )


def exposure_spans(work: Workspace) -> pl.DataFrame:
    return _as_spans(work.frame("exposure"))


def _as_spans(periods: pl.DataFrame) -> pl.DataFrame:
    return periods.rename({"period_start": "start", "period_end": "end"})
