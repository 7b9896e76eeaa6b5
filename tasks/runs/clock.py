"""The time, as the store and the studies take it."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def today_in(timezone: str) -> date:
    return datetime.now(ZoneInfo(timezone)).date()
