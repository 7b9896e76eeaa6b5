"""`[energy]` and `[wind]`: what lost energy is worth, and how wind is brought to hub height."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat

from windledger.schemas.settings.base import Settings

# Far beyond any real price; it keeps a slip of the keyboard from overflowing a sum.
Price = Annotated[NonNegativeFloat, Field(le=1e15)]


class EnergySettings(Settings):
    price_per_mwh: Price | None = None
    farm_prices_per_mwh: dict[str, Price] = Field(default_factory=dict)
    price_area: str | None = None
    farm_price_areas: dict[str, str] = Field(default_factory=dict)
    enough_wind_ms: Annotated[float, Field(gt=0, lt=20)] = 5


class SiteSettings(Settings):
    hub_height_m: Annotated[float, Field(ge=5, le=400)] | None = None
    roughness_m: Annotated[float, Field(gt=0, le=3)] | None = None


class WindSettings(SiteSettings):
    """`sites` overrule the general values; `references` name each farm's weather site."""

    sites: dict[str, SiteSettings] = Field(default_factory=dict)
    references: dict[str, str] = Field(default_factory=dict)
