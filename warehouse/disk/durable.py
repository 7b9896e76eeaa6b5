"""Writing files so that a kill or a power cut leaves either the old one or the new one."""

import errno
import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windledger.schemas.errors import StoreError

_RENAME_TRIES = 8


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only once it is complete."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes | memoryview) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Make the renames in a folder last. Windows has no such call, and needs none."""
    if sys.platform != "win32":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _move(staged: Path, target: Path) -> None:
    try:
        staged.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        # The store is a link to another disk.
        with replacing(target) as partial:
            shutil.copyfile(staged, partial)
            with partial.open("r+b") as file:
                os.fsync(file.fileno())
            shutil.copymode(staged, partial)
        staged.unlink()


def put_in_place(staged: Path, target: Path) -> None:
    """Rename over `target`. Windows refuses while a program has it open, so try for a while."""
    for attempt in range(_RENAME_TRIES):
        try:
            _move(staged, target)
        except PermissionError:
            if not os.access(target.parent, os.W_OK):
                raise
            if sys.platform == "win32" and target.exists():
                target.chmod(0o644)
            time.sleep(0.02 * 2**attempt)
        else:
            sync_folder(target.parent)
            return
    raise StoreError(
        f"{target}: it cannot be replaced while another program has it open. Close that program "
        f"and run again. The new version is kept as {staged}."
    )
