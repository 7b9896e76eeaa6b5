"""What the owner's two hand-written tables share: `components.csv` and `corrections.csv`."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from windledger.schemas.components import TOTAL, component_named
from windledger.schemas.errors import FileRefusedError, SettingsError
from windledger.schemas.names import name_key, suggestion
from windledger.schemas.tables.failures import CAUSES

_NOTES = dict.fromkeys(("notes", "comment", "description"), "note")
_FLAGS = dict.fromkeys(
    ("true", "yes", "y", "x", "1", "ja", "wahr", "oui", "vrai", "si", "sí"), True
)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "nein", "falsch", "non", "faux"), False)


def owners_rows(
    path: Path, columns: Sequence[str], also_called: Mapping[str, str], needed: Sequence[set[str]]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row's place, for messages, and its `line` and filled cells. None if there is no file.

    The header must have one name of each set in `needed`. Causes, parts and flags come checked.
    """
    if not path.exists() or not path.read_bytes().strip(b"\xef\xbb\xbf\xff\xfe\0 \r\n"):
        return
    # Imported here because most projects start without these files.
    from windledger.tasks.ingest.opening.plain import read_text_table

    try:
        table = read_text_table(path, path.name)
    except FileRefusedError as error:
        raise SettingsError(str(error)) from None
    names = _our_names(path.name, table.drop("line").columns, columns, {**_NOTES, **also_called})
    for choice in needed:
        if choice.isdisjoint(names.values()):
            either = " or ".join(f"'{name}'" for name in columns if name in choice)
            raise SettingsError(f"{path.name}: it needs a column {either}. Add one.")
    for row in table.rename(names).iter_rows(named=True):
        cells = {name: text for name in columns if (text := (row.get(name) or "").strip())}
        if cells.keys() - {"note"}:
            place = f"{path.name}, line {row['line']}"
            yield place, _checked(cells, place) | {"line": row["line"]}


def _our_names(
    file: str, headers: list[str], columns: Sequence[str], also_called: Mapping[str, str]
) -> dict[str, str]:
    known = {name_key(name): name for name in columns} | dict(also_called)
    names: dict[str, str] = {}
    for header in headers:
        name = known.get(name_key(header))
        if name is None:
            raise SettingsError(f"{file}: unknown column '{header}'. {suggestion(header, columns)}")
        if name in names.values():
            raise SettingsError(f"{file}: two columns give the {name}. Remove '{header}'.")
        names[header] = name
    return names


def _checked(cells: dict[str, str], place: str) -> dict[str, Any]:
    row: dict[str, Any] = dict(cells)
    if "component" in cells:
        row["component"] = component_named(cells["component"])
        if row["component"] == TOTAL:
            raise SettingsError(f"{place}: '{cells['component']}' is the total. Name a part.")
    if "cause" in cells:
        row["cause"] = cells["cause"].lower()
        if row["cause"] not in CAUSES:
            raise SettingsError(
                f"{place}: '{cells['cause']}' is not a cause. Write one of {', '.join(CAUSES)}. "
                "Only 'turbine' makes a failure."
            )
    for name in cells.keys() & {"replacement", "on_site"}:
        row[name] = _FLAGS.get(cells[name].lower())
        if row[name] is None:
            raise SettingsError(f"{place}: {name} is '{cells[name]}'. Write true or false.")
    return row
