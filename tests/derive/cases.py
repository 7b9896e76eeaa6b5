"""Small made-up farms, as the frames that ingestion would have stored."""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

import support
from windledger.schemas.tables import all_tables
from windledger.tasks.derive.steps import STEPS

START = datetime(2024, 1, 1)
RATED_KW = 2000.0
_NAMED = {step.__name__: step for step in STEPS}
_FAILURES = ("derive_exposure", "derive_stops", "aggregate_weather", "aggregate_scada")
_LOSSES = (
    *_FAILURES,
    *("match_reference_curves", "derive_power_curves", "choose_references"),
    *("derive_incidents", "estimate_losses", "publish_stops", "total_losses"),
)

# Each is the least that its tables need.
STOPS = [_NAMED[name] for name in _LOSSES]
AVAILABILITY = [*STOPS, _NAMED["derive_availability"]]
RATES = [*STOPS, _NAMED["derive_failure_rates"]]
DEFINITIONS = [*RATES, _NAMED["derive_other_definitions"]]
OUTLOOK = RATES + [
    _NAMED[name]
    for name in ("derive_lifetimes", "derive_trends", "compare_with_peers", "derive_forecast")
]
WIND = [*AVAILABILITY, _NAMED["derive_wind_states"], _NAMED["derive_long_term_wind"]]


def at(hours):
    return START + timedelta(hours=hours)


def turbines(*names, **columns):
    listed = {"rated_power_kw": RATED_KW, "farm": "Hill", "model": "M"} | columns
    return pl.DataFrame({"turbine_id": names or ["T1"], **listed})


def stop(start_h, hours, category="forced_outage", turbine="T1", **columns):
    return {
        "turbine_id": turbine,
        "started_at": at(start_h),
        "ended_at": None if hours is None else at(start_h + hours),
        "kind": "stop",
        "category": category,
        "log_type": "status",
        "file": "events/log.csv",
    } | columns


def covers(names=("T1",), start_h=0, end_h=744, **columns):
    period = {"period_start": at(start_h), "period_end": at(end_h), "basis": "covers"}
    log = {"log_type": "status", "fleet_wide": False, "file": "events/log.csv"}
    return pl.DataFrame({"turbine_id": list(names), **(period | log | columns)})


def curve_kw(wind_ms):
    """A straight rise from 3 to 13 m/s, so that a bin's mean wind gives its mean power."""
    return np.interp(wind_ms, [3, 13], [0, RATED_KW])


def breeze(size, seed=0):
    """Wind of 1 to 17 m/s that changes from each record to the next."""
    return np.random.default_rng(seed).uniform(1, 17, size)


def scada(wind_ms, turbine="T1", step_s=600, start_h=0, **columns):
    seconds = pl.int_range(len(wind_ms), eager=True) * step_s
    return pl.DataFrame(
        {
            "turbine_id": turbine,
            "timestamp": pl.select(pl.lit(at(start_h)) + pl.duration(seconds=seconds)).to_series(),
            "step_s": float(step_s),
            "wind_speed_ms": wind_ms,
            "power_kw": curve_kw(wind_ms),
        }
        | columns
    )


def weather(wind_ms, site="Hill", height_m=100.0, step_s=3600, start_h=0, **columns):
    rows = scada(wind_ms, site, step_s, start_h, height_m=height_m, **columns)
    return rows.rename({"turbine_id": "site"}).drop("power_kw")


def during(start_h, hours):
    return pl.col("timestamp").is_between(at(start_h), at(start_h + hours), closed="left")


def changed(rows, start_h, hours, **values):
    """The records with other values, or expressions, for a while."""
    return rows.with_columns(
        pl.when(during(start_h, hours)).then(value).otherwise(name).alias(name)
        for name, value in values.items()
    )


def energy_kwh(rows, start_h, hours):
    return (
        rows.filter(during(start_h, hours)).select(pl.col("power_kw").dot("step_s")).item() / 3600
    )


def source_months(kind, rows, source):
    month = pl.col("timestamp").dt.truncate("1mo").dt.date()
    counts = rows.group_by(source_id=source, month=month).agg(records=pl.len())
    return counts.with_columns(kind=pl.lit(kind))


class Derived:
    """The tables that the steps derive. `events` are rows; by default a log covers January."""

    def __init__(self, steps, events=None, settings=None, **inputs):
        inputs.setdefault("turbines", turbines())
        if events is not None:
            rows = ({"line": line} | row for line, row in enumerate(events, 2))
            inputs["events"] = all_tables()["events"].frame(rows)
            inputs.setdefault("log_periods", covers(inputs["turbines"]["turbine_id"]))
        if "weather" in inputs:
            inputs["source_months"] = source_months("weather", inputs["weather"], "site")
        with (
            tempfile.TemporaryDirectory() as folder,
            support.derive(Path(folder), steps, settings, **inputs) as work,
        ):
            self._tables = work.results()

    def rows(self, table, *predicates, **equal):
        rows = self._tables.get(table, all_tables()[table].empty())
        return rows.filter(*predicates, **equal) if predicates or equal else rows

    def row(self, table, *predicates, **equal):
        (row,) = self.rows(table, *predicates, **equal).to_dicts()
        return row

    def column(self, table, name, **equal):
        return self.rows(table, **equal)[name].to_list()

    def mapping(self, table, key, value, **equal):
        return dict(self.rows(table, **equal).select(key, value).rows())

    @property
    def notices(self):
        return "\n".join(self.rows("notices")["message"])
