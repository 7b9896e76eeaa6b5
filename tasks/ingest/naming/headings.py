"""Taking a column's heading apart into a name, a unit, a height and a time zone."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

from windledger.tasks.ingest.naming.synonyms import ENERGY_NAMES, SYNONYMS
from windledger.tasks.ingest.naming.units import UNIT_KEYS, UNITS, Unit, unit_key, unit_named
from windledger.tasks.ingest.parsing.vocabulary import folded, word_key

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_ZONE = re.compile(r"(?i)(?<![a-z])((?:utc|gmt)(?: ?[+-]\d\d?(?::?\d\d)?)?|mez|cet)(?![a-z])")
_HEIGHT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d+)?)[ _]?[mM](?:[NSEW]{1,2}|[AB])?(?![a-z/])")
AVERAGING = re.compile(r"(?i)(?<!\d)10[ _-]?min(ute)?s?(?![a-z])")
_BARE_HEIGHT = re.compile(r"(?<=[A-Za-z_ ])([1-9]\d\d?)(?= *(?:[(\[]|$))")
# ECMWF's short names put the height first: 100u, i10fg.
_LEADING_HEIGHT = re.compile(r"(?:^|(?<=^i))(10|100|200)(?=(?:u|v|si|fg)$)")
_ZONE_REMARK = re.compile(
    r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)/[\w/-]+"
    r"|(?<=[(\[])(?:[A-Z]{2,4}T|MESZ|[+-]\d\d:\d\d)(?=[)\]])"
)
_SEASONAL_ZONES = {"MEZ/MESZ": "CET", "GMT/BST": "Europe/London"}
_SEASONAL_ZONES |= {"EET/EEST": "EET", "WET/WEST": "WET"}
# The last parts of an IEC 61400-25 reference only say how the number is held.
_DATA_ATTRIBUTE = re.compile(r"(?i)[.$_](?:inst)?mag(?:[.$_][fi])?(?![a-z])")
# Vendors' trimmings: a logical node's number, Vestas's column number and Enercon's "WEC:".
_TRIMMING = re.compile(
    r"(?i)(?:(?<=wtur)|(?<=wmet)|(?<=wnac)|(?<=wrot)|(?<=wgen))\d(?=[.$_ ])"
    r"|(?<=avg\.) \(\d+\)$|^wec: "
)
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\d)(?=\D)|(?<=\D)(?=\d)")
_AVERAGES = frozenset(
    {"avg", "ava", "average", "mean", "ø", "mittel", "mittelwert", "mittlere", "moy", "moyen"}
    | {"moyenne", "media", "medio", "promedio"}
)
_FILLERS = _AVERAGES | {"local", "lokal", "of", "the", "at", "in", "en", "der"}
_FILLERS |= {"de", "du", "des", "del", "la", "l", "d"}
_HARMLESS = frozenset(("measured", "actual", "raw", "net", "gemessen", "ist"))
_HOURS = re.compile(r"(?i)hours|stunden|heures|horas")
_STATISTICS = re.compile(r"(?i)min|max|minimum|maximum|std|sd|stdev|stddev|standard deviation")
_LONGEST_UNIT_WORDS = 3
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Match:
    """A heading read as one of our columns. The lower the rank, the surer the name.

    A `qualifier`, as in "Power (reactive) [kW]", may make it another quantity.
    """

    field: str
    rank: int
    unit: Unit | None = None
    height_m: float | None = None
    unknown_unit: str | None = None
    qualifier: str | None = None


def _words(text: str) -> list[str]:
    return re.findall(
        r"[^\W_]+|[°€$£](?![A-Za-z])|°", folded(text.replace("º", "°").replace("%", " percent "))
    )


def _name(words: list[str]) -> str:
    kept = "".join(word for word in words if word not in _FILLERS)
    return word_key(re.sub(r"(?<=..)(avg|mean)$", "", kept))


@cache
def _names(kind: str) -> dict[str, list[tuple[str, int]]]:
    names: dict[str, dict[str, int]] = {}
    for field, groups in SYNONYMS[kind].items():
        for rank, group in enumerate(groups.split(" | "), start=1):
            for spelling in group.split(", "):
                for key in (_name(_words(spelling)), word_key(spelling)):
                    names.setdefault(key, {}).setdefault(field, rank)
    return {key: list(fields.items()) for key, fields in names.items()}


_ENERGY = frozenset(_name(_words(name)) for name in ENERGY_NAMES)


def zone_in(heading: str) -> str | None:
    for pair, zone in _SEASONAL_ZONES.items():
        if pair in heading.upper().replace(" ", ""):
            return zone
    found = _ZONE.search(heading) or _ZONE_REMARK.search(heading)
    return found[0] if found else None


def split_words(heading: str) -> list[str]:
    """The heading's words and numbers in lower case, also of those written as one: `WindSpeed1`."""
    return _words(_JOINT.sub(" ", heading))


def is_average(heading: str) -> bool:
    return not _AVERAGES.isdisjoint(_words(heading))


def _is_harmless(kind: str, field: str, name: str, remark: str) -> bool:
    """Whether the name means the same with the remark, as "Power (active)" does."""
    if field.endswith("cost") and re.fullmatch("[A-Z]{3}", remark):
        return True
    extra = _name(_words(remark))
    longer = (pair for key in (name + extra, extra + name) for pair in _names(kind).get(key, ()))
    return remark.lower() in _HARMLESS or any(other == field for other, _ in longer)


def _readings(text: str) -> list[tuple[str, str | None]]:
    """(name, unit) for each way in which the last words may be a unit."""
    words = _words(text)
    readings: list[tuple[str, str | None]] = []
    for size in range(1, min(_LONGEST_UNIT_WORDS, len(words) - 1) + 1):
        unit = " ".join(words[-size:])
        if unit_key(unit) in UNIT_KEYS:
            readings.append((_name(words[:-size]), unit))
    if len(words) > 1 and words[-1] in ("avg", "mean"):
        readings += _readings(" ".join(words[:-1]))
    if glued := re.fullmatch(r"(.{4,}?)(kwh|mwh|kw|mw|ms|kmh|hours|minutes)", "".join(words)):
        readings.append((_name([glued[1]]), glued[2]))
    return [*readings, (_name(words), None)]


@lru_cache(maxsize=16_384)
def match_heading(kind: str, heading: str, unit_below: str = "") -> Match | None:
    """What a heading means in a file of this kind. `unit_below` is its cell of a unit row."""
    if len(heading) > _LONGEST_HEADING:
        return None
    text = AVERAGING.sub(" ", _ZONE.sub(" ", _DATA_ATTRIBUTE.sub(" ", heading)))
    text = _TRIMMING.sub("", text)
    height = _HEIGHT.search(text) if kind in ("weather", "scada") else None
    bare = None
    if kind == "weather" and not height:
        bare = _BARE_HEIGHT.search(text) or _LEADING_HEIGHT.search(text)
    height = height or bare
    if height:
        text = f"{text[: height.start()]} {text[height.end() :]}"
    remarks = [part.strip() for inside in _BRACKETS.findall(text) for part in inside.split(",")] + [
        unit_below.strip("()[] ")
    ]
    remarks = [part for part in remarks if _name(_words(part)) or unit_key(part) in UNIT_KEYS]
    for name, suffix in _readings(_BRACKETS.sub(" ", text)):
        for field, rank in _names(kind).get(name, ()):
            spelled = [*remarks, suffix] if suffix else remarks
            unit = next(filter(None, (unit_named(field, part) for part in spelled)), None)
            if suffix and unit_named(field, suffix) is None:
                continue
            strange = [part for part in remarks if field in UNITS and not unit_named(field, part)]
            if any(map(_STATISTICS.fullmatch, strange)) or (bare and field not in UNITS):
                continue
            strange = [part for part in strange if not _is_harmless(kind, field, name, part)]
            if field == "downtime_h" and unit is None and _HOURS.search(name):
                unit = unit_named(field, "h")
            unknown = strange[0] if strange and unit is None else None
            if name in _ENERGY and unit is None and field != "energy_kwh":
                unknown = unknown or ""
            exact = heading.strip().lower() == field
            metres = float(height[1]) if height else None
            qualifier = strange[0] if strange and unit else None
            return Match(field, 0 if exact else rank, unit, metres, unknown, qualifier)
    return None


def is_known_heading(heading: str, kinds: Iterable[str] = SYNONYMS) -> bool:
    return any(match_heading(kind, heading) for kind in kinds)


def unit_in(field: str, heading: str, unit_below: str = "") -> Unit | None:
    """The unit that any heading states for `field`: in brackets, below it, or as its last words."""
    last = [unit for _, unit in _readings(heading) if unit]
    spellings = (*_BRACKETS.findall(heading), unit_below.strip("()[] "), *reversed(last))
    return next(filter(None, (unit_named(field, spelling) for spelling in spellings)), None)


def height_in(heading: str) -> float | None:
    found = _HEIGHT.search(heading)
    return float(found[1]) if found else None
