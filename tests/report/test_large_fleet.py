"""The report of 1,000 turbines in 100 farms, over 12 years."""

import json
import re
from datetime import date, datetime

import polars as pl

from windledger.tasks.report.page import render_page
from windledger.warehouse.snapshot import Snapshot
from windledger.warehouse.storage.manifest import RunRecord


def test_it_stays_small_and_shows_the_worst_turbines(tmp_path):
    n = pl.int_range(1000)
    fleet = pl.select(
        turbine_id=pl.format("T{}", n), farm=pl.format("F{}", n // 10), time_based=1 - n / 5000
    )
    months = pl.date_range(date(2014, 1, 1), date(2025, 12, 1), "1mo", eager=True).alias("month")
    farms = fleet.group_by(scope_id="farm").agg(pl.mean("time_based"), scope=pl.lit("farm"))
    winds = farms.select("scope", "scope_id", mean_speed_ms=7.0, hours=100.0)
    tables = {
        "fleet": fleet.drop("time_based"),
        "availability": fleet.drop("farm")
        .join(months.to_frame(), how="cross")
        .with_columns(view_name=pl.lit("owner")),
        "availability_rollup": farms.with_columns(view_name=pl.lit("owner")),
        "wind_fits": winds,
        "wind_states": winds.with_columns(speed_low_ms=6.0, speed_high_ms=8.0, probability=1.0),
    }
    now = datetime(2026, 1, 1)
    run = RunRecord(
        run_id=1, started_at=now, finished_at=now, status="ok", files_read=1, version="1"
    )
    page, faults = render_page(Snapshot.of(tables, tmp_path), "Large", "EUR", run)

    assert faults == {}
    assert len(page.encode()) < 6e6
    assert page.count("<figure") == 6
    heatmap = json.loads(re.search(r'json">(.*?)</script>', page)[1])
    assert heatmap["layout"]["yaxis"]["ticktext"] == [f"T{i}" for i in range(960, 1000)]
    assert "the 40 least available of 1,000 turbines" in page
    assert "The 10 least available of 100." in page
    assert "Of 100 places, the 4 with the most data are shown." in page
