"""Parquet files. Their rows are counted from 1, since no editor shows them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from windledger.tasks.ingest.opening import limits
from windledger.tasks.ingest.opening.grid import Row, check_width, head_of, numbered
from windledger.tasks.ingest.refusal import Refusal

_LEAST_ROW_BYTES, _USUAL_ROW_BYTES = 8, 200


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise Refusal("it is truncated or damaged Parquet. Copy or export it again.") from None


def _plain(name: str, dtype: pl.DataType) -> pl.Expr:
    """The column as text, a 64-bit number or a time."""
    column = pl.col(name)
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object):
        return pl.when(column.is_not_null()).then(pl.lit(str(dtype))).alias(name)
    if dtype == pl.Duration:
        return pl.format("{} s", column.dt.total_seconds()).alias(name)
    if dtype == pl.Float32:
        # Through text, so that 7.3 does not become 7.300000190734863.
        return column.cast(pl.String).cast(pl.Float64)
    if dtype.is_decimal():
        return column.cast(pl.Float64)
    return column if dtype.is_numeric() or dtype == pl.Datetime else column.cast(pl.String)


class ParquetGrid:
    decimal = "."
    description = "Parquet"

    def __init__(self, path: Path) -> None:
        with _refusing_damage():
            self._rows = pl.scan_parquet(path, glob=False, hive_partitioning=False)
            self._schema = self._rows.collect_schema()
            check_width(len(self._schema))
            self._height: int = self._rows.select(pl.len()).collect().item()
            self._most_bytes = limits.most_unpacked(path.stat().st_size)
            self._check_size(self._height * _LEAST_ROW_BYTES)
            first = self._checked(self._rows.head(limits.HEAD_LINES).collect())
            texts = first.select(_plain(*item).cast(pl.String) for item in self._schema.items())
        self.head = [Row(0, tuple(name.strip() for name in self._schema), 1), *head_of(texts, 1)]

    def _check_size(self, unpacked: int) -> None:
        """Parquet can say in a few bytes that a value repeats a billion times."""
        if unpacked > self._most_bytes:
            raise Refusal(
                f"its {self._height:,} rows unpack to more than {self._most_bytes:,} bytes, the "
                "limit for a file of its size. Export it as CSV, if it is really data."
            )

    def _checked(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows that repeat a long text share it until they are worked on."""
        texts = (column for column in rows if column.dtype in (pl.String, pl.Categorical, pl.Enum))
        lengths = (column.cast(pl.String).str.len_bytes().cast(pl.Int64) for column in texts)
        if (size := sum(int(each.sum()) for each in lengths)) > _USUAL_ROW_BYTES * rows.height:
            self._check_size(size)
        return rows

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[pl.DataFrame]:
        columns = list(self._schema.items())
        size = max(limits.BLOCK_CELLS // len(wanted), 1)
        for start in range(first_line - 1, self._height, size):
            with _refusing_damage():
                rows = self._rows.slice(start, size)
                chunk = rows.select(_plain(*columns[i]).alias(str(i)) for i in wanted).collect()
            yield numbered(self._checked(chunk), start + 1)
