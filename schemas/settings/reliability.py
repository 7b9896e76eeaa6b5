"""`[failures]` and `[availability]`: what counts as a failure, and as unavailable time."""

from pydantic import NonNegativeFloat

from windledger.schemas.settings.base import Settings


class FailureSettings(Settings):
    merge_gap_minutes: NonNegativeFloat = 60
    min_downtime_minutes: NonNegativeFloat = 60


class AvailabilitySettings(Settings):
    pass
