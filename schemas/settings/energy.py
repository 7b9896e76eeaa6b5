"""`[energy]` and `[wind]`: what lost energy is worth, and how wind is brought to hub height."""

from pydantic import NonNegativeFloat

from windledger.schemas.settings.base import Settings


class EnergySettings(Settings):
    price_per_mwh: NonNegativeFloat | None = None


class WindSettings(Settings):
    pass
