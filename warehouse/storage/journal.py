"""What a run writes down as it goes, for the case that its process ends without warning."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import BaseModel, ValidationError

from windledger.warehouse.disk.durable import sync_folder, write_whole
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.manifest import RunRecord


class Entry(BaseModel):
    """`run` is the one under way, as it is to be recorded if it never ends.

    `suspects` were being read when a run ended so. `alone` is the checksum of the one that is being
    read with nothing else going on, and `strikes` count the runs that ended at such a time.
    """

    run: RunRecord | None = None
    step: str = ""
    booted_at: float = 0
    suspects: list[str] = []
    alone: str | None = None
    strikes: dict[str, int] = {}


class Journal:
    """A folder of the store that exists only during a run, and after one that did not succeed."""

    def __init__(self, paths: ProjectPaths) -> None:
        self._folder = paths.store / "unfinished"
        self._entry = self._folder / "run.json"

    def load(self) -> Entry:
        try:
            return Entry.model_validate_json(self._entry.read_bytes())
        except (FileNotFoundError, ValidationError):
            return Entry()

    def save(self, entry: Entry) -> None:
        if not self._folder.exists():
            self._folder.mkdir()
            sync_folder(self._folder.parent)
        write_whole(self._entry, entry.model_dump_json().encode())
        sync_folder(self._folder)

    def remove(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        """Each file has a mark of its own, because threads and other machines read side by side."""
        mark = self._mark(name)
        mark.write_bytes(name.encode())
        try:
            yield
        finally:
            mark.unlink(missing_ok=True)

    def being_read(self) -> list[str]:
        names = set()
        for mark in self._folder.glob("*.reading"):
            with suppress(FileNotFoundError):
                names.add(mark.read_bytes().decode(errors="replace"))
        return sorted(names - {""})

    def clear_marks(self) -> None:
        for mark in self._folder.glob("*.reading"):
            mark.unlink(missing_ok=True)

    def _mark(self, name: str) -> Path:
        return self._folder / f"{hashlib.sha256(name.encode()).hexdigest()[:32]}.reading"
