"""The straight lines along which the rates of each farm and model are moving."""

import polars as pl

from windledger.schemas.components import TOTAL
from windledger.tasks.derive.reliability.lifetimes import KEY
from windledger.tasks.derive.timeline.spans import group_sum

PLACE = ("farm", "model", "component")

_SCOPE = KEY[:2]
_SUMS = ("lead", "spread", "seen", "noise")
_CLEAR_SCORE = 1.96


def trend_lines(failures: pl.DataFrame, cohorts: pl.DataFrame, shown: pl.DataFrame) -> pl.DataFrame:
    """The line of each farm, model and component to which one of the `shown` trends applies.

    A trend of a total, a model or the fleet goes to what has none of its own in it, unless the
    parts that have one account for it. A slope is a share of the mean rate, for each year.
    """
    seen = pl.col("seen_in_all")
    sums = (
        failures.filter(pl.col("component") != TOTAL)
        .with_columns(lead=pl.col("at") - seen / 2, spread=seen**2 / 12, seen=seen)
        .with_columns(noise=pl.col("spread") * pl.col("dispersion"))
        .group_by(*_SCOPE, *PLACE)
        .agg(group_sum(*_SUMS))
        .sort(*_SCOPE, *PLACE)
    )
    lines = _lines(sums.clear().with_columns(taken=False), shown).join(cohorts, on=_SCOPE)
    for scope in ("farm", "model", "fleet"):
        taken = lines.select(*PLACE, taken=True)
        own = sums.filter(scope=scope).join(
            taken, on=PLACE, how="left", nulls_equal=True, maintain_order="left"
        )
        wider = _lines(own, shown).join(cohorts, on=_SCOPE)
        lines = pl.concat([lines, wider.join(taken, on=PLACE, how="anti", nulls_equal=True)])
    return lines.drop(_SCOPE)


def _lines(sums: pl.DataFrame, shown: pl.DataFrame) -> pl.DataFrame:
    """Components without a trend share one line, if their total has a trend."""
    way = pl.col("laplace_score").sign()
    totals = shown.filter(component=TOTAL).select(*_SCOPE, total_way=way)
    has_own = pl.col("way").is_not_null()
    line = (*_SCOPE, pl.when(has_own).then("component"))
    # Nothing else can account for a trend if no part of its data has a line already.
    in_part = (
        pl.when(has_own)
        .then(pl.col("taken").any().over(KEY))
        .otherwise((pl.col("taken") | has_own).any().over(_SCOPE))
    )
    score = pl.col("lead") / pl.col("noise").sqrt() * pl.coalesce("way", "total_way")
    return (
        sums.join(shown.select(*KEY, way=way), on=KEY, how="left", maintain_order="left")
        .join(totals, on=_SCOPE, how="left", maintain_order="left")
        .with_columns(in_part=in_part)
        .filter(~pl.col("taken").fill_null(False))
        .with_columns(pl.col(_SUMS).sum().over(line))
        .filter(pl.col("spread") > 0, score > _CLEAR_SCORE * pl.col("in_part"))
        .unique(KEY)
        .select(
            *KEY,
            slope=pl.col("lead") / pl.col("spread"),
            slope_variance=pl.col("noise") / pl.col("spread") ** 2,
            years_seen=12 * pl.col("spread") / pl.col("seen"),
        )
    )
