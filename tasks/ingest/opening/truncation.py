"""Telling a text file that was cut off from one that only lacks its last line end."""

import re

import polars as pl

from windledger.tasks.ingest.refusal import Refusal

_TRUNCATED = "it ends in the middle of a row, so it seems truncated. Copy or export it again."
_FOOTER = re.compile(r"\W*[^\W\d]{2,}[ :]+[^\W\d]|(?i:total|sum|end)")
_ROWS_THAT_SHOW_A_FORM = 60


def check_last_row(rows: pl.DataFrame, width: int, last_line: int) -> None:
    """Refuse a last row that stops inside quotes, or short where no other row does."""
    last = rows.row(-1, named=True)
    text, cells = last["text"], last["cells"]
    is_footer = len(cells) < 3 and _FOOTER.match(text)
    is_short = len(cells) < width and (rows["cells"].head(-1).list.len() >= width).all()
    in_quote = text.count('"') % 2 and cells[-1].startswith('"')
    if last["line"] == last_line and ((is_short and not is_footer) or in_quote):
        raise Refusal(_TRUNCATED, line=last_line)


def check_last_field(block: bytes, delimiter: bytes, first_line: int) -> None:
    """Refuse a last field that stops short of the form that it has in all rows before.

    "15" after many a "1500.25" was cut. Where the form varies, a cut cannot be told.
    """
    *whole, last = block.rsplit(b"\n", _ROWS_THAT_SHOW_A_FORM + 1)[1:] or [b""]
    if len(whole) < _ROWS_THAT_SHOW_A_FORM or last.count(delimiter) != whole[0].count(delimiter):
        return

    def form(line: bytes) -> bytes:
        return re.sub(rb"^\s*-?0*", b"", re.sub(rb"\d", b"0", line.rpartition(delimiter)[2]))

    usual, *others = set(map(form, whole))
    is_figure = re.fullmatch(rb"[0.,:/ T+-]+", usual)
    if is_figure and not others and usual != form(last) and usual.startswith(form(last)):
        raise Refusal(_TRUNCATED, line=first_line + block.count(b"\n"))
