"""Single SQL files, run on tables that are small enough to work out by hand."""

import polars as pl

from support import ROOT
from windledger.schemas.tables import all_tables
from windledger.warehouse.snapshot import Session, Snapshot


def text_of(path):
    return (ROOT / f"{path}.sql").read_text(encoding="utf-8")


def _frame(name, text):
    header, *rows = (",".join(row.split()) for row in text.replace(";", "\n").strip().splitlines())
    lines = "\n".join([header, *filter(None, rows)])
    declared = all_tables().get(name)
    given = pl.read_csv(
        lines.encode(),
        null_values="-",
        try_parse_dates=True,
        schema_overrides=declared and {c: declared.schema[c] for c in header.split(",")},
    )
    return pl.concat([declared.empty(), given], how="diagonal") if declared else given


def answer(path, columns, parameters=None, **tables):
    """These columns of the query's rows, with numbers rounded to six places.

    A table is text: a header, then rows, parted by semicolons or line ends, with "-" for null.
    """
    with Session(Snapshot()) as session:
        for name, text in tables.items():
            session.register(name, _frame(name, text))
        rows = session.query(text_of(path), **parameters or {}).select(columns.split())
    rows = rows.with_columns(pl.col(pl.Float64).round(6))
    return rows.rows() if rows.width > 1 else rows.to_series().to_list()
