"""Plain text for the terminal, in which nothing of the users' words can act as a command."""

import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal

# Control characters, and those that reverse the direction of the text around them.
_ACTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_NUMBERS = (int, float, Decimal)
_NARROWEST_WRAP = 24


def printable(text: str, *, lines: bool = False) -> str:
    """The text with control characters spelled out. With `lines`, line breaks stay."""
    if lines:
        return "\n".join(map(printable, text.split("\n")))
    return _ACTIVE.sub(lambda found: ascii(found.group())[1:-1], text)


def _cell(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:,.2f}" if 1000 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return printable(str(value))


def terminal_width() -> int | None:
    """None when the output goes to a file or a pipe, where lines may be as long as they like."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def table(names: Sequence[str], rows: Sequence[Sequence[object]], width: int | None = None) -> str:
    """Aligned columns, fitted to `width` without cutting any value.

    The last column wraps if that is enough. Else the table continues below, with its first column
    repeated; a single row, or rows with a very long value, become blocks.
    """
    header = [printable(name) for name in names]
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(header, *cells, strict=True)]
    indent = sum(widths[:-1]) + 2 * (len(widths) - 1)
    numeric = [any(isinstance(row[i], _NUMBERS) for row in rows) for i in range(len(names))]
    panels = [list(range(len(names)))]
    if width and indent + widths[-1] > width and cells:
        if width - indent >= _NARROWEST_WRAP:
            widths[-1] = width - indent
            for row in cells:
                row[-1] = f"\n{' ' * indent}".join(textwrap.wrap(row[-1], widths[-1]))
        elif len(cells) > 1 and widths[0] + 2 + max(widths[1:], default=0) <= width:
            panels = _panels(widths, width)
        else:
            return "\n\n".join(pairs(zip(header, row, strict=True)) for row in cells)
    lines = [
        [
            text.rjust(size) if right else text.ljust(size)
            for text, size, right in zip(line, widths, numeric, strict=True)
        ]
        for line in (header, ["-" * size for size in widths], *cells)
    ]
    return "\n\n".join(
        "\n".join("  ".join(line[i] for i in panel).rstrip() for line in lines) for panel in panels
    )


def _panels(widths: Sequence[int], width: int) -> list[list[int]]:
    """The columns' positions, in groups that each begin with the first and fit the width."""
    panels = [[0]]
    for position in range(1, len(widths)):
        if sum(widths[i] + 2 for i in panels[-1]) + widths[position] > width:
            panels.append([0])
        panels[-1].append(position)
    return panels


def pairs(items: Iterable[tuple[str, object]]) -> str:
    """Labels and values, one pair a line."""
    shown = [(printable(label), _cell(value)) for label, value in items]
    size = max((len(label) for label, _ in shown), default=0)
    return "\n".join(f"{label.ljust(size)}  {value}" for label, value in shown)


def bullets(title: str, items: Sequence[str], most: int | None = None, rest: str = "") -> str:
    """A titled list, wrapped on a terminal. `rest` says where to find what is past `most`."""
    width = terminal_width() or sys.maxsize
    lines = [title]
    for item in items[:most]:
        for number, line in enumerate(printable(item, lines=True).split("\n")):
            lead = "    " if number else "  - "
            lines += textwrap.wrap(
                line,
                min(width, 100_000),
                initial_indent=lead,
                subsequent_indent="    ",
                break_long_words=False,
                break_on_hyphens=False,
            )
    if most is not None and len(items) > most:
        lines.append(f"  and {len(items) - most} more{rest}")
    return "\n".join(lines)
