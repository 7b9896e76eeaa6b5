"""What a fault of the file system means to the person who has to mend it."""

import errno
import os
from pathlib import Path

_NO_ROOM = "Free some space on that disk"
_NOT_ALLOWED = "Run as a user who may write in the project folder, or mend the permissions"
_AWAY = "Check the disk or the network share"
_REMEDIES = {
    errno.ENOSPC: _NO_ROOM,
    errno.EDQUOT: "Free some space, or have the quota raised",
    errno.EFBIG: "Raise the limit on file sizes (`ulimit -f`)",
    errno.EACCES: _NOT_ALLOWED,
    errno.EPERM: _NOT_ALLOWED,
    errno.EROFS: "Mount the disk for writing, or move the project",
    errno.EMFILE: "Raise the limit on open files (`ulimit -n`)",
    errno.ENOMEM: "Free some memory",
    errno.ENOENT: "See that nothing moves or deletes the project's files during a run",
    errno.EISDIR: "Move that folder out of the way",
    errno.ENOTDIR: "Move the file that stands in a folder's place",
    errno.EEXIST: "Move the file that stands in a folder's place",
    errno.EIO: _AWAY,
    errno.ESTALE: _AWAY,
    errno.ETIMEDOUT: _AWAY,
}


def explained(error: Exception, folder: Path) -> str:
    """The place, the cause and the remedy. `folder` is the place if the error names none."""
    place, number = folder, None
    if isinstance(error, OSError):
        place, number = error.filename2 or error.filename or folder, error.errno
    if number is None:  # DuckDB and Polars give only the system's words.
        number = next((known for known in _REMEDIES if os.strerror(known) in str(error)), None)
    cause = os.strerror(number) if number else str(error).rstrip(".")
    remedy = _REMEDIES.get(number or 0, _AWAY)
    return f"{place}: {cause}. {remedy}, and run again."
