"""From summed hours and energy to the loss columns, with their price."""

import polars as pl

from windledger.schemas.names import name_key, suggestion
from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.derive.energy.potential import BASES
from windledger.warehouse.workspace import Workspace

ENOUGH_KNOWN = 0.9
BASIS_HOURS = [f"{basis}_h" for basis in BASES]
LOSS_SUMS = ("hours", "lost_kwh", *BASIS_HOURS)


def prices_of(work: Workspace, settings: ProjectSettings) -> pl.DataFrame:
    fleet, given = work.frame("fleet"), settings.energy.farm_prices_per_mwh
    farms = {name_key(farm): farm for farm in fleet["farm"].drop_nulls()}
    for name in given:
        if name_key(name) not in farms:
            message = f"energy.farm_prices_per_mwh names the unknown farm '{name}'."
            work.notice("lost_energy", "warning", f"{message} {suggestion(name, farms.values())}")
    prices = {
        farms[name_key(name)]: price for name, price in given.items() if name_key(name) in farms
    }
    price = pl.col("farm").replace_strict(prices, default=None, return_dtype=pl.Float64)
    return fleet.select(
        "turbine_id", price=pl.coalesce(price, pl.lit(settings.energy.price_per_mwh, pl.Float64))
    )


def valued(
    summed: pl.DataFrame, prices: pl.DataFrame, enough: float = ENOUGH_KNOWN
) -> pl.DataFrame:
    """The loss columns from summed hours and energy. What took no time of its own lost nothing."""
    estimated = pl.sum_horizontal(BASIS_HOURS)
    coverage = pl.when(pl.col("hours") > 0).then(estimated / pl.col("hours"))
    most = pl.max_horizontal(BASIS_HOURS)
    basis = (pl.when(most > 0, pl.col(f"{name}_h") == most).then(pl.lit(name)) for name in BASES)
    lost = (
        pl.when(pl.col("hours") == 0).then(0.0).when(coverage >= enough, most > 0).then("lost_kwh")
    )
    return summed.join(prices, on="turbine_id", maintain_order="left").with_columns(
        lost_energy_kwh=lost,
        lost_revenue=lost / 1000 * pl.col("price"),
        energy_basis=pl.coalesce(*basis, pl.lit("unknown")),
        energy_coverage=coverage.clip(0, 1),
    )
