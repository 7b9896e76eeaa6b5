"""The simulated fleet's planted truth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike, NDArray

END = datetime(2026, 1, 1)
SCADA_START = datetime(2025, 1, 1)
WEATHER_START = datetime(2016, 1, 1)
ORDERS_START = datetime(2021, 1, 1)
ZONE = "Europe/Berlin"
ELECTRICAL_LOSS = 0.02

# Failures and hours of downtime of the Vestas V66 in the survey of the Landwirtschaftskammer
# Schleswig-Holstein, worked back from Table 6.1 of OPTIMUS deliverable D1.4.
LWK_TURBINE_YEARS = 46
LWK_V66 = {
    "blades": (22, 1158),
    "pitch": (15, 447),
    "brake": (5, 25),
    "shaft_bearing": (1, 20),
    "gearbox": (25, 5477),
    "generator": (16, 4065),
    "hydraulics": (20, 763),
    "yaw": (6, 220),
    "wind_measurement": (8, 325),
    "control": (24, 619),
    "sensors": (15, 394),
    "electrical": (33, 1654),
    "other": (13, 216),
}


@dataclass(frozen=True)
class Wear:
    """A part that wears out, and the downtime of replacing it."""

    shape: float
    scale_years: float
    downtime_h: float


@dataclass(frozen=True)
class Failing:
    """How a component fails. Rate and mean downtime include the replacements that `wear` causes.

    With `growth`, the rate rises over the logged years as their share to that power.
    """

    rate_per_year: float
    mttr_h: float
    wear: Wear | None = None
    growth: float = 0


@dataclass(frozen=True)
class Episode:
    """Something that happens once at each farm: to the turbine at this place, or else to all."""

    start: datetime
    hours: float
    turbine: int | None = None

    @property
    def end(self) -> datetime:
        return self.start + timedelta(hours=self.hours)


# The dirt of real logs and series, which a run has to see through.
FARM_TRIP = Episode(datetime(2025, 6, 12, 9, 41), 5)
STUCK_ROUTINE = Episode(datetime(2025, 8, 8, 17, 5), 64, turbine=4)
FROZEN_ANEMOMETER = Episode(datetime(2025, 3, 10), 30, turbine=0)
DEAD_ANEMOMETER = Episode(datetime(2025, 1, 20), 21 * 24, turbine=3)
UNLOGGED_STOP = Episode(datetime(2025, 10, 14), 20, turbine=2)
UNLOGGED_CURTAILMENT = Episode(datetime(2025, 11, 3), 120, turbine=1)
LOGGED_CURTAILMENT = Episode(datetime(2025, 12, 1), 14 * 24, turbine=0)
CURTAILED_LOAD = 0.4
# A generator repair that takes longer is booked as service, after a brief uncategorised alarm.
BOOKED_AS_SERVICE_H = 150


@dataclass(frozen=True)
class Farm:
    """`weak` multiplies one turbine's rate of one component. The first `with_scada` have SCADA."""

    name: str
    prefix: str
    turbines: int
    with_scada: int
    model: str
    rated_power_kw: float
    rated_wind_ms: float
    hub_height_m: float
    latitude: float
    longitude: float
    commissioned: datetime
    logs_start: datetime
    wind_scale_ms: float
    offshore: bool
    components: Mapping[str, Failing]
    weak: Mapping[tuple[int, str], float] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [f"{self.prefix} {number:02}" for number in range(1, self.turbines + 1)]

    def power_kw(self, wind_ms: ArrayLike) -> NDArray[np.float64]:
        """A cubic rise from 3 m/s that bends smoothly into rated power, up to 25 m/s."""
        wind = np.asarray(wind_ms, dtype=float)
        rise = np.maximum(wind**3 - 27, 0) / (self.rated_wind_ms**3 - 27)
        return np.where(wind <= 25, self.rated_power_kw * rise / (1 + rise**6) ** (1 / 6), 0.0)


_WEAR = {"gearbox": Wear(3.0, 11.0, 600), "generator": Wear(2.2, 14.0, 450)}

ONSHORE = Farm(
    name="Simulated Heath",
    prefix="Heath",
    turbines=24,
    with_scada=4,
    model="Simulated V66",
    rated_power_kw=1650,
    rated_wind_ms=12.5,
    hub_height_m=67,
    latitude=54.4,
    longitude=9.1,
    commissioned=datetime(2009, 6, 1),
    logs_start=datetime(2014, 1, 1),
    wind_scale_ms=7.9,
    offshore=False,
    components={
        name: Failing(failures / LWK_TURBINE_YEARS, hours / failures, _WEAR.get(name))
        for name, (failures, hours) in LWK_V66.items()
    },
)

OFFSHORE = Farm(
    name="Simulated Bank",
    prefix="Bank",
    turbines=16,
    with_scada=4,
    model="Simulated 3.6 MW",
    rated_power_kw=3600,
    rated_wind_ms=11.5,
    hub_height_m=90,
    latitude=54.6,
    longitude=7.2,
    commissioned=datetime(2018, 1, 1),
    logs_start=datetime(2018, 1, 1),
    wind_scale_ms=10.6,
    offshore=True,
    components={
        "blades": Failing(0.25, 70),
        "pitch": Failing(0.8, 35),
        "gearbox": Failing(0.3, 150, Wear(1.8, 11.0, 400)),
        "generator": Failing(0.45, 60),
        "hydraulics": Failing(0.4, 30),
        "yaw": Failing(0.15, 30),
        "control": Failing(0.5, 20),
        "sensors": Failing(0.35, 18),
        "electrical": Failing(0.9, 45, growth=1.0),
        "unassigned": Failing(0.3, 15),
    },
    weak={(6, "pitch"): 4.5},
)

FARMS = (ONSHORE, OFFSHORE)
