"""A source's downtime month by month, common and independent, and how well that fixes its share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from windledger.models.reliability.short_logs import error_of_mean
from windledger.schemas.names import suggestion
from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.observed.estimate import Chance
from windledger.tasks.studies.observed.observations import Observations, UnknownNameError

Split = Mapping[str, object]

# The standard deviation of a month's downtime over its mean, where the log cannot tell.
_USUAL_VARIATION = 1.5


@dataclass(frozen=True)
class Loss:
    """A share of `hours` that was lost. Turbines share their weather, so months are its units."""

    identity: str
    share: float
    hours: float
    months: float
    variation: float | None

    @classmethod
    def of(cls, identity: str, down: pl.Series, counted_h: pl.Series) -> "Loss":
        lost, hours = down.to_numpy().clip(min=0), counted_h.to_numpy()
        if not hours.sum():
            return cls(identity, 0.0, 0.0, 1, None)
        share = float(lost.sum() / hours.sum())
        # A few days at either end of a log are no month.
        months = float(hours.sum() ** 2 / (hours @ hours))
        variation = None
        if share and months > 1:
            error = float(np.linalg.norm(lost - share * hours) / lost.sum())
            variation = error * months / math.sqrt(months - 1)
        return cls(identity, share, float(hours.sum()), months, variation)

    def drawn(self, chance: Chance) -> float:
        rng = chance(self.identity)
        return self.share * error_of_mean(rng, self.months, self.variation, _USUAL_VARIATION)


def turbine_months(data: Observations, source: Observed) -> pl.DataFrame:
    members = data.turbines(source)["turbine_id"].implode()
    rows = data.table("availability").filter(pl.col("turbine_id").is_in(members))
    if rows.height and source.view not in rows["view_name"]:
        hint = suggestion(source.view, rows["view_name"].unique())
        raise UnknownNameError(f"there is no availability view '{source.view}'. {hint}")
    return (
        rows.filter(pl.col("counted_h") > 0, view_name=source.view)
        .join(data.table("common_stop_hours"), on=("turbine_id", "month", "view_name"), how="left")
        .join(data.table("fleet").select("turbine_id", "farm"), on="turbine_id")
        .sort("turbine_id", "month")
    )


def by_month(rows: pl.DataFrame, split: Split) -> pl.DataFrame:
    """As in `common_stops`, downtime that no neighbour saw is common in the same proportion."""
    unseen = (pl.col("unavailable_h") - pl.col("compared_h").fill_null(0)).clip(lower_bound=0)
    proportion = (pl.sum("common_h") / pl.sum("compared_h")).fill_nan(0)
    common = (pl.col("common_h").fill_null(0) + proportion * unseen) * is_split(split)
    return (
        rows.with_columns(common_h=common)
        .group_by("month")
        .agg(pl.sum("counted_h", "unavailable_h", "common_h"))
        .sort("month")
    )


def independent(identity: str, months: pl.DataFrame) -> Loss:
    common = months["common_h"]
    return Loss.of(identity, months["unavailable_h"] - common, months["counted_h"] - common)


def split_of(data: Observations, source: Observed) -> Split:
    """The source's row of `common_stops`; empty if there is none."""
    rows = data.rows("common_stops", source).filter(view_name=source.view)
    return next(rows.iter_rows(named=True), {})


def is_split(split: Split) -> bool:
    return split.get("common_availability") is not None
