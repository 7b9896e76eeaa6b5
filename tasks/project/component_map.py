"""Reading `components.csv`, the owner's rules for status codes and messages."""

from pathlib import Path
from typing import Any

import polars as pl

from windledger.schemas.errors import SettingsError
from windledger.schemas.names import suggestion
from windledger.schemas.tables.failures import COMPONENT_RULES
from windledger.schemas.tables.inputs import CATEGORIES
from windledger.tasks.project.owner_files import owners_rows

_FILE = "components.csv"
MAPPED = ("component", "category", "cause", "replacement", "on_site")
_COLUMNS = ("code", "pattern", *MAPPED, "note")
_ALSO_CALLED = {
    "statuscode": "code",
    "message": "pattern",
    "messagepattern": "pattern",
    "regex": "pattern",
}


def plain_code(code: pl.Expr) -> pl.Expr:
    """Spreadsheets turn 0020 into 20 or 20.0, so all three are one code."""
    return code.str.strip_chars().str.to_lowercase().str.replace(r"^0*(\d+)(\.0+)?$", "${1}")


def as_regex(pattern: str) -> str:
    """What finds the pattern in a message: as text with wildcards, or as a regular expression."""
    return f"(?i){with_wildcards(pattern)}|{pattern.lstrip('*')}"


def with_wildcards(text: str) -> str:
    """A regular expression for text in which a star stands for anything."""
    return ".*".join(pl.escape_regex(part) for part in text.split("*"))


def read_component_map(path: Path) -> pl.DataFrame:
    """The rules as the table `component_rules`; none if there is no file."""
    rows = owners_rows(path, _COLUMNS, _ALSO_CALLED, [{"code", "pattern"}])
    rules = COMPONENT_RULES.frame(_rule(row, place) for place, row in rows)
    _refuse_contradictions(rules)
    return rules


def _rule(rule: dict[str, Any], place: str) -> dict[str, Any]:
    from windledger.tasks.ingest.parsing.vocabulary import category_named

    rule.pop("note", None)
    if "code" not in rule and "pattern" not in rule:
        raise SettingsError(f"{place}: the rule has neither a code nor a pattern. Give one.")
    if "code" not in rule:
        _check_pattern(rule["pattern"], place)
    if written := rule.get("category"):
        rule["category"] = category_named(written)
        if rule["category"] is None:
            hint = suggestion(written, CATEGORIES)
            raise SettingsError(f"{place}: '{written}' is not a category. {hint}")
    return rule


def _check_pattern(pattern: str, place: str) -> None:
    try:
        pl.Series([""]).str.contains(as_regex(pattern))
    except pl.exceptions.ComputeError:
        raise SettingsError(
            f"{place}: '{pattern}' is not a regular expression. "
            r"Put a backslash before brackets and signs that are meant literally, as in \(."
        ) from None


def _refuse_contradictions(rules: pl.DataFrame) -> None:
    """A code that stands alone on two lines must say the same on both."""
    alone = rules.filter(pl.col("code").is_not_null(), pl.col("pattern").is_null())
    differs = pl.any_horizontal(pl.col(name).drop_nulls().n_unique() > 1 for name in MAPPED)
    codes = alone.group_by(plain_code(pl.col("code"))).agg("line", differs=differs)
    for code, lines, _ in codes.filter("differs").sort("code").rows():
        raise SettingsError(
            f"{_FILE}, lines {' and '.join(map(str, lines))}: code {code} is mapped in different "
            "ways. Keep one line, or tell them apart by a pattern."
        )
