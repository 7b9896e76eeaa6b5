"""Small tables that users write by hand, such as the component map."""

from pathlib import Path

import polars as pl

from windledger.schemas.errors import SettingsError
from windledger.tasks.ingest.naming.headings import is_known_heading
from windledger.tasks.ingest.opening.grid import TOO_MANY
from windledger.tasks.ingest.opening.text_grid import TextGrid, opener_of
from windledger.tasks.ingest.refusal import NoTable, Refusal


def read_text_table(path: Path, shown_as: str) -> pl.DataFrame:
    """The rows as trimmed text under the header's own names, plus `line`. Empty cells are null.

    Empty lines and lines that start with `#` are left out. A file that is no such table raises
    a `SettingsError`.
    """
    try:
        return _table(path)
    except Refusal as refusal:
        if isinstance(refusal, NoTable) and not path.read_bytes().strip(b"\xef\xbb\xbf \r\n"):
            return pl.DataFrame(schema={"line": pl.Int64})
        raise SettingsError(Refusal(refusal.cause, line=refusal.line).message(shown_as)) from None
    except OSError as error:
        raise SettingsError(f"{shown_as}: {error.strerror}. Make it readable.") from None


def _table(path: Path) -> pl.DataFrame:
    grid = TextGrid(opener_of(path), is_known_heading, may_be_cut=False)
    rows = [row for row in grid.head if not row.text.startswith(("#", "sep="))]
    if not rows:
        return pl.DataFrame(schema={"line": pl.Int64})
    header = next((row for row in rows if len(row.filled) > 1), rows[0])
    names = {str(position): name for position, name in enumerate(header.cells) if name}
    if len({*names.values(), "line"}) <= len(names):
        raise Refusal(
            "two columns have the same name, or one is called 'line'. Rename it.", line=header.line
        )
    chunks = grid.chunks(header.next_line, len(header.cells), [int(name) for name in names])
    empty = pl.DataFrame(schema={**dict.fromkeys((*names, TOO_MANY), pl.String), "line": pl.Int64})
    table = pl.concat([empty, *chunks], how="diagonal")
    for line in table.filter(pl.col(TOO_MANY).is_not_null())["line"].head(1):
        raise Refusal(
            "the row has more fields than the header. Put quotes around text with a delimiter.",
            line=line,
        )
    cells = pl.col(*names)
    return (
        table.select(cells.str.strip_chars().replace("", None), "line")
        .filter(pl.any_horizontal(cells.is_not_null()))
        .filter(~pl.first().str.starts_with("#").fill_null(False))
        .rename(names)
    )
