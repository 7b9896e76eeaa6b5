"""Weather tables, with one height or several."""

from windledger.tasks.ingest.headings import height_in
from windledger.tasks.ingest.matching import Candidate, Columns
from windledger.tasks.ingest.plan import Binding, Plan, Series
from windledger.tasks.ingest.time_columns import time_binding

_COMPANIONS = ("wind_direction_deg", "gust_ms", "temperature_c", "pressure_hpa", "wave_height_m")
# A vane sits a little below its anemometer. Gusts from farther away describe another wind.
_SAME_LEVEL_M = 5


def _levels(columns: Columns) -> dict[float | None, Binding | None]:
    """The wind speed column of each height."""
    if mapped := columns.mapped.get("wind_speed_ms"):
        return {columns.source.height_m or height_in(mapped.name): mapped}
    by_height: dict[float | None, list[Candidate]] = {}
    for candidate in columns.found.get("wind_speed_ms", ()):
        by_height.setdefault(candidate.match.height_m, []).append(candidate)
    levels: dict[float | None, Binding | None] = {}
    for height, rivals in by_height.items():
        best = columns.best("wind_speed_ms", rivals)
        if height is not None and len(best) > 1:
            columns.notes.append(f"Of the anemometers at {height:g} m, '{best[0].name}' is read.")
            best = best[:1]
        levels[height] = columns.one("wind_speed_ms", best)
    return levels or {None: None}


def _nearest(columns: Columns, field: str, height: float | None) -> Binding | None:
    def distance(candidate: Candidate) -> float:
        own = candidate.match.height_m
        return abs((own or 0) - (height or 0)) if own is not None or height is None else 1000

    rivals = columns.found.get(field, [])
    if field == "gust_ms" and height is not None:
        rivals = [c for c in rivals if c.match.height_m is None or distance(c) <= _SAME_LEVEL_M]
    least = min(map(distance, rivals), default=0)
    nearest = [candidate for candidate in rivals if distance(candidate) == least]
    if nearest and nearest[0].match.height_m is not None:
        nearest = columns.best(field, nearest)[:1]
    return columns.one(field, nearest)


def plain(columns: Columns, layout: str = "weather table", site: str | None = None) -> Plan:
    """`site` is the name that a known layout gives the place."""
    time = time_binding(columns, "timestamp")
    common = Series({"timestamp": time} if time else {})
    columns.require(common, "timestamp")
    series = []
    for height, speed in _levels(columns).items():
        level = Series(common.bindings | ({"wind_speed_ms": speed} if speed else {}))
        if height is None and (column := columns.one("height_m")):
            level.bindings["height_m"] = column
        else:
            height = columns.source.height_m if height is None else height
            level.constants["height_m"] = height
        level.bindings |= {f: b for f in _COMPANIONS if (b := _nearest(columns, f, height))}
        columns.require(level, "wind_speed_ms", *_COMPANIONS[1:])
        if site and "site" not in columns.source.columns:
            level.constants["site"] = columns.source.site or site
        else:
            columns.name(level, "site", columns.source.site)
        columns.require(level, "site", setting='site = "<its name>"')
        series.append(level)
    return Plan(layout, columns.header, series)
