"""Studies read series without their faults, and take each season once."""

from datetime import date, datetime

import numpy as np
import polars as pl
from pytest import approx

from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.observed.observations import Observations
from windledger.tasks.studies.observed.wind import mean_power
from windledger.tasks.studies.observed.wind_by_hour import wind_by_hour
from windledger.tasks.studies.offshore.series import read_series
from windledger.warehouse.snapshot import Snapshot

HOURS = pl.datetime_range(
    datetime(2021, 1, 1), datetime(2023, 1, 1), "1h", closed="left", eager=True
)
MARCH = pl.col("timestamp").is_between(datetime(2021, 3, 1), datetime(2021, 4, 1), closed="left")
T1 = Observed(scope="turbine", id="T1")
TURBINE = {"scope": "turbine", "scope_id": "T1"}
FLEET = {
    "fleet": pl.DataFrame({"turbine_id": ["T1"]}),
    "scope_members": pl.DataFrame(TURBINE | {"turbine_id": "T1"}),
}


def in_march(kind, source, *signals):
    period = {"started_at": datetime(2021, 3, 1), "ended_at": datetime(2021, 4, 1)}
    return pl.DataFrame({"kind": kind, "source_id": source, "signal": signals} | period)


def test_a_dead_buoy_is_no_month_of_calm_sea(tmp_path):
    rows = pl.DataFrame({"site": "Buoy", "timestamp": HOURS}).with_columns(
        wind_speed_ms=pl.when(MARCH).then(0).otherwise(9),
        wave_height_m=pl.when(MARCH).then(0).otherwise(2),
    )
    faults = in_march("weather", "Buoy", "wind_speed_ms", "wave_height_m")
    data = Observations(Snapshot.of({"weather": rows, "sensor_faults": faults}, tmp_path))
    series = read_series(data, Observed(scope="site", id="Buoy"), 100).value
    assert (set(series.wind_ms), set(series.wave_height_m)) == ({9}, {2})
    assert series.filled_share == approx(31 / 730)


def test_a_dead_cup_is_not_paired_with_a_demand(tmp_path):
    rows = pl.DataFrame({"turbine_id": "T1", "timestamp": HOURS})
    states = pl.DataFrame(TURBINE | {"mean_speed_ms": 9, "probability": 1, "hours": 9000})
    tables = FLEET | {
        "scada": rows.with_columns(wind_speed_ms=pl.when(MARCH).then(0).otherwise(9)),
        "sensor_faults": in_march("scada", "T1", "wind_speed_ms"),
        "wind_states": states,
    }
    paired = wind_by_hour(Observations(Snapshot.of(tables, tmp_path)), T1, 24).value
    assert paired.speeds_ms == approx(np.full(24, 9))


def test_mean_power_does_not_count_a_second_winter_twice(tmp_path):
    months = pl.date_range(date(2021, 1, 1), date(2022, 3, 1), "1mo", eager=True)
    hours = months.dt.days_in_month().cast(pl.Float64) * 24
    power_kw = np.where(months.dt.month() <= 3, 1000, 400)
    made = pl.DataFrame(
        {"turbine_id": "T1", "month": months, "hours": hours, "energy_kwh": hours * power_kw}
    )
    found = mean_power(Observations(Snapshot.of(FLEET | {"production": made}, tmp_path)), T1)
    assert found.value == approx((90 * 1000 + 275 * 400) / 365)
    assert "weighted by season" in found.detail
