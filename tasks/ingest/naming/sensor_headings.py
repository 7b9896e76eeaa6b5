"""Headings that no synonym fits, read word by word, as in `Avg_Windspeed1` or `Anem2_80m_NW`."""

import re
from dataclasses import dataclass
from functools import lru_cache

from windledger.tasks.ingest.naming.headings import (
    AVERAGING,
    Match,
    height_in,
    is_average,
    split_words,
    unit_in,
)
from windledger.tasks.ingest.naming.units import unit_named

# After every synonym.
PLAIN_RANK = 10
_LONGEST_HEADING = 200
_LOWEST_BARE_HEIGHT_M = 10
_SPEED_UNIT = re.compile(
    r"(?i)(?<![a-z])(m[/_ ]s(?:ec)?(?:-1)?|mps|km[/_ ]?h|kph|mph|knots|kts|ft/s)(?![a-z])"
)
_FEET = re.compile(r"(?i)(?<![\d.])(\d{1,4}(?:\.\d+)?)[ _]?ft(?![a-z/])")
_METRES = re.compile(r"(?<![\d.])\d{1,3}(?:\.\d+)?[ _]?[mM](?=[^a-z/]|$)")
_CHANNEL = re.compile(r"(?i)(?<![a-z])ch(?:annel)?[ _]?(\d+)")

_DIRECTION = re.compile(
    r"(wind)?(dir|direction|vane|richtung|richting|retning|riktning|fahne)|wd|wdir|wr|dd|"
    r"direccion|direzione|direcao|girouette|veleta|vindretning|vindriktning|kierunek"
)
_SPEED = re.compile(
    r"([wv]ind)?(speed|spd|geschw\w*|snelheid|hastighe[dt])|ws|wsp|wspd|wg|anem\w*|cups?|"
    r"vel|veloci(ty|dad|dade|ta)|vitesse|predkosc|vwind"
)
_WIND = re.compile(
    r"[wv]ind(speed|spd|geschw\w*|snelheid|hastighe[dt])?|vent|vento|viento|wiatru?|ws|wsp|wspd|anem\w*|vwind"
)
_POWER = re.compile(
    r"(active?|real|gen|grid)?(power|pwr|pow)|\w*leistung|puissance|poten[cz]i?a|vermogen|"
    r"effekt|moc|pact"
)
_GUST = re.compile(r"max|maxi\w+|gusts?|peak|boe\w*|rafales?|racha")
_PLAIN = re.compile(
    r"[a-t]|v|w|[nsew]{2,3}|north|south|east|west|nord|sud|ost|top|boom|hor|horiz\w*|sensor|no|nr|"
    r"mast|met|sonic|ultrasonic|val|value|wvt|wvc|scalar|de|du|del|do|at|amb|ambient|nacelle|hub|"
    r"deg|degrees?|°|ms|kw|mw|active?|activa|attiva|ativa|aktiv|actief|czynna|total|prom"
)
# Other statistics and quantities, whose values or units may pass for those of wind or power.
_OTHER = re.compile(
    r"min|mini\w+|sd|std\w*|stdev|dev|deviation|dispersion|sigma|var|variance|ti|turb|turbulen\w+|shear|"
    r"vert\w*|u|x|y|z|component|friction|current|curr|sound|rel|relative|err\w*|diff\w*|"
    r"counts?|counter|sector|samples?|status|state|flag|quality|qc|qn\w*|avail\w*|record|index|id|code|"
    r"\w*rotor\w*|\w*drehzahl|rpm|shaft|tip|yaw|pitch\w*|blade|angle|freq\w*|hz|torque|"
    r"\w*reactiv\w*|blind\w*|schein\w*|apparent|factor|kvar|kva|set\w*|soll\w*|limit\w*|"
    r"possible|potential|theor\w*|expected|rated|nominal|curve|loss\w*|lost|curtail\w*|"
    r"\w*temp\w*|\w*tmp|atmp|dew\w*|chill|rh|humid\w*|\w*feuchte|\w*pres\w*|\w*druck|baro\w*|"
    r"rain\w*|prec\w*|prcp|\w*niederschlag|snow\w*|rad|radiation|solar|ghi|sun\w*|cloud\w*|"
    r"volt\w*|batt\w*|dens\w*|vis|visibility|tide|depth|wave\w*|swell|period\w*|tp|tz|"
    r"percent"
)
# Alone these name other quantities too, but they may also describe an anemometer.
_OTHER_IF_ALONE = re.compile(
    r"hour|day|month|year|lat\w*|lon\w*|height|level|elev\w*|ref\w*|gen|generator|rtr|energy|"
    r"[km]wh|sst|soil|boden\w*|sea|water|wasser\w*|eau|agua|taupunkt|rosee|rocio|humedad"
)


@dataclass(frozen=True)
class Sensor:
    """`is_plain` means that every word of the heading is understood."""

    match: Match
    is_plain: bool


def _any(pattern: re.Pattern[str], words: list[str]) -> bool:
    return any(map(pattern.fullmatch, words))


def is_other_quantity(heading: str, unit_below: str = "") -> bool:
    """Whether the heading names something that is neither a mean wind speed nor active power."""
    words = split_words(AVERAGING.sub(" ", f"{heading} {unit_below}"))
    has_unit = any(unit_in(f, heading, unit_below) for f in ("temperature_c", "pressure_hpa"))
    return has_unit or any(
        _any(pattern, words) for pattern in (_OTHER, _OTHER_IF_ALONE, _GUST, _DIRECTION)
    )


def _place(heading: str) -> tuple[float | None, str | None, list[str]]:
    """The sensor's height and number, and the other words of its heading."""
    text = _SPEED_UNIT.sub(" ", AVERAGING.sub(" ", heading))
    feet, channel = _FEET.search(text), _CHANNEL.search(text)
    height = round(float(feet[1]) * 0.3048, 1) if feet else height_in(text)
    words = split_words(_CHANNEL.sub(" ", _METRES.sub(" ", _FEET.sub(" ", text))))
    numbers = [word for word in words if word.isdecimal()]
    heights = [n for n in numbers if n[0] != "0" and _LOWEST_BARE_HEIGHT_M <= int(n) <= 300]
    if height is None and len(heights) == 1:
        height = float(heights[0])
        numbers.remove(heights[0])
    others = [word for word in words if not word.isdecimal() and not is_average(word)]
    return height, channel[1] if channel else next(iter(numbers), None), others


def sensor_number(heading: str) -> str | None:
    return _place(heading)[1]


@lru_cache(maxsize=4096)
def sensor_in(kind: str, heading: str, unit_below: str = "") -> Sensor | None:
    """The anemometer, vane or power meter that a heading of weather or SCADA seems to name."""
    if len(heading) > _LONGEST_HEADING:
        return None
    height, _, words = _place(heading)
    if _any(_OTHER, words):
        return None
    written = _SPEED_UNIT.search(heading)
    speed_unit = unit_named("wind_speed_ms", written[1]) if written else None
    speed_unit = speed_unit or unit_in("wind_speed_ms", heading, unit_below)
    # A turbine has speeds other than the wind's.
    is_speed = _any(_SPEED, words) or words == ["v"] if kind == "weather" else _any(_WIND, words)
    power_unit = unit_in("power_kw", heading, unit_below) or unit_named("power_kw", heading)
    if _any(_DIRECTION, words) and not speed_unit:
        field, unit = "wind_direction_deg", unit_in("wind_direction_deg", heading, unit_below)
    elif is_speed or speed_unit:
        field, unit = "gust_ms" if _any(_GUST, words) else "wind_speed_ms", speed_unit
    elif kind == "scada" and (_any(_POWER, words) or power_unit):
        # Energies are often counters, and a reference is a setpoint.
        if (power_unit and power_unit.per_interval) or {"ref", "reference"}.intersection(words):
            return None
        field, unit = "power_kw", power_unit
    else:
        return None
    if field != "gust_ms" and _any(_GUST, words):
        return None
    known = (_DIRECTION, _SPEED, _WIND, _POWER, _GUST, _PLAIN)
    is_plain = all(any(pattern.fullmatch(word) for pattern in known) for word in words)
    # A unit that is not understood must not pass for none.
    is_plain &= bool(unit) or not unit_below.strip("()[]- ") or is_average(unit_below)
    return Sensor(
        Match(field, PLAIN_RANK + (not is_plain), unit, height if kind == "weather" else None),
        is_plain,
    )
