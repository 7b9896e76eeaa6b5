"""From a sizing study's file and the observed data to the model's inputs."""

from dataclasses import replace

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.sizing.sizes import (
    SizingCase,
    TurbineCosts,
    turbine_availability,
    yearly_energy_mwh,
)
from windledger.schemas.studies.base import Observed
from windledger.schemas.studies.sizing.settings import SizingSettings
from windledger.tasks.studies.observed import fallbacks
from windledger.tasks.studies.observed import wind as observed_wind
from windledger.tasks.studies.observed.availability import FarmStops
from windledger.tasks.studies.observed.downtime_split import downtime_split
from windledger.tasks.studies.observed.estimate import Estimate
from windledger.tasks.studies.observed.evidence import Evidence, Given

OTHER_STOPS = "other stops"


def case_of(settings: SizingSettings, evidence: Evidence) -> SizingCase:
    rate, mttr_h = _failures(settings, evidence)
    own, common = _availability(settings, evidence, turbine_availability(rate, mttr_h))
    return SizingCase(
        required_energy_mwh=settings.required_energy_mwh,
        turbine_energy_mwh=_gross_energy_mwh(settings, evidence) * (1 - settings.energy_loss),
        failure_rate_per_year=rate,
        mttr_h=mttr_h,
        costs=TurbineCosts(
            capital_cost=settings.capital_cost,
            repair_cost_per_hour=settings.repair_cost_per_hour,
            operation_cost_per_year=settings.operation_cost_per_year or 0.0,
            preventive_cost_per_year=settings.preventive_cost_per_year or 0.0,
            overhaul_cost=settings.overhaul_cost or 0.0,
            overhaul_interval_years=settings.overhaul_interval_years,
            dismantling_cost=settings.dismantling_cost or 0.0,
            salvage_value=settings.salvage_value or 0.0,
        ),
        energy_value_per_mwh=settings.energy_value_per_mwh,
        discount_rate=settings.discount_rate,
        lifetime_years=settings.lifetime_years,
        formulation=settings.formulation,
        availability=own,
        common_availability=common,
    )


def _availability(
    settings: SizingSettings, evidence: Evidence, by_failures: float
) -> tuple[float | None, float]:
    """A turbine's own part, or None where only its failures stop it, and the common part."""
    stated = settings.common_availability
    if settings.availability is not None:
        found = evidence.availability("availability", settings.availability)
        return found.own, found.common if stated is None else stated
    if stated is not None:
        return None, stated
    key = "reliability" if settings.reliability else "failure_rate_per_year"
    stops = evidence.farm_stops(key, getattr(settings, key)) or FarmStops()
    return stops.beside(by_failures).own if stops.in_failures else None, stops.availability


def downtime_by_part(
    settings: SizingSettings, evidence: Evidence, case: SizingCase
) -> dict[str, float]:
    """Hours down for each year that a turbine is up, by cause; empty if the causes are unknown."""
    failed_h = case.failure_rate_per_year * case.mttr_h
    hours = {name: rate * mttr_h for name, rate, mttr_h in _parts(settings, evidence)}
    sources = (settings.reliability, settings.failure_rate_per_year, settings.mttr_h)
    if split := next(filter(None, (downtime_split(evidence.data, s) for s in sources)), None):
        hours = {part: failed_h * split.share(part) for part in split.hours}
    if hours and case.availability:
        other_h = HOURS_PER_YEAR * (1 / case.availability - 1) - failed_h
        hours |= {OTHER_STOPS: other_h} if other_h > 0 else {}
    return hours


def _parts(settings: SizingSettings, evidence: Evidence) -> list[tuple[str, float, float]]:
    return [
        (
            part.name,
            evidence.rate(
                f"components[{n}].failure_rate_per_year", part.failure_rate_per_year, part.name
            ),
            evidence.mttr(f"components[{n}].mttr_h", part.mttr_h, part.name),
        )
        for n, part in enumerate(settings.components, start=1)
    ]


def _failures(settings: SizingSettings, evidence: Evidence) -> tuple[float, float]:
    """The turbine's failure rate and mean time to repair."""
    if parts := _parts(settings, evidence):
        total = sum(rate for _, rate, _ in parts)
        return total, total and sum(rate * mttr_h for _, rate, mttr_h in parts) / total

    def source(key: str) -> tuple[str, Given]:
        chosen = "reliability" if getattr(settings, key) is None else key
        return chosen, getattr(settings, chosen)

    return evidence.rate(*source("failure_rate_per_year")), evidence.mttr(*source("mttr_h"))


def _gross_energy_mwh(settings: SizingSettings, evidence: Evidence) -> float:
    given, wind, curve = settings.turbine_energy_mwh, settings.wind, settings.power_curve
    if isinstance(given, Observed):
        return evidence.observe(
            "turbine_energy_mwh",
            "MWh a year",
            given,
            lambda data, source: _over_a_year(observed_wind.mean_power(data, source)),
            _fallback_energy,
        )
    if given is not None:
        return given
    if isinstance(wind, Observed):
        states = evidence.wind("wind", wind)
        curve = curve or Observed(scope=wind.scope, id=wind.id)
    else:
        states = fallbacks.wind(wind).value
    if isinstance(curve, Observed):
        points = evidence.power_curve("power_curve", curve, states.air_density_kg_m3)
    else:
        points = fallbacks.power_curve(curve).value
    return yearly_energy_mwh(
        points.speeds_ms, points.power_kw, states.speeds_ms, states.probabilities
    )


def _over_a_year(power_kw: Estimate[float]) -> Estimate[float]:
    # A turbine that draws more than it gives yields nothing.
    energy_mwh = max(0.0, power_kw.value) * HOURS_PER_YEAR / 1000
    return replace(power_kw, value=energy_mwh, summary=energy_mwh)


def _fallback_energy(fallback: object) -> Estimate[float]:
    """A bare number has the unit of its key."""
    if isinstance(fallback, float):
        return Estimate(fallback, fallback, "")
    return _over_a_year(fallbacks.number("mean_power_kw", bare=False)(fallback))
