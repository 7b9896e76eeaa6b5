"""What prices and meters need beyond their cells. Each table comes whole."""

import polars as pl

from windledger.schemas.currencies import currency_in
from windledger.schemas.farms import FarmNames, farm_key
from windledger.tasks.ingest.job import ReadJob
from windledger.tasks.ingest.naming.units import MEAN_POWER, PER_INTERVAL, REGISTER
from windledger.tasks.ingest.parsing.amounts import as_code, currency_column
from windledger.tasks.ingest.parsing.cells import with_fault
from windledger.tasks.ingest.parsing.periods import END, IS_MONTH, with_intervals
from windledger.tasks.ingest.parsing.zones import Zone
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import Refusal, column_setting

_RIVAL_SHARE = 0.2
# Wind does not make each of so many intervals better than the one before.
_FEWEST_UNBROKEN, _FEWEST_RISING, _ONE_FALL_IN = 5, 9, 50
_ENERGY = pl.col("energy_kwh")


def given(records: pl.DataFrame, name: str) -> pl.Expr:
    """A column of text that the file may lack."""
    return pl.col(name) if name in records.columns else pl.lit(None, pl.String)


def with_listed_farms(records: pl.DataFrame, job: ReadJob) -> pl.DataFrame:
    """Each farm as the turbine list spells it, so that two exports of it overlap."""
    records = records.with_columns(farm=given(records, "farm"))
    known = FarmNames(job.listed_farms).by_key
    spelled = {
        name: known.setdefault(farm_key(name), name)
        for name in records["farm"].drop_nulls().unique(maintain_order=True)
    }
    return records.with_columns(pl.col("farm").replace(spelled))


def _refuse_rivals(records: pl.DataFrame, series: str, value: str, remedy: str) -> None:
    rows = records.select(series, "timestamp", value).drop_nulls(["timestamp", value]).unique()
    rivals = rows.height - rows.n_unique([series, "timestamp"])
    if rivals > max(1, _RIVAL_SHARE * rows.height):
        raise Refusal(
            f"{rivals:,} of {rows.height:,} rows have the time of another row, with another value. "
            f"{remedy} If a column tells {series}s apart, name it.",
            column_setting(series, "<its heading>"),
        )


def _timed(
    records: pl.DataFrame, series: str, job: ReadJob, plan: Plan, zone: Zone, order: str | None
) -> pl.DataFrame:
    step_s = job.settings.step_s
    records = with_intervals(
        records, series, zone, date_format=order, marks_end=plan.marks_end, step_s=step_s
    )
    # A row without a time is set aside for that, and not for its length too.
    is_timed = pl.col("timestamp").is_not_null()
    return records.with_columns(pl.when(is_timed).then("step_s").otherwise(0.0))


def prices(
    records: pl.DataFrame, job: ReadJob, plan: Plan, zone: Zone, order: str | None
) -> pl.DataFrame:
    headed = currency_in(plan.series[0].bindings["price_per_mwh"].name)
    records = records.with_columns(
        area=given(records, "area").str.replace(r"^(BZN|MBA|CTA)\|", ""),
        currency=pl.coalesce(
            given(records, currency_column("price_per_mwh")),
            as_code(given(records, "currency")),
            pl.lit(headed, pl.String),
        ),
    )
    _refuse_rivals(records, "area", "price_per_mwh", "Keep one market in a file.")
    return _timed(records, "area", job, plan, zone, order)


def _rises_throughout(records: pl.DataFrame) -> bool:
    rise = _ENERGY.diff().over("farm")
    rises = records.drop_nulls(["timestamp", "energy_kwh"]).sort("timestamp").select(rise)
    steps = rises.to_series().drop_nulls()
    if steps.is_empty() or (steps > 0).sum() < 2:
        return False
    # A few values that are each far above all their growth are readings too.
    is_high = records.select(_ENERGY.min()).item() > max(1e6, 10 * steps.sum() / steps.len())
    # A calm or a constant export does not fall either, but nor does it mostly rise.
    is_telling = is_high or (steps > 0).sum() >= max(_FEWEST_RISING, steps.len() / 4)
    is_telling |= steps.len() >= _FEWEST_UNBROKEN and (steps > 0).all()
    return bool(is_telling and (steps < 0).sum() <= (steps > 0).sum() // _ONE_FALL_IN)


def _differenced(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """From each reading to the next. The last one only closes an interval."""
    is_read = pl.col("timestamp").is_not_null() & _ENERGY.is_not_null()
    readings = records.filter(is_read).unique(["farm", "timestamp"], keep="last").sort("timestamp")
    until = pl.col("timestamp").shift(-1).over("farm")
    rise = (_ENERGY.shift(-1) - _ENERGY).over("farm").round(6)
    # A reading of zero amid others is a dropout, and the climb back from it is no energy.
    recovers = (_ENERGY.shift() > _ENERGY) & (_ENERGY.shift(-1) >= _ENERGY.shift())
    readings = readings.with_columns(
        rise=rise, until=until, falls=(rise < 0) | recovers.over("farm")
    )
    intervals = readings.drop_nulls("until").with_columns(
        energy_kwh="rise",
        step_s=(pl.col("until") - pl.col("timestamp")).dt.total_seconds().cast(pl.Float64),
    )
    if intervals.is_empty():
        raise Refusal("it has only one reading of a register. Export at least two.")
    plan.notes.append(
        f"'{plan.series[0].bindings['energy_kwh'].name}' is a running register, so each "
        "interval's energy is the rise from one reading to the next."
    )
    intervals = with_fault(intervals, "energy_kwh", "register_falls", pl.col("falls"))
    unread = records.filter(~is_read).with_columns(step_s=1.0)
    return pl.concat([intervals, unread], how="diagonal_relaxed").sort("line")


def meter(
    records: pl.DataFrame, job: ReadJob, plan: Plan, zone: Zone, order: str | None
) -> pl.DataFrame:
    records, energy = with_listed_farms(records, job), plan.series[0].bindings["energy_kwh"]
    unit = energy.unit.name if energy.unit else "kWh"
    _refuse_rivals(records, "farm", "energy_kwh", "Add up the meters of one farm.")
    if unit.endswith(REGISTER):
        if END in records.columns or (IS_MONTH in records.columns and records[IS_MONTH].any()):
            # The reading of a row that names a period is that of its end.
            records = _timed(records, "farm", job, plan, zone, order).with_columns(
                pl.col("timestamp") + pl.duration(seconds=pl.col("step_s").cast(pl.Int64))
            )
        return _differenced(records, plan)
    if not (energy.is_confirmed or unit in MEAN_POWER) and _rises_throughout(records):
        raise Refusal(
            f"'{energy.name}' never falls, as a running register does, whose readings must not "
            "be added up. Say what it is.",
            column_setting("energy_kwh", energy.name, f"{unit} {REGISTER}")
            + f'  # or "{unit} {PER_INTERVAL}"',
        )
    records = _timed(records, "farm", job, plan, zone, order)
    return records.with_columns(
        (pl.col(name) * pl.col("step_s") / 3600).round(9)
        for name, binding in plan.series[0].bindings.items()
        if binding.unit and binding.unit.name in MEAN_POWER
    )
