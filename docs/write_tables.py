"""Writes docs/tables.md from the tables' declarations. Run it with `make tables`."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from windledger.schemas.studies import STUDY_KINDS
from windledger.schemas.table import Table, View

PAGE = Path(__file__).with_name("tables.md")

# The modules of `windledger.schemas.tables`, in reading order. The studies' own follow them.
SUBJECTS = {
    "inputs": "Inputs",
    "operations": "Runs and files",
    "actions": "Actions",
    "failures": "Stops and failures",
    "incidents": "Incidents",
    "rates": "Failure rates",
    "lifetimes": "Lifetimes and trends",
    "energy": "Availability and energy",
    "money": "Costs, prices and meters",
    "sensors": "Faulty sensors",
    "common_stops": "Common stops",
    "wind": "Wind and data quality",
    "farm_yield": "Long-term yield",
    "studies": "All studies",
}

OPENING = """\
# Tables

Generated from `schemas/` by `make tables`. The same words are the SQL comments in the
warehouse. Names carry their unit, money is in the project's currency, times are UTC, a year is
8,760 hours, and null means unknown. [SQL recipes](sql.md) shows the tables in use.
"""


def _sections() -> dict[str, list[Table | View]]:
    modules = {
        title: import_module(f"windledger.schemas.tables.{module}")
        for module, title in SUBJECTS.items()
    } | {kind.title: kind.tables for kind in STUDY_KINDS.values()}
    return {title: [*m.TABLES, *getattr(m, "VIEWS", ())] for title, m in modules.items()}


def _entry(table: Table | View) -> Iterator[str]:
    facts = [f"{table.description}."]
    if isinstance(table, View):
        facts.append("A view.")
    else:
        facts += [f"Key: {', '.join(f'`{name}`' for name in table.key)}."] * bool(table.key)
        facts += [f"Earlier runs: `history.{table.name}`."] * table.history
    yield f"\n### {table.name}\n\n{' '.join(facts)}\n"
    yield "| Column | Type | Holds |\n|---|---|---|"
    for column in table.columns:
        holds = column.description.replace("|", r"\|")
        yield f"| `{column.name}` | {column.type.lower()} | {holds} |"


def page() -> str:
    lines = [OPENING, "| Subject | Tables |\n|---|---|"]
    for title, tables in _sections().items():
        links = (f"[{table.name}](#{table.name})" for table in tables)
        lines.append(f"| {title} | {', '.join(links)} |")
    for title, tables in _sections().items():
        lines.append(f"\n## {title}")
        lines += (line for table in tables for line in _entry(table))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
