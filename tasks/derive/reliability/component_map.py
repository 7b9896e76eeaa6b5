"""Reading `components.csv`, the owner's rules for status codes and messages."""

from pathlib import Path

import polars as pl

from windledger.schemas.components import TOTAL, component_named
from windledger.schemas.errors import FileRefusedError, SettingsError
from windledger.schemas.names import name_key, suggestion
from windledger.schemas.tables.failures import COMPONENT_RULES
from windledger.schemas.tables.inputs import CATEGORIES

_FILE = "components.csv"
_COLUMNS = ("code", "pattern", "component", "category", "replacement", "on_site", "note")
_ALSO_CALLED = {
    "statuscode": "code",
    "message": "pattern",
    "messagepattern": "pattern",
    "regex": "pattern",
    "notes": "note",
    "comment": "note",
    "description": "note",
}
_FLAGS = dict.fromkeys(
    ("true", "yes", "y", "x", "1", "ja", "wahr", "oui", "vrai", "si", "sí"), True
)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "nein", "falsch", "non", "faux"), False)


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
    if not path.exists() or not path.read_bytes().strip(b"\xef\xbb\xbf\xff\xfe\0 \r\n"):
        return COMPONENT_RULES.empty()
    # Imported here because most projects start without a map.
    from windledger.tasks.ingest.plain import read_text_table

    try:
        table = read_text_table(path, _FILE)
    except FileRefusedError as error:
        raise SettingsError(str(error)) from None
    table = table.rename(_our_names(table.drop("line").columns))
    rules = COMPONENT_RULES.frame(filter(None, map(_rule, table.iter_rows(named=True))))
    _refuse_contradictions(rules)
    return rules


def _our_names(headers: list[str]) -> dict[str, str]:
    known = {name_key(name): name for name in _COLUMNS} | _ALSO_CALLED
    names: dict[str, str] = {}
    for header in headers:
        name = known.get(name_key(header))
        if name is None:
            raise SettingsError(
                f"{_FILE}: unknown column '{header}'. {suggestion(header, _COLUMNS)}"
            )
        if name in names.values():
            raise SettingsError(f"{_FILE}: two columns give the {name}. Remove '{header}'.")
        names[header] = name
    if {"code", "pattern"}.isdisjoint(names.values()):
        raise SettingsError(f"{_FILE}: it needs a column 'code' or 'pattern'. Add one.")
    return names


def _rule(row: dict[str, str | None]) -> dict[str, object] | None:
    from windledger.tasks.ingest.vocabulary import category_named

    place = f"{_FILE}, line {row['line']}"
    cells = {name: text for name in _COLUMNS[:-1] if (text := (row.get(name) or "").strip())}
    if not cells:
        return None
    if "code" not in cells and "pattern" not in cells:
        raise SettingsError(f"{place}: the rule has neither a code nor a pattern. Give one.")
    rule: dict[str, object] = {"line": row["line"], **cells}
    if "pattern" in cells and "code" not in cells:
        _check_pattern(cells["pattern"], place)
    if "component" in cells:
        rule["component"] = component_named(cells["component"])
        if rule["component"] == TOTAL:
            raise SettingsError(f"{place}: '{cells['component']}' is the total. Name a part.")
    if "category" in cells:
        rule["category"] = category_named(cells["category"])
        if rule["category"] is None:
            hint = suggestion(cells["category"], CATEGORIES)
            raise SettingsError(f"{place}: '{cells['category']}' is not a category. {hint}")
    for name in cells.keys() & {"replacement", "on_site"}:
        rule[name] = _FLAGS.get(cells[name].lower())
        if rule[name] is None:
            raise SettingsError(f"{place}: {name} is '{cells[name]}'. Write true or false.")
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
    differs = pl.any_horizontal(
        pl.col(name).drop_nulls().n_unique() > 1
        for name in ("component", "category", "replacement", "on_site")
    )
    codes = alone.group_by(plain_code(pl.col("code"))).agg("line", differs=differs)
    for code, lines, _ in codes.filter("differs").sort("code").rows():
        raise SettingsError(
            f"{_FILE}, lines {' and '.join(map(str, lines))}: code {code} is mapped in different "
            "ways. Keep one line, or tell them apart by a pattern."
        )
