"""Showing a study's answer."""

import json
import sys

import polars as pl

from windledger.cli import text
from windledger.cli.rows import write_json
from windledger.tasks.wording.subjects import MOST_SHOWN, summed_up

_MOST_ROWS = 30


def show_study(tables: dict[str, pl.DataFrame], format: str) -> None:
    if format == "json":
        for number, (name, frame) in enumerate(tables.items()):
            sys.stdout.write(f"{',' if number else '{'}\n{json.dumps(name)}: ")
            write_json(frame.columns, frame.iter_rows(), sys.stdout)
        print("\n}")
        return
    studies = tables["studies"]
    each = studies.height > 1
    long = [name for name, frame in tables.items() if frame.height > _MOST_ROWS]
    for position, (name, frame) in enumerate(tables.items()):
        if frame.height and name != "studies" and (position == 0 or name not in long):
            columns = frame if each else frame.drop("study")
            told = [column.name for column in columns if not column.is_null().all()]
            print(f"{name}\n{text.table(told, frame[told].rows(), text.terminal_width())}\n")
    if long := [name for name in long if name != next(iter(tables))]:
        print(f"Longer tables, which --format json gives: {', '.join(long)}.\n")
    if not each:
        print(text.bullets("Finding", studies["finding"].drop_nulls().to_list()))
        return
    shown = studies if studies.height <= MOST_SHOWN else studies.filter(pl.col("finding").is_null())
    said = pl.format("{}: {}", "scope_id", pl.coalesce("finding", "message"))
    told = shown.head(MOST_SHOWN).select(said).to_series().to_list()
    print(text.bullets("Findings", [*told, summed_up(studies)]))
