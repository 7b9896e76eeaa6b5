"""Failure rates, repair times, availability and lifetimes from the project's tables.

A rate is drawn from its gamma posterior under Jeffreys' prior. A mean downtime is drawn from the
gamma distribution with its standard error, and a lifetime from the normal approximation to its
likelihood, in logarithms.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.schemas.components import TOTAL, UNASSIGNED, component_named
from windledger.schemas.names import suggestion
from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.estimate import Chance, Estimate
from windledger.tasks.studies.observations import Observations, TooThinError, UnknownNameError
from windledger.tasks.wording import counted, number, spoken

_JEFFREYS = 0.5
# The spread of fewer downtimes says little; an exponential distribution's is assumed instead.
_FEWEST_FOR_SPREAD = 5
_FEWEST_MONTHS = 3


@dataclass(frozen=True)
class Lifetime:
    shape: float
    scale_years: float


@dataclass(frozen=True)
class _Record:
    """A component's failures. With none, the per-failure values are those of all components."""

    identity: str
    failures: float
    years: float
    timed: float
    mttr_h: float | None
    variation: float
    lost_kwh: float | None
    repair_cost: float | None
    detail: str
    prior_share: float | None = None

    def drawn_rate(self, chance: Chance) -> float:
        return chance(f"rate {self.identity}").gamma(self.failures + _JEFFREYS) / self.years

    def drawn_severity(self, chance: Chance) -> float:
        """The factor by which a failure's mean downtime may differ from the one observed."""
        shape = max(self.timed, 1) / max(self.variation, 1e-6) ** 2
        return chance(f"downtime {self.identity}").gamma(shape) / shape


def rates_of(data: Observations, source: Observed) -> dict[str, dict[str, Any]]:
    """The scope's rows of `failure_rates`, by component."""
    rows = data.rows("failure_rates", source).rows_by_key("component", named=True, unique=True)
    if TOTAL not in rows:
        raise TooThinError(f"no log or summary covers {source}")
    return rows


def _own_record(data: Observations, source: Observed, component: str) -> _Record:
    rows = rates_of(data, source)
    total = rows[TOTAL]
    if component not in rows:
        if source.scope == "benchmark" and component in data.table("failure_rates")["component"]:
            raise TooThinError(f"{source} gives no figure for {spoken(component)}")
        raise UnknownNameError(
            f"{source} has no component '{component}'. {suggestion(component, rows, 20)} "
            'Name one with component = "…", or the whole turbine with component = "all".'
        )
    row = rows[component]
    unassigned = rows[UNASSIGNED]["failures"] if UNASSIGNED in rows else 0
    if component not in (TOTAL, UNASSIGNED) and 0 < total["failures"] == unassigned:
        raise TooThinError(f"no failure of {source} has a component: write a components.csv")
    typical = row if row["failures"] else total
    timed = typical["failures"] - (typical["failures_without_downtime"] or 0)
    spread, mttr, lost = (
        typical[name] for name in ("downtime_sd_h", "mttr_h", "lost_energy_kwh_per_year")
    )
    return _Record(
        identity=f"{source.scope} {data.scope_id(source)} {component}",
        failures=row["failures"],
        years=row["turbine_years"],
        timed=timed if row["failures"] else 0,
        mttr_h=mttr,
        variation=spread / mttr
        if spread is not None and mttr and row["failures"] and timed >= _FEWEST_FOR_SPREAD
        else 1.0,
        lost_kwh=lost / typical["rate_per_year"]
        if lost is not None and typical["failures"]
        else None,
        repair_cost=row["repair_cost"],
        detail=f"{source}: {counted(row['failures'], 'failure')} in "
        f"{number(row['turbine_years'])} turbine-years",
    )


def _with_prior(own: _Record, prior: _Record, most_years: float | None) -> _Record:
    weight = min(1.0, (most_years or prior.years) / prior.years)
    years = own.years + weight * prior.years
    timed = [(r.timed * w, r.mttr_h) for r, w in ((own, 1), (prior, weight)) if r.mttr_h]
    count = sum(n for n, _ in timed)
    mttr = sum(n * hours for n, hours in timed) / count if count else own.mttr_h
    return replace(
        own,
        failures=own.failures + weight * prior.failures,
        years=years,
        timed=count,
        mttr_h=mttr,
        variation=max(own.variation, 1.0),
        # The fleet's own loss for each hour of downtime carries over to the pooled downtime.
        lost_kwh=own.lost_kwh * mttr / own.mttr_h if own.lost_kwh and own.mttr_h and mttr else None,
        detail=f"{own.detail}; prior from {prior.detail}",
        prior_share=1 - own.years / years,
    )


def _record(data: Observations, source: Observed, component: str) -> _Record:
    component = component_named(component)
    record = _own_record(data, source, component)
    if source.prior:
        benchmark = Observed(scope="benchmark", id=source.prior.id)
        if component in rates_of(data, benchmark):
            prior = _own_record(data, benchmark, component)
            return _with_prior(record, prior, source.prior.turbine_years)
        record = replace(record, detail=f"{record.detail}; no prior, as {benchmark} omits it")
    if record.failures < (source.min_failures or 0):
        raise TooThinError(f"{record.detail}, fewer than min_failures")
    if source.min_failures is None and not rates_of(data, source)[TOTAL]["failures"]:
        raise TooThinError(f"{source} has had no failure in {number(record.years)} turbine-years")
    return record


def rate(data: Observations, source: Observed, component: str) -> Estimate[float]:
    record = _record(data, source, component)
    value = record.failures / record.years
    return Estimate(value, value, record.detail, record.drawn_rate, None, record.prior_share)


def _known(value: float | None, what: str, source: Observed, component: str) -> float:
    if value is None:
        which = "" if component == TOTAL else f"{spoken(component)} "
        raise TooThinError(f"the {what} of the {which}failures of {source} is unknown")
    return value


def mttr(data: Observations, source: Observed, component: str) -> Estimate[float]:
    record = _record(data, source, component)
    hours = _known(record.mttr_h, "downtime", source, component)
    detail = record.detail + "; the mean of all components" * (not record.failures)
    return Estimate(hours, hours, detail, lambda chance: hours * record.drawn_severity(chance))


def _per_year(record: _Record, each: float) -> Estimate[float]:
    value = each * record.failures / record.years

    def draw(chance: Chance) -> float:
        return each * record.drawn_severity(chance) * record.drawn_rate(chance)

    return Estimate(value, value, record.detail, draw, None, record.prior_share)


def downtime(data: Observations, source: Observed, component: str) -> Estimate[float]:
    record = _record(data, source, component)
    return _per_year(record, _known(record.mttr_h, "downtime", source, component))


def lost_energy(data: Observations, source: Observed, component: str) -> Estimate[float]:
    record = _record(data, source, component)
    return _per_year(record, _known(record.lost_kwh, "lost energy", source, component))


def repair_cost(data: Observations, source: Observed, component: str) -> Estimate[float]:
    record = _record(data, source, component)
    cost = _known(record.repair_cost, "repair cost", source, component)
    return Estimate(cost, cost, record.detail)


def _uptime(lost: Estimate[float]) -> Estimate[float]:
    """Availability from a year's downtime."""
    draw = lost.draw

    def share(hours: float) -> float:
        return max(0.0, 1 - hours / HOURS_PER_YEAR)

    return replace(
        lost,
        value=share(lost.value),
        summary=share(lost.value),
        detail=f"{lost.detail}; counts failures only",
        draw=(lambda chance: share(draw(chance))) if draw else None,
        scaled=lambda factor: share(lost.value * factor),
    )


def availability(data: Observations, source: Observed, component: str) -> Estimate[float]:
    """By time, in the source's view. For a benchmark or one component, from its failures."""
    if source.scope == "benchmark" or component != TOTAL or source.prior:
        return _uptime(downtime(data, source, component))
    members = data.turbines(source)["turbine_id"].implode()
    rows = data.table("availability").filter(pl.col("turbine_id").is_in(members))
    if rows.height and source.view not in rows["view_name"]:
        hint = suggestion(source.view, rows["view_name"].unique())
        raise UnknownNameError(f"there is no availability view '{source.view}'. {hint}")
    rows = rows.filter(pl.col("counted_h") > 0, view_name=source.view)
    if rows["time_based"].has_nulls():
        raise TooThinError(f"some downtimes of {source} are unknown")
    # Turbines share their weather and their grid, so the month is the independent unit.
    months = rows.group_by("month").agg(pl.sum("counted_h", "unavailable_h")).sort("month")
    if months.height < _FEWEST_MONTHS:
        raise TooThinError(f"{source} has availability for {counted(months.height, 'month')} only")
    hours, down = months["counted_h"].to_numpy(), months["unavailable_h"].to_numpy()
    lost = float(down.sum() / hours.sum())
    variance = float(((down - lost * hours) ** 2).sum() / hours.sum() ** 2)
    variance *= len(hours) / (len(hours) - 1)
    identity = f"availability {source.scope} {data.scope_id(source)}"

    def draw(chance: Chance) -> float:
        return max(0.0, 1 - chance(identity).gamma(lost**2 / variance, variance / lost))

    detail = f"{source}: {source.view} view, {counted(months.height, 'month')}"
    return Estimate(
        1 - lost, 1 - lost, detail, draw if variance else None, lambda f: max(0.0, 1 - lost * f)
    )


def lifetime(data: Observations, source: Observed, component: str) -> Estimate[Lifetime]:
    component = component_named(component)
    if source.scope not in ("fleet", "farm", "model"):
        raise TooThinError(f"lifetimes are fitted for the fleet, farms and models, not {source}")
    fits = data.rows("life_fits", source).filter(component=component)
    if fits.is_empty():
        known = rates_of(data, source)
        if component == TOTAL or component not in known:
            hint = suggestion(component, known.keys() - {TOTAL}, 20)
            raise UnknownNameError(
                f"a lifetime needs a component, not '{component}'. {hint} "
                'Name one with component = "…".'
            )
        raise TooThinError(f"{source} has no replacement of {spoken(component)}")
    fit = fits.row(0, named=True)
    if fit["status"] != "ok":
        raise TooThinError(f"{spoken(component)} of {source}: {fit['reason']}")
    detail = f"{source}: {counted(fit['replacements'], 'replacement')} of {spoken(component)}"
    if fit["replacements"] < (source.min_failures or 0):
        raise TooThinError(f"{detail}, fewer than min_failures")
    shape, scale, rho = fit["shape"], fit["scale_years"], fit["correlation"]
    identity = f"lifetime {source.scope} {data.scope_id(source)} {component}"

    def draw(chance: Chance) -> Lifetime:
        first, second = chance(identity).standard_normal(2)
        second = rho * first + math.sqrt(1 - rho**2) * second
        return Lifetime(
            shape * math.exp(fit["log_shape_se"] * first),
            scale * math.exp(fit["log_scale_se"] * second),
        )

    return Estimate(
        Lifetime(shape, scale),
        scale,
        f"{detail}; shape {number(shape)}",
        draw,
        lambda factor: Lifetime(shape, scale * factor),
    )
