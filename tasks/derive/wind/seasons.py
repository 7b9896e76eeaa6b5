"""Weights that give each season its share of a year, in a record of more than a year."""

import polars as pl

_LONGEST_YEAR_DAYS = 366 + 5
# A calendar month with less than this share of one month's hours is too thin to stand for it.
_THIN = 0.25
IS_WEIGHTED = ((pl.col("weight") - 1).abs() > 1e-6).any()


def season_weights(days: pl.DataFrame) -> pl.DataFrame:
    """A `weight` for each `source` and `calendar_month`, from the `hours` measured on each `date`.

    Every calendar month comes to count for its length, and a source's hours keep their total. A
    record of up to a year holds no season twice, and has weights of 1.
    """
    date, hours = pl.col("date"), pl.col("hours")
    months = (
        days.group_by("source", month=date.dt.month_start())
        .agg(pl.sum("hours"), first=date.min(), last=date.max())
        .sort("source", "month")
        .group_by("source", calendar_month=pl.col("month").dt.month(), maintain_order=True)
        .agg(
            pl.sum("hours"),
            pl.min("first"),
            pl.max("last"),
            month_h=pl.col("month").dt.days_in_month().mean() * 24,
        )
    )
    weight = pl.col("month_h") / pl.max_horizontal(hours, _THIN * pl.col("month_h"))
    span = (pl.max("last") - pl.min("first")).dt.total_days().over("source")
    total = (hours.sum() / (hours * weight).sum()).over("source")
    return months.select(
        "source",
        "calendar_month",
        "first",
        "last",
        "hours",
        weight=pl.when(span >= _LONGEST_YEAR_DAYS).then(weight * total).otherwise(1.0),
    )


def weighted(sums: pl.DataFrame, weights: pl.DataFrame) -> pl.DataFrame:
    """Sums by `source` and `calendar_month`, weighted. `measured_h` keeps the plain `hours`."""
    key = ("source", "calendar_month")
    summed = [name for name, dtype in sums.schema.items() if dtype.is_float()]
    own = weights.select(*key, "weight").cast({name: sums.schema[name] for name in key})
    return (
        sums.join(own, key, "left", maintain_order="left")
        .with_columns(pl.col(summed) * pl.col("weight").fill_null(1), measured_h="hours")
        .drop("weight", "calendar_month")
    )
