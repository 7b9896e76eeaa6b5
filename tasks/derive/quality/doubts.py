"""Publishing the doubts: those about files, and those about what was derived from them."""

from collections.abc import Callable, Iterable

import polars as pl

from windledger.schemas.doubt import Doubt
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.operations import DOUBTS, doubt_rows
from windledger.tasks.derive.quality import sense
from windledger.tasks.wording.phrases import counted
from windledger.warehouse.workspace import Workspace

# Each looks at derived tables, and names turbines as its subjects.
_CHECKS: tuple[Callable[[Workspace], Iterable[Doubt]], ...] = (
    sense.availability_doubts,
    sense.failure_doubts,
)


def publish_doubts(work: Workspace, settings: ProjectSettings) -> None:
    """Add to the files' doubts, which the workspace starts with, and give notice of them all."""
    derived = (
        row for check in _CHECKS for doubt in check(work) for row in doubt_rows(doubt, "turbine")
    )
    doubts = pl.concat([work.frame(DOUBTS.name), DOUBTS.frame(derived)]).unique(maintain_order=True)
    is_accepted = pl.any_horizontal(False, *map(_accepts, settings.accept_doubts))
    status = pl.when(is_accepted).then(pl.lit("accepted")).otherwise("status")
    doubts = work.put(DOUBTS, doubts.with_columns(status=status))
    unaccepted = doubts.filter(pl.col("status") != "accepted")
    for (check, state), alike in unaccepted.group_by("check_name", "status", maintain_order=True):
        work.notice(DOUBTS.name, "warning", _notice(alike, str(check), is_open=state == "open"))


def _accepts(entry: str) -> pl.Expr:
    """An entry is a check's name, or that and a turbine, site or file: "check: T01"."""
    check, _, subject = (part.strip() for part in entry.partition(":"))
    applies = pl.col("check_name") == check
    if not subject:
        return applies
    return applies & ((pl.col("scope_id") == subject) | (pl.col("file") == subject))


def _notice(alike: pl.DataFrame, check: str, *, is_open: bool) -> str:
    """One notice for each check, since a daily export raises the same doubt every day."""
    (file, message), *others = alike.select("file", "message").unique(maintain_order=True).rows()
    text = f"{file}: {message}" if file else str(message)
    if others:
        text += f" The table doubts has {counted(len(others), 'more such case')}."
    if is_open:
        text += f' If the data is right as read, add "{check}" to accept_doubts.'
    return text
