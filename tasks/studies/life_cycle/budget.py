"""A farm's yearly figures as far as they are known, and its budget for the next five years."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windledger.models.arrays import Floats
from windledger.models.life_cycle.flows import Flows, Projection
from windledger.tasks.studies.answering.draws import Draws
from windledger.tasks.studies.life_cycle.inputs import BUDGET_YEARS, Inputs

COSTS = ("operation_cost", "repair_cost", "replacement_cost", "investment")
RANGED = ("energy_mwh", "revenue", "cost", "cash_flow")

# By column, an array of draws by dates or years. What is unknown is left out.
Figures = dict[str, Floats]


def known_figures(inputs: Inputs, flows: Flows) -> Figures:
    farm, has = inputs.farm, inputs.has
    figures: Figures = {}
    if has("energy_mwh"):
        figures["energy_mwh"] = flows.energy_mwh
    if has("energy_mwh", "prices"):
        figures["revenue"] = flows.revenue
    if has("operation_cost_per_year") or farm.service_contracts:
        figures["operation_cost"] = flows.operation_cost
    for column, cost, is_major in (
        ("repairs", "repair_cost", False),
        ("replacements", "replacement_cost", True),
    ):
        names = [part.name for part in farm.parts if part.is_replacement == is_major]
        if names:
            figures[column] = sum((flows.jobs[name] for name in names), np.zeros(1))
        # A study that lists no such part has said that there is none; a log has not.
        if set(names) - inputs.parts.uncosted or not (names or inputs.parts.log):
            figures[cost] = getattr(flows, cost)
    if figures.keys() & set(COSTS):
        figures["investment"] = flows.investment
    shape = np.broadcast_shapes(flows.cash_flow.shape, *(v.shape for v in figures.values()))
    return {name: np.broadcast_to(values, shape)[:, 0] for name, values in figures.items()}


def _with_luck(inputs: Inputs, flows: Flows, draws: Draws) -> Flows:
    """With whole numbers of jobs, and with windy and calm years, which all farms share."""
    shape = (draws.count, 1, BUDGET_YEARS + 1)
    wind = np.maximum(1 + inputs.year_spread * draws.rng("windy years").standard_normal(shape), 0)
    costs = {False: np.zeros(shape), True: np.zeros(shape)}
    for part in inputs.farm.parts:
        expected = np.broadcast_to(flows.jobs[part.name], shape)
        jobs = draws.rng(f"jobs {inputs.name} {part.name}").poisson(np.minimum(expected, 1e9))
        costs[part.is_replacement] += (
            flows.job_costs[part.name] * jobs / np.maximum(expected, 1e-12)
        )
    return replace(
        flows,
        energy_mwh=flows.energy_mwh * wind,
        revenue=flows.revenue * wind,
        repair_cost=costs[False],
        replacement_cost=costs[True],
    )


def budget_of(inputs: Inputs, draws: Draws | None = None) -> Figures:
    """The farm runs on as it is, for as long as it may."""
    farm = inputs.farm
    # A farm that runs on past the budget's end is taken down at no date within it.
    years = BUDGET_YEARS + 1 if inputs.is_open_ended else np.reshape(farm.most_years, (-1, 1))
    flows = Projection(farm, BUDGET_YEARS).flows(None, years)
    figures = {}
    for name, dated in known_figures(
        inputs, _with_luck(inputs, flows, draws) if draws else flows
    ).items():
        figures[name] = np.column_stack((dated[:, :2].sum(axis=1), dated[:, 2:]))
    if costs := [figures[name] for name in COSTS if name in figures]:
        figures["cost"] = np.sum(costs, axis=0)
    if "revenue" in figures and inputs.has("operation_cost_per_year"):
        figures["cash_flow"] = figures["revenue"] - figures["cost"]
    return figures


def by_period(figures: Figures, first_year: int) -> dict[int | None, Mapping[str, Floats]]:
    """Each year's figures, and under None their total."""
    periods: dict[int | None, Mapping[str, Floats]] = {
        first_year + n: {name: values[:, n] for name, values in figures.items()}
        for n in range(BUDGET_YEARS)
    }
    return periods | {None: {name: values.sum(axis=1) for name, values in figures.items()}}


def subject_of(year: int | None) -> str:
    return "five-year budget" if year is None else f"budget {year}"


def with_range(row: Mapping[str, Any], ends: Mapping[str, Sequence[float]]) -> dict[str, Any]:
    """With `_low` and `_high` from each figure's draws, widened to hold the figure itself.

    A dear job that comes in under a tenth of the years lifts the mean above the 90% point.
    """
    ranged = dict(row)
    for name, points in ends.items():
        ranged[f"{name}_low"] = min(*points, row[name])
        ranged[f"{name}_high"] = max(*points, row[name])
    return ranged
