"""Listing the inbox."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from windledger.schemas.tables.inputs import KINDS
from windledger.tasks.ingest.finding.passed_over import is_passed_over

Signature = tuple[int, int, int]


@dataclass(frozen=True)
class InboxFile:
    """`signature` is size, modification time and change time: any write alters one of them."""

    name: str
    path: Path
    signature: Signature

    @property
    def kind(self) -> str | None:
        return kind_of(self.name)

    @property
    def size(self) -> int:
        return self.signature[0]

    @property
    def modified_ns(self) -> int:
        return self.signature[1]

    @property
    def changed_ns(self) -> int:
        """When the file was last touched here; a copy may carry an old modification time."""
        return self.signature[2]

    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def has_changed(self) -> bool:
        return signature_of(self.path) != self.signature


def kind_of(name: str) -> str | None:
    """The kind that a file's first folder names."""
    folder, _, rest = name.partition("/")
    kind = folder.lower().replace("-", "_").replace(" ", "_")
    return kind if rest and kind in KINDS else None


def signature_of(path: Path) -> Signature:
    try:
        status = path.stat()
    except OSError:
        return (0, 0, 0)
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _walk(folder: Path, prefix: str, above: frozenset[Path]) -> Iterator[InboxFile]:
    """Linked folders are followed, but not in circles."""
    real = folder.resolve()
    if real in above:
        return
    try:
        entries = list(os.scandir(folder))
    except OSError:
        # Listed as a file, an unreadable folder is refused by name instead of looking empty.
        yield InboxFile(prefix or ".", folder, signature_of(folder))
        return
    for entry in entries:
        # Names that are not valid text could be neither stored nor shown.
        name = prefix + os.fsencode(entry.name).decode("utf-8", "backslashreplace")
        path = Path(entry.path)
        if entry.is_dir():
            if not entry.name.startswith("."):
                yield from _walk(path, f"{name}/", above | {real})
        elif (entry.is_file() or not path.exists()) and not is_passed_over(name):
            yield InboxFile(name, path, signature_of(path))


def scan_inbox(inbox: Path) -> list[InboxFile]:
    """The user's files, earliest modified first."""
    found = _walk(inbox, "", frozenset()) if inbox.is_dir() else ()
    return sorted(found, key=lambda file: (file.modified_ns, file.name))
