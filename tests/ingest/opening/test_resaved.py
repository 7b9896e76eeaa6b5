"""A clean file and its re-saved forms give the same rows, for each kind of input."""

import csv
import gzip
import io
import random
from datetime import datetime, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from windledger.schemas.tables.inputs import KINDS

START = datetime(2021, 3, 12, 22)


def true_rows(kind, chance):
    """Rows under our column names. Each table has a day above 12 and a number with two decimals."""

    def number(low, high, maybe=True):
        if maybe and chance.random() < 0.2:
            return None
        return chance.randint(low, high) + chance.choice([0.25, 0.5, 0.75])

    def row(i):
        turbine, moment = f"Höhe {i % 2 + 1}", START + timedelta(hours=i)
        return {
            "turbines": {
                "turbine_id": f"Höhe {i}",
                "rated_power_kw": number(600, 8000, False),
                "farm": "Côte d'Or; north",
                "hub_height_m": number(60, 150),
                "commissioned": moment,
            },
            "scada": {
                "turbine_id": turbine,
                "timestamp": START + timedelta(hours=i // 2),
                "power_kw": number(1000, 3000),
                "wind_speed_ms": number(0, 25, False),
                "temperature_c": number(-20, 30),
            },
            "weather": {
                "site": "Mât 1",
                "timestamp": moment,
                "height_m": 80.5,
                "wind_speed_ms": number(0, 25),
                "pressure_hpa": number(950, 1050),
            },
            "events": {
                "turbine_id": turbine,
                "started_at": moment,
                "ended_at": chance.choice([None, moment + timedelta(minutes=95)]),
                "kind": chance.choice(["stop", "warning"]),
                "code": str(chance.randint(1, 9000)),
                "message": chance.choice(['Öl, 5" line', "two\nlines", "a;b\tc", None]),
                "cost": number(100, 2_000_000, False),
            },
            "failure_summaries": {
                "turbine_model": "Modèle 2",
                "period_start": datetime(2010, 1, 15),
                "period_end": datetime(2015, 1, 15),
                "turbine_years": 1200.5,
                "component": f"Teil {i}",
                "failures": float(chance.randint(0, 1500)),
                "downtime_h": number(0, 9000),
            },
            "power_curves": {
                "model": "Modèle 2",
                "wind_speed_ms": i + 3.5,
                "power_kw": number(1000, 3000, False),
            },
            "storms": {
                "storm_id": f"Chloé {i}",
                "timestamp": moment,
                "peak_wind_ms": number(20, 70, False),
                "duration_h": number(1, 40),
            },
            "work_orders": {
                "order_id": f"A-{i}",
                "turbine_id": turbine,
                "started_at": moment,
                "message": chance.choice(['Öl, 5" line', "a;b\tc", None]),
                "cost": number(-5000, 2_000_000, False),
            },
            "prices": {
                "area": "DE",
                "timestamp": moment,
                "price_per_mwh": number(-50, 2000, False),
            },
            "meter": {"timestamp": moment, "energy_kwh": number(0, 9000, False)},
        }[kind]

    return [row(i) for i in range(8)]


CHOICES = {
    "format": ["text", "text", "text", "gzip", "xlsx", "parquet"],
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "cp1252"],
    "delimiter": ",;\t",
    "line_end": ["\n", "\r\n"],
    "quoting": [csv.QUOTE_MINIMAL, csv.QUOTE_ALL],
    "marks": [("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")],
    "dates": ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"],
    "missing": ["", "NA", "-", "NULL"],
    "case": [str.lower, str.upper, lambda name: name.replace("_", " ").title()],
    "title": [[], [["Export of 1 May, north"], []], [["# by the night shift"]]],
    "footer": [[], [[], ["Total"]]],
    "empty_row": [False, True],
    "reversed_columns": [False, True],
}
FORMS = st.fixed_dictionaries({key: st.sampled_from(each) for key, each in CHOICES.items()})


def as_text(cell, form):
    if cell is None:
        return form["missing"]
    if isinstance(cell, datetime):
        return cell.strftime(form["dates"])
    if isinstance(cell, float):
        thousands, decimal = form["marks"]
        return f"{cell:,}".translate({ord(","): thousands, ord("."): decimal})
    return cell


def resaved(rows, form, workbook):
    names = list(rows[0])[:: -1 if form["reversed_columns"] else 1]
    if form["format"] == "parquet":
        buffer = io.BytesIO()
        pl.DataFrame(rows).select(names).rename(form["case"]).write_parquet(buffer)
        return buffer.getvalue()
    body = [[row[name] for name in names] for row in rows]
    if form["format"] != "xlsx":
        body = [[as_text(cell, form) for cell in row] for row in body]
    body[3:3] = [[""] * len(names)] * form["empty_row"]
    lines = [*form["title"], list(map(form["case"], names)), *body, *form["footer"]]
    if form["format"] == "xlsx":
        return workbook({"Data": lines})
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=form["delimiter"], lineterminator=form["line_end"], quoting=form["quoting"]
    )
    writer.writerows(lines)
    content = text.getvalue().encode(form["encoding"])
    return gzip.compress(content) if form["format"] == "gzip" else content


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=30)
@given(seed=st.integers(0, 1000), form=FORMS)
def test_every_form_gives_the_true_rows(read, workbook, kind, seed, form):
    rows = true_rows(kind, random.Random(seed))
    got = read(kind, resaved(rows, form, workbook))
    names = list(rows[0])
    assert_frame_equal(got.rows.select(names), KINDS[kind].frame(rows).select(names))
    assert (got.faults, got.set_aside) == ([], 0)


def test_resaved_inboxes_give_the_same_warehouse(inbox, workbook):
    """The whole way: the same files in other forms, with all that is derived from them."""

    def rows_of(kind):
        rows = true_rows(kind, random.Random(1))
        return [row | {"rated_power_kw": 3000.5} for row in rows] if kind == "turbines" else rows

    def without_places(project):
        return project.results("files", "notices", "file", "member", "line")

    clean = without_places(inbox({f"{k}/a.csv": pl.DataFrame(rows_of(k)) for k in KINDS}).run())
    assert all(len(clean[kind]) == 8 for kind in KINDS)
    chance = random.Random(1)
    forms = {k: {key: chance.choice(each) for key, each in CHOICES.items()} for k in KINDS}
    files = {f"{k}/a.dat": resaved(rows_of(k), forms[k], workbook) for k in KINDS}
    assert without_places(inbox(files).run()) == clean, forms
