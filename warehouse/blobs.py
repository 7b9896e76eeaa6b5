"""The store's immutable Parquet files. Each is named after its content, which is its checksum."""

import hashlib
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from windledger.schemas.errors import StoreError
from windledger.warehouse.durable import write_whole
from windledger.warehouse.manifest import Blob

_DIGITS = 24
_ROW_GROUP = 131_072


@dataclass(frozen=True)
class Blobs:
    folder: Path

    def path(self, blob: Blob) -> Path:
        return self.folder / blob

    def paths(self, blobs: Iterable[Blob]) -> tuple[Path, ...]:
        return tuple(self.folder / blob for blob in blobs)

    def write(self, label: str, frame: pl.DataFrame) -> Blob:
        """Store a frame. `label` only tells a person who looks into the folder what it is."""
        buffer = io.BytesIO()
        frame.write_parquet(buffer, compression_level=1, row_group_size=_ROW_GROUP)
        content = buffer.getbuffer()
        blob = label + _ending(hashlib.sha256(content).hexdigest())
        if not self.is_whole(blob):
            write_whole(self.path(blob), content)
        return blob

    def write_tables(self, frames: Mapping[str, pl.DataFrame]) -> dict[str, Blob]:
        """Store checked tables. An empty one needs no file."""
        return {name: self.write(name, frame) for name, frame in frames.items() if frame.height}

    def read(self, blob: Blob) -> pl.DataFrame:
        """The frame, checked first, since what is read here may be stored again."""
        content = self.path(blob).read_bytes()
        if not blob.endswith(_ending(hashlib.sha256(content).hexdigest())):
            raise self.damage(blob)
        return pl.read_parquet(content)

    def damage(self, blob: Blob) -> StoreError:
        return StoreError(
            f"{self.path(blob)} is damaged. Restore it from a backup, or run `windledger run "
            "--full`, which makes it again if it can and gives up damaged history."
        )

    def columns(self, blob: Blob) -> list[str]:
        with self.path(blob).open("rb") as file:
            return list(pl.read_parquet_schema(file))

    def stamp(self, blob: Blob) -> tuple[int, int] | None:
        """Size and modification time, or None if the file is gone."""
        try:
            status = self.path(blob).stat()
        except FileNotFoundError:
            return None
        return status.st_size, status.st_mtime_ns

    def is_whole(self, blob: Blob) -> bool:
        try:
            with self.path(blob).open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
        except FileNotFoundError:
            return False
        return blob.endswith(_ending(digest))


def _ending(digest: str) -> str:
    return f".{digest[:_DIGITS]}.parquet"
