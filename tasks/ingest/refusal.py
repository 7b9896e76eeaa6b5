"""Refusing a file, with the `[[sources]]` entry that would settle the matter."""

import json
import re


class Refusal(Exception):
    """Raised anywhere in a reader; `read_file` adds the file's name.

    `settings` are lines of TOML for the file's source entry.
    """

    def __init__(self, cause: str, *settings: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.settings, self.line = cause, settings, line

    def message(self, file: str, member: str | None = None) -> str:
        place = file + (f" ({member})" if member else "")
        place += f", line {self.line}" if self.line else ""
        if not self.settings:
            return f"{place}: {self.cause}"
        path = quoted(re.sub(r"[*?\[]", r"[\g<0>]", file))
        entry = "\n".join(("[[sources]]", f"path = {path}", *self.settings))
        return f"{place}: {self.cause} Settle it in windledger.toml:\n{entry}"


class NoTable(Refusal):
    """A sheet or archive member holds nothing of the wanted kind; its neighbours may."""


def quoted(text: str) -> str:
    """The text as a TOML string."""
    return json.dumps(text, ensure_ascii=False)


def column_setting(field: str, name: str, unit: str | None = None) -> str:
    if unit is None:
        return f"columns.{field} = {quoted(name)}"
    return f"columns.{field} = {{ from = {quoted(name)}, unit = {quoted(unit)} }}"


def columns_setting(field: str, names: list[str]) -> str:
    """As `column_setting`, for a value that may be spread over several columns."""
    if len(names) == 1:
        return column_setting(field, names[0])
    return f"columns.{field} = [{', '.join(map(quoted, names))}]"


def one_of(headings: list[str]) -> str:
    """A placeholder that offers the file's columns. The project file refuses it as it stands."""
    return f"<one of {listed(headings)}>" if headings else "<its heading>"


def listed(names: list[str], most: int = 12) -> str:
    shown = ", ".join(f"'{name[:60]}'" for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")
