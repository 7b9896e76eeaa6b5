"""A topology study's answer in words: the design, or why there is none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.topology.equipment import Design, Limits, Performance, Subsystem
from windledger.models.topology.search import cheapest_design, most_available_design
from windledger.tasks.studies.topology.inputs import Problem
from windledger.tasks.wording.phrases import counted, listed, money, number


def percent(share: float) -> str:
    """With enough decimals that the shortfall from 100% keeps three digits."""
    decimals = 2 + sum(0 < 1 - share < gap for gap in (1e-2, 1e-3, 1e-4, 1e-5))
    return f"{100 * share:.{decimals}f}".rstrip("0").rstrip(".") + "%"


def design_label(subsystems: Sequence[Subsystem], design: Design) -> str:
    """Such as 'turbines: 4 × V90 + 2 × V112 in 2 strings; lines: 6 × version 4'."""
    parts = []
    for subsystem, layout in zip(subsystems, design, strict=True):
        units = " + ".join(
            f"{count} × {'version ' * version.name.isdigit()}{version.name}"
            for version, count in zip(subsystem.versions, layout.units, strict=True)
            if count
        )
        strings = f" in {counted(layout.strings, 'string')}" if layout.strings else ""
        parts.append(f"{subsystem.name}: {units}{strings}")
    return "; ".join(parts)


def finding(problem: Problem, found: Performance, currency: str) -> str:
    if problem.given:
        opening = "The given design"
    elif problem.settings.has_target:
        opening = "The cheapest design that meets the limits"
    else:
        opening = "The most available design within the budget"
    gwp = found.gwp_g_per_kwh
    energy = f", supplies {percent(found.energy_availability)} of the energy"
    return (
        f"{opening} costs {money(found.cost, currency)} "
        f"({design_label(problem.subsystems, found.design)}). It meets the demand "
        f"{percent(found.availability)} of the time{energy * problem.settings.is_by_energy} and "
        f"leaves {number(found.eens_mwh)} MWh a year "
        f"unsupplied{'' if gwp is None else f', at {number(gwp)} g CO₂ a kWh'}."
    )


def common_stops(problem: Problem) -> str:
    lost = number(100 * (1 - problem.common_availability))
    return f"The whole farm stands for {lost}% of the time, and no spare unit helps then."


def common_stops_forbid(problem: Problem) -> bool:
    """Whether the farm-wide stops alone lose more than a target allows."""
    conditions, limits = problem.conditions, problem.limits
    lost = 1 - problem.common_availability
    demanded = float((np.array(conditions.demands_mw) > 0) @ np.array(conditions.probabilities))
    floor = limits.energy_floor(conditions.mean_demand_mw * HOURS_PER_YEAR)
    return lost > 0 and (1 - lost * demanded <= (limits.min_availability or 0) or 1 - lost <= floor)


def limit_keys(names: Sequence[str]) -> str:
    """The model's limits by their keys in the study file."""
    return listed([name.replace("t_per_year", "lifetime_t") for name in names], 6)


def caps_of(limits: Limits) -> Limits:
    """The budget and the GWP limits, without the targets."""
    return replace(limits, min_availability=None, min_energy_availability=None, max_eens_mwh=None)


def why_infeasible(problem: Problem, top: Performance | None, currency: str) -> str:
    """`top` is the most available design within the budget and the GWP limits, if there is one."""
    space, limits = problem.space, problem.limits
    caps = caps_of(limits)
    names = [name for name, limit in vars(caps).items() if limit is not None]
    if top is None:
        sentences = [f"No design stays within {limit_keys(names)}."]
    else:
        within = f" within {limit_keys(names)}" if names else ""
        by_energy = (limits.min_energy_availability, limits.max_eens_mwh) != (None, None)
        sentences = [
            f"No design meets the limits: the best reachable availability{within} is "
            f"{percent(top.availability)}{' of the time' * by_energy}."
        ]
        if by_energy and (most := most_available_design(space, caps, by_energy=True)):
            sentences.append(
                f"At best {percent(most.energy_availability)} of the energy is supplied, which "
                f"leaves {number(most.eens_mwh)} MWh a year."
            )
    return " ".join([*sentences, _remedy(problem, currency)])


def _remedy(problem: Problem, currency: str) -> str:
    space, limits = problem.space, problem.limits
    if found := cheapest_design(space, replace(limits, budget=None)):
        return f"A budget of {found.cost:,.0f} {currency} would be enough."
    targets = replace(limits, budget=None, max_gwp_g_per_kwh=None, max_gwp_t_per_year=None)
    if (found := cheapest_design(space, targets)) and found.gwp_g_per_kwh is not None:
        tonnes = (found.gwp_t_per_year or 0) * problem.settings.lifetime_years
        return (
            f"Without the GWP limit, a design for {money(found.cost, currency)} would do, at "
            f"{number(found.gwp_g_per_kwh)} g CO₂ a kWh and {number(tonnes)} t over its life."
        )
    idle_time, idle_energy = _beyond_any_turbine(problem)
    if 1 - idle_time < (limits.min_availability or 0):
        follows = problem.settings.demand.follows or problem.settings.demand.series_mw
        return (
            f"For {percent(idle_time)} of the time there is demand while a calm or a storm stops "
            "every turbine, and more turbines do not help then. Lower the target"
            f"{'' if follows else ', or let the demand follow the wind with demand.follows'}."
        )
    if 1 - idle_energy < limits.energy_floor(space.demand_mwh):
        return (
            f"Of the demanded energy, {percent(idle_energy)} falls in calms or storms that stop "
            "every turbine. Relax the target."
        )
    if common_stops_forbid(problem):
        return (
            f"{common_stops(problem)} Relax the target, or set common_availability if this farm "
            "will have a firmer grid connection."
        )
    remedy = "Raise max_units, add larger or more reliable versions, or relax the target."
    return f"{common_stops(problem)} {remedy}" if problem.common_availability < 1 else remedy


def _beyond_any_turbine(problem: Problem) -> tuple[float, float]:
    """The shares of time and of energy in which there is demand, but no version gives power."""
    conditions = problem.conditions
    demands = np.array(conditions.demands_mw)
    idle = demands > 0
    for version in problem.subsystems[problem.generating_position].versions:
        idle &= version.curve.share(conditions.speeds_ms) == 0 if version.curve else False
    chances = idle * np.array(conditions.probabilities)
    return float(chances.sum()), float(chances @ demands) / conditions.mean_demand_mw
