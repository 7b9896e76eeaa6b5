"""The farm that a table of measurements or events gives beside its turbines."""

import polars as pl

from windledger.schemas.farms import JOINT, FarmNames, farm_key, with_farm
from windledger.schemas.names import name_key
from windledger.schemas.tables.inputs import KINDS, MONEY_KINDS, TURBINES
from windledger.tasks.ingest.naming.content import column_at, filled, share, without_footers
from windledger.tasks.ingest.naming.headings import match_heading
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.parsing.cells import is_constant
from windledger.tasks.ingest.plan import Binding, Plan
from windledger.tasks.ingest.refusal import column_setting

# A turbine list may call its farm so. In a log they are as often a job or a place in the turbine.
_NO_FARM = ("project", "standort")


def bind_farm(columns: Columns, plan: Plan, member: str | None, farms: tuple[str, ...]) -> None:
    """Give each series its farm: from a column, else from a title or a sheet that names one."""
    if (
        columns.kind in (TURBINES.name, *MONEY_KINDS)
        or "turbine_id" not in KINDS[columns.kind].names
    ):
        return
    binding, farm = _column(columns, plan) or _by_content(columns, plan, farms), None
    if binding is None:
        known = FarmNames(farms)
        titles = [value for key, value in columns.header.facts().items() if _rank(key) is not None]
        farm = next(filter(None, map(known.in_path, (*titles, member or ""))), None)
    elif plan.log and "turbine_id" in plan.series[0].constants:
        # Such a log covers its turbine whatever its rows are, so that name needs the farm too.
        named = {cell for (cell,) in columns.distinct(*binding.positions[:1]) if cell}
        farm = named.pop().replace("\u00a0", " ") if len(named) == 1 else None
    for series in plan.series:
        if binding:
            series.bindings["farm"] = binding
        if farm and (turbine := series.constants.get("turbine_id")):
            series.constants["turbine_id"] = with_farm(farm, str(turbine))
        elif farm:
            series.constants["farm"] = farm


def _rank(heading: str) -> int | None:
    key = name_key(heading)
    if key in ("sitename", "plantname", "parkname", "windparkname"):
        heading = key.removesuffix("name")
    if key in ("farmid", "windfarmid", "siteid", "plantid", "parkid"):
        return 9
    match = match_heading(TURBINES.name, heading)
    return match.rank if match and match.field == "farm" and key not in _NO_FARM else None


def _column(columns: Columns, plan: Plan) -> Binding | None:
    names = columns.header.names
    if stated := columns.source.columns.get("farm"):
        # An entry for the whole inbox may name a column that only the turbine list has.
        found = tuple(at for name in stated.names if (at := columns.find(name)) is not None)
        if len(found) == len(stated.names):
            return Binding(found, " + ".join(names[at] for at in found))
    bound = {at for _, binding in plan.bindings for at in binding.positions}
    ranks = [(rank, at) for at in columns.others if (rank := _rank(names[at])) is not None]
    at = min(((rank, at) for rank, at in ranks if at not in bound), default=(0, None))[1]
    return None if at is None else Binding((at,), names[at])


def _by_content(columns: Columns, plan: Plan, farms: tuple[str, ...]) -> Binding | None:
    """The one unread column that holds nothing but listed farms. N or 1 may be anything."""
    keys = {key for key in map(farm_key, farms) if len(key) > 2 and not key.isdecimal()}
    bound = {at for _, binding in plan.bindings for at in binding.positions}
    header = without_footers(columns.header)
    found = [
        at
        for at in (columns.others if keys else ())
        if at not in bound and share(filled(header, at), lambda text: farm_key(text) in keys) == 1
    ]
    if len(found) != 1:
        return None
    binding = column_at(header, found[0])
    setting = column_setting("farm", binding.name)
    columns.read_by_content(f"'{binding.name}' is read as the farm", setting)
    plan.doubts.append(columns.doubts[-1])
    return binding


def with_farms(records: pl.DataFrame) -> pl.DataFrame:
    """Each turbine's name with its farm, so that all later steps keep namesakes apart."""
    if "farm" not in records.columns or "turbine_id" not in records.columns or records.is_empty():
        return records
    turbine = pl.col("turbine_id")
    joined: pl.Expr = (
        pl.when(turbine.str.contains(JOINT, literal=True))
        .then(turbine)
        .otherwise(pl.coalesce(pl.col("farm") + JOINT + turbine, turbine))
    )
    if is_constant(records["farm"]) and is_constant(records["turbine_id"]):
        joined = pl.lit(records.head(1).select(joined).item(), pl.String)
    return records.with_columns(turbine_id=joined).drop("farm")
