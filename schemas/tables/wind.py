"""Tables of wind states, long-term wind and yield, and the quality of the series behind them."""

from windledger.schemas.table import Table, View, day, flag, integer, real, share, text, timestamp
from windledger.schemas.tables.columns import MONTH, SCOPE, SCOPE_ID, TURBINE_ID

_SITE = text("site", "The weather site", required=True)
_DENSITY = real("air_density_kg_m3", "Mean air density at hub height, where known", low=0)
_STATE = (
    SCOPE,
    SCOPE_ID,
    real("speed_low_ms", "Lower edge of the bin, which belongs to it", required=True, low=0),
    real("speed_high_ms", "Upper edge of the bin", required=True, low=0),
    real("mean_speed_ms", "Mean wind speed in the bin", required=True, low=0),
    share("probability", "Share of the time in the bin", required=True),
)
_FIT = (
    real("slope", "Slope of the regression on the reference"),
    real("intercept_ms", "Its intercept"),
    share("r_squared", "Share of the variance that it explains"),
)

WIND_STATES = Table(
    "wind_states",
    "Wind at hub height in 1 m/s bins, weighted by time and season, for each scope and site",
    (*_STATE, real("hours", "Time in the bin", required=True, low=0)),
    key=("scope", "scope_id", "speed_low_ms"),
)

WIND_FITS = Table(
    "wind_fits",
    "Mean wind at hub height and its Weibull distribution, by maximum likelihood",
    (
        SCOPE,
        SCOPE_ID,
        integer("records", "Valid wind records", required=True, low=1),
        real("hours", "Time that they cover", required=True, low=0),
        real("mean_speed_ms", "Mean wind speed", required=True, low=0),
        real("shape", "Weibull shape", low=0),
        real("scale_ms", "Weibull scale", low=0),
        real("mean_direction_deg", "Vector mean of the direction", low=0, high=360),
        _DENSITY,
        text("reason", "Why there is no Weibull fit"),
        day("first_day", "First day with a valid wind record"),
        day("last_day", "Last such day"),
        integer("calendar_months", "How many of the year's twelve months have one", low=1, high=12),
        flag(
            "weighted_by_season",
            "Whether the record is over a year, and holds the seasons unevenly",
        ),
    ),
    key=("scope", "scope_id"),
)

WIND_ROSE = Table(
    "wind_rose",
    "Wind in twelve sectors of 30°",
    (
        SCOPE,
        SCOPE_ID,
        integer("sector_deg", "Centre of the sector; 0 is north", required=True, low=0, high=330),
        share("probability", "Share of the time in the sector", required=True),
        real("mean_speed_ms", "Mean wind speed in it", low=0),
        real("mean_direction_deg", "Vector mean of the direction in it", low=0, high=360),
    ),
    key=("scope", "scope_id", "sector_deg"),
)

WEATHER_SITES = Table(
    "weather_sites",
    "How each weather site's wind is brought to hub height",
    (
        _SITE,
        real("height_m", "Height of the series that is used", low=0),
        real("hub_height_m", "Height that the wind states are for", low=0),
        text(
            "method",
            "'measured_shear' between two heights, the 'log_law', or 'as_measured'",
            required=True,
            choices=("measured_shear", "log_law", "as_measured"),
        ),
        real("shear_exponent", "Exponent of the power law, where it was measured"),
        real("roughness_m", "Roughness length, where the log law was used", low=0),
        real("speed_factor", "Hub-height speed over measured speed", required=True, low=0),
        _DENSITY,
        timestamp("first_at", "First wind record", required=True),
        timestamp("last_at", "Last wind record", required=True),
    ),
    key=("site",),
)

WIND_REFERENCES = Table(
    "wind_references",
    "The weather site that stands in for each farm's wind, regressed on hourly means",
    (
        text("farm", "The wind farm; null for turbines that have none"),
        _SITE,
        integer("hours", "Hours that both have", required=True, low=0),
        *_FIT,
        real("residual_ms", "Standard deviation of the farm's wind around the line", low=0),
    ),
    key=("farm",),
)

LONG_TERM_WIND = Table(
    "long_term_wind",
    "Measured wind corrected to the long term, by regressing daily means on a longer reference",
    (
        SCOPE,
        SCOPE_ID,
        text("reference_site", "The weather site with the longer series"),
        integer("reference_years", "Whole years of it that were used", low=0),
        integer("days", "Days that both have", required=True, low=0),
        *_FIT,
        real("measured_mean_ms", "Mean of the measured wind", required=True, low=0),
        real("long_term_mean_ms", "Mean that the reference's years imply", low=0),
        text("reason", "Why there is no long-term mean"),
    ),
    key=("scope", "scope_id"),
)

LONG_TERM_WIND_STATES = Table(
    "long_term_wind_states",
    "The measured wind states, stretched to the long-term mean",
    _STATE,
    key=("scope", "scope_id", "speed_low_ms"),
)

LONG_TERM_YIELD = Table(
    "long_term_yield",
    "Each turbine's yield in a long-term year",
    (
        TURBINE_ID,
        real("long_term_mean_ms", "Long-term mean wind", low=0),
        text("wind_scope", "Whose wind it is: the turbine's own, or its farm's"),
        text("curve_basis", "The 'turbine's or its 'model's measured curve, or the 'reference'"),
        real("gross_mwh_per_year", "Yield if it never stopped", low=0),
        share("availability", "Share of it that stops and curtailment leave, in the owner's view"),
        real("net_mwh_per_year", "Gross yield times that", low=0),
        text("reason", "Why there is no gross or no net yield"),
        text(
            "availability_basis",
            "Whether the losses are known by 'energy', only by 'time', or by each for some months",
            choices=("energy", "energy_and_time", "time"),
        ),
        share("energy_coverage", "Share of the time for which they are known by energy"),
    ),
    key=("turbine_id",),
)

DATA_QUALITY = Table(
    "data_quality",
    "Coverage, gaps, frozen values, conflicts and clock offsets, by source and month",
    (
        text("kind", "The input table: scada, weather or events", required=True),
        text("source_id", "The turbine or the weather site", required=True),
        MONTH,
        integer("records", "Records loaded", required=True, low=0),
        share("coverage", "Share of the month with measurements, or covered by a log"),
        integer("gaps", "Stretches without measurements; in a log, communication gaps", low=0),
        real("longest_gap_h", "The longest of them", low=0),
        integer(
            "frozen_records", "Records whose wind speed or power lies in `sensor_faults`", low=0
        ),
        integer("conflicts", "Repeated records whose values differed", required=True, low=0),
        integer(
            "clock_offset_minutes",
            "How far the log's clock is ahead of SCADA's; null if too few stops show it",
        ),
    ),
    key=("kind", "source_id", "month"),
)

TABLES = (
    WIND_STATES,
    WIND_FITS,
    WIND_ROSE,
    WEATHER_SITES,
    WIND_REFERENCES,
    LONG_TERM_WIND,
    LONG_TERM_WIND_STATES,
    LONG_TERM_YIELD,
    DATA_QUALITY,
)

VIEWS = (
    View(
        "hub_height_wind",
        "Each weather site's wind series, brought to hub height, without faulty readings",
        (
            _SITE,
            timestamp("timestamp", "Start of the interval"),
            real("hub_height_m", "Height that the wind is for"),
            real("wind_speed_ms", "Mean wind speed there"),
            real("wind_direction_deg", "Where the wind comes from"),
        ),
    ),
)
