"""For each turbine, how long it pays to replace a major part that fails."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from windledger.models.life_cycle.farm import FarmPart, Option, Refurbishment
from windledger.models.life_cycle.value import replacement_worth
from windledger.schemas.components import component_named
from windledger.tasks.studies.life_cycle import records
from windledger.tasks.studies.life_cycle.checks import MAJOR_PARTS
from windledger.tasks.studies.life_cycle.inputs import Inputs


def _major_parts(inputs: Inputs) -> list[FarmPart]:
    """A real gearbox or generator is worth a sum, even if its lifetime is unknown."""
    parts = [part for part in inputs.farm.parts if part.is_replacement]
    named = {component_named(part.name) for part in inputs.farm.parts}
    reader = inputs.parts
    return parts + [
        FarmPart(name, reader.lifeless.get(name, 0.0), real_ages_years=reader.real_ages(name))
        for name in MAJOR_PARTS
        if name not in named and reader.turbines is not None
    ]


def replacement_rows(inputs: Inputs, option: Option, after: int) -> Iterator[dict[str, object]]:
    """The turbines run until the advised `option` takes them down, or renews the part anyway."""
    farm, real, major = inputs.farm, inputs.parts.turbines, _major_parts(inputs)
    ids: list[str | None] = [None] if real is None else real["turbine_id"].to_list()
    shares = np.ones(len(ids))
    if real is not None:
        yields = records.turbine_yields(inputs.parts.reader.evidence.data, real)
        if yields.sum() and farm.is_net:
            shares = (yields / yields.mean()).fill_null(1.0).to_numpy()
    each = {
        part.name: replace(part, age_years=np.array(part.real_ages_years), real_ages_years=())
        if len(part.real_ages_years) == len(ids)
        else part
        for part in (*farm.parts, *major)
    }
    turbines = replace(farm, energy_mwh=farm.energy_mwh * shares, parts=list(each.values()))
    for part in major:
        years = after
        if isinstance(option, Refurbishment) and part.name not in option.renews:
            years += int(option.life_years)
        worth = cost = np.zeros((len(ids), 1))
        if years:
            worth, cost = replacement_worth(turbines, part.name, years)
        is_known = part.name not in inputs.parts.uncosted and (
            part.is_replacement or part.name in inputs.parts.lifeless
        )
        age = each[part.name].age_years
        ages = np.broadcast_to(farm.age_years if age is None else age, len(ids))
        pays = (worth > cost) & is_known
        last = farm.first_year + pays.shape[1] - 1 - pays[:, ::-1].argmax(axis=1)
        never = "it does not pay in any year" if is_known else "its replacement_cost is unknown"
        for n, turbine in enumerate(ids):
            yield {
                "turbine_id": turbine,
                "component": part.name,
                "age_years": float(ages[n]),
                "replacement_cost": float(part.cost) if is_known else None,
                "break_even_cost": max(float(worth[n, 0]), 0.0),
                "last_year": int(last[n]) if pays[n].any() else None,
                "reason": None if pays[n].any() else never,
            }
