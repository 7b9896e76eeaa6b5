"""A quantity that is constant over each of its intervals and unknown between them."""

import numpy as np
import polars as pl

from windledger.models.arrays import Floats


def _seconds(times: pl.Series) -> Floats:
    return np.asarray(times.dt.epoch("us").to_numpy() / 1e6)


class Stepwise:
    """`rows` have `start`, `end` and the column `value`, in order and without overlaps."""

    def __init__(self, rows: pl.DataFrame, value: str) -> None:
        start, end = _seconds(rows["start"]), _seconds(rows["end"])
        self._edges = np.column_stack([start, end]).ravel()
        amounts = (end - start, (end - start) * rows[value].to_numpy())
        self._totals = [np.append(0, each.cumsum()).repeat(2)[1:-1] for each in amounts]

    def over(self, spans: pl.DataFrame) -> tuple[Floats, Floats]:
        """For each span, the hours in which the quantity is known, and its sum over those hours."""
        if not len(self._edges):
            return np.zeros(spans.height), np.zeros(spans.height)
        start, end = _seconds(spans["start"]), _seconds(spans["end"])
        known, total = (
            (np.interp(end, self._edges, each) - np.interp(start, self._edges, each)) / 3600
            for each in self._totals
        )
        return known, total


def as_spans(rows: pl.DataFrame) -> pl.DataFrame:
    """Rows with `timestamp` and `step_s`, with `start` and `end` too."""
    length = pl.duration(microseconds=(pl.col("step_s") * 1e6).round().cast(pl.Int64))
    return rows.with_columns(start="timestamp", end=pl.col("timestamp") + length)
