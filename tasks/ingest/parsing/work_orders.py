"""What work orders need beyond their cells: the turbine, the sort of work and the total."""

import re
from collections.abc import Callable

import polars as pl

from windledger.schemas.currencies import currency_in
from windledger.schemas.farms import JOINT, FarmNames, farm_key
from windledger.schemas.names import name_key
from windledger.tasks.ingest.job import ReadJob
from windledger.tasks.ingest.naming.units import COSTS
from windledger.tasks.ingest.parsing.amounts import as_code, currency_column
from windledger.tasks.ingest.parsing.cells import fault, raw, with_fault
from windledger.tasks.ingest.parsing.trade import given, with_listed_farms
from windledger.tasks.ingest.parsing.vocabulary import flag_named, folded
from windledger.tasks.ingest.parsing.work_types import planned_named
from windledger.tasks.ingest.parsing.zones import Zone
from windledger.tasks.ingest.plan import Plan

_CREDIT = r"(?i)^\s*(credit( note| memo)?|gutschrift|avoir|abono)\s*$"
_WHOLE_FARM = re.compile(
    r"all( turbines| wtgs?)?|alle( anlagen| wea)?|(whole |entire )?(wind ?)?(farm|park|site)|"
    r"(gesamter|ganzer) (wind)?park|parc|parque|bop|balance of plant|substation|umspannwerk|"
    r"uebergabestation|ubergabestation|infrastru[ck]ture?|general|allgemein"
)


def _flags(records: pl.DataFrame, name: str, meaning: Callable[[str], bool | None]) -> pl.DataFrame:
    if name not in records.columns:
        return records
    meanings = {word: meaning(word) for word in records[name].drop_nulls().unique()}
    flags = records[name].replace_strict(meanings, default=None, return_dtype=pl.Boolean)
    is_unknown = flags.is_null() & records[name].is_not_null()
    return with_fault(records.with_columns(flags), name, "unknown_value", is_unknown)


def _place(written: str, job: ReadJob, farms: FarmNames) -> tuple[str | None, str | None]:
    """The turbine and farm in a name, or in a functional location such as NORD-WEA03-GBX."""
    if name_key(written) in job.ratings_kw:
        return written, None
    farm = farms.in_path(written)
    if farm_key(written) in farms.by_key or _WHOLE_FARM.fullmatch(folded(written)):
        return None, farm
    parts = re.split(r"([-_./:]+)", written)
    runs = [
        "".join(parts[first : last + 1])
        for first in range(0, len(parts), 2)
        for last in range(first, len(parts), 2)
    ]
    # A bare number among the parts may be anything.
    known = [run for run in runs if name_key(run) in job.ratings_kw and not run.isdecimal()]
    longest = max(known, key=len, default=None)
    if longest and all(run in longest for run in known):
        return longest, farm
    is_farms = farm and _WHOLE_FARM.fullmatch(folded(parts[-1]))
    return (None, farm) if is_farms else (written, None)


def _placed(records: pl.DataFrame, job: ReadJob, plan: Plan) -> pl.DataFrame:
    """A turbine's name carries its farm, as in other tables, so that namesakes stay apart."""
    records = with_listed_farms(records.with_columns(turbine_id=given(records, "turbine_id")), job)
    farms, written = FarmNames(job.listed_farms), pl.col("turbine_id")
    places = {
        name: _place(name, job, farms) for name in records["turbine_id"].drop_nulls().unique()
    }
    turbine, farm = (
        written.replace_strict(
            {name: place[i] for name, place in places.items()}, default=None, return_dtype=pl.String
        )
        for i in (0, 1)
    )
    # A file's own farm reaches its turbines when they are given their ids.
    of_row = pl.coalesce(farm, "farm") if "farm" in plan.series[0].bindings or job.farms else farm
    return records.with_columns(
        turbine_id=pl.coalesce(of_row + JOINT + turbine, turbine), farm=pl.coalesce(farm, "farm")
    )


def _costed(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """The total as the file gives it, else the sum of its parts if all of them can be added."""
    bound = {name: b for name, b in plan.series[0].bindings.items() if name in COSTS}
    if not bound:
        return records
    header, stated = plan.header, as_code(given(records, "currency"))
    currencies = {}
    for name, binding in bound.items():
        headed = currency_in(f"{binding.name} {header.units[binding.positions[0]]}")
        own = pl.coalesce(given(records, currency_column(name)), pl.lit(headed, pl.String), stated)
        currencies[name] = pl.when(pl.col(name) != 0).then(own)
    parts = [name for name in bound if name != "cost"]
    total = pl.col("cost") if "cost" in bound else pl.lit(None, pl.Float64)
    currency = pl.coalesce(*currencies.values(), stated)
    if parts:
        each = pl.concat_list(currencies[name] for name in parts).list.drop_nulls()
        is_mixed = total.is_null() & (each.list.n_unique() > 1)
        is_bad = pl.any_horizontal(given(records, fault(name)).is_not_null() for name in bound)
        has_parts = pl.any_horizontal(pl.col(parts).is_not_null())
        written = pl.concat_str(map(raw, parts), separator=" + ", ignore_nulls=True)
        records = with_fault(records, "cost", "mixed_currencies", is_mixed)
        records = with_fault(records, "cost", "not_a_number", total.is_null() & is_bad)
        records = records.with_columns(
            pl.coalesce(given(records, raw("cost")).cast(pl.String), written).alias(raw("cost"))
        )
        total = pl.coalesce(total, pl.when(has_parts).then(pl.sum_horizontal(parts).round(6)))
    records = records.with_columns(cost=total, currency=currency)
    amounts = pl.col({*parts, "cost"})
    is_credit = pl.col("is_credit")
    return records.with_columns(pl.when(is_credit).then(-amounts.abs()).otherwise(amounts))


def _continued(records: pl.DataFrame) -> pl.DataFrame:
    """An order's further lines may leave out its date and its only turbine."""
    order, turbine, start = map(pl.col, ("order_id", "turbine_id", "started_at"))
    records = records.with_columns(turbine_id=given(records, "turbine_id"))
    has_one = order.is_not_null() & (turbine.drop_nulls().n_unique().over(order) == 1)
    is_undated = has_one & given(records, fault("started_at")).is_null()
    return records.with_columns(
        turbine.fill_null(pl.when(has_one).then(turbine.max().over(order))),
        start.fill_null(pl.when(is_undated).then(start.min().over(order))),
    )


def completed(
    records: pl.DataFrame, job: ReadJob, plan: Plan, zone: Zone, order: str | None
) -> pl.DataFrame:
    # A line whose type is "credit note" is one, even if its amount has no sign.
    cells = (
        given(records, "details").str.split(" | ").list.eval(pl.element().str.replace(".*: ", ""))
    )
    is_credit = given(records, "planned").str.contains(_CREDIT).fill_null(False)
    records = records.with_columns(
        is_credit=is_credit | cells.list.eval(pl.element().str.contains(_CREDIT)).list.any(),
        planned=pl.when(~is_credit).then(given(records, "planned")),
        order_id=given(records, "order_id").str.replace(r"^0*(\d+)(\.0)?$", "${1}"),
    )
    records = _flags(
        _flags(_continued(records), "planned", planned_named), "replacement", flag_named
    )
    if "ended_at" in records.columns:
        # An end without a time of day may lie before a start on the same day.
        start, end = pl.col("started_at"), pl.col("ended_at")
        is_dated = ~pl.col(raw("ended_at")).cast(pl.String).str.contains(r"[1-9]\d?:\d\d|:\d?[1-9]")
        same_day = is_dated & (end < start) & (start < end + pl.duration(days=1))
        records = records.with_columns(ended_at=pl.when(same_day).then(start).otherwise(end))
    return _costed(_placed(records, job, plan), plan)
