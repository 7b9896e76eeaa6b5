"""The repowering study's results in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from windledger.models.repowering import Plan, Search, Strategy, System
from windledger.tasks.studies.answering.kind import Spread, premise
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.repowering.rows import Solved, planned_age
from windledger.tasks.wording.phrases import counted, listed, money, number, probability, spoken

NO_PLAN = "no feasible plan"


def choice(system: System, plan: Plan) -> str:
    """Leaves out the age, which moves a little with every new failure."""
    action = "repower at a planned age" if planned_age(plan) else "run to failure"
    return action + _with_versions(system, plan)


def _with_versions(system: System, plan: Plan) -> str:
    chosen = [
        f"{spoken(component)} = {version}"
        for component, version in plan.versions.items()
        if len(system.components[component]) > 1
    ]
    return f" with {listed(chosen, len(chosen))}" if chosen else ""


def _percent(share: float) -> str:
    """With enough decimals to tell how far it is from 100%."""
    decimals = 2 - math.floor(math.log10(max(100 * (1 - share), 1e-6)))
    return f"{number(100 * share, 2 + max(decimals, 0))}%"


def why_infeasible(search: Search, strategy: Strategy, currency: str) -> str:
    safety = search.system.safety
    cheapest = search.best(Strategy("min_cost"))
    if safety and not cheapest:
        return (
            f"No plan has a {_percent(safety.probability)} chance of no failure in "
            f"{_years(safety.years)}; the best reaches {_percent(search.highest_safety())}. "
            "Lower safety.probability or safety.years, or offer longer-lived versions."
        )
    plan = "safe plan" if safety else "plan"
    floor, cap = strategy.min_availability, strategy.max_cost_per_year
    reaching = search.best(Strategy("min_cost", min_availability=floor))
    if floor and not reaching:
        best = search.best(Strategy("max_availability"))[0].availability
        return (
            f"No {plan} reaches min_availability = {floor:g}; the best reaches {_percent(best)}. "
            "Lower the target."
        )
    return (
        f"No {plan}{f' with min_availability = {floor:g}' if floor else ''} stays within "
        f"max_cost_per_year = {cap:,.10g}; the cheapest costs "
        f"{number(reaching[0].cost_per_year, 6)} {currency} a year. Raise the budget."
    )


def about_plan(search: Search, strategy: Strategy, plan: Plan) -> str | None:
    """What a reader should know before acting on it, if anything."""
    notes = [_about_age(search.system, plan)]
    if strategy.aim == "compromise" and strategy.ideal == "own":
        rival = search.best(Strategy("min_cost", min_availability=plan.availability))
        if rival and rival[0].cost_per_year < 0.999 * plan.cost_per_year:
            notes.append(
                'Another plan is cheaper and at least as available; ideal = "common" avoids that.'
            )
    return " ".join(filter(None, notes)) or None


def _about_age(system: System, plan: Plan) -> str | None:
    if plan.at_shortest_age:
        return (
            "The optimum lies at the shortest age searched. Check that planned_cost and "
            "planned_hours are realistic, and that the limits are not too strict."
        )
    if planned_age(plan):
        return None
    chosen = (v for c, vs in system.components.items() for v in vs if v.name == plan.versions[c])
    ageless = all(v.shape <= 1 for v in chosen) and not system.structure.spares
    return "No planned age beats running to failure" + (
        ", since no part wears out in this model." if ageless else "."
    )


def _years(years: float) -> str:
    return f"{number(years)} year{'s' * (number(years) != '1')}"


def finding(
    system: System,
    solved: Sequence[Solved],
    result: Mapping[str, Any],
    due: pl.DataFrame,
    turbines: pl.DataFrame,
    currency: str,
) -> str:
    """About the first strategy, from its rows of the results and the due dates."""
    first, *others = solved
    sentences = [first.reason]
    if first.plans:
        plan = first.plans[0]
        age, versions = planned_age(plan), _with_versions(system, plan)
        action = f"Repower at an age of {_years(age)}" if age else "Run to failure"
        sentences = [
            f"{action}{versions}: {money(plan.cost_per_year, currency)} a turbine-year at "
            f"{_percent(plan.availability)} availability.",
            first.reason,
            *([_timing(result, currency), _due(due, turbines)] if age else []),
        ]
    if others:
        sentences[0] = f"Strategy “{first.name}”: {sentences[0]}"
    ages = [age for other in others if other.plans and (age := planned_age(other.plans[0]))]
    if ages:
        span = " to ".join(dict.fromkeys((number(min(ages)), number(max(ages)))))
        sentences.append(f"Other strategies repower at {span} years.")
    for names, outcome in (
        (
            [o.name for o in others if o.plans and not planned_age(o.plans[0])],
            "Running to failure is best",
        ),
        ([o.name for o in others if not o.plans], "There is no feasible plan"),
    ):
        if names:
            sentences.append(f"{outcome} under {listed([f'“{name}”' for name in names])}.")
    return " ".join(filter(None, sentences))


def _timing(result: Mapping[str, Any], currency: str) -> str:
    def change(extra: float) -> str:
        return f"{money(abs(extra), currency)} a year {'less' if extra < 0 else 'more'}"

    clauses = [
        f"acting a year {side} {change(extra)}"
        + ("" if result[f"{side}_feasible"] else " (outside the limits)")
        for side in ("early", "late")
        if (extra := result[f"{side}_extra_cost_per_year"]) is not None
    ]
    never = change(result["run_to_failure_cost_per_year"] - result["cost_per_year"])
    return f"{listed([f'Running to failure would cost {never}', *clauses])}."


def _due(due: pl.DataFrame, turbines: pl.DataFrame) -> str:
    overdue = due.filter(status="overdue").sort("due_date", "turbine_id")["turbine_id"].to_list()
    upcoming = due.filter(status="upcoming").drop_nulls("due_date").sort("due_date", "turbine_id")
    unknown = due.filter(status="unknown_age").height
    sentences = []
    if overdue:
        sentences.append(
            f"Overdue: {len(overdue):,} of {counted(due.height, 'turbine')} ({listed(overdue, 3)})."
        )
    if upcoming.height:
        row = upcoming.row(0, named=True)
        chance = row["failure_chance_before_due"]
        sentences.append(
            f"{row['turbine_id']} is due next, in {row['due_date']:%B %Y}"
            + ("." if chance is None else f"; its chance of failing before then is {chance:.0%}.")
        )
    if renewed := turbines.filter("renewed").height:
        sentences.append(
            f"In {counted(renewed, 'turbine')} every part has been replaced, so the age is that of "
            "the oldest part."
        )
    if partly := turbines.filter(pl.col("new_parts") > 0, ~pl.col("renewed")).height:
        sentences.append(
            f"In {counted(partly, 'turbine')} the age runs from commissioning, though the logs "
            "show some newer parts."
        )
    if unknown:
        sentences.append(
            f"The turbine list lacks the commissioning date of {counted(unknown, 'turbine')}."
        )
    return " ".join(sentences)


def confidence(spreads: Sequence[Spread], evidence: Evidence) -> str:
    spread = spreads[0]
    if spread.decision.choice == NO_PLAN:
        feasible = probability(1 - spread.choices.get(NO_PLAN, 0))
        return f"Allowing for the uncertain inputs, a plan exists with probability {feasible}."
    best = probability(spread.probability_best or 0.0)
    sentences = [f"{premise(evidence)}, the plan is the best choice with probability {best}."]
    if infeasible := spread.choices.get(NO_PLAN):
        sentences.append(f"With probability {probability(infeasible)} no plan meets the limits.")
    if spread.decision.measures["repower_age_years"] is not None:
        sentences.append(_window(spread, evidence))
    return " ".join(filter(None, sentences))


def _deciles(spread: Spread, measure: str) -> tuple[float, float]:
    """P10 and P90 over the feasible draws, in which running to failure counts as never."""
    finite = spread.values.get(measure, ())
    values = [*finite, *[math.inf] * (len(spread.values["cost_per_year"]) - len(finite))]
    low, high = np.quantile(values or [math.inf], (0.1, 0.9), method="inverted_cdf")
    return float(low), float(high)


def _window(spread: Spread, evidence: Evidence) -> str:
    early, late = _deciles(spread, "repower_age_years")
    if math.isinf(early):
        return ""
    if math.isinf(late):
        return (
            f"The best age is unlikely to be under {_years(early)} (P10), and running to failure "
            "cannot be ruled out."
        )
    ages = f"The best age lies between {number(early)} and {_years(late)} (P10 to P90)"
    first, last = _deciles(spread, "first_due_year")
    if math.isinf(last):
        return f"{ages}."
    start, end = math.floor(first), math.floor(last)
    when = f"in {start}" if start == end else f"between {start} and {end}"
    if end < evidence.today.year:
        return f"{ages}: the oldest turbine was due {when}."
    return f"{ages}: for the oldest turbine, repower {when}."
