"""The sizing study's tables, in sentences."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from windledger.models.sizing.impact import COMMON_STOPS
from windledger.models.sizing.sizes import SizingCase, fewest_turbines, turbine_availability
from windledger.schemas.components import UNASSIGNED
from windledger.schemas.studies.sizing.settings import MOST_TURBINES, SizingSettings
from windledger.tasks.studies.answering.kind import Spread, premise
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.sizing.inputs import OTHER_STOPS
from windledger.tasks.wording.phrases import counted, listed, money, number, probability, spoken

Row = dict[str, Any]

INFEASIBLE = "no feasible size"
MARGIN = "energy_margin_mwh"


def infeasible(case: SizingCase, limit: int) -> str:
    needed = fewest_turbines(case)
    if not case.common_availability:
        return "No farm covers the demand: it stands as a whole all the time."
    if needed is None:
        return "No farm covers the demand: a turbine yields nothing. Check its wind and its curve."
    most_mwh = limit * case.turbine_availability * case.turbine_energy_mwh
    remedy = "Raise max_turbines or lower" if needed <= MOST_TURBINES else "Check the unit of"
    lost = 1 - case.common_availability
    common = f" Stops of the whole farm take {number(100 * lost)}% of the time." if lost else ""
    return (
        f"No allowed size covers {number(case.required_energy_mwh, 6)} MWh a year: that takes "
        f"{counted(needed, 'turbine')}, and the limit of {limit:,} gives {number(most_mwh, 6)} "
        f"MWh.{common} {remedy} required_energy_mwh."
    )


def verdict(settings: SizingSettings, results: pl.DataFrame, currency: str) -> Iterator[str]:
    best, smallest = (
        results.row(by_predicate=pl.col("optimal"), named=True),
        results.row(0, named=True),
    )
    turbines, objective = best["turbines"], settings.minimise
    over = "a year" if objective == "annual_cost" else f"over {settings.lifetime_years} years"
    counts = "for capital, repairs and missed energy" if objective == "annual_cost" else "in all"
    # Rounded down, so that a farm that misses a little never reads as 100%.
    met = math.floor(best["system_availability"] * 1e4) / 100
    yield (
        f"Build {counted(turbines, 'turbine')}: that meets {met:g}% of the required "
        f"{number(settings.required_energy_mwh, 6)} MWh a year and costs "
        f"{money(best[objective], currency)} {over} {counts}."
    )
    if turbines > smallest["turbines"]:
        yield (
            f"{counted(smallest['turbines'], 'turbine')} would cover the demand on average, but "
            f"cost {money(smallest[objective] - best[objective], currency)} more {over} because "
            "of missed energy."
        )
    elif results.height > 1:
        extra = money(results[objective][1] - best[objective], currency)
        yield f"Fewer cannot cover the demand, and one more would cost {extra} more {over}."
    if turbines == results["turbines"].max():
        yield "That is the largest size tried; a larger farm may cost less: raise max_turbines."
    whole_life = results.sort("life_cycle_cost", "turbines")["turbines"][0]
    if whole_life != turbines:
        yield (
            f"With the other life-cycle costs, the cheapest size is {whole_life:,}: set minimise = "
            '"life_cycle_cost" to decide by them.'
        )


def levelised_cost(results: pl.DataFrame, costs: Sequence[Row], currency: str) -> Iterator[str]:
    lcoe = money(results.filter("optimal")["lcoe_per_mwh"].item(), currency)
    missing = [row["part"] for row in costs if "note" in row]
    without = f", without {listed(missing)} costs, which are not given" if missing else ""
    yield f"Each MWh delivered costs {lcoe}{without}."


def common_stops(case: SizingCase, missed: float) -> Iterator[str]:
    if lost := 1 - case.common_availability:
        yield (
            f"The whole farm stands for {number(100 * lost)}% of the time. That causes "
            f"{lost / missed:.0%} of the missed energy, and no spare turbine helps then."
        )


def worst_part(impacts: Sequence[Row]) -> Iterator[str]:
    shares = {r["part"]: r["criticality"] for r in impacts if r["level"] == "component"}
    shares.pop(COMMON_STOPS, None)
    if not any(shares.values()):
        return
    unassigned = shares.pop(UNASSIGNED, 0.0)
    if other := shares.pop(OTHER_STOPS, 0.0):
        yield f"Stops other than failures cause {other:.0%} of the missed energy."
    if (worst := next(filter(shares.get, shares), None)) and shares[worst] >= 0.005:
        yield f"The worst component is {spoken(worst)}, with {shares[worst]:.0%} of missed energy."
    if unassigned >= 0.1:
        yield f"{unassigned:.0%} of the missed energy is due to failures with no component."


def remarks(settings: SizingSettings, case: SizingCase, impacts: Sequence[Row]) -> Iterator[str]:
    if case.formulation == "published":
        yield "The published formulation counts at most one failure a turbine-year."
    from_failures = turbine_availability(case.failure_rate_per_year, case.mttr_h)
    if settings.availability is None:
        causes = "failures and farm-wide stops" if case.common_availability < 1 else "failures"
        yield f"Only {causes} stop a turbine here; set availability to count other stops too."
    elif case.turbine_availability > from_failures:
        yield f"availability is higher than the {from_failures:.2%} that the failures allow."
    if settings.wind and not settings.energy_loss:
        yield "The yield has no further wake or electrical losses; energy_loss takes them off."
    if all(row["level"] != "component" for row in impacts):
        yield "Failure impact ends at the turbine, because no downtime is known by component."


def confidence(spreads: Sequence[Spread], evidence: Evidence) -> str:
    spread = spreads[0]
    choice, best = spread.decision.choice, spread.probability_best or 0.0
    if choice == INFEASIBLE:
        return f"Some allowed size is feasible with probability {probability(1 - best)}."
    sentence = (
        f"{premise(evidence)}, {choice} is the best choice with probability {probability(best)}"
    )
    rival = next((c for c in spread.choices if c not in (choice, INFEASIBLE)), None)
    if rival and spread.choices[rival] >= 0.01:
        sentence += f", and {rival} with {probability(spread.choices[rival])}"
    margins = spread.values[MARGIN]
    short = sum(margin < 0 for margin in margins) / len(margins)
    if short >= 0.01:
        sentence += (
            f"; the advised farm falls short of the demand with probability {probability(short)}"
        )
    return f"{sentence}."
