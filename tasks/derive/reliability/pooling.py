"""Rates that borrow from like farms, models and turbines."""

import numpy as np
import polars as pl

from windledger.models.reliability.pooling import HALF_A_FAILURE, PooledRates, pool_rates
from windledger.schemas.components import TOTAL
from windledger.tasks.derive.reliability.bursts import codes
from windledger.tasks.derive.timeline.spans import group_sum
from windledger.warehouse.workspace import Workspace

_SCOPE = ("scope", "scope_id")


def pooled(rows: pl.DataFrame, unit: tuple[str, ...], among: tuple[str, ...] = ()) -> pl.DataFrame:
    """Add `pooled_rate_per_year` and `pooled_shape` to counts by unit and component, with `kin`.

    Each component is pooled by itself, so that a farm keeps a weakness of its own. They are then
    scaled to the pooled total, in which the prior has counted once.
    """
    rate, is_total = pl.col("pooled_rate_per_year"), pl.col("component") == TOTAL
    rows = rows.sort(*unit, "component").with_columns(
        unseen=HALF_A_FAILURE / pl.when(is_total).then(1).otherwise((~is_total).sum().over(unit)),
        kin=pl.Series(codes(rows.sort(*unit, "component"), "kin")),
    )
    mean, shape = np.zeros((2, rows.height))
    inputs = [rows[name].to_numpy() for name in ("failures", "turbine_years", "kin", "dispersion")]
    groups = rows.with_row_index().group_by(*among, "component").agg("index", pl.first("unseen"))
    for index, unseen in groups.select("index", "unseen").rows():
        failures, years, kin, dispersion = (values[index] for values in inputs)
        found = pool_rates(failures, years, kin, dispersion, unseen)
        mean[index], shape[index] = found.mean, found.shape
    rows = rows.with_columns(pooled_rate_per_year=pl.Series(mean), pooled_shape=pl.Series(shape))
    parts = (
        rows.filter(~is_total).group_by(unit).agg(group_sum("pooled_rate_per_year").alias("sum"))
    )
    rows = rows.join(parts, on=unit, how="left", nulls_equal=True, maintain_order="left")
    scaled = rate * rate.filter(is_total).first().over(unit) / pl.col("sum")
    return rows.with_columns(pl.when(is_total).then(rate).otherwise(scaled)).drop(
        "sum", "unseen", "kin"
    )


def _kin(work: Workspace) -> pl.DataFrame:
    """A farm's kin have its commonest model, and a turbine's its farm and model."""
    fleet = work.frame("fleet")
    farms = fleet.group_by(scope_id="farm").agg(kin=pl.col("model").mode().sort().first())
    turbines = fleet.select(
        scope_id="turbine_id", kin=pl.struct("farm", "model").struct.json_encode()
    )
    return pl.concat(
        [farms.with_columns(scope=pl.lit("farm")), turbines.with_columns(scope=pl.lit("turbine"))]
    )


def with_pooled_rates(work: Workspace, rates: pl.DataFrame) -> pl.DataFrame:
    # Benchmarks may each define a failure differently, so they neither borrow nor lend.
    rates = rates.join(_kin(work), on=_SCOPE, how="left").with_columns(
        alone=pl.when(scope="benchmark").then("scope_id")
    )
    rates = pooled(rates, _SCOPE, ("scope", "alone"))
    # A farm's bursts strike its turbines together, so no turbine's rate is surer than the farm's.
    farms = rates.filter(scope="farm").select("component", farm="scope_id", most="pooled_shape")
    fleet = rates.filter(scope="fleet").select("component", of_fleet="pooled_shape")
    farm_of = work.frame("fleet").select("farm", scope=pl.lit("turbine"), scope_id="turbine_id")
    shape = pl.col("pooled_shape")
    own = pl.col("failures") / pl.col("dispersion")
    most = pl.max_horizontal(pl.coalesce("most", "of_fleet"), own)
    rates = (
        rates.join(farm_of, on=_SCOPE, how="left")
        .join(farms, on=("farm", "component"), how="left")
        .join(fleet, on="component", how="left")
        .with_columns(pl.when(scope="benchmark").then(shape).otherwise(shape.clip(None, most)))
    )
    low, high = PooledRates(
        rates["pooled_rate_per_year"].to_numpy(), rates["pooled_shape"].to_numpy()
    ).interval()
    return rates.drop("alone", "farm", "most", "of_fleet").with_columns(
        pooled_low=pl.Series(low), pooled_high=pl.Series(high)
    )
