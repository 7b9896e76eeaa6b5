"""What stopped the simulated turbines, and for how long."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from windledger.demo import fleet
from windledger.demo.fleet import END, Episode, Failing, Farm, Wear
from windledger.models.constants import HOURS_PER_YEAR

# Status code and message of each component's faults. The map in templates/demo names the codes
# whose message no built-in rule settles, but leaves 990 unmapped.
FAULTS = {
    "blades": (110, "Blade imbalance"),
    "pitch": (210, "Pitch position error"),
    "brake": (310, "Brake pressure low"),
    "shaft_bearing": (410, "Main bearing too hot"),
    "gearbox": (510, "Gear oil too hot"),
    "generator": (610, "Generator winding too hot"),
    "hydraulics": (710, "Hydraulic pressure low"),
    "yaw": (750, "Yaw motor overload"),
    "wind_measurement": (810, "Anemometer fault"),
    "control": (830, "Watchdog reboot failed"),
    "sensors": (850, "Speed sensor fault"),
    "electrical": (910, "Converter trip"),
    "other": (950, "Nacelle hatch open"),
    "unassigned": (990, "Safety chain open"),
}
_FORCED = "Forced outage"
_SERVICE = (20, "Manual stop - on site", "Scheduled Maintenance")
_UNTWISTING = (760, "Cable untwisting", "Technical Standby")
_ALARM_H = 0.5
SHORTEST_FAILURE_H = 1.1
# Further apart than the merge gap, so that each planted failure stays one.
_APART_H = 1.5


class _Stop(NamedTuple):
    start_h: float
    hours: float
    code: int
    message: str
    category: str | None
    status: str = "Stop"


def _hours(start: datetime, end: datetime) -> float:
    return (end - start) / timedelta(hours=1)


def _downtime(mean_h: float, chance: np.random.Generator) -> float:
    return SHORTEST_FAILURE_H + chance.gamma(1.5, (mean_h - SHORTEST_FAILURE_H) / 1.5)


def _replacements(
    farm: Farm, component: str, wear: Wear, chance: np.random.Generator
) -> Iterator[_Stop]:
    """Those within the logs. A part that is older than the logs is known to have lasted so far."""
    age, clock = _hours(farm.commissioned, farm.logs_start) / HOURS_PER_YEAR, 0.0
    while True:
        life = wear.scale_years * (
            (age / wear.scale_years) ** wear.shape + chance.exponential()
        ) ** (1 / wear.shape)
        clock += (life - age) * HOURS_PER_YEAR
        if clock >= _hours(farm.logs_start, END):
            return
        hours = _downtime(wear.downtime_h, chance)
        yield _Stop(
            clock, hours, FAULTS[component][0] + 80, f"{component.title()} exchange", _FORCED
        )
        age, clock = 0.0, clock + hours


def _failures(
    farm: Farm, component: str, failing: Failing, chance: np.random.Generator
) -> list[list[_Stop]]:
    """Each turbine's failures: its replacements, and repairs that make up the planted rate."""
    span_h = _hours(farm.logs_start, END)
    wear = failing.wear
    stops = [list(_replacements(farm, component, wear, chance)) if wear else [] for _ in farm.names]
    planted = failing.rate_per_year * span_h / HOURS_PER_YEAR
    replaced = sum(map(len, stops)) / farm.turbines
    mean_h = (planted * failing.mttr_h - replaced * (wear.downtime_h if wear else 0)) / (
        planted - replaced
    )
    for index, own in enumerate(stops):
        count = chance.poisson((planted - replaced) * farm.weak.get((index, component), 1))
        times = span_h * chance.random(count) ** (1 / (1 + failing.growth))
        own += [
            _Stop(time, _downtime(mean_h, chance), *FAULTS[component], _FORCED) for time in times
        ]
    return stops


def _routine(span_h: float, chance: np.random.Generator) -> Iterator[_Stop]:
    """What is no failure: resets, service, standby, warnings and gaps in communication."""
    for per_year, low_h, high_h, *what in (
        (6, 0.05, 0.8, 915, "Converter not ready", _FORCED),
        (2, 5, 9, *_SERVICE),
        (8, 0.2, 0.5, *_UNTWISTING),
        (4, 2, 40, 515, "Gear oil filter nearly full", _FORCED, "Warning"),
        (2, 1, 30, 9997, "Data communication unavailable", None, "Communication"),
    ):
        for time in span_h * chance.random(chance.poisson(per_year * span_h / HOURS_PER_YEAR)):
            yield _Stop(time, chance.uniform(low_h, high_h), *what)  # type: ignore[arg-type]


def _one_after_another(stops: list[_Stop], span_h: float) -> Iterator[_Stop]:
    free = 0.0
    for stop in sorted(stops, key=lambda stop: stop.start_h):
        start = max(stop.start_h, free)
        if start < span_h - 2 * SHORTEST_FAILURE_H:
            yield stop._replace(start_h=start, hours=min(stop.hours, span_h - start - 0.1))
        free = start + stop.hours + _APART_H


def _as_booked(stops: Iterable[_Stop]) -> Iterator[_Stop]:
    for stop in stops:
        if stop.code == FAULTS["generator"][0] and stop.hours > fleet.BOOKED_AS_SERVICE_H:
            yield stop._replace(hours=_ALARM_H, category=None)
            yield _Stop(stop.start_h + _ALARM_H, stop.hours - _ALARM_H, *_SERVICE)
        else:
            yield stop


def _episodes(farm: Farm, turbine: int) -> Iterator[_Stop]:
    logged: dict[Episode, tuple[int, str, str, str]] = {
        fleet.FARM_TRIP: (*FAULTS["electrical"], _FORCED, "Stop"),
        fleet.STUCK_ROUTINE: (*_UNTWISTING, "Stop"),
        fleet.LOGGED_CURTAILMENT: (40, "Grid curtailment", "Partial Performance", "Warning"),
    }
    for episode, what in logged.items():
        if episode.turbine in (None, turbine):
            yield _Stop(_hours(farm.logs_start, episode.start), episode.hours, *what)


def simulate_stops(farm: Farm, chance: np.random.Generator) -> pl.DataFrame:
    span_h = _hours(farm.logs_start, END)
    failures = [_failures(farm, name, failing, chance) for name, failing in farm.components.items()]
    grid = [
        _Stop(time, chance.uniform(0.5, 8), 30, "Grid loss", "Out of Electrical Specification")
        for time in (span_h - 10) * chance.random(round(2 * span_h / HOURS_PER_YEAR))
    ]
    rows = []
    for index, turbine in enumerate(farm.names):
        own = [*(stop for stops in failures for stop in stops[index]), *_routine(span_h, chance)]
        own = [*_as_booked(_one_after_another(own, span_h)), *grid, *_episodes(farm, index)]
        rows += [(turbine, *stop) for stop in own]

    def at(hours: pl.Expr) -> pl.Expr:
        return pl.lit(farm.logs_start) + pl.duration(seconds=(hours * 3600).round())

    return (
        pl.DataFrame(rows, ["turbine", *_Stop._fields], orient="row", infer_schema_length=None)
        .with_columns(start=at(pl.col("start_h")), end=at(pl.col("start_h") + pl.col("hours")))
        .sort("turbine", "start")
    )
