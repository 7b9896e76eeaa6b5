"""The farm sizing study: its tables and its decision."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import product

import numpy as np
import polars as pl

from windledger.models import finance
from windledger.models.sizing.impact import failure_impacts
from windledger.models.sizing.sizes import FarmSizes, SizingCase, farm_sizes, fewest_turbines
from windledger.schemas.studies.sizing.settings import MOST_TURBINES, SizingSettings
from windledger.schemas.studies.sizing.tables import (
    SIZING_COSTS,
    SIZING_GRID,
    SIZING_IMPACT,
    SIZING_RESULTS,
)
from windledger.tasks.studies.answering.kind import Answer, Decision, StudyKind
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.sizing import finding
from windledger.tasks.studies.sizing.finding import INFEASIBLE, MARGIN, Row
from windledger.tasks.studies.sizing.inputs import case_of, downtime_by_part
from windledger.tasks.wording.phrases import counted

_DEMAND_STEPS = (0.8, 0.9, 1.0, 1.1, 1.2)
_VALUE_STEPS = (0.5, 1.0, 2.0)


def _limit(settings: SizingSettings, case: SizingCase) -> int:
    return settings.max_turbines or min(2 * (fewest_turbines(case) or 0) + 20, MOST_TURBINES)


def _columns(case: SizingCase, sizes: FarmSizes) -> Row:
    """The columns of `sizing_results` that differ from size to size."""
    present = finance.annuity_factor(case.discount_rate, case.lifetime_years)
    return {
        "turbines": sizes.turbines,
        "system_availability": 1 - sizes.system_unavailability,
        "annual_cost": sizes.differential_cost,
        "produced_mwh": sizes.produced_mwh,
        "delivered_mwh": sizes.delivered_mwh,
        "capital_annuity": sizes.capital,
        "inefficiency_cost": sizes.inefficiency,
        "corrective_cost": sizes.corrective,
        "life_cycle_cost": sizes.total_cost * present,
        "lcoe_per_mwh": sizes.spending / sizes.delivered_mwh,
        "lcoe_produced_per_mwh": sizes.spending / sizes.produced_mwh,
    }


def _optimum(settings: SizingSettings, case: SizingCase, names: Sequence[str]) -> Row:
    """These columns of the cheapest size, and of equals the smallest; None if none is feasible."""
    columns = _columns(case, farm_sizes(case, _limit(settings, case)))
    if not columns["turbines"].size:
        return dict.fromkeys(names)
    best = np.argmin(columns[settings.minimise])
    return {name: columns[name][best].item() for name in names}


def _decision(settings: SizingSettings, case: SizingCase, advised: object = None) -> Decision:
    """`advised` is the size recommended before, whose margin a draw puts to the test."""
    names = (settings.minimise, "turbines", "system_availability", "lcoe_per_mwh")
    measures = _optimum(settings, case, names)
    turbines = measures["turbines"]
    tested = advised if isinstance(advised, int) else turbines
    each_mwh = case.turbine_availability * case.turbine_energy_mwh
    measures[MARGIN] = tested and tested * each_mwh - case.required_energy_mwh
    choice = counted(turbines, "turbine") if turbines else INFEASIBLE
    return Decision(choice, measures, detail=turbines)


def decide(
    settings: SizingSettings, evidence: Evidence, again: Sequence[Decision] | None
) -> list[Decision]:
    return [_decision(settings, case_of(settings, evidence), again[0].detail if again else None)]


def _grid_rows(settings: SizingSettings, case: SizingCase) -> Iterator[Row]:
    def levels(key: str, steps: Sequence[float]) -> set[float]:
        own = getattr(case, key)
        around = (float(f"{own * step:.12g}") for step in steps if step != 1)
        return {own, *(getattr(settings.grid, key) or around)}

    names = ("turbines", "system_availability", "annual_cost", "life_cycle_cost")
    for demand, value in product(
        levels("required_energy_mwh", _DEMAND_STEPS), levels("energy_value_per_mwh", _VALUE_STEPS)
    ):
        varied = replace(case, required_energy_mwh=demand, energy_value_per_mwh=value)
        row = _optimum(settings, varied, names)
        yield row | {
            "required_energy_mwh": demand,
            "energy_value_per_mwh": value,
            "status": "ok" if row["turbines"] else "infeasible",
        }


def _cost_rows(
    settings: SizingSettings, case: SizingCase, sizes: FarmSizes, best: int
) -> Iterator[Row]:
    parts = {
        "capital": (sizes.capital, ["capital_cost"]),
        "operation": (sizes.operation + sizes.inefficiency, ["operation_cost_per_year"]),
        "preventive": (sizes.preventive, ["preventive_cost_per_year"]),
        "corrective": (sizes.corrective, ["repair_cost_per_hour"]),
        "overhaul": (sizes.overhaul, ["overhaul_cost"]),
        "residual": (sizes.residual, ["dismantling_cost", "salvage_value"]),
    }
    present = finance.annuity_factor(case.discount_rate, case.lifetime_years)
    for position, (part, (costs, keys)) in enumerate(parts.items(), start=1):
        row: Row = {"position": position, "part": part}
        if all(getattr(settings, key) is None for key in keys):
            row["note"] = f"no {' or '.join(keys)} is given"
        # Inefficiency is part of operation, and always known.
        if "note" not in row or part == "operation":
            row |= {"cost_per_year": costs[best], "present_value": costs[best] * present}
        yield row


def _impact_rows(
    case: SizingCase, turbines: int, missed: float, downtime_h: dict[str, float]
) -> Iterator[Row]:
    down, common = 1 - case.turbine_availability, 1 - case.common_availability
    impacts = failure_impacts(turbines, missed, down, downtime_h, common)
    for position, impact in enumerate(impacts, start=1):
        share = impact.criticality
        yield asdict(impact) | {
            "position": position,
            "unit_criticality": share and share / impact.units,
            "missed_energy_mwh": (share or 0.0) * missed * case.required_energy_mwh,
        }


def answer(settings: SizingSettings, evidence: Evidence) -> Answer:
    case = case_of(settings, evidence)
    limit = _limit(settings, case)
    sizes = farm_sizes(case, limit)
    decisions = [_decision(settings, case)]
    grid = list(_grid_rows(settings, case))
    turbine = {
        "turbine_energy_mwh": case.turbine_energy_mwh,
        "turbine_availability": case.turbine_availability,
        "common_availability": case.common_availability,
    }
    if not sizes.turbines.size:
        reason = finding.infeasible(case, limit)
        row = turbine | {"optimal": False, "status": "infeasible", "reason": reason}
        tables = {SIZING_RESULTS: [row], SIZING_COSTS: [], SIZING_GRID: grid, SIZING_IMPACT: []}
        return Answer(tables, decisions, reason, "infeasible", [reason])

    columns = _columns(case, sizes)
    best = int(np.argmin(columns[settings.minimise]))
    results = pl.DataFrame(columns).with_columns(
        optimal=pl.int_range(pl.len()) == best,
        status=pl.lit("ok"),
        reason=None,
        **{name: pl.lit(value) for name, value in turbine.items()},
    )
    costs = list(_cost_rows(settings, case, sizes, best))
    missed = float(sizes.system_unavailability[best])
    downtime_h = downtime_by_part(settings, evidence, case)
    impacts = list(_impact_rows(case, int(sizes.turbines[best]), missed, downtime_h))
    sentences = (
        *finding.verdict(settings, results, evidence.currency),
        *finding.levelised_cost(results, costs, evidence.currency),
        *finding.common_stops(case, missed),
        *finding.worst_part(impacts),
    )
    return Answer(
        {SIZING_RESULTS: results, SIZING_COSTS: costs, SIZING_GRID: grid, SIZING_IMPACT: impacts},
        decisions,
        " ".join(sentences),
        remarks=list(finding.remarks(settings, case, impacts)),
    )


STUDY = StudyKind(
    SizingSettings, answer, decide, finding.confidence, frozenset({"max_turbines", "grid"})
)
