"""The cost split of an installed turbine, and the availability contract's bonus and penalty."""

import math
from dataclasses import asdict, astuple, dataclass

from windledger.models.checks import require_amount, require_share


@dataclass(frozen=True)
class CostsPerMw:
    """What an installed megawatt costs.

    The defaults are euros, onshore in France in 2013: Tazi et al. (2017), Table II and section
    II.H. The dismantling guarantee is money that the owner must set aside from the first day.
    """

    turbine: float = 1_000_000.0
    layout: float = 147_000.0
    grid: float = 75_000.0
    development: float = 71_000.0
    dismantling_guarantee: float = 50_000.0

    def __post_init__(self) -> None:
        require_amount(**vars(self))

    @property
    def total(self) -> float:
        return float(sum(astuple(self)))


def split_installed_cost(
    cost: float, capacity_mw: float, per_mw: CostsPerMw
) -> dict[str, float] | None:
    """An all-in price by item, or None if it does not even cover the items beside the turbine.

    Those items go with the capacity, whichever turbine is bought; the turbine is the rest.
    """
    items = {item: rate * capacity_mw for item, rate in asdict(per_mw).items()}
    items["turbine"] += cost - per_mw.total * capacity_mw
    return items if items["turbine"] >= 0 else None


@dataclass(frozen=True)
class AvailabilityContract:
    """A supplier's warranty, after section II.G of the paper, which gives no formula.

    Nothing is paid within `dead_band` of the guarantee. Each percentage point beyond the band
    costs or earns a yearly sum, pro rata, up to `cap_per_year`.
    """

    guaranteed_availability: float
    penalty_per_point: float = 0.0
    bonus_per_point: float = 0.0
    dead_band: float = 0.0
    cap_per_year: float = math.inf

    def __post_init__(self) -> None:
        if not all(value >= 0 for value in astuple(self)):
            raise ValueError("a contract's terms must be 0 or more")
        require_share(guaranteed_availability=self.guaranteed_availability)
        require_share(dead_band=self.dead_band)

    def bonus(self, availability: float) -> float:
        """What the owner pays the supplier in a year with this availability."""
        return self._payment(availability - self.guaranteed_availability, self.bonus_per_point)

    def penalty(self, availability: float) -> float:
        """What the supplier pays the owner in a year with this availability."""
        return self._payment(self.guaranteed_availability - availability, self.penalty_per_point)

    def _payment(self, difference: float, per_point: float) -> float:
        return min(100 * max(0.0, difference - self.dead_band) * per_point, self.cap_per_year)
