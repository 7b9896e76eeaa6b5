"""What each option is worth in each year, and how far an answer is from turning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windledger.models.arrays import Floats
from windledger.models.financing import Number
from windledger.models.life_cycle.farm import (
    Extension,
    OperatingFarm,
    Option,
    Rebuild,
    Refurbishment,
    draws_in,
)
from windledger.models.life_cycle.flows import Flows, Projection, years_of

# Arrays of this many numbers stay in the processor's cache.
_NUMBERS_AT_ONCE = 60_000
_DEAREST = 1e12


def projection_for(farm: OperatingFarm, options: Sequence[Option]) -> Projection:
    """Long enough for every one of the options in its latest year."""
    longest = max(np.max(years_of(option)) for option in (None, *options))
    return Projection(farm, int(np.max(farm.most_years) + longest))


def values_by_year(projection: Projection, option: Option) -> Floats:
    """Net present values, as draws by years waited; minus infinity beyond the turbines' life."""
    farm = projection.farm
    after, draws = np.arange(np.max(farm.most_years) + 1), draws_in(farm, option)
    chunks = min(after.size, 1 + after.size * draws * projection.dates.size // _NUMBERS_AT_ONCE)
    values = np.concatenate(
        [
            projection.present_value(projection.flows(option, years).cash_flow)
            for years in np.array_split(after, chunks)
        ],
        axis=1,
    )
    allowed = np.where(after <= np.reshape(farm.most_years, (-1, 1)), values, -np.inf)
    return np.broadcast_to(allowed, (draws, after.size))


def option_values(farm: OperatingFarm, options: Sequence[Option] = (None,)) -> Floats:
    """The net present value of every option in every year, as draws by options by years.

    `None` stands for running the farm and then taking it down. The years count from the farm's
    first. Those that a draw's turbines cannot reach are worth minus infinity.
    """
    projection = projection_for(farm, options)
    return np.stack(np.broadcast_arrays(*(values_by_year(projection, o) for o in options)), axis=1)


def option_flows(farm: OperatingFarm, option: Option, after_years: int) -> Flows:
    """Energy and money at each date, if the option is taken after so many years."""
    if not 0 <= after_years <= np.max(farm.most_years):
        raise ValueError(f"after_years must be from 0 to {np.max(farm.most_years):g}")
    return Projection(farm, int(after_years + np.max(years_of(option)))).flows(option, after_years)


def rate_of_return(cash_flows: Floats, discount_rate: float) -> float | None:
    """The rate at which the value of an outlay and its returns, one for each date, is zero.

    Costs of removal at the end give such flows a second root. This is the first root above the
    `discount_rate` if they pay at that rate, and else the first below it.
    """
    flows = np.trim_zeros(np.where(np.abs(cash_flows) > 1e-6, cash_flows, 0))
    if not flows.size or flows[0] > 0:
        return None
    roots = np.roots(flows)
    rates = roots.real[(roots.imag == 0) & (roots.real > 0)] - 1
    pays = flows @ (1 + discount_rate) ** -np.arange(flows.size) >= 0
    near = rates[rates >= discount_rate - 1e-9] if pays else rates[rates < discount_rate + 1e-9]
    return float(near.min() if pays else near.max()) if near.size else None


@dataclass(frozen=True)
class Appraisal:
    """One option in one year. `lcoe_per_mwh` is before tax and debt.

    The `irr` is that of what the option adds to running on for as long as that pays; for running
    itself, that of the farm's `investment`. At the flat `break_even_price_per_mwh`, the option
    ties with running on, and running ties with stopping now. `debt_cover` is the lowest ratio of
    a year's earnings to its debt service.
    """

    npv: float
    irr: float | None
    lcoe_per_mwh: float | None
    break_even_price_per_mwh: float | None
    debt_cover: float | None


def appraise_option(farm: OperatingFarm, option: Option, after_years: int) -> Appraisal:
    """For a farm whose inputs are single numbers."""
    if draws_in(farm, option) > 1:
        raise ValueError("give single numbers, not draws")
    projection = projection_for(farm, [option])
    running_on = after_years + int(values_by_year(projection, None)[0, after_years:].argmax())
    own, other = projection.flows(option, after_years), projection.flows(None, 0)
    added = own.cash_flow
    if option:
        other = projection.flows(None, running_on)
        added = own.cash_flow - other.cash_flow

    def worth(amounts: Floats) -> float:
        return float(projection.present_value(amounts).item())

    energy, more_energy = worth(own.energy_mwh), worth(own.energy_mwh - other.energy_mwh)
    gain = worth(own.cash_flow - other.cash_flow) / (1 - float(farm.tax.rate) if farm.tax else 1)
    needed = worth(own.revenue - other.revenue) - gain
    earnings, service = np.broadcast_arrays(own.revenue - own.running_cost, own.debt_service)
    serviced = (service > 1e-6) & (own.energy_mwh > 0)
    has_outlay = option is not None or bool(farm.investment)
    return Appraisal(
        worth(own.cash_flow),
        rate_of_return(added.ravel(), float(farm.discount_rate)) if has_outlay else None,
        worth(own.running_cost + own.investment) / energy if energy > 0 else None,
        needed / more_energy if more_energy > 1e-9 * energy else None,
        float((earnings[serviced] / service[serviced]).min()) if serviced.any() else None,
    )


def _highest_cost(gain: Callable[[float], float]) -> float:
    """Where a gain that falls with the cost is used up; 0 if there is none to begin with."""
    if gain(0.0) <= 0:
        return 0.0
    # Imported here because it is slow to load, and a budget alone does not need it.
    from scipy import optimize

    return float(optimize.brentq(gain, 0, _DEAREST, xtol=0.01))


def break_even_cost(farm: OperatingFarm, option: Refurbishment | Rebuild) -> float:
    """The most that the option may cost a turbine, and in some year still match running on."""
    projection = projection_for(farm, [option])
    running = values_by_year(projection, None).max()
    return _highest_cost(
        lambda cost: values_by_year(projection, replace(option, cost=cost)).max() - running
    )


def break_even_extension(farm: OperatingFarm, max_life_years: Number) -> float | None:
    """The most that running beyond the design life may cost a turbine.

    None if the design life has ended already, or if `max_life_years` adds no year to it.
    """
    left = int(farm.design_years_left)
    if not 0 <= left < replace(farm, extension=Extension(0, max_life_years)).most_years:
        return None

    def gain(cost: float) -> float:
        values = option_values(replace(farm, extension=Extension(cost, max_life_years)))[0, 0]
        return float(values[left + 1 :].max() - values[: left + 1].max())

    return _highest_cost(gain)


def replacement_worth(farm: OperatingFarm, part: str, years: int) -> tuple[Floats, Floats]:
    """What a new `part` is worth, and what it costs the owner, if the old one fails at the start
    of each of the next `years`, after which the turbine stops in any case.

    Both are for one turbine, in the money of that year and before tax, as draws by years. The
    draws may as well be turbines. Without the part, the turbine stands still and costs nothing.
    """
    outage_h = next(each.mttr_h for each in farm.parts if each.name == part)
    projection = Projection(replace(farm, turbines=1.0, tax=None, debt=None), years)
    after, dates = np.arange(years), projection.dates
    flows = projection.flows(Refurbishment(0.0, years, [part], outage_h=outage_h), after)
    earned = flows.revenue - flows.running_cost
    if farm.extension:
        due = np.reshape(farm.design_years_left, (-1, 1, 1))
        cost = np.reshape(farm.extension.cost, (-1, 1, 1)) * projection.inflated
        # It is paid at the start of the first year that it buys.
        grown = 1 + np.reshape(farm.discount_rate, (-1, 1, 1))
        earned = earned - cost * grown * (dates == due + 1)
    so_far = np.cumsum(earned * projection.discount * (dates > after[:, None]), axis=2)
    worth = so_far.max(axis=2) / projection.discount[:, 0, :years]
    return worth, np.broadcast_to(projection.job_cost(part)[:, 0, 1 : years + 1], worth.shape)
