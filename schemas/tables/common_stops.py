"""Tables of the stops that a farm's turbines have in common."""

from windledger.schemas.table import Table, flag, real, share, text
from windledger.schemas.tables.columns import MONTH, SCOPE, SCOPE_ID, TURBINE_ID
from windledger.schemas.tables.energy import AVAILABILITY, DOWN_CATEGORIES

# With less of the downtime compared, one stop would decide the split of all the rest.
ENOUGH_COMPARED = 0.1

_VIEW_NAME = AVAILABILITY.column("view_name")

COMMON_STOPS = Table(
    "common_stops",
    "Availability by time as the product of a part common to the farm and an independent part",
    (
        SCOPE,
        SCOPE_ID,
        _VIEW_NAME,
        share("time_based", "The availability, as in availability_rollup"),
        share("common_availability", "Share of the time without a stop of the whole farm"),
        share("independent_availability", "Share of that time in which a turbine is up"),
        share("compared_share", "Share of the downtime in which a neighbour's state is known"),
        text("main_category", "The category with most common downtime", choices=DOWN_CATEGORIES),
        flag("counts_grid", "Whether the view counts the grid's stops", required=True),
        text("reason", "Why the two parts are unknown"),
    ),
    key=("scope", "scope_id", "view_name"),
)

COMMON_STOP_HOURS = Table(
    "common_stop_hours",
    "The downtime behind common_stops, for each turbine's months that have some",
    (
        TURBINE_ID,
        MONTH,
        _VIEW_NAME,
        real("compared_h", "Downtime in which a neighbour's state is known", required=True, low=0),
        real("common_h", "The part of it that is common to the farm", required=True, low=0),
        real("common_failure_h", "The part of that which is failures", required=True, low=0),
    ),
    key=("turbine_id", "month", "view_name"),
)

TABLES = (COMMON_STOPS, COMMON_STOP_HOURS)
