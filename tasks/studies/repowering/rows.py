"""The rows that one strategy adds to the repowering study's tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

import numpy as np
import polars as pl
from numpy.typing import NDArray

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.repowering import (
    Performance,
    Plan,
    Strategy,
    System,
    failure_chance,
    repowering_performance,
)
from windledger.schemas.studies.repowering import tables
from windledger.schemas.table import Table

LATEST_DUE_YEARS = 1000
_CURVE_POINTS = 100


@dataclass(frozen=True)
class Solved:
    """A strategy with its plans, the best first. Without any, `reason` says why."""

    name: str
    strategy: Strategy
    plans: Sequence[Plan]
    reason: str | None


def planned_age(plan: Plan) -> float | None:
    return plan.age_years if math.isfinite(plan.age_years) else None


def outcome(plan: Plan) -> dict[str, float | None]:
    return {
        "cost_per_year": plan.cost_per_year,
        "availability": plan.availability,
        "repower_age_years": planned_age(plan),
        "safety_probability": plan.safety_probability,
    }


def strategy_tables(
    system: System, solved: Solved, turbines: pl.DataFrame, today: date
) -> dict[Table, pl.DataFrame]:
    frames = {tables.REPOWERING_RESULTS: tables.REPOWERING_RESULTS.frame([_result(system, solved)])}
    if solved.plans:
        plan = solved.plans[0]
        frames |= {
            tables.REPOWERING_DESIGNS: _design(system, plan),
            tables.REPOWERING_RUNNERS_UP: _runners_up(solved.plans),
            tables.REPOWERING_CURVES: _curves(system, solved.strategy, plan),
            tables.REPOWERING_DUE_DATES: _due_dates(system, plan, turbines, today),
        }
    return {
        table: rows.with_columns(strategy=pl.lit(solved.name)) for table, rows in frames.items()
    }


def _feasible(system: System, strategy: Strategy, at: Performance) -> NDArray[np.bool_]:
    allowed = at.availability >= (strategy.min_availability or 0)
    allowed &= at.cost_per_year <= (strategy.max_cost_per_year or math.inf)
    if system.safety and at.safety_probability is not None:
        allowed &= at.safety_probability >= system.safety.probability
    return allowed


def _result(system: System, solved: Solved) -> dict[str, object]:
    row: dict[str, object] = {
        "goal": solved.strategy.goal,
        "combinations": system.combinations,
        "reason": solved.reason,
    }
    if not solved.plans:
        return row | {"status": "infeasible"}
    plan = solved.plans[0]
    row |= outcome(plan)
    age = planned_age(plan)
    if age is None:
        return row | {
            "status": "run_to_failure",
            "run_to_failure_cost_per_year": plan.cost_per_year,
        }
    shifts = {"late": age + 1} | ({"early": age - 1} if age > 1 else {})
    at = repowering_performance(system, plan.versions, [age, math.inf, *shifts.values()])
    allowed = _feasible(system, solved.strategy, at)
    for position, side in enumerate(shifts, start=2):
        row[f"{side}_extra_cost_per_year"] = at.cost_per_year[position] - at.cost_per_year[0]
        row[f"{side}_feasible"] = bool(allowed[position])
    return row | {
        "status": "ok",
        "survival_probability": at.survival[0],
        "run_to_failure_cost_per_year": at.cost_per_year[1],
    }


def _design(system: System, plan: Plan) -> pl.DataFrame:
    return tables.REPOWERING_DESIGNS.frame(
        {"component": component, "version": v.name, "shape": v.shape, "scale_years": v.scale_years}
        for component, versions in system.components.items()
        for v in versions
        if v.name == plan.versions[component]
    )


def _runners_up(plans: Sequence[Plan]) -> pl.DataFrame:
    return tables.REPOWERING_RUNNERS_UP.frame(
        {
            "rank": rank,
            "versions": ", ".join(f"{part} = {name}" for part, name in plan.versions.items()),
            **outcome(plan),
        }
        for rank, plan in enumerate(plans, start=1)
    )


def _curve_ages(system: System, plan: Plan) -> NDArray[np.float64]:
    """Well past the optimum or, without one, to the age that one system in twenty reaches."""
    steps = np.arange(1, _CURVE_POINTS + 1) / _CURVE_POINTS
    if age := planned_age(plan):
        return np.sort(np.append(steps * math.e * age, age))
    probe = np.geomspace(1e-9, 1e24, 400)
    return np.asarray(
        steps * probe[np.argmax(failure_chance(system, plan.versions, 0, probe) > 0.95)]
    )


def _curves(system: System, strategy: Strategy, plan: Plan) -> pl.DataFrame:
    ages = _curve_ages(system, plan)
    at = repowering_performance(system, plan.versions, ages)
    optimal = ages == plan.age_years
    return pl.DataFrame(
        {
            "age_years": ages,
            "cost_per_year": at.cost_per_year,
            "availability": at.availability,
            "safety_probability": at.safety_probability,
            "survival_probability": at.survival,
            # An optimum on a limit may come out a rounding error beyond it.
            "feasible": _feasible(system, strategy, at) | optimal,
            "optimal": optimal,
        }
    )


def _due_dates(system: System, plan: Plan, turbines: pl.DataFrame, today: date) -> pl.DataFrame:
    age, year_s = planned_age(plan), HOURS_PER_YEAR * 3600
    since = (datetime.combine(today, time()) - pl.col("age_from")).dt.total_seconds() / year_s
    ages = turbines.select(since.clip(0).fill_null(0)).to_series().to_numpy()

    def chance(until: NDArray[np.float64] | float) -> pl.Expr:
        chances = pl.Series(failure_chance(system, plan.versions, ages, until), nan_to_null=True)
        return pl.when(since.is_not_null()).then(chances)

    left = pl.lit(age, pl.Float64) - since
    wait = round(age * year_s) if age and age <= LATEST_DUE_YEARS else None
    return turbines.select(
        "turbine_id",
        status=pl.when(age is None)
        .then(pl.lit("run_to_failure"))
        .when(since.is_null())
        .then(pl.lit("unknown_age"))
        .when(left < 0)
        .then(pl.lit("overdue"))
        .otherwise(pl.lit("upcoming")),
        age_from=pl.col("age_from").dt.date(),
        age_years=since.clip(0),
        due_date=(pl.col("age_from") + pl.duration(seconds=pl.lit(wait, pl.Int64))).dt.date(),
        years_left=left,
        failure_chance_before_due=pl.when(left >= 0).then(chance(plan.age_years)),
        failure_chance_next_year=chance(ages + 1),
    )
