"""Where a series begins below a logger's long description of itself."""

import re
from collections.abc import Sequence
from statistics import median

_TIMED = re.compile(r"\d[-./]\w{1,3}[-./]\d+\W{1,3}T?\d\d?:\d\d|\d-\d\dT\d\d:\d\d")
# A description has times too, but not on so many lines in a row.
_RUN = 3
_HEADER_LINES = 5
_SHORT = 30
_LONGEST = 200
_FIELD = re.compile(r"[^\t;,|]+")


def _first_record(lines: Sequence[str]) -> int | None:
    """The first of several lines in a row, or of the last lines, that each have a date and time."""
    run: list[int] = []
    for index, line in enumerate(lines):
        if _TIMED.search(line, 0, _LONGEST):
            run.append(index)
        elif line.strip():
            run = []
        if len(run) == _RUN:
            break
    return run[0] if run else None


def may_be_preamble(lines: Sequence[str]) -> bool:
    """Whether the records may begin only at the end of these lines, or after them."""
    first = _first_record(lines)
    return first is None or first > _SHORT


def preamble_length(lines: Sequence[str]) -> int:
    """How many lines lie above the header; 0 if they are too few to mislead.

    They must be narrower than the records, unlike first rows of a table that only lack a time.
    """
    first = _first_record(lines) or 0
    if first <= _SHORT:
        return 0
    fields = [len(_FIELD.findall(line)) for line in lines[: first + 1]]
    narrow = median(fields[:-1])
    if narrow >= fields[-1]:
        return 0
    near = range(first - _HEADER_LINES, first)
    return next((index for index in near if fields[index] > narrow), near[0])
