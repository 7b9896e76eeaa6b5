"""`[serve]`, `[history]` and `[dask]`: how the project runs unattended."""

import re
from datetime import timedelta
from typing import Annotated

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, PositiveInt

from windledger.schemas.settings.base import Settings

WebAddress = Annotated[str, Field(pattern=r"^https?://\S+$")]


def _has_possible_port(address: str) -> str:
    port = re.match(r"(?:\w+://)?[^/]*:0*(\d+)(?:/|$)", address)
    if port and float(port[1]) > 65_535:
        raise ValueError("no port has so high a number. Give one up to 65535.")
    return address


def _fits_a_calendar(hours: float) -> float:
    if hours / 24 > timedelta.max.days:
        raise ValueError(f"{hours:g} hours do not fit any calendar. Give fewer, such as 24.")
    return hours


_PORT = AfterValidator(_has_possible_port)


class ServeSettings(Settings):
    prefect_api_url: Annotated[WebAddress, _PORT] | None = None
    settle_seconds: PositiveFloat = 30
    webhook_url: WebAddress | None = None


class HistorySettings(Settings):
    keep_runs: PositiveInt | None = None
    snapshot_hours: Annotated[NonNegativeFloat, AfterValidator(_fits_a_calendar)] = 24


class DaskSettings(Settings):
    scheduler: Annotated[str, Field(pattern=r"^\S+:\d+$"), _PORT] | None = None
