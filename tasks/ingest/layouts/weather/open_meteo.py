"""Open-Meteo's CSV: a small table about the place, then the series."""

import re

from windledger.tasks.ingest.layouts.weather.plain import plain_weather
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import Refusal


def export(columns: Columns) -> Plan | None:
    above = columns.header.above
    start = next((i for i, row in enumerate(above) if "utc_offset_seconds" in row.cells), None)
    if start is None or start + 1 == len(above):
        return None
    places = [dict(zip(above[start].cells, row.cells, strict=False)) for row in above[start + 1 :]]
    offsets = {place.get("utc_offset_seconds", "") for place in places}
    offset = re.fullmatch(r"(-?)(\d{1,5})([.,]0+)?", offsets.pop())
    if len(places) > 1 or offset is None:
        raise Refusal("it is not the export of one place. Export each place to its own file.")
    site = " ".join(places[0].get(key, "").replace(",", ".") for key in ("latitude", "longitude"))
    plan = plain_weather(columns, "Open-Meteo", f"Open-Meteo {site}")
    # The service shifts the whole series by one offset, also across a clock change.
    hours, minutes = divmod(int(offset[2]) // 60, 60)
    plan.timezone = f"UTC{offset[1] or '+'}{hours:02}:{minutes:02}"
    return plan
