"""The components of a life-cycle study: those of its file, completed from the farm's logs."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.financing import Number
from windledger.models.life_cycle.farm import FarmPart
from windledger.schemas.components import COMPONENTS, TOTAL, component_named
from windledger.schemas.errors import SettingsError
from windledger.schemas.studies.base import Assumed, Observed
from windledger.schemas.studies.life_cycle.settings import REPAIRS, Component
from windledger.tasks.studies.life_cycle import jobs, records
from windledger.tasks.studies.life_cycle.reading import Reader, or_default
from windledger.tasks.studies.observed.observations import TooThinError


@dataclass(frozen=True)
class Parts:
    """Reads components. `log` supplies what they leave out, and `turbines` are the real ones.

    `uncosted` collects the parts whose jobs have no known cost, and `lifeless` the costs of those
    that are never expected to fail, for want of a lifetime.
    """

    reader: Reader
    log: Observed | None
    turbines: pl.DataFrame | None
    first_year: int
    age_years: Number
    uncosted: set[str] = field(default_factory=set)
    lifeless: dict[str, Number] = field(default_factory=dict)

    def all(self, given: tuple[Component, ...]) -> list[FarmPart]:
        """An entry that is named after no component stands for all other repairs."""
        entries = list(given)
        repaired = {component_named(c.name) for c in given if not c.is_replaced}
        if self.log:
            if repaired <= set(COMPONENTS):
                entries.append(Component(name=REPAIRS))
            named = {component_named(c.name) for c in given}
            with suppress(TooThinError):
                logged = jobs.replaced_parts(self.reader.evidence.data, self.log)
                entries += [
                    Component.model_construct(name=name, age_years=self.log)
                    for name in logged
                    if name not in named
                ]
        replaced = [self._replaced(entry) for entry in entries if entry.is_replaced]
        apart = jobs.Apart(
            frozenset(repaired),
            frozenset(component_named(part.name) for part in replaced if part),
            self.reader.evidence.currency,
        )
        repairs = [self._repaired(entry, apart) for entry in entries if not entry.is_replaced]
        return [part for part in (*repairs, *replaced) if part]

    def _source(self, entry: Component) -> Observed | None:
        return entry.reliability or self.log

    def _hours(self, entry: Component, key: str, part: str) -> Number | None:
        if entry.mttr_h is None:
            return None
        ask = partial(self.reader.evidence.mttr, f"{key}.mttr_h", entry.mttr_h, part)
        return self.reader.given(f"{key}.mttr_h", entry.mttr_h, ask)

    def _of_repairs(self, entry: Component, quantity: str, apart: jobs.Apart) -> Number | None:
        """The rate, length or cost of repairs, without the jobs that other entries count."""
        reader, evidence, source = self.reader, self.reader.evidence, self._source(entry)
        given, key = getattr(entry, quantity), f"components[{entry.name}]"
        if given is None and source and _is_more_than_a_log(source):
            # A summary has no costs.
            given = None if quantity == "repair_cost" else source
        own = given.component if isinstance(given, Observed) else None
        part = name if (name := component_named(own or entry.name)) in COMPONENTS else TOTAL
        read_log, ask = {
            "failure_rate_per_year": (jobs.repair_rate, evidence.rate),
            "mttr_h": (jobs.repair_hours, evidence.mttr),
            "repair_cost": (jobs.repair_cost, evidence.repair_cost),
        }[quantity]
        read, at = partial(read_log, part=part, apart=apart), f"{key}.{quantity}"
        if given is None:
            return reader.own(f"{key}: {quantity}", source, read)
        if isinstance(given, Observed) and apart.replaced and not _is_more_than_a_log(given):
            return reader.named(at, given, quantity, read)
        return reader.given(at, given, partial(ask, at, given, part))

    def _repaired(self, entry: Component, apart: jobs.Apart) -> FarmPart | None:
        if entry.failure_rate_per_year is None and self._source(entry) is None:
            raise SettingsError(
                f"components[{entry.name}]: it never fails. Give failure_rate_per_year, or shape "
                "and scale_years."
            )
        if (rate := self._of_repairs(entry, "failure_rate_per_year", apart)) is None:
            self.reader.lacks("components", "No log shows how often the turbines are repaired.")
            return None
        hours, cost = (self._of_repairs(entry, key, apart) for key in ("mttr_h", "repair_cost"))
        return FarmPart(entry.name, self._cost(entry, cost), or_default(hours), rate)

    def _cost(self, entry: Component, cost: Number | None) -> Number:
        if cost is None:
            self.uncosted.add(entry.name)
        return or_default(cost)

    def _replaced(self, entry: Component) -> FarmPart | None:
        reader, key, part = self.reader, f"components[{entry.name}]", component_named(entry.name)
        source = self._source(entry)
        read = partial(jobs.replacement_cost, part=part, currency=reader.evidence.currency)
        if entry.replacement_cost is None:
            cost = reader.own(f"{key}: replacement_cost", source, read)
        else:
            cost = reader.named(f"{key}.replacement_cost", entry.replacement_cost, "cost", read)
        life, rate = self._life(entry, key, part), None
        if (given := entry.failure_rate_per_year) is not None:
            read = partial(jobs.replacement_rate, part=part)
            rate = reader.named(
                f"{key}.failure_rate_per_year", given, "failure_rate_per_year", read
            )
        elif life is None:
            if source is None:
                raise SettingsError(f"{key}: it never fails. Give shape and scale_years.")
            read = partial(jobs.replacement_rate, part=part)
            rate = reader.own(f"{key}: failure_rate_per_year", source, read)
            if rate is None:
                self.lifeless.update({} if cost is None else {part: cost})
                return None
        hours = self._hours(entry, key, part)
        if hours is None:
            read = partial(jobs.replacement_hours, part=part)
            hours = reader.own(f"{key}: mttr_h", source, read)
        shape, scale = life or (None, None)
        age = None if isinstance(entry.age_years, Observed) else entry.age_years
        return FarmPart(
            entry.name,
            self._cost(entry, cost),
            or_default(hours),
            or_default(rate),
            shape,
            scale,
            age_years=age,
            real_ages_years=self.real_ages(part, entry.age_years) if age is None else (),
            is_replacement=True,
        )

    def real_ages(self, part: str, named: object = None) -> list[float]:
        data, turbines = self.reader.evidence.data, self.turbines
        if turbines is None and isinstance(named, Observed):
            turbines = records.running(data, named, self.first_year)
        if turbines is None:
            return []
        ages = records.part_ages(data, turbines, part, self.first_year)
        return ages.fill_null(float(np.median(self.age_years))).to_list()

    def _life(self, entry: Component, key: str, part: str) -> tuple[Number, Number] | None:
        """The Weibull shape and scale."""
        evidence, own = self.reader.evidence, (entry.shape, entry.scale_years)
        given = entry.lifetime or next((v for v in own if isinstance(v, Observed)), None)
        if not entry.has_life and entry.failure_rate_per_year is None:
            with suppress(TooThinError):
                source = self._source(entry)
                given = source and jobs.fitted(evidence.data, source, part)
        if isinstance(given, Observed):
            life = self._observed_life(f"{key}.lifetime", given, part)
        elif given:
            life = _assumed_life(given)
        elif entry.shape is None:
            return None
        else:
            life = (0.0, 0.0)
        shape, scale = (
            fit if value is None or isinstance(value, Observed) else value
            for value, fit in zip(own, life, strict=True)
        )
        return shape, scale

    def _observed_life(self, key: str, source: Observed, part: str) -> tuple[Number, Number]:
        if not (draws := self.reader.draws):
            life = self.reader.evidence.lifetime(key, source, part)
            return life.shape, life.scale_years
        name = self.reader.name_of(key)
        if isinstance(fallback := self.reader.fallback(name, source), Assumed):
            return _assumed_life(fallback)
        shapes, scales = np.array([(v.shape, v.scale_years) for v in draws.observed(name)]).T
        return shapes, scales


def _assumed_life(life: Assumed) -> tuple[Number, Number]:
    hours = or_default(life.scale_hours) / HOURS_PER_YEAR
    return or_default(life.shape), hours if life.scale_years is None else life.scale_years


def _is_more_than_a_log(source: Observed) -> bool:
    """Whether its figures are those of `failure_rates`, which holds summaries and priors."""
    return source.scope == "benchmark" or bool(source.prior or source.min_failures)
