"""A table as a file holds it, whatever the format: cells without meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import polars as pl

from windledger.tasks.ingest.opening import limits
from windledger.tasks.ingest.refusal import Refusal

# Where a chunk has this column, it holds the text of lines with too many or too few fields.
TOO_MANY, TOO_FEW = "too_many", "too_few"


@dataclass(frozen=True)
class Row:
    """Trimmed cells. `line` is where the row starts and `next_line` where the next one may."""

    line: int
    cells: tuple[str, ...]
    next_line: int

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def text(self) -> str:
        return " ".join(self.filled)


class Grid(Protocol):
    """`head` has the first rows that are not empty.

    `decimal` is the mark to assume when the numbers do not show it, if the format has one.
    """

    @property
    def head(self) -> list[Row]: ...

    @property
    def decimal(self) -> str | None: ...

    @property
    def description(self) -> str: ...

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[pl.DataFrame]:
        """The rows from `first_line` on: `line`, and the wanted columns named by position."""


def check_width(columns: int) -> None:
    if columns > limits.COLUMNS:
        raise Refusal(
            f"it has {columns:,} columns, and the limit is {limits.COLUMNS:,}. "
            "Export fewer columns."
        )


def head_of(frame: pl.DataFrame, first_line: int) -> list[Row]:
    """The first rows of a frame of text."""
    rows = (
        Row(line, tuple((cell or "").strip() for cell in cells), line + 1)
        for line, cells in enumerate(frame.head(limits.HEAD_LINES).iter_rows(), first_line)
    )
    return [row for row in rows if row.filled]


def numbered(frame: pl.DataFrame, first_line: int) -> pl.DataFrame:
    return frame.with_columns(line=pl.int_range(first_line, first_line + frame.height))
