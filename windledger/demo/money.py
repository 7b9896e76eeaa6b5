"""The simulated fleet's work orders, meter readings and market prices. Every amount is invented."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from windledger.demo.exports import slug, write_text
from windledger.demo.fleet import ELECTRICAL_LOSS, ORDERS_START, SCADA_START, ZONE, Farm
from windledger.demo.stops import FAULTS, SHORTEST_FAILURE_H
from windledger.demo.weather import red_noise
from windledger.models.wind.climate import STANDARD_DENSITY, air_density
from windledger.models.wind.signals import Timeline
from windledger.tasks.derive.timeline.local_time import month_of, wall_clock
from windledger.tasks.derive.timeline.spans import merged

# By status code, for a MW of rating: the part that is exchanged, and the crane or vessel.
_EXCHANGES = {590: (130_000, 35_000), 690: (55_000, 25_000)}
_SMALL_PARTS_PER_MW = 1_500
_CREW_RATE = 160
_SERVICE_CODE = 20


def write_orders(inbox: Path, farm: Farm, stops: pl.DataFrame, chance: np.random.Generator) -> None:
    """One order for each failure and each service visit, as a maintenance system exports them."""
    parts = {code: name for name, (code, _) in FAULTS.items() if name != "unassigned"}
    parts |= {590: "gearbox", 690: "generator"}
    code, hours = pl.col("code"), pl.col("hours")
    planned = code == _SERVICE_CODE
    needs_crew = (
        pl.when(planned)
        .then(hours < 24)
        .otherwise(
            code.is_in(parts) & ((hours > SHORTEST_FAILURE_H) | pl.col("category").is_null())
        )
    )
    # A trip of the whole farm is reset from afar.
    jobs = stops.filter(needs_crew, pl.len().over("start") == 1, pl.col("start") >= ORDERS_START)
    size = farm.rated_power_kw / 1000 * pl.Series(chance.lognormal(0, 0.15, jobs.height))
    part, crane = (
        code.replace_strict({key: costs[place] for key, costs in _EXCHANGES.items()}, default=usual)
        for place, usual in enumerate((_SMALL_PARTS_PER_MW, 0))
    )
    day = "%Y-%m-%d %H:%M"
    orders = jobs.select(
        order_id=pl.format("{}-{}", pl.lit(farm.prefix), pl.int_range(pl.len()) + 1000),
        turbine_id="turbine",
        started_at=wall_clock("start", ZONE).dt.strftime(day),
        planned=planned,
        component=code.replace_strict(parts, default=None),
        message=pl.when(planned).then(pl.lit("Half-yearly service")).otherwise("message"),
        replacement=code.is_in(_EXCHANGES),
        parts_cost=(part * size).round(),
        labour_cost=(hours.clip(2, 60) * _CREW_RATE).round(),
        crane_cost=(crane * size).round(),
    )
    write_text(inbox / "work_orders" / f"{slug(farm.name)}.csv", orders.write_csv())


def metered_kwh(farm: Farm, weather: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """What reaches the grid in each local month, and what stops cost, from the true wind."""
    weather = weather.filter(pl.col("timestamp") >= farm.logs_start)
    density = air_density(weather["pressure_hpa"], weather["temperature_c"], farm.hub_height_m)
    each_kwh = farm.power_kw(weather["wind_ms"].to_numpy() * np.cbrt(density / STANDARD_DENSITY))
    each_kwh *= 1 - ELECTRICAL_LOSS
    seconds = weather["timestamp"].dt.epoch("s").to_numpy().astype(float)
    standing = np.zeros(weather.height)
    spans = merged(stops.filter(status="Stop").rename({"turbine": "turbine_id"}))
    for own in spans.partition_by("turbine_id"):
        sides = (own[side].dt.epoch("s").to_numpy().astype(float) for side in ("start", "end"))
        standing += Timeline(*sides).share(seconds, np.full(weather.height, 3600.0))
    return (
        weather.with_columns(
            energy_kwh=each_kwh * (farm.turbines - standing),
            availability_loss_kwh=each_kwh * standing,
        )
        .group_by(month=month_of("timestamp", ZONE), maintain_order=True)
        .agg(pl.sum("energy_kwh", "availability_loss_kwh").round(), hours=pl.len())
        .filter(pl.col("hours") > 24)
        .select(pl.exclude("hours", "month"), timestamp="month", farm=pl.lit(farm.name))
    )


def write_meter(inbox: Path, farm: Farm, weather: pl.DataFrame, stops: pl.DataFrame) -> None:
    readings = metered_kwh(farm, weather, stops)
    write_text(inbox / "meter" / f"{slug(farm.name)}.csv", readings.write_csv())


def write_prices(inbox: Path, weather: pl.DataFrame, chance: np.random.Generator) -> None:
    """A year in SMARD's layout. Wind lowers the price, in storms to below zero."""
    hours = weather.filter(wall_clock("timestamp", ZONE).dt.year() == SCADA_START.year)
    price = 135 - 7 * hours["wind_ms"] + 18 * red_noise(hours.height, 8, chance)
    start, form = pl.col("timestamp"), "%d.%m.%Y %H:%M"
    rows = hours.select(
        wall_clock(start, ZONE).dt.strftime(form).alias("Datum von"),
        wall_clock(start + timedelta(hours=1), ZONE).dt.strftime(form).alias("Datum bis"),
        price.round(2).alias("Simuliert [€/MWh] Originalauflösungen"),
    )
    text = rows.write_csv(separator=";", decimal_comma=True)
    write_text(inbox / "prices" / "simulated_day_ahead.csv", text, "utf-8-sig")
