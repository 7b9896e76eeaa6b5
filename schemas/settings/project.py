"""The project file, `windledger.toml`."""

from datetime import datetime
from typing import Any

from cronsim import CronSim, CronSimError
from pydantic import Field, PositiveFloat, field_validator

from windledger.schemas.settings.base import Settings, TimeZone
from windledger.schemas.settings.energy import EnergySettings, WindSettings
from windledger.schemas.settings.operation import DaskSettings, HistorySettings, ServeSettings
from windledger.schemas.settings.reliability import AvailabilitySettings, FailureSettings
from windledger.schemas.settings.sources import Source, Texts


class ProjectSettings(Settings):
    """Every key is optional; docs/project.md describes them."""

    name: str | None = None
    timezone: TimeZone = "UTC"
    currency: str = "EUR"
    schedule: str = "0 3 * * *"
    stale_after_days: PositiveFloat = 14
    accept_doubts: Texts = ()
    failures: FailureSettings = FailureSettings()
    availability: AvailabilitySettings = AvailabilitySettings()
    energy: EnergySettings = EnergySettings()
    wind: WindSettings = WindSettings()
    # The keys of a study, which checks them itself.
    economics: dict[str, Any] = Field(default_factory=dict)
    serve: ServeSettings = ServeSettings()
    history: HistorySettings = HistorySettings()
    dask: DaskSettings = DaskSettings()
    sources: tuple[Source, ...] = ()

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, line: str) -> str:
        try:
            if len(line.split()) != 5:
                raise CronSimError("Wrong number of fields")
            CronSim(line, datetime(2000, 1, 1))
        except CronSimError as error:
            raise ValueError(
                f"'{line}' is not a cron line ({str(error).lower()}). "
                'Give minute, hour, day, month and weekday, as in "0 3 * * *".'
            ) from None
        return line
