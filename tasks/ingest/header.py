"""Finding the header among titles, comments and unit rows."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from windledger.tasks.ingest.grid import Row
from windledger.tasks.ingest.refusal import NoTable, Refusal
from windledger.tasks.ingest.units import UNIT_KEYS, unit_key

_VALUE = re.compile(r"[-+]?[\d.,]*\d.*")
_UNIT_LIKE = re.compile(r"(?i)[(\[].*[)\]]|yyyy.*|dd\W.*|utc|units?:?|einheit|avg|smp|mean|ts|%")
_MOST_CANDIDATES = 3


@dataclass(frozen=True)
class Header:
    """`units` are the cells of a unit row, or empty. `sample` has the first rows of data."""

    names: tuple[str, ...]
    units: tuple[str, ...]
    line: int
    first_line: int
    above: list[Row]
    sample: list[Row]

    def values(self, position: int, most: int | None = None) -> list[str]:
        """The column's filled cells in the sample."""
        cells = (row.cells[position] for row in self.sample[:most] if position < len(row.cells))
        return [cell for cell in cells if cell]

    def facts(self) -> dict[str, str]:
        """What the lines above say in the form `key: value`, or in two cells."""
        facts = {}
        for row in self.above:
            if found := re.fullmatch(r"[#\s]*([^:=]+?)\s*[:=]\s*(.+)", row.text):
                facts[found[1]] = found[2]
            elif len(row.filled) == 2:
                facts[row.filled[0].lstrip("# ")] = row.filled[1]
        return facts


def _names(row: Row) -> tuple[str, ...]:
    """The cells without the mark of a commented header, or line breaks."""
    first, *others = (" ".join(cell.split()) for cell in row.cells)
    return (first.lstrip("# ") or first, *others)


def _is_unit_row(row: Row) -> bool:
    return not any(map(_VALUE.fullmatch, row.filled)) and any(
        unit_key(cell) in UNIT_KEYS - {""} or _UNIT_LIKE.fullmatch(cell) for cell in row.filled
    )


def _with_row_above(names: tuple[str, ...], above: Row) -> tuple[str, ...]:
    """Repeated headings take the label above them, which may span several columns."""
    repeated = {name for name, count in Counter(names).items() if name and count > 1}
    if not repeated or len(above.filled) < 2 or len(above.cells) != len(names):
        return names
    joined, label = [], ""
    for name, cell in zip(names, above.cells, strict=True):
        label = cell or label
        joined.append(f"{label} {name}" if name in repeated else name or cell)
    return tuple(joined)


def header_at(head: list[Row], index: int) -> Header:
    row = head[index]
    names = _with_row_above(_names(row), head[index - 1]) if index else _names(row)
    end = index + 1
    while end < len(head) and _is_unit_row(head[end]):
        end += 1
    units = head[index + 1].cells if end > index + 1 else ()
    units = (*units, *[""] * len(names))[: len(names)]
    sample = [r for r in head[end:] if r.cells[0][:1] != "#" or len(r.cells) == len(names)]
    return Header(names, units, row.line, head[end - 1].next_line, head[:index], sample)


def candidates(
    head: list[Row], is_heading: Callable[[str], bool], stated_line: int | None
) -> list[Header]:
    """The rows that may be the header, likeliest first."""
    if not head:
        raise NoTable("it is empty. Export or copy it again.")
    if stated_line:
        for index, row in enumerate(head):
            if row.line == stated_line:
                return [header_at(head, index)]
        raise Refusal(f"line {stated_line} is empty or too far down. Correct `header_line`.")
    widths = Counter(len(row.filled) for row in head if len(row.filled) > 1)
    usual = max(widths, key=lambda width: (widths[width], width), default=1)
    scores = {}
    for index, row in enumerate(head):
        headings = sum(map(is_heading, filter(None, _names(row))))
        is_wide = len(row.filled) >= usual
        if headings:
            scores[index] = headings + 1.5 * is_wide
        if headings > 2 and is_wide:
            break
    ranked = sorted(scores, key=lambda index: -scores[index])[:_MOST_CANDIDATES]
    first_wide = next((i for i, row in enumerate(head) if len(row.filled) >= max(usual - 1, 2)), 0)
    return [header_at(head, index) for index in dict.fromkeys((*ranked, first_wide))]
