"""The rows of a life-cycle study's options: each in its best year, and year by year."""

from dataclasses import replace
from typing import Any

import numpy as np

from windledger.models.arrays import Floats
from windledger.models.life_cycle.farm import OperatingFarm, Option, Rebuild
from windledger.models.life_cycle.value import (
    appraise_option,
    break_even_cost,
    break_even_extension,
    option_flows,
    option_values,
)
from windledger.schemas.studies.life_cycle.settings import RUN, LifeCycleSettings
from windledger.tasks.studies.life_cycle.budget import known_figures
from windledger.tasks.studies.life_cycle.inputs import BUDGET_YEARS, Inputs

Row = dict[str, Any]

# The extension whose break-even is given where the study names none.
USUAL_EXTENSION_YEARS = 10


def longest_life(settings: LifeCycleSettings, farm: OperatingFarm) -> float:
    if settings.extension:
        return settings.extension.max_life_years
    return float(farm.design_life_years + USUAL_EXTENSION_YEARS)


def _same_turbines(farm: OperatingFarm) -> Rebuild:
    """New ones with the first year's yield and running cost, at the price after any tariff."""
    one = replace(farm, turbines=1.0, design_life_years=farm.age_years + 1)
    first = option_flows(one, None, 1)
    energy, cost = (float(each[0, 0, 1]) for each in (first.energy_mwh, first.running_cost))
    life, removal = farm.design_life_years, farm.decommissioning_cost
    return Rebuild(0.0, life, farm.turbines, energy, cost, 1.0, removal, prices=farm.prices[-1:])


def _valued(inputs: Inputs, option: Option, after: int) -> Row:
    found = appraise_option(inputs.farm, option, after)
    return {
        "year": inputs.farm.first_year + after,
        "npv": found.npv,
        "irr": found.irr,
        "lcoe_per_mwh": found.lcoe_per_mwh,
        "break_even_price_per_mwh": found.break_even_price_per_mwh,
        "break_even_cost": option and break_even_cost(inputs.farm, option),
        "lowest_debt_cover": found.debt_cover,
    }


def result_rows(settings: LifeCycleSettings, inputs: Inputs, values: Floats | None) -> list[Row]:
    """`values` are those of the priced options by year, and None if they cannot be valued."""
    farm = inputs.farm
    if values is None:
        after = max(int(farm.most_years), BUDGET_YEARS * inputs.is_open_ended)
        row: Row = {"farm": inputs.name, "option": RUN, "year": farm.first_year + after}
        if inputs.missing == {"prices"}:
            found = appraise_option(
                replace(farm, design_life_years=farm.age_years + after), None, after
            )
            row["lcoe_per_mwh"] = found.lcoe_per_mwh
            row["break_even_price_per_mwh"] = found.break_even_price_per_mwh
        return [row]
    best = int(values.max(axis=1).argmax())
    rows = [
        {"option": name, "best": n == best} | _valued(inputs, option, int(values[n].argmax()))
        for n, (name, option) in enumerate(inputs.options.items())
    ]
    rows[0]["break_even_cost"] = break_even_extension(farm, longest_life(settings, farm))
    if inputs.parts.turbines is not None and all(o.kind != "full" for o in settings.options):
        rows[0]["break_even_rebuild_cost"] = break_even_cost(farm, _same_turbines(farm))
    for name, option in inputs.unpriced.items():
        if option:
            cost = break_even_cost(farm, option)
            after = int(option_values(farm, [replace(option, cost=cost)]).argmax())
            rows.append({"option": name, "year": farm.first_year + after, "break_even_cost": cost})
    return [{"farm": inputs.name} | row for row in rows]


def option_rows(inputs: Inputs, values: Floats) -> list[Row]:
    return [
        {"option": name, "year": inputs.farm.first_year + after, "npv": npv}
        for name, yearly in zip(inputs.options, values.tolist(), strict=True)
        for after, npv in enumerate(yearly)
    ]


def year_rows(inputs: Inputs, name: str, year: int) -> list[Row]:
    farm, after = inputs.farm, year - inputs.farm.first_year
    if after > farm.most_years:
        farm = replace(farm, design_life_years=farm.age_years + after)
    flows = option_flows(farm, inputs.options[name], after)
    columns = {column: values[0] for column, values in known_figures(inputs, flows).items()}
    if inputs.has("energy_mwh", "prices", "operation_cost_per_year"):
        for column in ("tax", "borrowed", "debt_service", "cash_flow"):
            columns[column] = np.broadcast_to(getattr(flows, column), flows.cash_flow.shape)[0, 0]
    opens_with_payment = bool(flows.cash_flow[0, 0, 0] or flows.investment[0, 0, 0])
    last = flows.cash_flow.shape[2] if after or inputs.options[name] else 1
    return [
        {"option": name, "year": farm.first_year + date - 1}
        | {column: float(values[date]) for column, values in columns.items()}
        for date in range(0 if opens_with_payment else 1, last)
    ]
