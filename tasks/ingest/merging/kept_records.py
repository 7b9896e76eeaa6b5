"""What stays beside the kept rows of an overwritten file: log periods, quarantine and doubts.

Stored rows come with `version`, which is null for those of the last version.
"""

from dataclasses import replace

import polars as pl

from windledger.schemas.doubt import Doubt
from windledger.warehouse.storage.manifest import Loaded

_IS_LAST = pl.col("version").is_null()
_SPAN = ("period_start", "period_end")


def periods_that_stay(
    stored: pl.DataFrame, new: pl.DataFrame, last_stays: bool, is_read_again: bool
) -> pl.DataFrame:
    """Periods may overlap, since exposure merges them. One that comes every night is kept once."""
    kept = stored if last_stays else stored.filter(~_IS_LAST)
    before, now = (
        each.filter(basis="covers").select(_SPAN).head(1).rows()
        for each in (stored.filter(_IS_LAST), new)
    )
    # A `covers` that was put right holds for the earlier versions too. One that has moved on to
    # the next period does not.
    if is_read_again and before and now and now[0][0] < before[0][1] and before[0][0] < now[0][1]:
        had_it = (pl.col("basis") == "covers") & pl.all_horizontal(
            pl.col(name) == time for name, time in zip(_SPAN, before[0], strict=True)
        )
        kept = kept.with_columns(
            pl.when(had_it).then(pl.lit(time)).otherwise(name).alias(name)
            for name, time in zip(_SPAN, now[0], strict=True)
        )
    return kept.sort("version", "member", nulls_last=True).unique(
        pl.exclude("version", "member", "line"), keep="last", maintain_order=True
    )


def quarantine_that_stays(
    stored: pl.DataFrame, fates: pl.LazyFrame | None, last_stays: bool
) -> pl.DataFrame:
    """An entry goes the way of its row. `fates` are the rows that were looked at, with `stays`.

    A row that was set aside may have no time, so it goes the way of the nearest line.
    """
    older, last = stored.filter(~_IS_LAST), stored.filter(_IS_LAST & last_stays)
    if fates is None:
        return pl.concat([older, last])
    sheet = pl.col("member").fill_null("").alias("sheet")
    lines = fates.group_by(sheet, "line").agg(pl.col("stays").any()).sort("line").collect()
    older = older.with_columns(sheet).join(lines, on=("sheet", "line"), how="left")
    last = last.with_columns(sheet).sort("line")
    last = last.join_asof(lines, on="line", by="sheet", strategy="nearest", check_sortedness=False)
    return pl.concat([older, last]).filter(pl.col("stays").fill_null(True)).select(stored.columns)


def doubts_that_stay(kept: list[Doubt], last: Loaded) -> list[Doubt]:
    """Each check's open doubt once, in its latest words, for all that it ever was about."""
    doubts = {doubt.check: doubt for doubt in kept}
    for doubt in last.doubts:
        if doubt.figures:
            earlier = doubts[doubt.check].subjects if doubt.check in doubts else ()
            subjects = {*earlier, *(doubt.subjects or last.turbine_names)}
            doubts[doubt.check] = replace(doubt, subjects=tuple(sorted(subjects)))
    return list(doubts.values())
