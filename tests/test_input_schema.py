"""`input_schema` takes the frames that users have, and refuses the values that a run would."""

import math
from datetime import date, datetime
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from pandera.errors import SchemaError, SchemaErrors
from polars.testing import assert_frame_equal

from windledger import WindledgerError
from windledger.schemas import input_schema
from windledger.schemas.tables.inputs import KINDS

NOON = datetime(2024, 6, 1, 12)
LEAST = {
    "turbines": {"turbine_id": "T1", "rated_power_kw": 2000},
    "scada": {"turbine_id": "T1", "timestamp": NOON, "power_kw": 1500},
    "weather": {"site": "mast", "timestamp": NOON},
    "events": {"turbine_id": "T1", "started_at": NOON},
    "failure_summaries": {
        **{"turbine_model": "V66", "component": "gearbox", "failures": 3},
        **{"year": 2005, "turbines": 20},
    },
    "power_curves": {"model": "V66", "wind_speed_ms": 8, "power_kw": 600},
    "storms": {"timestamp": NOON, "peak_wind_ms": 41.5},
    "work_orders": {"turbine_id": "T1", "started_at": NOON},
    "prices": {"timestamp": NOON, "price_per_mwh": -12.5},
    "meter": {"timestamp": NOON, "energy_kwh": 900},
}
PERIOD = {"period_start": date(2005, 1, 1), "period_end": date(2006, 1, 1), "turbine_years": 20}


def frame(kind, /, **changes):
    return pl.DataFrame([LEAST[kind] | changes])


@pytest.mark.parametrize("kind", KINDS)
def test_the_documented_columns_are_enough_and_each_is_needed(kind):
    schema, least = input_schema(kind), frame(kind)
    assert_frame_equal(schema.validate(least), least)
    assert schema.validate(KINDS[kind].empty()).is_empty()
    for name in least.columns:
        with pytest.raises(SchemaError, match=name):
            schema.validate(least.drop(name))


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("scada", {"turbine_id": 7, "power_kw": None, "line": "north", "rotor_rpm": -1}),
        ("scada", {"timestamp": "2024-06-01T12:00:00Z"}),
        ("scada", {"timestamp": "2024-06-01 12:00"}),
        ("turbines", {"commissioned": date(2012, 5, 1), "decommissioned": "2032-05-01"}),
        ("events", {"code": 710, "kind": None, "replacement": True, "downtime_h": 0}),
        # 12:30 in London is half an hour after 13:00 in Berlin.
        (
            "events",
            {
                "started_at": NOON.replace(hour=13, tzinfo=ZoneInfo("Europe/Berlin")),
                "ended_at": NOON.replace(minute=30, tzinfo=ZoneInfo("Europe/London")),
            },
        ),
        ("failure_summaries", {"year": None, "turbines": None} | PERIOD),
    ],
)
def test_frames_as_users_have_them_pass_unchanged(kind, changes):
    given = frame(kind, **changes)
    assert_frame_equal(input_schema(kind).validate(given), given)


def test_narrow_types_and_wind_alone_pass():
    narrow = {"turbine_id": pl.Categorical, "timestamp": pl.Datetime("ns"), "power_kw": pl.Float32}
    given = frame("scada", power_kw=7).cast(narrow).rename({"power_kw": "wind_speed_ms"})
    assert_frame_equal(input_schema("scada").validate(given), given)


@pytest.mark.parametrize(
    ("kind", "changes", "column", "rule"),
    [
        ("scada", {"wind_speed_ms": -1}, "wind_speed_ms", "below_minimum"),
        ("scada", {"power_kw": 2_000_000}, "power_kw", "above_maximum"),
        ("scada", {"power_kw": -math.inf}, "power_kw", "not_finite"),
        ("scada", {"turbine_id": None}, "turbine_id", "not_nullable"),
        ("scada", {"turbine_id": " "}, "turbine_id", "blank"),
        ("scada", {"pitch_deg": "feathered"}, "pitch_deg", "not_double"),
        ("scada", {"timestamp": datetime(1970, 1, 1)}, "timestamp", "implausible_time"),
        ("events", {"ended_at": "01/07/2024"}, "ended_at", "not_timestamp"),
        ("events", {"ended_at": "2024-06-01 13:00+02:00"}, "ended_at", "ends_before_start"),
        ("events", {"kind": "halt"}, "kind", "unknown_value"),
        ("failure_summaries", {"year": 2005.5}, "year", "not_bigint"),
        ("failure_summaries", {"turbines": 0}, "turbines", "no_exposure"),
    ],
)
def test_a_bad_value_is_named_with_its_row_and_rule(kind, changes, column, rule):
    given = pl.DataFrame([LEAST[kind], LEAST[kind] | changes])
    with pytest.raises(SchemaErrors) as raised:
        input_schema(kind).validate(given, lazy=True)
    cases = raised.value.failure_cases
    assert (column, rule, 1) in cases.select("column", "check", "index").rows()
    assert set(cases["index"]) == {1}


def test_each_row_needs_one_whole_alternative():
    given = frame("failure_summaries", turbines=None, **PERIOD | {"period_end": None})
    with pytest.raises(SchemaErrors, match="needs year and turbines, or period_start"):
        input_schema("failure_summaries").validate(given, lazy=True)


def test_a_lazy_frame_is_checked_too():
    with pytest.raises(SchemaError, match="above_maximum"):
        input_schema("scada").validate(frame("scada", power_kw=1e6).lazy())


def test_an_unknown_kind_suggests_the_nearest():
    with pytest.raises(WindledgerError, match=r"'event' is not a kind of input.*'events'"):
        input_schema("event")
