"""Which turbines fail more than the others of their farm and model."""

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.reliability.bursts import dispersion_from
from windledger.models.reliability.rates import SIGNIFICANT, excess_p_value, holm
from windledger.schemas.components import TOTAL
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.lifetimes import PEER_COMPARISON
from windledger.tasks.derive.reliability.bursts import with_dispersion
from windledger.tasks.derive.reliability.lifetimes import KEY
from windledger.tasks.derive.timeline.spans import group_sum, hours
from windledger.warehouse.workspace import Workspace

_GROUP = ("farm", "model", "component")
_EPISODE_GAP_H = 7 * 24
# However long a run of failures, the episodes that it breaks into are few.
_MOST_LEFT_OVER = 3
_OWN, _YEARS = pl.col("failures"), pl.col("turbine_years")
_TOTAL = _OWN.sum().over(_GROUP)
# A turbine's own bursts count in full, and its peers' show how far one can stray by luck.
_DISPERSION = pl.max_horizontal(
    "dispersion", (1 + (_OWN * (pl.col("dispersion") - 1)).sum().over(_GROUP) / _TOTAL.clip(1))
)


def compare_with_peers(work: Workspace, settings: ProjectSettings) -> None:
    """Every turbine is a comparison for every component that its group has failed in."""
    rows = (
        work.frame("failure_rates")
        .filter(scope="turbine")
        .select(*KEY, "failures", "turbine_years", "dispersion", turbine_id="scope_id")
        .join(work.frame("fleet"), on="turbine_id", maintain_order="left")
        .with_columns(
            peers=pl.len().over(_GROUP) - 1,
            expected_failures=(_TOTAL - _OWN) / (_YEARS.sum().over(_GROUP) - _YEARS) * _YEARS,
        )
        .filter(pl.col("peers") > 0, _TOTAL > 0)
        .with_columns(dispersion=_DISPERSION)
    )
    rows = rows.with_columns(p_value=_p_values(rows))
    recurs = pl.col("dispersion") > 1
    if rows.select(recurs.any()).item():
        # Either test may tell, so the smaller p-value is doubled.
        either = 2 * pl.min_horizontal("p_value", _p_values(_episodes(work, rows)))
        rows = rows.with_columns(
            p_value=pl.when(recurs).then(either.clip(0, 1)).otherwise("p_value")
        )
    rows = rows.with_columns(p_adjusted=pl.Series(holm(rows["p_value"])))
    rows = rows.filter((_OWN > 0) | (pl.col("component") == TOTAL))
    rows = rows.with_columns(fails_more=pl.col("p_adjusted") < SIGNIFICANT)
    work.put(PEER_COMPARISON, rows.select(PEER_COMPARISON.names))


def _p_values(rows: pl.DataFrame) -> pl.Series:
    events, in_all, share = rows.select(
        events=_OWN / pl.col("dispersion"),
        in_all=_TOTAL / pl.col("dispersion"),
        share=_YEARS / _YEARS.sum().over(_GROUP),
    )
    return pl.Series(excess_p_value(events, in_all, share))


def _episodes(work: Workspace, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows again, with episodes for failures, over the time in which one could have begun.

    How often a fault recurs is mostly luck, so episodes tell turbines apart sooner than failures.
    """
    own = work.frame("failures").select("turbine_id", "started_at", "component")
    periods = work.frame("exposure").select("turbine_id", "period_start", "period_end")
    place, time = ("turbine_id", "component"), pl.col("started_at")
    until = pl.min_horizontal(time.shift(-1).over(place), "period_end")
    failures = (
        pl.concat([own, own.with_columns(component=pl.lit(TOTAL))])
        .join(periods, on="turbine_id")
        .filter(time.is_between("period_start", "period_end"))
        .sort(*place, time)
        .with_columns(
            is_first=(hours(time.shift().over(place), time) > _EPISODE_GAP_H).fill_null(True),
            busy_years=hours(time, until).clip(0, _EPISODE_GAP_H) / HOURS_PER_YEAR,
        )
    )
    counts = failures.group_by(place).agg(group_sum("busy_years"), episodes=pl.sum("is_first"))
    firsts, is_total = failures.filter("is_first").select(own.columns), pl.col("component") == TOTAL
    left_over = pl.concat(
        with_dispersion(work, rows.filter(kind).select(KEY), firsts.filter(kind))
        for kind in (is_total, ~is_total)
    )
    rows = (
        rows.rename({"dispersion": "of_failures"})
        .join(counts, on=place, how="left", maintain_order="left")
        .join(left_over, on=KEY, how="left", maintain_order="left")
        .with_columns(
            failures=pl.col("episodes").fill_null(0),
            turbine_years=(_YEARS - pl.col("busy_years").fill_null(0)).clip(1 / HOURS_PER_YEAR),
        )
    )
    # Few episodes cannot show that they no longer come in bursts.
    seen, companions = rows.select(seen=_TOTAL, companions=_TOTAL * (_DISPERSION - 1))
    lent = rows["of_failures"].clip(None, _MOST_LEFT_OVER)
    return rows.with_columns(dispersion=pl.Series(dispersion_from(seen, companions, lent)))
