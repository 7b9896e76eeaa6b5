"""Which columns of a weather table hold the wind at each height."""

from dataclasses import dataclass, field
from statistics import median

from windledger.tasks.ingest.naming.headings import height_in
from windledger.tasks.ingest.naming.matching import Candidate, Columns
from windledger.tasks.ingest.naming.sensor_headings import PLAIN_RANK, sensor_in
from windledger.tasks.ingest.naming.unread_signals import fits_its_unit, sampled
from windledger.tasks.ingest.plan import VECTOR, Binding
from windledger.tasks.ingest.refusal import Refusal, column_setting, listed

SPEED, TWIN = "wind_speed_ms", "twin_speed_ms"
# Cups of one height differ by a few percent in the mast's lee.
_TWINS_AGREE = 0.05
_TURNING_MS = 1


@dataclass
class Level:
    """`cups` are the anemometer and its twin, and `vector` the wind's two components."""

    cups: list[Binding] = field(default_factory=list)
    vector: dict[str, Binding] = field(default_factory=dict)


def add_sensors(columns: Columns) -> None:
    """Take up the anemometers and vanes whose headings are no synonyms."""
    header, had = columns.header, set(columns.found)
    for at in list(columns.others):
        sensor = sensor_in("weather", header.names[at], header.units[at])
        if sensor is None or not fits_its_unit(header, at, sensor.match):
            continue
        match, is_wanted = sensor.match, sensor.match.field not in had
        has_height = match.height_m is not None
        # Any two of these make it safe: a further sensor needs a plain heading and a height.
        if sum((sensor.is_plain, is_wanted, has_height)) >= 2:
            columns.found.setdefault(match.field, []).append(Candidate(at, header.names[at], match))
            columns.others.remove(at)
            if match.field == SPEED and not sensor.is_plain:
                columns.notes.append(f"'{header.names[at]}' is taken for an anemometer.")


def _vectors(columns: Columns) -> dict[float | None, dict[str, Binding]]:
    """The heights that have both of the wind's components, as reanalyses give them."""
    east, north = ({c.match.height_m: c.binding for c in columns.found.get(f, ())} for f in VECTOR)
    return {h: dict(zip(VECTOR, (east[h], north[h]), strict=True)) for h in east if h in north}


def _are_twins(columns: Columns, first: Candidate, other: Candidate) -> bool:
    """Whether the two read alike in the first rows, as far as both turn."""
    pairs = zip(*(sampled(columns.header, each.position) for each in (first, other)), strict=True)
    ratios = [b / a for a, b in pairs if a and b and min(a, b) >= _TURNING_MS]
    return not ratios or abs(median(ratios) - 1) <= _TWINS_AGREE


def _cups(columns: Columns, height: float | None, rivals: list[Candidate]) -> list[Binding]:
    best = columns.best(SPEED, rivals)
    # A spare input of the logger may have a heading and no values.
    if len(best) > 2:
        best[1:] = sorted(best[1:], key=lambda c: not sampled(columns.header, c.position).count())
    if height is not None:
        clear = (c for c in rivals if not (c.match.unknown_unit or c.match.qualifier))
        best += [c for c in clear if c.match.rank <= PLAIN_RANK and c not in best]
    elif not all(_are_twins(columns, best[0], other) for other in best[1:]):
        raise Refusal(
            f"{listed([each.name for each in best])} could each be {SPEED}. They read differently, "
            "and their headings give no heights.",
            column_setting(SPEED, best[0].name),
            line=columns.header.line,
        )
    if len(best) > 1:
        where = "of unknown height" if height is None else f"at {height:g} m"
        columns.notes.append(
            f"Of the anemometers {where}, '{best[0].name}' is read, and '{best[1].name}' as its "
            "twin."
        )
    return [cup for each in best[:2] if (cup := columns.one(SPEED, [each]))]


def levels(columns: Columns) -> dict[float | None, Level]:
    """The wind columns of each height. A table without wind has one empty level."""
    vectors = _vectors(columns)
    if mapped := columns.mapped.get(SPEED):
        found = {columns.source.height_m or height_in(mapped.name): Level([mapped])}
    else:
        speeds = columns.found.get(SPEED, [])
        if VECTOR[0] not in columns.found:
            # Without a u beside it, v is the speed.
            lone = [c for c in columns.found.get(VECTOR[1], ()) if "wind" not in c.name.lower()]
            speeds = speeds or lone
        by_height: dict[float | None, list[Candidate]] = {}
        for candidate in speeds:
            by_height.setdefault(candidate.match.height_m, []).append(candidate)
        found = {h: Level(_cups(columns, h, rivals)) for h, rivals in by_height.items()}
    if len(found) == 1 and (twin := columns.one(TWIN)):
        next(iter(found.values())).cups[1:] = [twin]
    if len(found) == len(vectors) == 1 and None in (*found, *vectors):
        # One speed and one pair of components describe the same wind.
        vectors = dict(zip(found, vectors.values(), strict=True))
    for height, vector in vectors.items():
        if height in found or not (mapped or (found and height is None)):
            found.setdefault(height, Level()).vector = vector
    return found or {None: Level()}
