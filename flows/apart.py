"""Reading a file that may kill its reader, in a process of its own."""

import os
import pickle
import signal
import uuid
from pathlib import Path

from windledger.flows.child import spawn
from windledger.tasks.ingest.merging.stage import FileRead, Staged, ToRead
from windledger.tasks.runs.crashes import Watch
from windledger.warehouse.paths import ProjectPaths

# Once may be chance: another program can have taken the memory.
_TRIES = 2


def read_apart(task: ToRead, paths: ProjectPaths, watch: Watch) -> Staged:
    """Only a file that is seen to end the process that reads it alone is blamed."""
    name = task.file.name
    if watch.has_given_up(task.sha256):
        return _blamed(task, "the whole run each time")
    watch.begin(f"reading {name}", alone=task.sha256)
    for _ in range(_TRIES):
        outcome = _in_a_process(task, paths)
        was_reading = name in watch.journal.being_read()
        watch.journal.clear_marks()
        if isinstance(outcome, Staged):
            break
    watch.begin("taking in the inbox")
    if isinstance(outcome, Staged):
        return outcome
    if was_reading:
        return _blamed(task, f"its reader twice ({_ending(outcome)})")
    message = (
        f"{name}: the process that was to read it failed ({_ending(outcome)}). Check the free "
        "memory; the next run tries again."
    )
    return Staged([FileRead(task, "unreadable", message)])


def _blamed(task: ToRead, what: str) -> Staged:
    message = (
        f"{task.file.name}: reading it ended {what}, so it is set aside. It is damaged, or needs "
        "more memory than there is. Export it again, as CSV or in parts. It is tried again when it "
        "changes, and by `windledger run --full`."
    )
    return Staged([FileRead(task, "fatal", message)])


def _ending(code: int) -> str:
    return (signal.strsignal(-code) or f"signal {-code}").lower() if code < 0 else f"status {code}"


def _in_a_process(task: ToRead, paths: ProjectPaths) -> Staged | int:
    """What was read, or else the process's exit status."""
    order = paths.scratch / f"{uuid.uuid4().hex}.order"
    order.write_bytes(pickle.dumps((task, paths)))
    with (
        order.with_suffix(".log").open("wb") as log,
        spawn("read", order, Path.cwd(), os.environ, log) as process,
    ):
        code = process.wait()
    if code:
        return code
    outcome: Staged | OSError = pickle.loads(order.with_suffix(".outcome").read_bytes())
    if isinstance(outcome, OSError):
        raise outcome
    return outcome
