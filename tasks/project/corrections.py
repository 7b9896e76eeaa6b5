"""Reading `corrections.csv`, the owner's word on single incidents, named by turbine and time."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from windledger.schemas.errors import SettingsError
from windledger.schemas.tables.incidents import CORRECTIONS
from windledger.tasks.project.owner_files import owners_rows

CORRECTED = ("cause", "component", "replacement")
_COLUMNS = ("turbine", "time", *CORRECTED, "note")
_ALSO_CALLED = {"turbineid": "turbine", "reason": "note"}
_ALSO_CALLED |= dict.fromkeys(("startedat", "start", "date", "timestamp"), "time")
# Spreadsheets drop the seconds.
_SLACK = timedelta(minutes=1)


def read_corrections(path: Path, zone: str) -> pl.DataFrame:
    """The file as the table `corrections`, not yet matched to incidents."""
    rows = owners_rows(path, _COLUMNS, _ALSO_CALLED, [{"turbine"}, {"time"}, set(CORRECTED)])
    return CORRECTIONS.frame(_correction(row, place, ZoneInfo(zone)) for place, row in rows)


def _correction(row: dict[str, Any], place: str, zone: ZoneInfo) -> dict[str, Any]:
    for name in ("turbine", "time"):
        if name not in row:
            raise SettingsError(f"{place}: the {name} is missing. Copy it from the incident.")
    if row.keys().isdisjoint(CORRECTED):
        raise SettingsError(f"{place}: it corrects nothing. Give a cause or a component.")
    text = row.pop("time")
    first = _time_in(text, place)
    length = _SLACK if ":" in text else timedelta(days=1)
    for name, time in (("earliest", first), ("latest", first + length)):
        row[name] = time.replace(tzinfo=time.tzinfo or zone).astimezone(UTC).replace(tzinfo=None)
    return row


def _time_in(text: str, place: str) -> datetime:
    written = re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", text).replace(" UTC", "Z")
    with suppress(ValueError):
        if 1900 < (time := datetime.fromisoformat(written)).year < 2200:
            return time
    raise SettingsError(
        f"{place}: the time '{text}' is not clear. Write it as 2021-02-05 08:46 in the project's "
        "time zone, or as 2021-02-05T08:46Z in UTC."
    )
