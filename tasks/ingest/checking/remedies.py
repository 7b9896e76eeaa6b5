"""Saying why most of a file broke one rule, and what would mend it."""

import re

from windledger.schemas.tables.inputs import KINDS
from windledger.tasks.ingest.checking.state_advice import rules_to_write
from windledger.tasks.ingest.naming.content import filled
from windledger.tasks.ingest.naming.units import UNITS
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import column_setting, one_of, quoted

_LIMITS = {column.name: column for table in KINDS.values() for column in table.columns}


def _unit_that_fits(field: str, text: str) -> str | None:
    column, number = _LIMITS[field], re.fullmatch(r"-?\d+(\.\d+)?", text.replace(",", "."))
    for unit in UNITS.get(field, {}).values() if number else ():
        value = float(text.replace(",", ".")) * unit.factor + unit.offset
        if (column.low or 0) <= value <= (column.high or 0):
            return unit.name
    return None


def likely_cause(
    plan: Plan, field: str | None, rule: str, raw: str | None
) -> tuple[str, tuple[str, ...]]:
    """A sentence about an example, and lines for the source entry."""
    text = (raw or "").strip()[:80]
    if field is None:
        return (
            f"'{text}' does not have the header's {len(plan.header.names)} fields. If the "
            "delimiter also stands inside numbers or text, export the file with another.",
            (),
        )
    binding = next((binding for name, binding in plan.bindings if name == field), None)
    heading = binding.name if binding else field
    example = f"'{text}' in '{heading}'"
    if rule == "missing":
        return f"'{heading}' is empty. Fill it, or name the right column.", (
            column_setting(field, one_of(plan.unread)),
        )
    if rule in ("not_a_time", "implausible_time"):
        return f"{example} is not a time that can be read.", (
            'date_format = "%d/%m/%Y %H:%M"  # as the file has it',
        )
    if rule == "not_a_number":
        if re.fullmatch(r"[-+]?[\d.,]+", text):
            return f"{example} is not a number.", ('decimal = ","  # or "."',)
        return f"{example} is not a number. Check that this is the right column.", (
            column_setting(field, one_of(plan.unread)),
        )
    if rule in ("above_maximum", "below_minimum") and (unit := _unit_that_fits(field, text)):
        return f"{example} is out of range: likely a unit error.", (
            column_setting(field, heading, unit),
        )
    if rule == "unknown_value" and binding and field in ("kind", "category"):
        values = (*filled(plan.header, binding.positions[0]), text)
        return (
            f"{example} is not a known {field}. Say what its values mean, or `ignore` the column.",
            rules_to_write(heading, values),
        )
    if rule == "exceeds_span":
        return f"{example} is longer than the time from start to end.", (
            f"ignore = [{quoted(heading)}]  # downtime then runs from start to end",
        )
    if rule == "skipped_hour":
        return f"{example} does not exist in this time zone.", (
            'timezone = "UTC"  # or such as "UTC+01:00"',
        )
    return (
        f"{example} breaks the rule {rule}. "
        "Correct the file, or check how `windledger inspect` reads it.",
        (),
    )
