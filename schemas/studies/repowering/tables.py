"""Tables of the repowering study."""

from windledger.schemas.table import Table, day, flag, integer, real, share, text
from windledger.schemas.tables.columns import STUDY, TURBINE_ID

_STRATEGY = text("strategy", "The strategy's name in the study file", required=True)
_AGE = real("repower_age_years", "Age at which to repower; null for running to failure", low=0)
_OUTCOME = (
    real("cost_per_year", "Long-run cost of renewals for one system, a year in operation", low=0),
    share("availability", "Long-run share of the time in which the system is not being renewed"),
    share("safety_probability", "Chance of no failure in the safety period; null without one"),
)

REPOWERING_RESULTS = Table(
    "repowering_results",
    "The best repowering age under each strategy, and what it gives",
    (
        STUDY,
        _STRATEGY,
        text("goal", "What the strategy optimises", required=True),
        text(
            "status",
            "'run_to_failure' if no planned age does better; 'infeasible' if no plan is allowed",
            required=True,
            choices=("ok", "run_to_failure", "infeasible"),
        ),
        _AGE,
        *_OUTCOME,
        share("survival_probability", "Chance that a new system reaches the repowering age"),
        real("run_to_failure_cost_per_year", "Cost of the same versions run to failure", low=0),
        real("early_extra_cost_per_year", "Added cost of acting a year early; null up to age 1"),
        real("late_extra_cost_per_year", "Added cost of acting a year late"),
        flag("early_feasible", "Whether acting a year early still meets the limits"),
        flag("late_feasible", "Whether acting a year late still meets the limits"),
        integer("combinations", "Combinations of versions that were searched", required=True),
        text("reason", "Why there is no plan or no age, or what to know about this one"),
    ),
    key=("study", "strategy"),
    history=True,
)

REPOWERING_DESIGNS = Table(
    "repowering_designs",
    "The version of each component in each strategy's best plan",
    (
        STUDY,
        _STRATEGY,
        text("component", "The component, as the study file names it", required=True),
        text("version", "The chosen version", required=True),
        real("shape", "Its Weibull shape; 1 is a constant failure rate", required=True, low=0),
        real("scale_years", "Its Weibull scale", required=True, low=0),
    ),
    key=("study", "strategy", "component"),
    history=True,
)

REPOWERING_RUNNERS_UP = Table(
    "repowering_runners_up",
    "The best combinations under each strategy, each at its own best age",
    (
        STUDY,
        _STRATEGY,
        integer("rank", "1 for the winner", required=True, low=1),
        text("versions", "The version of each component", required=True),
        _AGE,
        *_OUTCOME,
    ),
    key=("study", "strategy", "rank"),
)

REPOWERING_CURVES = Table(
    "repowering_curves",
    "Cost and availability over the repowering age, for each strategy's best combination",
    (
        STUDY,
        _STRATEGY,
        real("age_years", "The repowering age", required=True, low=0),
        *_OUTCOME,
        share("survival_probability", "Chance that a new system reaches this age", required=True),
        flag("feasible", "Whether this age meets the safety rule and the limits", required=True),
        flag("optimal", "Whether this is the recommended age", required=True),
    ),
    key=("study", "strategy", "age_years"),
)

REPOWERING_DUE_DATES = Table(
    "repowering_due_dates",
    "When each running turbine reaches each strategy's repowering age",
    (
        STUDY,
        _STRATEGY,
        TURBINE_ID,
        text(
            "status",
            "'unknown_age' if the turbine list has no commissioning date",
            required=True,
            choices=("upcoming", "overdue", "run_to_failure", "unknown_age"),
        ),
        day(
            "age_from",
            "Commissioning or, if all parts were replaced, when the oldest was installed",
        ),
        real("age_years", "Time since then, on the day of the run", low=0),
        day("due_date", "That day plus the repowering age; null beyond 1,000 years"),
        real("years_left", "Time until then; negative if overdue"),
        share("failure_chance_before_due", "Given its age; null unless the date is upcoming"),
        share(
            "failure_chance_next_year",
            "Given its age; null also where the lifetimes rule out that it has lasted so long",
        ),
    ),
    key=("study", "strategy", "turbine_id"),
)

TABLES = (
    REPOWERING_RESULTS,
    REPOWERING_DESIGNS,
    REPOWERING_RUNNERS_UP,
    REPOWERING_CURVES,
    REPOWERING_DUE_DATES,
)
SHEETS = (REPOWERING_RESULTS, REPOWERING_DESIGNS, REPOWERING_DUE_DATES)
