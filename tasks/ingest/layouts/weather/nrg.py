"""Text exports of NRG loggers: SymphoniePRO's, and the older Symphonie Data Retriever's.

Both describe each channel above the header. Their times mark the start of the interval.
"""

import re
from dataclasses import dataclass

from windledger.tasks.ingest.layouts.weather.plain import plain_weather
from windledger.tasks.ingest.naming.content import sampled_times
from windledger.tasks.ingest.naming.headings import Match, zone_in
from windledger.tasks.ingest.naming.matching import Candidate, Columns
from windledger.tasks.ingest.naming.units import unit_named
from windledger.tasks.ingest.opening.grid import Row
from windledger.tasks.ingest.parsing.times import DAY_FIRST, MONTH_FIRST
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import Refusal

# Ch1_Anem_60.00m_N_Avg_m/s, in which height and bearing may be empty; or only CH1Avg.
_HEADING = re.compile(
    r"(?i)ch(?P<channel>\d+)(?:_(?P<type>[^_]*)_(?P<height>[^_]*)(?:_[^_]*)?_)?"
    r"(?P<statistic>avg|sd|min|max|gust|gustdir|sum|total|samp)(?:_(?P<unit>[^\[]*))?(?: *\[.*)?"
)
_HEIGHT = re.compile(r"(?i)(\d+(?:[.,]\d+)?) *(m|ft|feet)?")
_NOT_OF_THE_AIR = re.compile(r"(?i)vert|(?<![a-z])(pv|bom)(?![a-z])|module|panel|internal|soil")
_UNNAMED = re.compile(r"(?i)new site|site desc\w*|\W*")
_SDR_ANEMOMETER, _SDR_VANE = "1", "3"
# What SymphoniePRO writes for a sensor that does not answer.
_NO_ANSWER = "-1000"


@dataclass(frozen=True)
class _Description:
    """The lines above the header, by their labels in lower case."""

    site: dict[str, str]
    channels: dict[int, dict[str, str]]


def _described(rows: list[Row]) -> _Description:
    found = _Description({}, {})
    section = found.site
    for row in rows:
        label, _, rest = row.cells[0].partition(":")
        label, value = label.strip().lower(), " ".join((rest, *row.filled[1:])).strip()
        if label in ("channel", "channel #") and value.isdecimal():
            section = found.channels[int(value)] = {}
        section.setdefault(label, value)
    return found


def _height_m(written: str, unit: str) -> float | None:
    """None also for 0, which is the logger's default."""
    found = _HEIGHT.match(written.strip())
    if found is None:
        return None
    is_feet = found[2].lower() != "m" if found[2] else unit.lower() == "mph"
    return round(float(found[1].replace(",", ".")) * (0.3048 if is_feet else 1), 2) or None


def _field(statistic: str, sort: str, description: str, unit: str) -> str | None:
    words = f"{sort} {description}".lower()
    if _NOT_OF_THE_AIR.search(words):
        return None
    if unit_named("wind_speed_ms", unit):
        is_cup = sort == _SDR_ANEMOMETER or re.search("anem|speed|cup", words)
        fields = {"avg": "wind_speed_ms", "gust": "gust_ms", "max": "gust_ms"}
        return fields.get(statistic) if is_cup else None
    if statistic != "avg":
        return None
    if sort == _SDR_VANE or re.search("vane|dir", words):
        return "wind_direction_deg"
    return next((f for f in ("temperature_c", "pressure_hpa") if unit_named(f, unit)), None)


def _match(heading: re.Match[str], channel: dict[str, str]) -> Match | None:
    """The heading goes first: a channel may have had several sensors, each with its column."""
    statistic, unit = heading["statistic"].lower(), (heading["unit"] or "").strip()
    sort, unit = heading["type"] or channel.get("type", ""), unit or channel.get("units", "")
    field = _field(statistic, sort, channel.get("description", ""), unit)
    if field is None:
        return None
    height = _height_m(heading["height"] if heading["type"] else channel.get("height", ""), unit)
    # The three-second gust goes before the highest single sample.
    return Match(field, 2 if statistic == "max" else 1, unit_named(field, unit), height)


def _zone(site: dict[str, str]) -> str | None:
    if hours := re.fullmatch(r"[-+]?\d\d?([.,]\d+)?", site.get("time offset (hrs)", "")):
        minutes = round(float(hours[0].replace(",", ".")) * 60)
        return f"UTC{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
    return zone_in(site.get("time zone", ""))


def _site(site: dict[str, str]) -> str | None:
    labels = ("site description", "site desc", "site number", "site #")
    return next((site[key] for key in labels if not _UNNAMED.fullmatch(site.get(key, ""))), None)


def _date_order(columns: Columns, plan: Plan) -> str | None:
    """Dates are written as on the exporting computer. A day's file has its date in its name."""
    time, digits = plan.series[0].bindings["timestamp"], re.sub(r"\D", "", columns.stem)
    fitting = [
        order
        for order in (DAY_FIRST, MONTH_FIRST)
        for day in sampled_times(columns.header, time, order)[0].times.drop_nulls().head(1)
        if f"{day:%Y%m%d}" in digits
    ]
    return fitting[0] if len(fitting) == 1 else None


def export(columns: Columns) -> Plan | None:
    names = columns.header.names
    headings = {at: found for at in columns.others if (found := _HEADING.fullmatch(names[at]))}
    described = _described(columns.header.above) if headings else None
    if described is None or not (described.channels or any(h["type"] for h in headings.values())):
        return None
    for at, heading in headings.items():
        if match := _match(heading, described.channels.get(int(heading["channel"]), {})):
            candidate = Candidate(at, names[at], match, missing=(_NO_ANSWER,))
            columns.found.setdefault(match.field, []).append(candidate)
    cups = columns.found.get("wind_speed_ms", [])
    if placed := [cup for cup in cups if cup.match.height_m is not None]:
        # A channel without a height, beside others that have one, has nothing connected.
        columns.found["wind_speed_ms"] = placed
    counted = [names[at] for at, h in headings.items() if (h["type"] or "").lower() == "anem"]
    if counted and not columns.has("wind_speed_ms"):
        raise Refusal(
            f"none of its anemometers, such as '{counted[0]}', gives a mean in a unit of speed. "
            "Export it again with scaled values.",
            line=columns.header.line,
        )
    if cups:
        columns.others = [at for at in columns.others if at not in headings]
    plan = plain_weather(columns, "NRG", _site(described.site))
    plan.timezone, plan.date_format = _zone(described.site), _date_order(columns, plan)
    return plan
