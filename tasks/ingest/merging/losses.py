"""Saying which rows a run took out of the store, and what it made of an overwritten file."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from windledger.schemas.errors import StoreError
from windledger.tasks.runs.remarks import Notice, Remarks
from windledger.tasks.wording.phrases import counted, listed, number
from windledger.warehouse.storage.data_files import DataFiles

_MOST_NAMES = 3
_WHY = {
    "corrected": "the new content lacks them, and was taken for a correction. If the name is used "
    'again for other periods, set on_change = "keep" in its [[sources]] entry',
    "left": "the new content gives their period again, without them",
    "replaced": 'its [[sources]] entry has on_change = "replace"',
    "read again": "read again, the same content gives fewer rows",
    "refused": "the same content is now refused",
    "forgotten": "`windledger forget` asked for it",
}
_IF_CORRECTED = 'If it is a correction, set on_change = "replace" in its [[sources]] entry.'


class Losses:
    """Gathers by cause, so that a hundred files make one sentence."""

    def __init__(self) -> None:
        self.rows = 0
        self._gone: dict[str, dict[str, int]] = {}
        self._kept: dict[str, int] = {}
        self._other_entry: list[str] = []
        self._same_values: dict[str, timedelta] = {}

    def add(self, reason: str, file: str, rows: int) -> None:
        if rows > 0:
            files = self._gone.setdefault(reason, {})
            files[file] = files.get(file, 0) + rows
            self.rows += rows

    def note_kept(self, file: str, rows: int) -> None:
        self._kept[file] = rows

    def note_other_entry(self, file: str) -> None:
        self._other_entry.append(file)

    def note_same_values(self, file: str, shift: timedelta) -> None:
        self._same_values[file] = shift

    def remarks(self) -> Remarks:
        return Remarks(tuple(Notice("files", sentence) for sentence in self._sentences()))

    def _sentences(self) -> Iterator[str]:
        for reason, files in self._gone.items():
            rows = counted(sum(files.values()), "row")
            yield f"This run took out {rows} of {_named(files)}: {_WHY[reason]}."
        if self._kept:
            yield (
                f"The new content of {_named(self._kept)} was taken for another period, so the "
                f"store keeps {counted(sum(self._kept.values()), 'earlier row')}. {_IF_CORRECTED}"
            )
        if self._same_values:
            days = abs(next(iter(self._same_values.values()))) / timedelta(days=1)
            yield (
                f"The new content of {_named(self._same_values)} has the very values of the last, "
                f"{number(days)} day{'s' * (days != 1)} apart, and both count. {_IF_CORRECTED}"
            )
        if self._other_entry:
            yield (
                f"The changed [[sources]] entry of {_named(self._other_entry)} does not reach the "
                "rows kept from earlier versions, which cannot be read again. If they were "
                'misread, take them out with on_change = "replace" for one run.'
            )


def _named(files: Iterable[str]) -> str:
    return listed(list(files), _MOST_NAMES)


def beyond_repair(data: DataFiles, damaged: str, files: Iterable[str]) -> StoreError:
    return StoreError(
        f"{data.path(damaged)} is damaged or missing, and what these files gave to it "
        f"cannot be read again: {', '.join(sorted(files))}. Restore it from a backup, put them "
        "back in the inbox as they were, or give up their rows with `windledger forget`."
    )
