"""`[serve]`, `[history]` and `[dask]`: how the project runs unattended."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from windledger.schemas.settings.base import Settings

WebAddress = Annotated[str, Field(pattern=r"^https?://\S+$")]


class ServeSettings(Settings):
    prefect_api_url: WebAddress | None = None
    settle_seconds: PositiveFloat = 30
    webhook_url: WebAddress | None = None


class HistorySettings(Settings):
    keep_runs: PositiveInt | None = None
    snapshot_hours: NonNegativeFloat = 24


class DaskSettings(Settings):
    scheduler: Annotated[str, Field(pattern=r"^\S+:\d+$")] | None = None
