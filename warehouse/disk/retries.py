"""Trying again after a passing fault, as when the server of a shared folder blinks."""

import errno
import time
from collections.abc import Callable
from typing import TypeVar

R = TypeVar("R")

# A full disk or a bad file would only recur.
_PASSING = {errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.EIO, errno.ESTALE, errno.ETIMEDOUT}
_NETWORK = {errno.EHOSTDOWN, errno.EHOSTUNREACH, errno.ENETDOWN, errno.ENETUNREACH}
RETRY_DELAYS_S = [1.0, 5.0, 25.0]


def is_passing(error: object) -> bool:
    return isinstance(error, ConnectionError | TimeoutError) or (
        isinstance(error, OSError) and error.errno in _PASSING | _NETWORK
    )


def retried(work: Callable[[], R], again: Callable[[R], bool] = lambda _: False) -> R:
    """Repeat `work` while it raises a passing fault, or `again` finds one in its result."""
    for delay in RETRY_DELAYS_S:
        try:
            if not again(result := work()):
                return result
        except OSError as error:
            if not is_passing(error):
                raise
        time.sleep(delay)
    return work()
