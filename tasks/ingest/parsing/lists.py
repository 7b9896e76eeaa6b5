"""What turbine lists, summaries and power curves need beyond their cells. Each comes whole."""

from datetime import timedelta

import polars as pl

from windledger.schemas.components import TOTAL, known_component
from windledger.schemas.names import name_key
from windledger.tasks.ingest.parsing.cells import fault, raw, with_fault
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import Refusal, column_setting

_SHARED = ("turbine_model", "year", "turbines", "period_start", "period_end", "turbine_years")
_LARGEST_KW, _SMALLEST_KW = 40_000, 10
_HOURS_A_YEAR = 8760


def _in_one_spelling(records: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Names that differ only in case or spacing take the spelling that comes first."""
    for column in set(columns).intersection(records.columns):
        first: dict[str, str] = {}
        names = records[column].drop_nulls().unique(maintain_order=True)
        spellings = {name: first.setdefault(name_key(name), name) for name in names}
        records = records.with_columns(pl.col(column).replace(spellings))
    return records


def turbines(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    records = _in_one_spelling(records, "farm", "model")
    if "aliases" not in records.columns:
        return records
    names = pl.col("aliases").str.replace_all(r"\s*[|;,\n][\s|;,]*", "|").str.strip_chars("|")
    return records.with_columns(names.replace("", None))


def _merged_cells_filled(records: pl.DataFrame) -> pl.DataFrame:
    """A row that leaves out model, period and exposure alike continues the row above."""
    shared = [name for name in _SHARED if raw(name) in records.columns]
    if not shared:
        return records
    is_blank = {name: pl.col(raw(name)).is_null() for name in shared}
    continues = pl.all_horizontal(is_blank.values())
    return records.sort("line", maintain_order=True).with_columns(
        pl.when(
            is_blank[name]
            if name == "turbine_model" and records[name].null_count() > records.height / 3
            else continues
        )
        .then(pl.col(name).forward_fill())
        .otherwise(name)
        .alias(name)
        for name in shared
    )


def _blamed_on(records: pl.DataFrame, given: str, ours: str) -> pl.DataFrame:
    names = {f(given): f(ours) for f in (raw, fault) if f(given) in records.columns}
    return records.drop(names.values(), strict=False).rename(names)


def summaries(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    records = _merged_cells_filled(_in_one_spelling(records, "turbine_model"))
    series = plan.series[0]
    if records.select((pl.col("failures") % 1 > 0).mean() > 0.5).item():
        plan.notes.append("Most failures are not whole numbers. They must be counts, not rates.")
    start, end = pl.col("period_start"), pl.col("period_end")
    if series.has("period_start") and series.has("period_end"):
        # Whoever writes 31 December means that day too.
        next_day = end + timedelta(days=1)
        is_last_day = (next_day.dt.day() == 1) & (end == end.dt.truncate("1d"))
        records = records.with_columns(
            period_end=pl.when(is_last_day).then(next_day).otherwise(end)
        )
        is_whole = (start.dt.offset_by("1y") == end) & (start.dt.day() == 1)
        years = pl.when(is_whole).then(1).otherwise((end - start).dt.total_hours() / _HOURS_A_YEAR)
    else:
        year = pl.col("year")
        is_year = year.is_between(1000, 9000) & (year % 1 == 0)
        records = with_fault(records, "year", "not_a_time", ~is_year)
        first_day = pl.datetime(pl.when(is_year).then(year).cast(pl.Int32), 1, 1)
        records = records.with_columns(
            period_start=first_day, period_end=first_day.dt.offset_by("1y")
        )
        records, years = _blamed_on(records, "year", "period_start"), pl.lit(1)
    if not series.has("turbine_years"):
        records = records.with_columns(turbine_years=pl.col("turbines") * years)
        records = _blamed_on(records, "turbines", "turbine_years")
    return _without_totals(_with_one_exposure(records))


def _with_one_exposure(records: pl.DataFrame) -> pl.DataFrame:
    """A model has one exposure in a period; rows that disagree with most others are in doubt."""
    period, years = ("turbine_model", "period_start", "period_end"), pl.col("turbine_years")
    votes = records.with_columns(votes=(years > 0).sum().over(*period, years))
    agreed = years.get(pl.col("votes").arg_max()).over(period)
    differs = votes.select((years != agreed) & (years > 0)).to_series()
    return with_fault(records, "turbine_years", "conflicting_exposure", differs)


def _without_totals(records: pl.DataFrame) -> pl.DataFrame:
    """A total counts only where the summary has nothing finer, or it holds more than its parts."""
    names = records["component"].drop_nulls().unique()
    totals = pl.Series([name for name in names if known_component(name) == TOTAL], dtype=pl.String)
    is_total = pl.col("component").is_in(totals.implode()).fill_null(False)
    period, failures = ("turbine_model", "period_start", "period_end"), pl.col("failures")
    # Half a failure allows for rounding.
    says_more = failures > failures.filter(~is_total).sum().over(period) + 0.5
    is_placed = pl.all_horizontal(pl.col("turbine_model", "period_start").is_not_null())
    return records.filter(~is_total | (is_placed & (is_total.all().over(period) | says_more)))


def _check_one_curve_each(records: pl.DataFrame) -> None:
    points = records.select("model", "wind_speed_ms", "power_kw").drop_nulls().unique()
    rivals = points.filter(pl.struct("model", "wind_speed_ms").is_duplicated())
    if rivals.height > max(points.height / 2, 2):
        raise Refusal(
            f"it has several curves for '{rivals['model'].sort()[0]}', such as for air densities "
            "or modes. Keep one, or name the columns that tell them apart.",
            'columns.model = ["<the heading of the model>", "<that of the variant>"]',
        )


def curves(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Without a stated unit, the size of the numbers tells W from kW: no turbine is in between."""
    records = _in_one_spelling(records, "model")
    power = next(binding for name, binding in plan.bindings if name == "power_kw")
    _check_one_curve_each(records)
    value = pl.col("power_kw")
    is_watts = value.filter(value > 0).median().over("model") > _LARGEST_KW
    top = records.select(value.max()).item() or 0
    if power.unit is None and records.select(is_watts.any()).item():
        plan.notes.append(f"Power has no unit and reaches {top:,.0f}, so it is read as W.")
        return records.with_columns(
            pl.when(is_watts).then((value / 1000).round(9)).otherwise(value)
        )
    if power.unit is None and 0 < top < 2 * _SMALLEST_KW:
        raise Refusal(
            f"its power has no unit and peaks at {top:g}, which may be MW or kW.",
            column_setting("power_kw", power.name, "MW"),
        )
    return records
