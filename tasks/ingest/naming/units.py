"""The units that files use, and how each converts to the unit in our column's name."""

import re
from dataclasses import dataclass

from windledger.schemas.currencies import CODES
from windledger.schemas.tables.inputs import FURTHER_COSTS
from windledger.tasks.ingest.parsing.vocabulary import folded

SIGNED_DEGREES = "±180°"
# How a meter may count: these follow the unit of energy, or stand in its place.
REGISTER, PER_INTERVAL, MEAN_POWER = "register", "per interval", ("kW", "MW")
COSTS = ("cost", "parts_cost", "labour_cost", "crane_cost", *FURTHER_COSTS)


@dataclass(frozen=True)
class Unit:
    """Our value is the file's × `factor` + `offset`.

    With `per_interval` it is also divided by the step in hours. `is_signed` angles wrap at 360°.
    """

    name: str
    factor: float = 1
    offset: float = 0
    per_interval: bool = False
    is_signed: bool = False


def unit_key(spelling: str) -> str:
    return re.sub(r"[\s_.*·^/\-−°]+", "", folded(spelling.replace("º", "°"))) or spelling.strip()


def _units(*rows: tuple[Unit, str]) -> dict[str, Unit]:
    return {
        unit_key(spelling): unit
        for unit, others in rows
        for spelling in (unit.name, *others.split(", "))
    }


_POWER = _units(
    (Unit("kW"), "kilowatt, kilowatts"),
    (Unit("W", 1e-3), "watt, watts"),
    (Unit("MW", 1e3), "megawatt, megawatts"),
)
_ENERGY = _units(
    (Unit("kWh", per_interval=True), "kWh per interval, kWh/interval, kWh/10min"),
    (Unit("Wh", 1e-3, per_interval=True), "Wh per interval"),
    (Unit("MWh", 1e3, per_interval=True), "MWh per interval"),
)
_SPEED = _units(
    (
        Unit("m/s"),
        "mps, m s-1, m/sec, m per s, metres/second, meters/second, metres per second, "
        "meters per second",
    ),
    (Unit("km/h", 1 / 3.6), "kph, kmph, km/hr, km h-1"),
    (Unit("knots", 1852 / 3600), "knot, kn, kt, kts, Knoten, noeuds, nœuds, nudos"),
    (Unit("mph", 0.44704), "mi/h, mp/h"),
    (Unit("ft/s", 0.3048), "fps"),
)
_ANGLE = _units(
    (
        Unit("°"),
        "º, deg, degree, degrees, degT, deg N, deg N true, Grad, degrés, grados, °N, °E, "
        "degrees north, degrees east",
    ),
    (Unit("rad", 57.29577951308232), "radians"),
)
_TEMPERATURE = _units(
    (Unit("°C"), "degC, celsius, celcius, degrees C, degrees celsius, Grad C, oC, °"),
    (Unit("K", offset=-273.15), "kelvin, degK"),
    (Unit("°F", 5 / 9, -160 / 9), "degF, fahrenheit, degrees F"),
)
_PRESSURE = _units(
    (Unit("hPa"), "mbar, mb, millibar, millibars"),
    (Unit("Pa", 0.01), "pascal"),
    (Unit("kPa", 10), "kilopascal"),
    (Unit("bar", 1000), "bars"),
    (Unit("inHg", 33.86389), "in Hg"),
    (Unit("mmHg", 1.333224), "torr"),
)
_LENGTH = _units(
    (Unit("m"), "metre, metres, meter, meters, metros"),
    (Unit("cm", 0.01), "centimetres"),
    (Unit("ft", 0.3048), "feet"),
)
_DURATION = _units(
    (
        Unit("h"),
        "hr, hrs, hour, hours, Std, Stunden, heures, horas, hh:mm, h:mm, hh:mm:ss, h:mm:ss",
    ),
    (Unit("min", 1 / 60), "mins, minute, minutes, Minuten, minutos, mm:ss"),
    (Unit("s", 1 / 3600), "sec, secs, second, seconds, Sek, Sekunden, secondes, segundos"),
    (Unit("d", 24), "day, days, Tage, jours, días"),
)
_CURRENCIES = ("€", "$", "£", "euro", *CODES)


def _money(*forms: str) -> str:
    return ", ".join(form.format(currency) for form in forms for currency in _CURRENCIES)


# The currency is the project's; only the multiple is converted.
_MONEY = _units(
    (Unit("currency"), _money("{}")),
    (
        Unit("thousands", 1e3),
        _money("k{}", "{}k", "T{}", "Tsd {}", "1000 {}", "{}000", "{}'000", "thousand {}"),
    ),
    (Unit("millions", 1e6), _money("M{}", "{}m", "Mio {}", "million {}", "{} million")),
)

_PRICE = _units(
    (
        Unit("per MWh"),
        _money("{}/MWh", "{}/MWhe", "{} per MWh", "{} pro MWh") + ", MWh, Currency/MWh",
    ),
    (Unit("per kWh", 1e3), _money("{}/kWh", "{} per kWh")),
    (
        Unit("ct/kWh", 10),
        "c/kWh, cent/kWh, cents/kWh, ct per kWh, €ct/kWh",
    ),
)
_METERED = _units(
    *(
        (Unit(f"{name} {way}".strip(), factor), f"{name} {way or PER_INTERVAL}")
        for way in ("", REGISTER)
        for name, factor in (("kWh", 1), ("MWh", 1e3), ("GWh", 1e6), ("Wh", 1e-3))
    ),
    (Unit("kW"), "kilowatt"),
    (Unit("MW", 1e3), "megawatt"),
)

UNITS = {
    **dict.fromkeys(COSTS, _MONEY),
    "price_per_mwh": _PRICE,
    **dict.fromkeys(("energy_kwh", "availability_loss_kwh", "curtailment_loss_kwh"), _METERED),
    "power_kw": _POWER | _ENERGY,
    "rated_power_kw": _POWER,
    "temperature_c": _TEMPERATURE,
    "pressure_hpa": _PRESSURE,
    "wind_direction_deg": _ANGLE | _units((Unit(SIGNED_DEGREES, is_signed=True), "+-180°")),
    **dict.fromkeys(("wind_speed_ms", "gust_ms", "peak_wind_ms"), _SPEED),
    **dict.fromkeys(("wind_east_ms", "wind_north_ms"), _SPEED),
    **dict.fromkeys(("twin_speed_ms", "one_minute_wind_ms"), _SPEED),
    **dict.fromkeys(("pitch_deg", "latitude", "longitude"), _ANGLE),
    **dict.fromkeys(("downtime_h", "duration_h", "labour_h"), _DURATION),
    **dict.fromkeys(
        ("height_m", "hub_height_m", "rotor_diameter_m", "elevation_m", "wave_height_m"), _LENGTH
    ),
}
UNIT_KEYS = frozenset(key for units in UNITS.values() for key in units)


def unit_named(field: str, spelling: str) -> Unit | None:
    """The unit, if the spelling is one that `field` can be measured in."""
    return UNITS.get(field, {}).get(unit_key(spelling))


def unit_names(field: str) -> list[str]:
    return list(dict.fromkeys(unit.name for unit in UNITS.get(field, {}).values()))
