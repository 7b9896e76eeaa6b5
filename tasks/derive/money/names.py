"""The farms and currencies that files name, as the project knows them."""

import polars as pl

from windledger.schemas.currencies import currency_meant
from windledger.schemas.farms import FarmNames, farm_key
from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.wording.phrases import listed
from windledger.warehouse.workspace import Workspace


def with_fleet_farms(work: Workspace, rows: pl.DataFrame, topic: str) -> pl.DataFrame:
    """With `farm` as the fleet has it. A farm that the fleet lacks keeps its name."""
    farms, written = work.frame("fleet")["farm"].unique(), rows["farm"].unique().drop_nulls()
    if farms.len() == 1 and farms.has_nulls() and written.len() <= 1:
        return rows.with_columns(farm=pl.lit(None, pl.String))
    known = FarmNames(farms.drop_nulls())
    found = {name: known.by_key.get(farm_key(name)) or known.in_path(name) for name in written}
    if farms.len() and (unknown := sorted(name for name in found if not found[name])):
        work.notice(
            topic,
            "warning",
            f"The files in inbox/{topic}/ name {listed(unknown)}, but the turbine list has no "
            "such farm. Use the same name in both.",
        )
    farm = pl.col("farm").replace({name: farm for name, farm in found.items() if farm})
    return rows.with_columns(farm.fill_null(pl.lit(farms[0])) if farms.len() == 1 else farm)


def in_own_currency(rows: pl.DataFrame, amount: str, settings: ProjectSettings) -> pl.DataFrame:
    """The amounts in the project's currency where a rate is set; the others keep their own."""
    own, given = settings.currency, settings.economics.get("exchange_rates")
    rates = {
        code: float(rate)
        for code, rate in (given.items() if isinstance(given, dict) else ())
        if isinstance(rate, int | float) and rate > 0 and code != own
    }
    meant = {name: currency_meant(name, own) for name in rows["currency"].drop_nulls().unique()}
    currency = pl.col("currency").replace(meant).fill_null(own)
    rate = currency.replace_strict(rates, default=None, return_dtype=pl.Float64)
    return rows.with_columns(
        pl.col(amount) * rate.fill_null(1),
        currency=pl.when(rate.is_null()).then(currency).otherwise(pl.lit(own)),
    )


def rate_to_set(currency: str, settings: ProjectSettings) -> str:
    return (
        f"To convert, set exchange_rates.{currency} under [economics] to the {settings.currency} "
        f"that one {currency} is worth."
    )
