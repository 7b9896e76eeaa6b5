"""Delimited text, read a block at a time with the line numbers that an editor shows."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

import polars as pl

from windledger.tasks.ingest import limits
from windledger.tasks.ingest.decoding import blocks, encoding_of, is_utf8
from windledger.tasks.ingest.dialect import find_dialect, records, rows_in
from windledger.tasks.ingest.grid import TOO_FEW, TOO_MANY, Row, check_width
from windledger.tasks.ingest.refusal import NoTable, Refusal

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

_HEAD_BYTES = 2 * limits.LINE_BYTES
_NEW_EXPORT = re.compile(r"#\s*Turbine:", re.IGNORECASE)
_TRUNCATED = "it ends in the middle of a row, so it seems truncated. Copy or export it again."
_ROWS_THAT_SHOW_A_FORM = 60


def opener_of(path: Path) -> Opener:
    return lambda: path.open("rb")


class TextGrid:
    def __init__(
        self,
        opener: Opener,
        is_heading: Callable[[str], bool],
        encoding: str | None = None,
        delimiter: str | None = None,
        *,
        may_be_cut: bool = True,
    ) -> None:
        self._opener, self._encoding, self._may_be_cut = opener, encoding, may_be_cut
        text = b""
        with opener() as stream:
            start = stream.read(limits.FIRST_BLOCK_BYTES)
        with opener() as stream:
            for block in blocks(stream, encoding):
                text += block
                if text.count(b"\n") >= limits.HEAD_LINES or len(text) > _HEAD_BYTES:
                    break
        if not text.strip():
            raise NoTable("it is empty. Export or copy it again.")
        text = b"\n".join(text.split(b"\n", limits.HEAD_LINES)[: limits.HEAD_LINES])
        self._dialect = find_dialect(text, delimiter, is_heading)
        self.head = rows_in(text, self._dialect, limits.HEAD_LINES)
        check_width(max((len(row.cells) for row in self.head), default=0))
        self.decimal = "." if self._dialect.delimiter == "," else None
        name = encoding_of(start, encoding)
        name = "cp1252" if name == "utf-8" and not is_utf8(start) else name
        self.description = f"{self._dialect.name}-separated text, {name}"

    def _body(self, first_line: int) -> Iterator[bytes]:
        """Blocks of about the batch size from `first_line` on. None ends in a quoted field."""
        skip, waiting = first_line - 1, b""
        with self._opener() as stream:
            for block in blocks(stream, self._encoding):
                if skip:
                    *skipped, block = block.split(b"\n", skip)
                    skip -= len(skipped)
                    if skip:
                        continue
                waiting += block
                if len(waiting) >= limits.BLOCK_BYTES:
                    end = _end_of_records(waiting)
                    yield waiting[:end]
                    waiting = waiting[end:]
        if waiting:
            yield waiting

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[pl.DataFrame]:
        line = first_line
        for block in self._body(first_line):
            block = self._dialect.separated(block)
            if self._may_be_cut and _ends_inside_a_field(block, self._dialect.delimiter.encode()):
                raise Refusal(_TRUNCATED, line=line + block.count(b"\n"))
            chunk = self._regular(block, line, width, wanted)
            yield self._irregular(block, line, width, wanted) if chunk is None else chunk
            line += block.count(b"\n")

    def _regular(
        self, block: bytes, line: int, width: int, wanted: Sequence[int]
    ) -> pl.DataFrame | None:
        """The fast path, if every line is one row of the right width.

        Polars pads short rows and, when it reads only some columns, cuts long ones in silence.
        """
        delimiter = self._dialect.delimiter.encode()
        skeleton = block.translate(None, bytes(set(range(1, 256)) - set(b'"\n' + delimiter)))
        if b'"' in skeleton:
            if delimiter + b' "' in block or _open_quote(block):
                return None
            skeleton = re.sub(rb'"[^"\n]*"', b"", skeleton.replace(b'""', b""))
        skeleton = skeleton.rstrip(b"\n") + b"\n"
        count = skeleton.count(b"\n")
        if skeleton != (delimiter * (width - 1) + b"\n") * count or _ends_in_one_field(
            block, delimiter
        ):
            return None
        try:
            frame = pl.read_csv(
                block,
                has_header=False,
                separator=self._dialect.delimiter,
                schema={str(position): pl.String for position in range(width)},
                columns=list(wanted),
            )
        except pl.exceptions.PolarsError:
            return None
        if frame.height < count:
            return None
        return frame.head(count).with_columns(line=pl.int_range(line, line + count))

    def _irregular(
        self, block: bytes, line: int, width: int, wanted: Sequence[int]
    ) -> pl.DataFrame:
        if b"\0" in block:
            raise Refusal(
                "it holds zero bytes, as a damaged or half-copied file does. Copy it again.",
                line=line + block.count(b"\n", 0, block.index(b"\0")),
            )
        lines = block.decode().split("\n")
        rows = list(records(lines, self._dialect.delimiter, line))
        for row in rows:
            if _NEW_EXPORT.match(row.cells[0]):
                raise Refusal(
                    "a second export starts here. Keep each in its own file.", line=row.line
                )
        rows = [row for row in rows if row.cells[0][:1] != "#" or len(row.cells) == width]
        if self._may_be_cut and rows and rows[-1].next_line == line + len(lines):
            _check_is_whole(rows, width, lines[-1])
        padding = ("",) * width
        cells = list(zip(*((*row.cells, *padding)[:width] for row in rows), strict=True))
        columns: dict[str, Sequence[str | None]] = {
            str(position): cells[position] if rows else () for position in wanted
        }
        columns[TOO_MANY] = [lines[r.line - line] if any(r.cells[width:]) else None for r in rows]
        columns[TOO_FEW] = [lines[r.line - line] if len(r.cells) < width else None for r in rows]
        frame = pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))
        return frame.with_columns(
            pl.all().replace("", None), line=pl.Series([row.line for row in rows], dtype=pl.Int64)
        )


def _ends_in_one_field(block: bytes, delimiter: bytes) -> bool:
    """In the skeleton, such a line looks like the empty lines that may end a file."""
    return bool(block[block.rfind(delimiter) + 1 :].partition(b"\n")[2].strip(b"\n"))


def _open_quote(block: bytes) -> bool:
    return block.count(b'"') % 2 == 1


def _end_of_records(block: bytes) -> int:
    """The end of the last line that is not inside a quoted field."""
    end, is_open = len(block), _open_quote(block)
    for _ in range(limits.HEAD_LINES):
        if not is_open:
            return end or len(block)
        start = block.rfind(b"\n", 0, max(end - 1, 0)) + 1
        is_open ^= _open_quote(block[start:end])
        end = start
    return len(block)


def _check_is_whole(rows: list[Row], width: int, text: str) -> None:
    """A last line without a line end is a cut if it stops short where no other row does."""
    last = rows[-1]
    is_footer = len(last.cells) < 3 and re.match(
        r"\W*[^\W\d]{2,}[ :]+[^\W\d]|(?i:total|sum|end)", text
    )
    is_short = len(last.cells) < width and all(len(row.cells) >= width for row in rows[:-1])
    in_quote = text.count('"') % 2 and last.cells[-1].startswith('"')
    if (is_short and not is_footer) or in_quote:
        raise Refusal(_TRUNCATED, line=last.line)


def _ends_inside_a_field(block: bytes, delimiter: bytes) -> bool:
    """Whether a last line without a line end stops short of the form that all others end in.

    "15" after many a "1500.25" was cut. Where the form varies, a cut cannot be told.
    """
    if block.endswith(b"\n"):
        return False
    *whole, last = block.rsplit(b"\n", _ROWS_THAT_SHOW_A_FORM + 1)[1:] or [b""]
    if len(whole) < _ROWS_THAT_SHOW_A_FORM or last.count(delimiter) != whole[0].count(delimiter):
        return False

    def form(line: bytes) -> bytes:
        return re.sub(rb"^\s*-?0*", b"", re.sub(rb"\d", b"0", line.rpartition(delimiter)[2]))

    usual, *others = set(map(form, whole))
    is_number = bool(re.fullmatch(rb"[0.,:/ T+-]+", usual))
    return is_number and not others and usual != form(last) and usual.startswith(form(last))
