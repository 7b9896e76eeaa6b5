"""The table of times in which a turbine ran, but was held below what the wind could give."""

from windledger.schemas.table import Table, real, text, timestamp
from windledger.schemas.tables.columns import LINE, MEMBER, TURBINE_ID
from windledger.schemas.tables.failures import LOSS

CURTAILMENT = "curtailment"
DERATING = "derating"
UNEXPLAINED_CURTAILMENT = "unexplained_curtailment"
LIMIT_CATEGORIES = (CURTAILMENT, DERATING, UNEXPLAINED_CURTAILMENT)

CURTAILMENTS = Table(
    "curtailments",
    "Periods of curtailment and derating, from the logs or from level power in SCADA",
    (
        TURBINE_ID,
        timestamp("started_at", "Start of the period", required=True),
        timestamp("ended_at", "Its end", required=True),
        text(
            "category",
            "'derating' for the turbine's own sake, else 'curtailment'; 'unexplained_curtailment' "
            "if only SCADA shows it",
            required=True,
            choices=LIMIT_CATEGORIES,
        ),
        text("component", "The part behind a derating, else 'unassigned'", required=True),
        real(
            "curtailed_h",
            "Logged time less stops and overlaps; if only SCADA shows it, the time at the limit",
            required=True,
            low=0,
        ),
        real("limit_kw", "The level that power held, if only SCADA shows it", low=0),
        real("lost_energy_kwh", "Energy not produced, in the time that has an estimate", low=0),
        *LOSS[1:],
        text("code", "The log's code"),
        text("message", "The log's message"),
        text("file", "The log, as a path under inbox/"),
        MEMBER,
        LINE,
    ),
    key=("turbine_id", "started_at", "category"),
)
