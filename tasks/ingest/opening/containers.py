"""Finding the tables in archives, workbooks and text by content, whatever the file's ending."""

import gzip
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, cast

from windledger.schemas.names import name_key
from windledger.schemas.settings.sources import Source
from windledger.tasks.ingest.finding.passed_over import is_passed_over
from windledger.tasks.ingest.naming.headings import is_known_heading
from windledger.tasks.ingest.opening import limits
from windledger.tasks.ingest.opening.grid import Grid
from windledger.tasks.ingest.opening.parquet import ParquetGrid
from windledger.tasks.ingest.opening.text_grid import Opener, TextGrid, opener_of
from windledger.tasks.ingest.refusal import NoTable, Refusal

_GZIP, _ZIP, _OLD_WORKBOOK, _PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_OTHER_FORMATS = (b"%PDF", b"<?xml", b"<!doc", b"<!DOC", b"<html", b"7z\xbc", b"Rar!", b"\xfd7zXZ")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_XML_WORKBOOK = re.compile(
    rb"[\s\xef\xbb\xbf\xfe\xff]*<(.*<)?(\w+:)?Workbook\s[^>]*schemas-microsoft-com:office:spreadsheet",
    re.DOTALL,
)
_START_BYTES = 4096
_DEEPEST = 2
_DAMAGE = (
    EOFError,
    zlib.error,
    lzma.LZMAError,
    gzip.BadGzipFile,
    zipfile.BadZipFile,
    NotImplementedError,
)


@dataclass(frozen=True)
class Member:
    """One table of a file. `name` is None for the only one. `open` may refuse it."""

    name: str | None
    open: Callable[[], Grid]


def _check_size(unpacked: int, packed: int, most: int = limits.UNPACKED_BYTES) -> None:
    limit = min(most, limits.most_unpacked(packed))
    if unpacked > limit:
        raise Refusal(
            f"it unpacks to more than {limit:,} bytes, the limit for a file of its size. "
            "Unpack it yourself, or split it, if it is really data."
        )


class _Unpacking:
    """A stream that refuses damage and more than a file of `packed` bytes may hold."""

    def __init__(self, stream: IO[bytes] | gzip.GzipFile, packed: int) -> None:
        self._stream, self._packed, self._unpacked = stream, packed, 0

    def read(self, size: int) -> bytes:
        with _refusing_damage():
            piece = self._stream.read(size)
        self._unpacked += len(piece)
        _check_size(self._unpacked, self._packed)
        return piece


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise Refusal(
            "it is a truncated or damaged archive or workbook. Copy or export it again."
        ) from None


def _check_gzip_size(path: Path, packed: int) -> None:
    """Refuse filler before any of it is parsed, which takes far longer than unpacking it."""
    with path.open("rb") as file:
        file.seek(max(packed - 4, 0))
        stated = int.from_bytes(file.read(), "little")
    # The last four bytes give the size, unless the file is cut off: so make sure.
    if stated > limits.most_unpacked(packed):
        with _gunzipped(opener_of(path), packed) as stream:
            while stream.read(limits.BLOCK_BYTES):
                pass


@contextmanager
def _gunzipped(opener: Opener, packed: int) -> Iterator[IO[bytes]]:
    with opener() as raw, gzip.GzipFile(fileobj=raw) as stream:
        yield cast(IO[bytes], _Unpacking(stream, packed))


@contextmanager
def _unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    if member.flag_bits & 1:
        raise Refusal("it has a password. Pack it again without one.")
    with _refusing_damage(), archive.open(member) as stream:
        yield cast(IO[bytes], _Unpacking(stream, member.compress_size))


@contextmanager
def _on_disk(content: Path | Opener) -> Iterator[Path]:
    if isinstance(content, Path):
        yield content
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "member")
        with content() as stream, path.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield path


def _joined(outer: str | None, inner: str | None) -> str | None:
    return "/".join(filter(None, (outer, inner))) or None


class _Finder:
    def __init__(self, path: Path, source: Source) -> None:
        self._source, self._packed = source, path.stat().st_size
        self._unpacked = 0
        self._mapped = {name_key(n) for column in source.columns.values() for n in column.names}

    def _is_heading(self, cell: str) -> bool:
        return is_known_heading(cell) or name_key(cell) in self._mapped

    def _text(self, opener: Opener, start: bytes) -> Grid:
        if start.startswith(_OTHER_FORMATS):
            raise NoTable("it is not a table in a known format. Export it as CSV, xlsx or Parquet.")
        return TextGrid(opener, self._is_heading, self._source.encoding, self._source.delimiter)

    def members(self, content: Path | Opener, name: str | None, depth: int) -> Iterator[Member]:
        opener = opener_of(content) if isinstance(content, Path) else content
        with opener() as stream:
            start = stream.read(_START_BYTES)
        if depth > _DEEPEST:
            raise Refusal("archives are nested too deeply in it. Unpack it.")
        if start.startswith(_GZIP):
            if isinstance(content, Path):
                _check_gzip_size(content, self._packed)
            yield from self.members(partial(_gunzipped, opener, self._packed), name, depth + 1)
        elif start.startswith((_ZIP, _OLD_WORKBOOK, _PARQUET)):
            with _on_disk(content) as path:
                if start.startswith(_PARQUET):
                    yield Member(name, partial(ParquetGrid, path))
                elif start.startswith(_ZIP):
                    yield from self._zipped(path, name, depth)
                else:
                    _check_size(path.stat().st_size, self._packed, limits.WORKBOOK_BYTES)
                    yield from self._sheets(path, name)
        elif _XML_WORKBOOK.match(start.replace(b"\0", b"")):
            with _on_disk(content) as path:
                _check_size(path.stat().st_size, self._packed, limits.WORKBOOK_BYTES)
                yield from self._sheets(path, name, is_xml=True)
        else:
            yield Member(name, partial(self._text, opener, start))

    def _sheets(self, path: Path, name: str | None, *, is_xml: bool = False) -> Iterator[Member]:
        # Most runs meet no workbook.
        from windledger.tasks.ingest.opening.workbook import sheets, sheets_in_xml

        for sheet, grid in (sheets_in_xml if is_xml else sheets)(path, self._source.sheet):
            yield Member(_joined(name, sheet), lambda grid=grid: grid)  # type: ignore[misc]

    def _zipped(self, path: Path, name: str | None, depth: int) -> Iterator[Member]:
        with _refusing_damage(), zipfile.ZipFile(path) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            size = sum(entry.file_size for entry in entries)
            if _WORKBOOK_PARTS.intersection(archive.namelist()):
                _check_size(size, self._packed, limits.WORKBOOK_BYTES)
                yield from self._sheets(path, name)
                return
            # Archives within an archive are each small enough, and may be too much together.
            self._unpacked += size
            _check_size(self._unpacked, self._packed)
            if len(entries) > limits.ARCHIVE_MEMBERS:
                raise Refusal(f"it has more than {limits.ARCHIVE_MEMBERS:,} members. Split it.")
            entries = [entry for entry in entries if not is_passed_over(entry.filename)]
            for entry in sorted(entries, key=lambda entry: entry.filename):
                inner = _joined(name, entry.filename if len(entries) > 1 else None)
                yield from self.members(partial(_unzipped, archive, entry), inner, depth + 1)


def members_of(path: Path, source: Source) -> Iterator[Member]:
    """The file's tables. Each can be read only until the next is asked for."""
    return _Finder(path, source).members(path, None, 0)
