"""Tables of stops, failures and failure rates."""

from windledger.schemas.table import Table, View, flag, integer, real, share, text, timestamp
from windledger.schemas.tables.columns import (
    COMPONENT,
    LINE,
    PROVENANCE,
    SCOPE,
    SCOPE_ID,
    TURBINE_ID,
    YEAR,
)
from windledger.schemas.tables.inputs import CATEGORIES, STOP_CATEGORIES

UNCATEGORISED = "uncategorised"

_PART = text("component", "Part of the turbine; 'unassigned' if no rule maps it", required=True)
_FAILURE_ID = integer("failure_id", "Numbers the failures of this warehouse", required=True)
_FAILURES = real("failures", "Number of failures", required=True, low=0)
_COUNT = integer("failures", "Number of failures", required=True, low=0)
_YEARS = real("turbine_years", "Exposure, in years of 8,760 hours", required=True, low=0)
_KNOWN_DOWNTIME = real("downtime_h", "Downtime of the failures whose downtime is known", low=0)
RATE = (
    real("rate_per_year", "Failures a turbine-year", required=True, low=0),
    real("rate_low", "Lower end of its exact Poisson 95% interval", required=True, low=0),
    real("rate_high", "Upper end of that interval", required=True, low=0),
)
_DOWNTIME = (
    real(
        "downtime_h_per_year",
        "Downtime a turbine-year: rate times MTTR; null if no failure has a known downtime",
        low=0,
    ),
    real("mttr_h", "Mean downtime of the failures whose downtime is known", low=0),
)
LOSS = (
    real(
        "lost_energy_kwh", "Energy not produced; null unless estimated for 90% of the time", low=0
    ),
    real("lost_revenue", "That energy at the project's price; null without a price", low=0),
    text(
        "energy_basis",
        "Where most of the potential power came from",
        choices=("own_wind", "neighbours", "weather", "unknown"),
    ),
    share("energy_coverage", "Share of the time for which potential power could be estimated"),
)

COMPONENT_RULES = Table(
    "component_rules",
    "The project's components.csv, as it was understood",
    (
        LINE,
        text("code", "The status code that the rule is for"),
        text("pattern", "Text or regular expression to find in the message"),
        text("component", "The component that it assigns"),
        text("category", "The category that replaces the log's own", choices=CATEGORIES),
        flag("replacement", "Whether such a stop means that the part was replaced"),
        flag("on_site", "Whether such a stop is work at the turbine"),
    ),
    key=("line",),
)

EXPOSURE = Table(
    "exposure",
    "The periods in which each turbine was both in commercial operation and covered by a log",
    (
        TURBINE_ID,
        timestamp("period_start", "Start of the period", required=True),
        timestamp("period_end", "End of the period", required=True),
        _YEARS,
        flag("assumed", "Whether it rests on a log's first and last event", required=True),
    ),
    key=("turbine_id", "period_start"),
)

STOPS = Table(
    "stops",
    "Every logged stop that touches the exposure, with its component, category and loss",
    (
        integer("stop_id", "Numbers the stops of this warehouse", required=True),
        TURBINE_ID,
        timestamp("started_at", "When the stop began", required=True),
        timestamp("ended_at", "When it ended; null if it has not, or the log does not say"),
        real("duration_h", "Its own length; null if unknown", low=0),
        flag("ongoing", "Whether it is still going on at the end of the log", required=True),
        real(
            "downtime_h",
            "The exposure that it takes: where stops overlap, each second goes to one of them",
            low=0,
        ),
        text(
            "category",
            "The category that counts, after the component map and the on-site option",
            required=True,
            choices=(UNCATEGORISED, *STOP_CATEGORIES),
        ),
        text("logged_category", "The log's own category"),
        text("code", "The controller's status code"),
        text("message", "The status text or remark"),
        _PART,
        text(
            "component_source",
            "What assigned the component: the 'log', the 'map' or a 'built_in' message rule",
            choices=("log", "map", "built_in"),
        ),
        flag("replacement", "Whether the part was replaced", required=True),
        integer("failure_id", "The failure that the stop is part of, if any"),
        *LOSS,
        *PROVENANCE,
    ),
    key=("stop_id",),
)

FAILURES = Table(
    "failures",
    "Forced outages, merged and filtered by the project's definition; file and line cite the first",
    (
        _FAILURE_ID,
        TURBINE_ID,
        timestamp("started_at", "When its first stop began", required=True),
        timestamp("ended_at", "When its last stop ended; null if unknown or still going on"),
        _PART,
        real("downtime_h", "Union of its stops, without the gaps; null if unknown", low=0),
        integer("stops", "Stops that it is made of", required=True, low=1),
        text("code", "Status code of the first stop"),
        text("message", "Message of the first stop"),
        flag("replacement", "Whether a part was replaced", required=True),
        real("cost", "Repair cost, where the log gives one", low=0),
        *LOSS[:2],
        *PROVENANCE,
    ),
    key=("failure_id",),
)

FAILURE_RATES = Table(
    "failure_rates",
    "Failure rate and downtime by scope and component, over the whole exposure",
    (
        SCOPE,
        SCOPE_ID,
        COMPONENT,
        _FAILURES,
        _YEARS,
        *RATE,
        *_DOWNTIME,
        _KNOWN_DOWNTIME,
        real("downtime_sd_h", "Standard deviation of one failure's downtime", low=0),
        real("failures_without_downtime", "Failures whose downtime is unknown", low=0),
        real(
            "lost_energy_kwh_per_year",
            "Energy lost a turbine-year; null unless known for half of the downtime, "
            "from which the rest is scaled",
            low=0,
        ),
        real("repair_cost", "Mean cost of the failures that have one", low=0),
        integer("pareto_rank", "1 for the component with most downtime, or else failures", low=1),
        share("pareto_share", "Cumulative share of downtime, or else failures, up to this rank"),
    ),
    key=("scope", "scope_id", "component"),
    history=True,
)

FAILURE_RATES_BY_YEAR = Table(
    "failure_rates_by_year",
    "Failure rates by the year in which a failure began; benchmarks only where given by year",
    (SCOPE, SCOPE_ID, COMPONENT, YEAR, _FAILURES, _YEARS, *RATE, *_DOWNTIME),
    key=("scope", "scope_id", "component", "year"),
)

FAILURE_THRESHOLDS = Table(
    "failure_thresholds",
    "The total failure rate under several minimum downtimes",
    (
        SCOPE,
        SCOPE_ID,
        real("min_downtime_minutes", "Shortest downtime that counts", required=True, low=0),
        flag("in_use", "Whether this is the project's own threshold", required=True),
        _COUNT,
        _KNOWN_DOWNTIME,
        _YEARS,
        *RATE,
    ),
    key=("scope", "scope_id", "min_downtime_minutes"),
)

FAILURE_DEFINITIONS = Table(
    "failure_definitions",
    "The total failure rate with and without the owner's own say over what counts",
    (
        SCOPE,
        SCOPE_ID,
        flag("map_categories", "Whether the map's categories replace the log's", required=True),
        flag("on_site_repair", "Whether on-site work after a fault counts", required=True),
        flag("in_use", "Whether this is the project's own definition", required=True),
        _COUNT,
        _KNOWN_DOWNTIME,
        _YEARS,
        *RATE,
    ),
    key=("scope", "scope_id", "map_categories", "on_site_repair"),
)

BENCHMARK_COMPARISON = Table(
    "benchmark_comparison",
    "The fleet, each farm and each model beside each benchmark. Definitions of failure may differ",
    (
        SCOPE,
        SCOPE_ID,
        text("benchmark", "The benchmark's turbine model", required=True),
        COMPONENT,
        RATE[0],
        real("benchmark_rate_per_year", "The benchmark's rate", required=True, low=0),
        real("rate_ratio", "Own rate over the benchmark's", low=0),
        real("ratio_low", "Lower end of its exact 95% interval", low=0),
        real("ratio_high", "Upper end; null if the benchmark has no failure", low=0),
        text(
            "verdict",
            "'higher' or 'lower' where the interval excludes 1",
            required=True,
            choices=("higher", "lower", "no_clear_difference"),
        ),
        _DOWNTIME[0],
        real("benchmark_downtime_h_per_year", "The benchmark's downtime a turbine-year", low=0),
    ),
    key=("scope", "scope_id", "benchmark", "component"),
)

UNMAPPED_CODES = Table(
    "unmapped_codes",
    "Stop codes without a component, by the downtime that they hide: what to add to components.csv",
    (
        integer("rank", "1 hides the most failure downtime", required=True, low=1),
        text("code", "The status code"),
        text("message", "Its most frequent message"),
        integer("stops", "Stops with this code", required=True, low=1),
        integer("failures", "Unassigned failures that began with it", required=True, low=0),
        real("failure_downtime_h", "Downtime of those failures", low=0),
        real("downtime_h", "Downtime of all its stops, of any category", low=0),
    ),
    key=("rank",),
)

TABLES = (
    COMPONENT_RULES,
    EXPOSURE,
    STOPS,
    FAILURES,
    FAILURE_RATES,
    FAILURE_RATES_BY_YEAR,
    FAILURE_THRESHOLDS,
    FAILURE_DEFINITIONS,
    BENCHMARK_COMPARISON,
    UNMAPPED_CODES,
)

VIEWS = (
    View(
        "rate_failures",
        "The failures behind each row of failure_rates, down to file and line",
        (
            SCOPE,
            SCOPE_ID,
            COMPONENT,
            *map(FAILURES.column, ("failure_id", "turbine_id", "started_at", "downtime_h")),
            FAILURES.column("message"),
            *PROVENANCE,
        ),
    ),
)
