"""From single losses to an action's worth in a year, with its range."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy import special

from windledger.tasks.derive.timeline.spans import complete_sum, group_sum

AMOUNTS = {"money": "value", "kwh": "energy_mwh", "hours": "downtime_h"}


def yearly(losses: pl.DataFrame, by: Sequence[str], share: pl.Expr, years: str) -> pl.DataFrame:
    """What winning back this share of each loss would bring in a year, for each group.

    Losses come at random, so their sum is compound Poisson. `_low` and `_high` are the 10% and
    90% points of a gamma distribution with its mean and variance. Other columns are those
    of the largest loss.
    """
    each = losses.with_columns(pl.col("kwh") / 1000).with_columns(
        (pl.col(name) * share / pl.col(years)).alias(f"{name}_a_year") for name in AMOUNTS
    )
    largest = pl.coalesce("kwh_a_year", "hours_a_year").arg_max()
    sums = (
        each.with_columns((pl.col(f"{name}_a_year") ** 2).alias(f"{name}_2") for name in AMOUNTS)
        .group_by(by, maintain_order=True)
        .agg(
            *(
                complete_sum(f"{name}_a_year").alias(f"{published}_per_year")
                for name, published in AMOUNTS.items()
            ),
            group_sum(*(f"{name}_2" for name in AMOUNTS)),
            pl.exclude(*by, "^.*_(2|a_year)$", *AMOUNTS).get(largest),
            times=pl.len(),
            turbines=pl.n_unique("turbine_id"),
            lost_h=group_sum("hours"),
        )
    )
    for name, published in AMOUNTS.items():
        mean, variance = (
            sums[column].cast(pl.Float64).to_numpy()
            for column in (f"{published}_per_year", f"{name}_2")
        )
        scale = np.where(mean > 0, variance, np.nan) / np.where(mean > 0, mean, np.nan)
        sums = sums.with_columns(
            pl.Series(
                f"{published}_{end}", special.gammaincinv(mean / scale, point) * scale
            ).fill_nan(None)
            for end, point in (("low", 0.1), ("high", 0.9))
        )
    return sums


def whole(column: str | pl.Expr) -> pl.Expr:
    """A number as a sentence has it."""
    return (pl.col(column) if isinstance(column, str) else column).round().cast(pl.Int64)
