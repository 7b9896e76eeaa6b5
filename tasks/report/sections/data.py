"""How complete the data is, and what would make it more useful."""

from collections.abc import Iterator
from operator import itemgetter

from windledger.tasks.report.findings.finding import capital, percent
from windledger.tasks.report.visuals import Listing, Source, Visual
from windledger.tasks.wording.phrases import spoken

_KINDS = {"scada": "SCADA", "events": "Logs"}


def data(source: Source) -> Iterator[Visual]:
    if inputs := source.ask("inputs_read"):
        yield Listing(
            "What was read",
            "Coverage is the share of the time with data, in the months that have any.",
            inputs,
            {
                "Kind": lambda row: _KINDS.get(row["kind"]) or capital(spoken(row["kind"])),
                "Files": itemgetter("files"),
                "Records": itemgetter("records"),
                "From": lambda row: row["first_month"] and f"{row['first_month']:%b %Y}",
                "To": lambda row: row["last_month"] and f"{row['last_month']:%b %Y}",
                "Coverage": lambda row: (
                    None if row["coverage"] is None else percent(row["coverage"])
                ),
            },
        )
    if codes := source.ask("unmapped_codes"):
        yield Listing(
            "Failures that have no component",
            "Adding these codes to components.csv would assign the most downtime.",
            codes,
            {
                "Message": itemgetter("message"),
                "Code": itemgetter("code"),
                "Failures": itemgetter("failures"),
                "Downtime (h)": itemgetter("failure_downtime_h"),
            },
        )
