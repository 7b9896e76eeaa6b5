"""The time in which a failure would have been seen."""

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.failures import EXPOSURE
from windledger.tasks.derive.spans import hours, merged
from windledger.tasks.wording import listed
from windledger.warehouse.workspace import Workspace


def derive_exposure(work: Workspace, settings: ProjectSettings) -> None:
    """Each turbine's logged periods, as far as they lie in its commercial operation."""
    fleet = work.frame("fleet")
    cover = work.run("log_cover").rename({"period_start": "start", "period_end": "end"})
    stated = merged(cover.filter(~pl.col("assumed"))).select(
        "turbine_id", "start", "end", assumed=False
    )
    periods = (
        merged(cover)
        .join(stated, on=("turbine_id", "start", "end"), how="left")
        .join(fleet, on="turbine_id")
        .select(
            "turbine_id",
            period_start=pl.max_horizontal("start", "commissioned"),
            period_end=pl.min_horizontal("end", "decommissioned"),
            assumed=pl.col("assumed").fill_null(True),
        )
        .with_columns(turbine_years=hours("period_start", "period_end") / HOURS_PER_YEAR)
        .filter(pl.col("turbine_years") >= 0)
    )
    exposure = work.put(EXPOSURE, periods)
    if cover.is_empty():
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
    observed = exposure.filter(pl.col("turbine_years") > 0)
    if left_out := fleet.join(observed, on="turbine_id", how="anti")["turbine_id"].to_list():
        work.notice(
            "exposure",
            "missing",
            f"No log covers any commercial operation of {listed(left_out)}, so the rates leave "
            "them out. If a log covers them and they never failed, give it `covers` in a "
            "[[sources]] entry.",
        )


def exposure_spans(work: Workspace) -> pl.DataFrame:
    return work.frame("exposure").rename({"period_start": "start", "period_end": "end"})
