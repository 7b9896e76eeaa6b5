"""Tables about the runs themselves and the files that they read."""

from windledger.schemas.doubt import FIGURES, Doubt
from windledger.schemas.table import Table, day, flag, integer, real, text, timestamp
from windledger.schemas.tables.columns import FILE

RUN_ID = integer("run_id", "Number of the run, counted from 1", required=True, low=1)

RUNS = Table(
    "runs",
    "Every run of the project",
    (
        RUN_ID,
        timestamp("started_at", "When the run began", required=True),
        timestamp("finished_at", "When its results were ready", required=True),
        text(
            "status",
            "'ok'; 'partial' if a file was refused or a study failed and the rest was published; "
            "'failed' if the earlier results were kept",
            required=True,
            choices=("ok", "partial", "failed"),
        ),
        integer("files_read", "Files that were new or had changed", required=True, low=0),
        text("version", "The release of Windledger that made the run", required=True),
        text("message", "What went wrong, if anything did"),
        integer("rows_removed", "Rows of changed or forgotten files that it took out", low=0),
    ),
    key=("run_id",),
)

FILES = Table(
    "files",
    "Every file seen in the inbox. Rows read = loaded + repeated + set aside",
    (
        FILE,
        text("kind", "The input table that the file feeds; null if its folder names none"),
        text("sha256", "Checksum of the file's content"),
        text(
            "status",
            "'loaded'; 'duplicate' of another file; 'refused' (rows of an earlier version stay); "
            "'waiting' while it is still being written; 'forgotten' on request",
            required=True,
            choices=("loaded", "duplicate", "refused", "waiting", "forgotten"),
        ),
        integer("rows_read", "Records in the file, and those kept", required=True, low=0),
        integer("rows_loaded", "Records that stand in the input table", required=True, low=0),
        integer("rows_repeated", "Records that another row also gives", required=True, low=0),
        integer("rows_set_aside", "Records with a bad time or identity", required=True, low=0),
        integer("conflicts", "Repeated records that a later row overruled", required=True, low=0),
        text("layout", "The layout that the file was recognised as"),
        timestamp("modified_at", "When the file was last changed; the later file wins a conflict"),
        flag("in_inbox", "Whether the file is still in the inbox", required=True),
        text("message", "Why the file was refused, or what to know about it"),
        text("unread_columns", "The headings of the columns that were not read, separated by |"),
        integer("rows_kept", "Records read that stay from the file's earlier versions", low=0),
    ),
    key=("file",),
)

SOURCE_MONTHS = Table(
    "source_months",
    "What the store holds of each turbine's or site's series and logs, by month",
    (
        text("kind", "The input table: scada, weather or events", required=True),
        text("source_id", "The turbine or the weather site", required=True),
        day("month", "First day of the month in UTC, by which the store is divided", required=True),
        integer("records", "Records loaded", required=True, low=0),
        integer("repeated", "Further rows that gave one of these records again", required=True),
        integer("conflicts", "Repeated rows whose values were overruled", required=True, low=0),
        timestamp("first_at", "Time of the first record", required=True),
        timestamp("last_at", "Time of the last record", required=True),
        text("farm", "The turbine's farm as the files give it, in a project with no turbine list"),
    ),
    key=("kind", "source_id", "month"),
)

STALE_SOURCES = Table(
    "stale_sources",
    "Turbines and sites whose newest record is older than the project's stale_after_days",
    (
        text("kind", "The input table: scada, weather or events", required=True),
        text("source_id", "The turbine or the weather site", required=True),
        timestamp(
            "last_at", "Time of the newest record, or end of the log's period", required=True
        ),
        real("age_days", "Whole days from then to the run", required=True, low=0),
    ),
    key=("kind", "source_id"),
)

NOTICES = Table(
    "notices",
    "What is missing from the data or doubtful in it, and what to do about it",
    (
        text("topic", "The table or the part of the results that it affects", required=True),
        text(
            "level",
            "'missing': a result could not be given; 'warning': a result may mislead",
            required=True,
            choices=("missing", "warning"),
        ),
        text("message", "The cause and the remedy", required=True),
    ),
    key=("topic", "level", "message"),
)

DOUBTS = Table(
    "doubts",
    "What the checks of files and results found: a row for each doubt, subject and figure",
    (
        text("check_name", "The check that raised the doubt", required=True),
        text(
            "status",
            "'open': the figure may be wrong; 'settled' from the file's content; "
            "'accepted' in the project file's accept_doubts",
            required=True,
            choices=("open", "settled", "accepted"),
        ),
        text("figure", "What rests on the doubt; null if it is settled", choices=FIGURES),
        text("scope", "Whether the subject is a turbine or a site", choices=("turbine", "site")),
        text("scope_id", "The turbine or weather site; null if the doubt names none"),
        text("file", "The file that raised it; null if a result did"),
        text("message", "The cause, and the remedy or how it was settled", required=True),
    ),
    key=("check_name", "file", "scope_id", "figure", "message"),
)


def doubt_rows(doubt: Doubt, scope: str, file: str | None = None) -> list[dict[str, object]]:
    return [
        {
            "check_name": doubt.check,
            "status": "open" if figure else "settled",
            "figure": figure,
            "scope": subject and scope,
            "scope_id": subject,
            "file": file,
            "message": doubt.message,
        }
        for subject in doubt.subjects or (None,)
        for figure in doubt.figures or (None,)
    ]


FINDINGS = Table(
    "findings",
    "What the run found, in plain sentences, as the report opens with them",
    (
        integer("position", "Order of reading", required=True, low=1),
        text(
            "topic",
            "What it is about; 'data' is missing or doubtful, 'problem' is what could not be done",
            required=True,
            choices=("problem", "fleet", "action", "cost", "trend", "study", "change", "data"),
        ),
        text("study", "The study that it comes from, if any"),
        text("sentence", "The finding", required=True),
        text("detail", "What it rests on, or what else to know"),
        flag("in_summary", "Whether the run's closing summary has it too", required=True),
        flag("in_doubt", "Whether its figure rests on an open doubt: see the table doubts"),
    ),
    key=("position",),
)

FLEET = Table(
    "fleet",
    "Every turbine that the project knows: the turbine list, or without one the names in the data",
    (
        text("turbine_id", "The turbine", required=True),
        text("farm", "The wind farm, if known"),
        text("model", "The turbine's type, if known"),
        real("rated_power_kw", "Nameplate power, if known", low=0),
        real("hub_height_m", "Height of the hub, if known", low=0),
        timestamp("commissioned", "Start of commercial operation, if known"),
        timestamp("decommissioned", "End of commercial operation, if it has ended"),
    ),
    key=("turbine_id",),
)

SCOPE_MEMBERS = Table(
    "scope_members",
    "Which turbines make up the fleet, each farm, each model and each turbine's own scope",
    (
        text("scope", "fleet, farm, model or turbine", required=True),
        text("scope_id", "Name of the farm, model or turbine; 'all' for the fleet", required=True),
        text("turbine_id", "A turbine that belongs to it", required=True),
    ),
    key=("scope", "scope_id", "turbine_id"),
)

STORE_INFO = Table(
    "store_info",
    "The store that this warehouse was published from",
    (
        text(
            "folder", "Where the store lay; the views on bulk data read from there", required=True
        ),
        integer("format", "Version of the store's format", required=True),
    ),
)

TABLES = (
    RUNS,
    STORE_INFO,
    FILES,
    SOURCE_MONTHS,
    STALE_SOURCES,
    NOTICES,
    DOUBTS,
    FINDINGS,
    FLEET,
    SCOPE_MEMBERS,
)
