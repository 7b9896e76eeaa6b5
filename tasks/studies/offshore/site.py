"""Working out the life of the offshore farm at each site of a study."""

from dataclasses import dataclass
from functools import cached_property

from windledger.models.offshore.expectation import expected_life
from windledger.models.offshore.life import Farm, Ledger, LifeCycleCost, life_cycle_cost
from windledger.models.offshore.simulation import Simulation, simulate
from windledger.models.offshore.thresholds import ThresholdLife, threshold_life
from windledger.models.offshore.weather import YEAR_H
from windledger.schemas.errors import SettingsError
from windledger.schemas.names import name_key
from windledger.schemas.studies.base import Observed
from windledger.schemas.studies.offshore.settings import OffshoreStudy, SiteKeys
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.observed.observations import TooThinError, UnknownNameError
from windledger.tasks.studies.offshore.climate import Climate, site_climate
from windledger.tasks.studies.offshore.farm import site_farm
from windledger.tasks.studies.offshore.storms import SiteStorms, has_only_a_series, site_storms

Measures = dict[str, float | None]


@dataclass(frozen=True, eq=False)
class Site:
    """A site with all its inputs. Its results are worked out when they are first asked for."""

    name: str
    study: OffshoreStudy
    farm: Farm
    climate: Climate
    storms: SiteStorms

    @cached_property
    def obstacle(self) -> str | None:
        """Why the farm cannot be maintained here."""
        if self.study.method == "thresholds":
            return None
        for part in self.farm.parts:
            limits = part.access
            if limits and not self.climate.weather.workable_hours(limits).size:
                return (
                    f"work on {part.name} needs {limits.window_hours:g} hours in a row with wind "
                    f"up to {limits.max_wind_ms:g} m/s and waves up to {limits.max_wave_m:g} m, "
                    "and the series has none"
                )
        return None

    @cached_property
    def life(self) -> Simulation | ThresholdLife:
        study, inputs = self.study, (self.farm, self.climate.weather, self.storms.storms)
        low, high = study.preventive_threshold, study.corrective_threshold
        try:
            if study.method == "thresholds" and low and high:
                return threshold_life(*inputs, low, high)
            return simulate(*inputs, study.lives, study.seed)
        except ValueError as error:
            raise SettingsError(str(error)) from None

    @cached_property
    def cost(self) -> LifeCycleCost:
        return life_cycle_cost(self.farm, self.life.ledger)

    @cached_property
    def measures(self) -> Measures:
        return {} if self.obstacle else self._measures(self.life.ledger)

    @cached_property
    def quick_measures(self) -> Measures:
        """The same without simulating: by renewal theory."""
        if self.obstacle or self.study.method == "thresholds":
            return self.measures
        return self._measures(expected_life(self.farm, self.climate.weather, self.storms.storms))

    def _measures(self, ledger: Ledger) -> Measures:
        cost = life_cycle_cost(self.farm, ledger)
        return {
            "lcoe_per_mwh": cost.lcoe_per_mwh,
            "life_cycle_cost": float(cost.total.mean()),
            "maintenance_cost": float(cost.maintenance.mean()),
            "storm_cost": float(cost.storms.mean()),
            "availability": 1 - float(ledger.down_h.mean()) / self.farm.turbines / YEAR_H,
        }


def sites_of(study: OffshoreStudy, evidence: Evidence) -> list[Site]:
    return [_site(study, keys, evidence) for keys in study.each_site()]


def _site(study: OffshoreStudy, keys: SiteKeys, evidence: Evidence) -> Site:
    if _names_its_own_series(keys, evidence):
        keys = keys.model_copy(update={"storms": None})
    climate = site_climate(study, keys, evidence)
    storms = site_storms(study, keys, climate, evidence)
    farm = site_farm(study, keys, storms.storms, evidence)
    return Site(str(keys.name), study, farm, climate, storms)


def _names_its_own_series(keys: SiteKeys, evidence: Evidence) -> bool:
    """Storms from the series that also gives the power are replayed with it, not drawn again."""
    storms, weather = keys.storms, keys.weather
    if not (
        weather and isinstance(storms, Observed) and name_key(storms.id) == name_key(weather.id)
    ):
        return False
    try:
        return has_only_a_series(evidence.data, storms)
    except (TooThinError, UnknownNameError):
        # Reading the series reports this, under its key.
        return False


def ranked(measures: dict[str, Measures]) -> list[str]:
    """The sites that have an LCOE, the lowest first."""
    lcoe = {name: found.get("lcoe_per_mwh") for name, found in measures.items()}
    known = {name: value for name, value in lcoe.items() if value is not None}
    return sorted(known, key=known.__getitem__)
