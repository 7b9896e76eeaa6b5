"""The column that tells a table's series apart, under a heading that is not known.

A series has each time once. So where times repeat, it is the column that makes them single.
"""

import re

import polars as pl

from windledger.tasks.ingest.naming.content import column_at, filled, says, share
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.naming.sensor_headings import is_other_quantity
from windledger.tasks.ingest.plan import Series
from windledger.tasks.ingest.refusal import Refusal, column_setting, listed, quoted

_NAME = re.compile(r"(?i)(?![-+]?\d*[.,]\d+$|(min|max|avg|mean|std|sd|true|false)$).{1,60}")
_HEIGHT = re.compile(r"\d{1,3} ?m?")
_SITE_WORD = re.compile(r"\b(site|sta[tz]ion|stn|esta[cç]|lo[ck]a[tl]i|mast|buoy|bo[jy]|tower)")
_MOST_CANDIDATES, _MOST_ROWS = 8, 5_000_000
# Fewer repeated times are overlaps, or the hour that autumn repeats.
_MANY_REPEATS, _FEW_REPEATS = 0.25, 0.02


def _candidates(columns: Columns) -> list[int]:
    header = columns.header
    values = {at: filled(header, at) for at in columns.others}
    named = [at for at, cells in values.items() if share(cells, _NAME.fullmatch) == 1]
    return sorted(named, key=lambda at: len(set(values[at])))[:_MOST_CANDIDATES]


def _separating(columns: Columns, series: Series, candidates: list[int]) -> list[int]:
    """Those of the candidates that make the repeated times single, with the fewest names."""
    bound = (series.bindings[name] for name in ("timestamp", "height_m") if name in series.bindings)
    key = [at for binding in bound for at in binding.positions]
    pieces, count = [], 0
    for chunk in columns.chunks(*key, *candidates):
        names = (pl.col(str(at)).hash() for at in candidates)
        pieces.append(chunk.select(*names, time=pl.struct(map(str, key)).hash()))
        if (count := count + chunk.height) > _MOST_ROWS:
            break
    if not count:
        return []
    rows = pl.concat(pieces)
    per_time = rows["time"].unique_counts().sort()
    if per_time.len() > (1 - _MANY_REPEATS) * count:
        return []
    # A counter or a measurement makes any rows single; names come again with the next time.
    most_names = 1.5 * per_time[-1]
    sizes = {
        at: size
        for at in candidates
        if (size := rows[str(at)].n_unique()) <= most_names
        and rows.n_unique(["time", str(at)]) >= (1 - _FEW_REPEATS) * count
    }
    return [at for at, size in sizes.items() if size == min(sizes.values())]


def name_series(columns: Columns, series: Series, field: str) -> None:
    """Bind `field`, the turbine or the site, if a column's content shows that it names them."""
    header, candidates = columns.header, _candidates(columns)
    if not candidates:
        return
    worded = [
        at
        for at in candidates
        if field == "site"
        and says(header.names[at], _SITE_WORD)
        and not is_other_quantity(header.names[at])
    ]
    found = _separating(columns, series, candidates)
    found = [at for at in found if at in worded] or found
    if not found and len(worded) == 1:
        found = worded
    if not found:
        return
    # Of a name and its number, the name.
    at = min(found, key=lambda at: share(filled(header, at), str.isdecimal))
    heading, names = header.names[at], list(dict.fromkeys(filled(header, at)))
    if field == "site" and at not in worded and share(names, _HEIGHT.fullmatch) == 1:
        raise Refusal(
            f"'{heading}' ({listed(names, 3)}) may hold sites or heights.",
            f"{column_setting('site', heading)}  # or: columns.height_m = {quoted(heading)}",
            line=header.line,
        )
    series.bindings[field] = column_at(header, at)
    columns.others.remove(at)
    what = f"'{heading}' ({listed(names, 3)}) is read as the {field.removesuffix('_id')}"
    columns.read_by_content(what, column_setting(field, heading))
