"""Electricity prices, as ENTSO-E, SMARD and others export them, and a farm's meter."""

import re
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

import polars as pl

from windledger.schemas.currencies import currency_in
from windledger.schemas.farms import FarmNames
from windledger.tasks.ingest.naming.content import column_at
from windledger.tasks.ingest.naming.headings import unit_in
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.naming.time_columns import is_time_of_day, time_binding
from windledger.tasks.ingest.naming.units import REGISTER, unit_named
from windledger.tasks.ingest.parsing.amounts import without_currencies
from windledger.tasks.ingest.parsing.periods import with_plain_starts
from windledger.tasks.ingest.plan import Binding, Plan, Series
from windledger.tasks.ingest.refusal import NoTable, Refusal, column_setting, listed

_NO_PRICE = ("n/e", "n.e.")
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]].*")
_ZONE_CODE = re.compile(
    r"(AT|BE|BG|CH|CZ|DE|DK|EE|ES|FI|FR|GB|GR|HR|HU|IE|IT|LT|LV|NL|NO|PL|PT|RO|RS|SE|SI|SK|UK)"
    r"(\d|([-_ /][A-Z\d]{1,4}){0,2})"
)
# SMARD's mean of the neighbouring areas is no area, and ENTSO-E's intraday price no second one.
_NO_AREA = re.compile(r"(?i)anrainer|neighbou?r|intraday")
_READING = re.compile(r"(?i)reading|register|counter|cumul|kumul|stand\b|stand_|index|lectura")
_MONTH = re.compile(r"\d\d?(\.0)?|[^\W\d]{3,}\.?")
_YEARS = ("year", "jahr", "année", "año")
_CLOCK_RANGE = re.compile(r"\d\d?:\d\d ?[-–] ?\d\d?:\d\d")


def _times(columns: Columns) -> tuple[Binding, tuple[int, ...], int | None]:
    """The interval's start, the columns of its end, and that of the year beside a month."""
    header, found = columns.header, columns.found
    if "timestamp" not in columns.mapped and "timestamp" not in found and not columns.has("date"):
        found["timestamp"] = found.pop("interval_end", [])
    year = next((at for name in _YEARS if (at := columns.find(name)) is not None), None)
    months = [
        each
        for each in found.get("timestamp", ())
        if all(map(_MONTH.fullmatch, header.values(each.position, 5)))
    ]
    if months and "timestamp" not in columns.mapped:
        found["timestamp"] = [each for each in found["timestamp"] if each not in months]
        if year is not None and not (found["timestamp"] or columns.has("date")):
            return months[0].binding, (), year
    clock, day = columns.one("timestamp") or columns.one("time"), columns.best("date")
    if clock and day and all(map(_CLOCK_RANGE.fullmatch, header.values(clock.positions[0], 5))):
        return (
            Binding((day[0].position, *clock.positions), f"{day[0].name} + {clock.name}"),
            (),
            None,
        )
    start = time_binding(columns, "timestamp")
    columns.require(Series({"timestamp": start} if start else {}), "timestamp")
    assert start is not None
    ends = [each.binding for each in columns.best("interval_end")][:1]
    if ends and is_time_of_day(columns, ends[0]):
        # Its date is not given, and the step shows the same.
        return start, (), None
    is_other = ends and ends[0].positions[0] not in start.positions
    return start, ends[0].positions if is_other else (), None


def _plan(columns: Columns, layout: str, series: list[Series], value: str) -> Plan:
    start, end, year = _times(columns)
    for each in series:
        each.bindings["timestamp"] = start
    plan = Plan(layout, columns.header, series, sparse=value)
    plan.beside += [*end, *(() if year is None else (year,))]
    plan.preparations.append(partial(with_plain_starts, start=start.positions, end=end, year=year))
    return plan


def _first_auction(chunk: pl.DataFrame, at: int) -> pl.DataFrame:
    return chunk.filter(~pl.col(str(at)).cast(pl.String).str.contains("[2-9]$").fill_null(False))


def _areas_across(columns: Columns) -> list[Series]:
    """A column for each area, whose heading has a unit of price or is the area's code."""
    header, series = columns.header, []
    for at in columns.others:
        name, below = header.names[at], header.units[at]
        unit, area = unit_in("price_per_mwh", name, below), _UNIT.sub("", name)
        is_priced = unit and re.search("/|per", f"{name[len(area) :]} {below}")
        if (is_priced or (_ZONE_CODE.fullmatch(area) and not unit)) and not _NO_AREA.search(name):
            price = Binding((at,), name, unit, missing=_NO_PRICE)
            currency = currency_in(f"{name[len(area) :]} {below}")
            series.append(Series({"price_per_mwh": price}, {"area": area, "currency": currency}))
    return series


def _area_of_file(columns: Columns) -> str | None:
    source = columns.source
    zones = [name[4:] for name in columns.header.names if name.startswith("BZN|")]
    folders = filter(_ZONE_CODE.fullmatch, PurePosixPath(columns.file).parts[1:-1])
    farm = source.farm or FarmNames(columns.listed_farms).in_file(columns.file)
    return next(filter(None, (source.area, *zones, farm, *folders)), None)


def prices(columns: Columns) -> Plan:
    header, across = columns.header, []
    if price := columns.one("price_per_mwh"):
        series = Series(columns.bind("currency"))
        series.bindings["price_per_mwh"] = replace(price, missing=_NO_PRICE)
        columns.name(series, "area", columns.source.area, _area_of_file(columns))
        if not series.has("currency"):
            series.constants["currency"] = currency_in(header.units[price.positions[0]])
    elif not (across := _areas_across(columns)):
        columns.require(Series({}), "price_per_mwh")
    is_entsoe = any(name.startswith("MTU") for name in header.names)
    is_smard = any(re.search("(?i)aufl.sungen|resolutions", name) for name in header.names)
    layout = "ENTSO-E prices" if is_entsoe else "SMARD prices" if is_smard else "price table"
    plan = _plan(columns, layout, across or [series], "price_per_mwh")
    if is_entsoe:
        plan.date_format = "day-first"
    if is_smard and not columns.source.timezone:
        plan.timezone = "Europe/Berlin"
    if (at := columns.find("Zeitzone von")) is not None:
        # The German grid operators' export.
        is_utc = set(header.values(at)) == {"UTC"}
        plan.timezone = "UTC" if is_utc else "Europe/Berlin"
    if price:
        positions = {"price_per_mwh": price.positions[0]}
        plan.preparations.append(partial(without_currencies, positions=positions))
    at = columns.find("Sequence")
    if at is not None and len(columns.distinct(at)) > 1:
        plan.beside.append(at)
        plan.preparations.append(partial(_first_auction, at=at))
        plan.notes.append("Of several auctions for the same time, only sequence 1 is read.")
    return plan


def _with_unit(field: str, binding: Binding) -> Binding:
    if binding.unit is None:
        raise Refusal(
            f"'{binding.name}' has no unit, and may be in kWh or MWh.",
            column_setting(field, binding.name, "kWh") + "  # if it is that",
        )
    register = unit_named(field, f"{binding.unit.name} {REGISTER}")
    is_register = register and _READING.search(binding.name) and not binding.is_confirmed
    return replace(binding, unit=register) if is_register else binding


def _farms_across(columns: Columns, known: FarmNames) -> list[Series]:
    header, field = columns.header, "energy_kwh"
    farms = {at: known.in_path(_UNIT.sub("", header.names[at])) for at in columns.others}
    named = {at: farm for at, farm in farms.items() if farm}
    if len(set(named.values())) < len(named):
        return []
    bindings = {
        farm: replace(
            column_at(header, at), unit=unit_in(field, header.names[at], header.units[at])
        )
        for at, farm in named.items()
    }
    return [Series({field: _with_unit(field, b)}, {"farm": farm}) for farm, b in bindings.items()]


def name_farm(columns: Columns, series: Series) -> None:
    """From a column, the source entry, a title, the sheet or path, or as the only one listed."""
    known, (file, member) = FarmNames(columns.listed_farms), columns.place
    only = columns.listed_farms[0] if len(columns.listed_farms) == 1 else None
    farm = known.in_path(member or "") or known.in_file(file) or only
    columns.name(series, "farm", columns.source.farm, farm)


def meter(columns: Columns) -> Plan:
    bound = columns.bind("energy_kwh", "availability_loss_kwh", "curtailment_loss_kwh")
    if "energy_kwh" not in bound:
        if across := _farms_across(columns, FarmNames(columns.listed_farms)):
            return _plan(columns, "meter table", across, "energy_kwh")
        bare = [at for at in columns.others if unit_named("energy_kwh", columns.header.names[at])]
        if len(bare) == 1:
            energy = column_at(columns.header, bare[0])
            bound["energy_kwh"] = replace(energy, unit=unit_named("energy_kwh", energy.name))
    series = Series({n: b for n, b in bound.items() if n == "energy_kwh" or b.unit})
    columns.require(series, "energy_kwh")
    series.bindings["energy_kwh"] = _with_unit("energy_kwh", bound["energy_kwh"])
    name_farm(columns, series)
    if not series.has("farm") and columns.listed_farms:
        raise NoTable(
            f"it does not say which of {listed(list(columns.listed_farms))} it measures. Give it a "
            "column `farm`, put it in a folder with the farm's name, or name the farm.",
            'farm = "<the name of the farm>"',
        )
    return _plan(columns, "meter table", [series], "energy_kwh")
