from . import repowering, topology
from .cms.budget import (
    MonitoredGroup,
    MonitoringEffect,
    break_even_reduction,
    downtime_energy_kwh,
    monitoring_budget,
    monitoring_loan,
)
from .finance import annuity, cumulative_npv, irr, lcoe, npv, payback_year, present_value
from .financing import Debt, Tax, depreciation, loan_payments, tax_due
from .life_cycle.farm import (
    Extension,
    FarmPart,
    OperatingFarm,
    PricePeriod,
    Rebuild,
    Refurbishment,
    ServiceContract,
)
from .life_cycle.value import (
    appraise_option,
    break_even_cost,
    break_even_extension,
    option_flows,
    option_values,
    replacement_worth,
)
from .offshore.power import PowerChain, chain_power_kw
from .reliability.bursts import count_dispersion
from .reliability.lifetimes import (
    NoFitError,
    WeibullFit,
    expected_replacements,
    fit_weibull,
    kaplan_meier,
)
from .reliability.pooling import PooledRates, pool_rates
from .reliability.rates import (
    burst_interval,
    poisson_interval,
    predicted_count_interval,
    rate_ratio_interval,
)
from .reliability.trends import damped_years, laplace_test
from .reliability.wear import WearTest, wear_out_test
from .repowering.plans import failure_chance, optimise_repowering, repowering_performance
from .sizing.impact import failure_impacts
from .sizing.sizes import SizingCase, TurbineCosts, farm_sizes, turbine_availability
from .topology.conditions import Conditions, CubicCurve, PointCurve, demand_levels, demand_series
from .topology.front import pareto_front
from .topology.search import cheapest_design, most_available_design
from .topology.space import design_space, evaluate_design, supply_exceedance
from .wind.climate import (
    air_density,
    fit_wind_weibull,
    log_law_factor,
    shear_exponent,
    vector_mean_deg,
)
from .wind.power_curve import expected_power, power_at

__all__ = [
    "Conditions",
    "CubicCurve",
    "Debt",
    "Extension",
    "FarmPart",
    "MonitoredGroup",
    "MonitoringEffect",
    "NoFitError",
    "OperatingFarm",
    "PointCurve",
    "PooledRates",
    "PowerChain",
    "PricePeriod",
    "Rebuild",
    "Refurbishment",
    "ServiceContract",
    "SizingCase",
    "Tax",
    "TurbineCosts",
    "WearTest",
    "WeibullFit",
    "air_density",
    "annuity",
    "appraise_option",
    "break_even_cost",
    "break_even_extension",
    "break_even_reduction",
    "burst_interval",
    "chain_power_kw",
    "cheapest_design",
    "count_dispersion",
    "cumulative_npv",
    "damped_years",
    "demand_levels",
    "demand_series",
    "depreciation",
    "design_space",
    "downtime_energy_kwh",
    "evaluate_design",
    "expected_power",
    "expected_replacements",
    "failure_chance",
    "failure_impacts",
    "farm_sizes",
    "fit_weibull",
    "fit_wind_weibull",
    "irr",
    "kaplan_meier",
    "laplace_test",
    "lcoe",
    "loan_payments",
    "log_law_factor",
    "monitoring_budget",
    "monitoring_loan",
    "most_available_design",
    "npv",
    "optimise_repowering",
    "option_flows",
    "option_values",
    "pareto_front",
    "payback_year",
    "poisson_interval",
    "pool_rates",
    "power_at",
    "predicted_count_interval",
    "present_value",
    "rate_ratio_interval",
    "replacement_worth",
    "repowering",
    "repowering_performance",
    "shear_exponent",
    "supply_exceedance",
    "tax_due",
    "topology",
    "turbine_availability",
    "vector_mean_deg",
    "wear_out_test",
]
