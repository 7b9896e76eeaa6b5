"""Tables of the farm sizing study."""

from windledger.schemas.table import Table, flag, integer, real, share, text
from windledger.schemas.tables.columns import STUDY

COST_PARTS = ("capital", "operation", "preventive", "corrective", "overhaul", "residual")

_STATUS = text(
    "status",
    "'ok', or 'infeasible' if no allowed size covers the demand",
    required=True,
    choices=("ok", "infeasible"),
)
_AVAILABILITY = share("system_availability", "Expected share of the required energy that is met")
_ANNUAL_COST = real("annual_cost", "Annuity of capital, inefficiency and corrective cost", low=0)
_LIFE_CYCLE_COST = real("life_cycle_cost", "Present value of all the parts of cost that are given")

SIZING_RESULTS = Table(
    "sizing_results",
    "Each farm size that covers the required energy; one row with the reason if none does",
    (
        STUDY,
        integer("turbines", "Number of turbines", low=1),
        _AVAILABILITY,
        _ANNUAL_COST,
        flag("optimal", "Whether this size costs least", required=True),
        _STATUS,
        text("reason", "Why no size is feasible"),
        real("turbine_energy_mwh", "Yearly yield of a turbine that never stops", low=0),
        share("turbine_availability", "Share of the time that one turbine is up"),
        real("produced_mwh", "What the farm can produce in a year, on average", low=0),
        real("delivered_mwh", "The part of the required energy that it meets", low=0),
        real("capital_annuity", "Capital cost as an equal yearly amount", low=0),
        real("inefficiency_cost", "Value of the energy charged as missed, a year", low=0),
        real("corrective_cost", "Repairs, a year", low=0),
        _LIFE_CYCLE_COST,
        real("lcoe_per_mwh", "Levelised cost of delivered energy, without the inefficiency cost"),
        real("lcoe_produced_per_mwh", "The same, if the surplus can be used too"),
        share("common_availability", "Share of the time without a stop of the whole farm"),
    ),
    key=("study", "turbines"),
    history=True,
)

SIZING_COSTS = Table(
    "sizing_costs",
    "The life-cycle cost of the optimal farm in six parts",
    (
        STUDY,
        integer("position", "Order of the parts", required=True, low=1),
        text("part", "'operation' includes inefficiency", required=True, choices=COST_PARTS),
        real("cost_per_year", "As an equal yearly amount; null if the study file gives none"),
        real("present_value", "Over the lifetime; salvage can make the residual part negative"),
        text("note", "What the study file does not give"),
    ),
    key=("study", "position"),
    history=True,
)

SIZING_GRID = Table(
    "sizing_grid",
    "The optimal farm for several demands and energy values",
    (
        STUDY,
        real("required_energy_mwh", "The yearly demand", required=True, low=0),
        real("energy_value_per_mwh", "What missed energy costs", required=True, low=0),
        _STATUS,
        integer("turbines", "The optimal number of turbines", low=1),
        _AVAILABILITY,
        _ANNUAL_COST,
        _LIFE_CYCLE_COST,
    ),
    key=("study", "required_energy_mwh", "energy_value_per_mwh"),
)

SIZING_IMPACT = Table(
    "sizing_impact",
    "Failure impact in the optimal farm, from the farm down to the component",
    (
        STUDY,
        integer("position", "Farm, turbine, then components, the worst first", required=True),
        text("level", "The level", required=True, choices=("farm", "turbine", "component")),
        text("part", "The farm, a turbine, or the component", required=True),
        integer("units", "How many of them the farm has", required=True, low=1),
        share("unavailability", "Of one unit", required=True),
        share("criticality", "Share of the farm's loss due to all units; null if none ever stops"),
        share("unit_criticality", "Share due to one unit"),
        real("propagation", "unit_criticality × the farm's unavailability / its own", low=0),
        real("missed_energy_mwh", "Required energy missed a year because of all units", low=0),
    ),
    key=("study", "position"),
)

TABLES = (SIZING_RESULTS, SIZING_COSTS, SIZING_GRID, SIZING_IMPACT)
SHEETS = (SIZING_RESULTS, SIZING_COSTS)
