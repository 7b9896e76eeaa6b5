"""Showing a study's answer."""

import json
import sys

import polars as pl

from windledger.cli import text
from windledger.cli.rows import write_json

_MOST_ROWS = 30


def show_study(tables: dict[str, pl.DataFrame], format: str) -> None:
    if format == "json":
        for number, (name, frame) in enumerate(tables.items()):
            sys.stdout.write(f"{',' if number else '{'}\n{json.dumps(name)}: ")
            write_json(frame.columns, frame.iter_rows(), sys.stdout)
        print("\n}")
        return
    long = [name for name, frame in tables.items() if frame.height > _MOST_ROWS]
    for position, (name, frame) in enumerate(tables.items()):
        if frame.height and name != "studies" and (position == 0 or name not in long):
            told = [column.name for column in frame.drop("study") if not column.is_null().all()]
            print(f"{name}\n{text.table(told, frame[told].rows(), text.terminal_width())}\n")
    if long := [name for name in long if name != next(iter(tables))]:
        print(f"Longer tables, which --format json gives: {', '.join(long)}.\n")
    print(text.bullets("Finding", tables["studies"]["finding"].drop_nulls().to_list()))
