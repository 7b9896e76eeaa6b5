"""The derivations, in the order in which they build on each other."""

from collections.abc import Callable

from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.derive import fleet
from windledger.tasks.derive.actions.gather import derive_actions
from windledger.tasks.derive.energy import availability, common_stops, curves, losses, scada
from windledger.tasks.derive.incidents import (
    definitions,
    exposure,
    failures,
    future_periods,
    incidents,
    quiet_days,
    stops,
)
from windledger.tasks.derive.money import meter, repairs, revenue
from windledger.tasks.derive.quality import coverage, doubts
from windledger.tasks.derive.reliability import (
    benchmarks,
    forecast,
    lifetimes,
    peers,
    rates,
    trends,
)
from windledger.tasks.derive.wind import farm_yield, long_term, references, sites, states
from windledger.warehouse.workspace import Workspace

STEPS: tuple[Callable[[Workspace, ProjectSettings], None], ...] = (
    fleet.derive_fleet,
    meter.derive_meter,
    quiet_days.add_quiet_periods,
    future_periods.end_future_periods,
    exposure.derive_exposure,
    stops.derive_stops,
    sites.aggregate_weather,
    scada.aggregate_scada,
    curves.match_reference_curves,
    curves.derive_power_curves,
    references.choose_references,
    incidents.derive_incidents,
    repairs.match_orders,
    losses.estimate_losses,
    failures.publish_stops,
    losses.total_losses,
    revenue.derive_revenue,
    availability.derive_availability,
    common_stops.derive_common_stops,
    rates.derive_failure_rates,
    definitions.derive_other_definitions,
    benchmarks.compare_with_benchmarks,
    lifetimes.derive_lifetimes,
    trends.derive_trends,
    peers.compare_with_peers,
    forecast.derive_forecast,
    derive_actions,
    states.derive_wind_states,
    long_term.derive_long_term_wind,
    farm_yield.derive_farm_yield,
    coverage.derive_data_quality,
    doubts.publish_doubts,
)
