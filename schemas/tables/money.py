"""Tables of maintenance costs, captured prices and metered energy."""

from windledger.schemas.table import Table, day, flag, integer, real, share, text, timestamp
from windledger.schemas.tables.columns import PROVENANCE
from windledger.schemas.tables.inputs import METER, WORK_ORDERS

WORKS = ("planned", "corrective", "unknown")
MATCHES = ("during", "same_part", "close", "stop", "planned", "farm", "none")

_FARM = text("farm", "The wind farm")
_YEAR = integer("year", "Calendar year in the project's time zone", required=True)
_CURRENCY = text("currency", "The project's, or another for which no exchange rate is set")

ORDERS = Table(
    "orders",
    "Each work order once, with the incident that it belongs to and the reason; file and line "
    "cite its first line",
    (
        integer("order_number", "Numbers the orders of this warehouse", required=True),
        *map(WORK_ORDERS.column, ("order_id", "turbine_id")),
        _FARM,
        timestamp("started_at", "When the work began", required=True),
        timestamp("ended_at", "When it ended"),
        flag("planned", "By its type, else its description, else a failure that it matches"),
        text("component", "Part of the turbine; 'unassigned' if nothing names it", required=True),
        text("message", "The description of its first line"),
        flag("replacement", "Whether the part was replaced", required=True),
        real("labour_h", "Hours worked"),
        real("cost", "Its lines less credits; null if unknown, or in several currencies"),
        _CURRENCY,
        integer("lines", "Lines that count for it", required=True, low=1),
        integer("incident_id", "The incident that it belongs to, if any"),
        integer("failure_id", "The failure that it repairs, if any"),
        text("rule", f"What decided that: {', '.join(MATCHES)}", required=True, choices=MATCHES),
        text("reason", "That, in words", required=True),
        *PROVENANCE,
    ),
    key=("order_number",),
)

MAINTENANCE_COSTS = Table(
    "maintenance_costs",
    "What each farm's work orders cost, by the year in which they began",
    (
        _FARM,
        _YEAR,
        text("component", "Part of the turbine; 'all' is the total", required=True),
        text("work", "'planned', 'corrective' or 'unknown'", required=True, choices=WORKS),
        _CURRENCY,
        integer("orders", "Number of orders", required=True, low=0),
        integer("orders_without_cost", "Of those, the ones that give none", required=True, low=0),
        real("cost", "The costs that are known, less credits"),
        real("logged_cost", "Of that, what event logs give for failures that no order costs"),
        real("turbine_years", "The farm's time in service that its orders cover", low=0),
        real("cost_per_turbine_year", "The cost over that time"),
    ),
    key=("farm", "year", "component", "work", "currency"),
)

CAPTURED_PRICES = Table(
    "captured_prices",
    "The market price that each farm's energy met, beside the plain mean of the same hours",
    (
        _FARM,
        _YEAR,
        text("area", "The area whose prices these are"),
        _CURRENCY,
        text("basis", "Where the energy comes from", choices=("meter", "scada")),
        real("hours", "Time with energy and a price; without a basis, with a price", low=0),
        share("coverage", "That time's share of the year"),
        real("energy_mwh", "Energy delivered in that time", low=0),
        real("captured_price_per_mwh", "The mean price, weighted by that energy"),
        real("mean_price_per_mwh", "The mean price, weighted by time"),
        real("capture_rate", "The first over the second, if the second is positive"),
    ),
    key=("farm", "year"),
)

METER_MONTHS = Table(
    "meter_months",
    "Each farm's metered energy by month, with overlapping intervals counted once",
    (
        _FARM,
        day("month", "First day of the month in the project's time zone", required=True),
        real("energy_kwh", "Energy delivered in the metered time", required=True),
        *map(METER.column, ("availability_loss_kwh", "curtailment_loss_kwh")),
        real("hours", "The metered time", required=True, low=0),
        share("coverage", "Its share of the month", required=True),
    ),
    key=("farm", "month"),
)

ELECTRICAL_LOSSES = Table(
    "electrical_losses",
    "What is lost between turbines and meter, over the meter's intervals in which every turbine "
    "in service has SCADA throughout",
    (
        _FARM,
        integer("year", "Calendar year in the project's time zone; null for all years"),
        real("hours", "The time compared", required=True, low=0),
        real("scada_kwh", "Energy at the turbines in that time", required=True),
        real("meter_kwh", "Energy at the meter in that time", required=True),
        real("loss", "1 - meter / SCADA; null if the two cannot be of the same turbines"),
    ),
    key=("farm", "year"),
)

TABLES = (ORDERS, MAINTENANCE_COSTS, CAPTURED_PRICES, METER_MONTHS, ELECTRICAL_LOSSES)
