"""Finding out what separates the fields of a text file."""

import csv
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import polars as pl

from windledger.tasks.ingest.opening import limits
from windledger.tasks.ingest.opening.grid import Row

_QUOTED = r'"(?:[^"]|"")*"'
_DATE_AND_TIME = r"\d+[-./]\w+[-./]\d+ +\d\d?:\d\d\S*(?: [AP]M)?"
_SAMPLE_LINES = 60


@dataclass(frozen=True)
class Dialect:
    """With `token`, a pattern for one field, lines are rewritten with tabs between the fields."""

    name: str
    delimiter: str
    token: str | None = None

    def separated(self, text: bytes) -> bytes:
        if self.token is None:
            return text
        fields = pl.Series(text.decode().split("\n")).str.extract_all(self.token)
        return str(fields.list.join("\t").str.join("\n").item()).encode()


_MARKED = (
    Dialect("tab", "\t"),
    Dialect("semicolon", ";"),
    Dialect("comma", ","),
    Dialect("bar", "|"),
)
_SPACED = (
    Dialect("space", "\t", rf"{_QUOTED}|\S+"),
    Dialect("space", "\t", rf"{_QUOTED}|{_DATE_AND_TIME}|\S+(?: [(\[][^)\]]*[)\]])?"),
    Dialect("space", "\t", r"\S+(?: \S+)*"),
    Dialect("space", " "),
)


def records(lines: list[str], delimiter: str, first_line: int) -> Iterator[Row]:
    """The rows that are not empty.

    A quote that is never closed would swallow the following lines. It is taken as a character.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))
    skip = delimiter != " "
    position = 0
    while position < len(lines):
        line, used = lines[position], 1
        if '"' not in line:
            cells = line.split(delimiter)
        else:
            following = (f"{lines[i]}\n" for i in range(position, len(lines))[: limits.HEAD_LINES])
            reader = csv.reader(following, delimiter=delimiter, skipinitialspace=skip, strict=True)
            try:
                cells, used = next(reader), reader.line_num
            except csv.Error:
                cells = _leniently(line, delimiter)
        trimmed = tuple(map(str.strip, cells))
        if any(trimmed):
            yield Row(first_line + position, trimmed, first_line + position + used)
        position += used


def _leniently(line: str, delimiter: str) -> list[str]:
    if line.count('"') % 2:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != " "))


def rows_in(text: bytes, dialect: Dialect, most: int) -> list[Row]:
    lines = dialect.separated(b"\n".join(text.split(b"\n", most)[:most])).decode().split("\n")
    return list(records(lines, dialect.delimiter, 1))


def _fit(rows: list[Row], is_heading: Callable[[str], bool]) -> tuple[int, int]:
    """The most headings in one row, and how many rows are as wide as that one."""
    widths = Counter(len(row.cells) for row in rows)
    fits = [(0, 0)]
    for position, row in enumerate(rows):
        width = len(row.cells)
        if 1 < width <= limits.COLUMNS:
            words = [cell for cell in row.cells[:50] if cell.lstrip("# ")[:1].isalpha()]
            alike = sum(len(later.cells) == width for later in rows[position:])
            # Split at spaces, any title has words that could be headings; but no rows to match.
            headings = sum(map(is_heading, words)) if len(words) > 1 else 0
            fits.append((headings if alike > 1 or row is rows[-1] else 0, widths[width]))
            if fits[-1][0] > 1 and alike > 0.8 * (len(rows) - position) > 3:
                break
    return max(fits)


def find_dialect(text: bytes, stated: str | None, is_heading: Callable[[str], bool]) -> Dialect:
    """Of the delimiters in the text, the one that lays bare a header with rows to match."""
    if text[:4].lower() == b"sep=" and text[5:6] == b"\n" and chr(text[4]) in ",;\t|":
        stated = stated or chr(text[4])

    def best(dialects: list[Dialect]) -> tuple[tuple[int, int], Dialect]:
        fits = [(_fit(rows_in(text, d, _SAMPLE_LINES), is_heading), d) for d in dialects]
        return max(fits, key=lambda fit: fit[0])

    if stated and stated != " ":
        return next(dialect for dialect in _MARKED if dialect.delimiter == stated)
    marked = [dialect for dialect in _MARKED if dialect.delimiter.encode() in text]
    if stated or not marked:
        return best(list(_SPACED))[1]
    (headings, alike), dialect = best(marked)
    is_regular = alike > 0.8 * min(text.count(b"\n"), _SAMPLE_LINES)
    if headings or (is_regular and dialect.delimiter != ","):
        return dialect
    (spaced_headings, spaced_alike), spaced = best(list(_SPACED))
    return spaced if spaced_headings > 1 and spaced_alike >= alike else dialect
