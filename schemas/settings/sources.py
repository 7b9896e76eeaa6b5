"""`[[sources]]`: what a file does not say about itself."""

from windledger.schemas.settings.base import Settings, TimeZone


class Source(Settings):
    path: str
    turbine: str | None = None
    site: str | None = None
    height_m: float | None = None
    timezone: TimeZone | None = None
