"""From a monitoring study's file and the observed data to the model's inputs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from windledger.models.cms.budget import (
    MonitoredGroup,
    MonitoringBudget,
    MonitoringEffect,
    downtime_energy_kwh,
    monitoring_budget,
)
from windledger.schemas.components import COMPONENTS, TOTAL
from windledger.schemas.errors import StudyError
from windledger.schemas.studies.base import Observed
from windledger.schemas.studies.cms.settings import SHARED, CmsSettings, Group
from windledger.tasks.studies.observed import fallbacks
from windledger.tasks.studies.observed.estimate import Estimate
from windledger.tasks.studies.observed.evidence import Evidence, Given, UnanswerableError
from windledger.tasks.studies.observed.observations import Observations
from windledger.tasks.studies.observed.reliability import downtime, lost_energy

Ask = Callable[[Evidence, str, Given, str | None], float]


@dataclass
class Basis:
    """What a group's savings rest on, and the components for which something is unknown."""

    maintenance: str | None = None
    energy: str | None = None
    unlisted: set[str] = field(default_factory=set)
    unpriced: set[str] = field(default_factory=set)
    unmeasured: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class System:
    """The groups by name, with the costs that belong to none of them under `SHARED`."""

    groups: dict[str, MonitoredGroup]
    bases: dict[str, Basis]
    effect: MonitoringEffect

    def budget(self, *names: str) -> MonitoringBudget:
        """Of these groups, or else of all."""
        return monitoring_budget([self.groups[name] for name in names or self.groups], self.effect)


def system_of(settings: CmsSettings, evidence: Evidence) -> System:
    groups = {SHARED: _with_costs(settings)}
    bases = {SHARED: Basis()}
    for position, group in enumerate(settings.groups, start=1):
        reader = _GroupReader(settings, evidence, group, f"groups[{position}]")
        groups[group.name], bases[group.name] = reader.read(), reader.basis
    effect = MonitoringEffect(
        settings.energy_price_per_kwh, settings.failure_reduction, settings.preventive_reduction
    )
    return System(groups, bases, effect)


def groups_alone(settings: CmsSettings, evidence: Evidence, system: System) -> System:
    """Each optional group as it is drawn for its own decision.

    Shared among all groups, the log's unseen failure would seldom strike any one of them, and a
    group would seem the surer not to pay the more others the file lists.
    """
    if evidence.draw is None or len(settings.groups) == 1:
        return system
    groups = dict(system.groups)
    for position, group in enumerate(settings.groups, start=1):
        if not group.required:
            read = partial(_read, settings, group, f"groups[{position}]")
            groups[group.name] = read(evidence.alone(group.name, read))
    return replace(system, groups=groups)


def _read(settings: CmsSettings, group: Group, place: str, evidence: Evidence) -> MonitoredGroup:
    return _GroupReader(settings, evidence, group, place).read()


def _with_costs(owner: CmsSettings | Group, **avoidable: float) -> MonitoredGroup:
    return MonitoredGroup(
        investment=owner.investment or 0.0,
        operation_cost=12 * (owner.operation_cost_per_month or 0.0),
        upkeep_cost=owner.maintenance_cost_per_year or 0.0,
        **avoidable,
    )


def _answers(
    evidence: Evidence,
    ask: Ask,
    key: str,
    source: Observed,
    part: str | None,
    refusal: type[StudyError] = UnanswerableError,
) -> bool:
    """Whether the data has this, asked without recording it as an input."""

    def tried() -> bool:
        try:
            ask(evidence.varied(), key, source, part)
        except refusal:
            return False
        return True

    return evidence.data.once((repr(ask), source.identity, part, refusal.__name__), tried)


def _power_lost(data: Observations, source: Observed) -> Estimate[float]:
    lost, hours = lost_energy(data, source, TOTAL), downtime(data, source, TOTAL)
    power_kw = hours.value and lost.value / hours.value
    return Estimate(power_kw, power_kw, lost.detail)


def _lost_energy(evidence: Evidence, key: str, given: Given, part: str | None) -> float:
    """A part that failed only before SCADA began loses what the others do in an hour."""
    if (
        not isinstance(given, Observed)
        or _answers(evidence, Evidence.lost_energy, key, given, part)
        or not _answers(evidence, Evidence.lost_energy, key, given, TOTAL)
    ):
        return evidence.lost_energy(key, given, part)
    fallback = fallbacks.number("mean_power_kw", bare=False)
    power_kw = evidence.observe(key, "kW lost while down", given, _power_lost, fallback)
    return power_kw * evidence.downtime(key, given, part)


@dataclass(frozen=True)
class _GroupReader:
    settings: CmsSettings
    evidence: Evidence
    group: Group
    place: str
    basis: Basis = field(default_factory=Basis)

    def read(self) -> MonitoredGroup:
        group = self.group
        if not group.works_out_repairs:
            self.basis.maintenance = "given"
        elif group.preventive_cost_per_year is not None:
            self.basis.maintenance = "worked_out"
        return _with_costs(
            group,
            given_saving=group.maintenance_saving_per_year or 0.0,
            preventive_cost=group.preventive_cost_per_year or 0.0,
            lost_energy_kwh=self._lost_energy_kwh(),
            corrective_cost=self._corrective_cost() if group.works_out_repairs else 0.0,
        )

    def _source(self, key: str) -> tuple[str, Given | None]:
        """The group's own key if it has it, or else the study's `reliability`."""
        if (own := getattr(self.group, key)) is not None:
            return f"{self.place}.{key}", own
        return "reliability", self.settings.reliability if self.group.components else None

    def _values(self, name: str, ask: Ask) -> dict[str | None, float]:
        """A quantity by component, or under None if it is for the group as a whole."""
        key, given = self._source(name)
        if given is None:
            return {}
        if not (isinstance(given, Observed) and self.group.is_by_component(given)):
            return {None: ask(self.evidence, key, given, None)}
        unlisted = self._unlisted(key, given, ask)
        self.basis.unlisted.update(unlisted)
        parts = (part for part in self.group.components if part not in unlisted)
        return {part: ask(self.evidence, key, given, part) for part in parts}

    def _unlisted(self, key: str, source: Observed, ask: Ask) -> list[str]:
        """Standard components that a summary does not list, as the V66's lacks the tower."""
        listed = self.evidence.components(key, source)
        absent = (p for p in self.group.components if p in COMPONENTS and p not in listed)
        return [
            part
            for part in absent
            if listed and not _answers(self.evidence, ask, key, source, part, StudyError)
        ]

    def _lost_energy_kwh(self) -> float:
        settings, factor = self.settings, self.settings.capacity_factor
        if factor is None or self.group.lost_energy_kwh_per_year is not None:
            try:
                lost = self._values("lost_energy_kwh_per_year", _lost_energy)
            except UnanswerableError as error:
                if self.group.has_own_energy or "lost energy" not in str(error):
                    raise
                raise UnanswerableError(
                    f"{error} With capacity_factor and rated_power_kw, downtime serves instead."
                ) from None
            self.basis.energy = "lost_energy" if lost else None
            key, given = self._source("lost_energy_kwh_per_year")
            for part in filter(None, lost):
                assert isinstance(given, Observed)
                if not _answers(self.evidence, Evidence.lost_energy, key, given, part):
                    self.basis.unmeasured.add(part)
            return sum(lost.values())
        hours = self._values("downtime_h_per_year", Evidence.downtime)
        rated = settings.rated_power_kw or settings.reliability
        if not (hours and rated):
            return 0.0
        self.basis.energy = "downtime"
        return downtime_energy_kwh(
            sum(hours.values()),
            self.evidence.rated_power("rated_power_kw", rated),
            # Scaled for sensitivity, an observed share could pass 1.
            min(1.0, self.evidence.capacity_factor("capacity_factor", factor)),
        )

    def _corrective_cost(self) -> float:
        total = 0.0
        for part, rate in self._values("failure_rate_per_year", Evidence.rate).items():
            if (cost := self._repair_cost(part)) is not None:
                total += rate * cost
                self.basis.maintenance = "worked_out"
            elif part and rate:
                self.basis.unpriced.add(part)
        return total

    def _repair_cost(self, part: str | None) -> float | None:
        if part and self.group.repair_costs and part in self.group.repair_costs:
            return self.group.repair_costs[part]
        key, given = self._source("repair_cost")
        if not isinstance(given, Observed):
            return given
        if _answers(self.evidence, Evidence.repair_cost, key, given, part):
            return self.evidence.repair_cost(key, given, part)
        # Costs that the file asks for by name must exist, unless the part never needed a repair.
        rate_key, rates = self._source("failure_rate_per_year")
        has_failed = rates is not None and self.evidence.varied().rate(rate_key, rates, part) > 0
        if has_failed and self.group.repair_cost is not None:
            return self.evidence.repair_cost(key, given, part)
        return None
