"""Noticing when new files have settled in the inbox."""

from collections.abc import Mapping
from pathlib import Path

from windledger.tasks.inbox.scan import Signature, scan_inbox


class InboxWatch:
    """Polls, because shared folders send no change events. `known` is what the store has seen."""

    def __init__(self, inbox: Path, known: Mapping[str, Signature], settle_seconds: float) -> None:
        self._inbox = inbox
        self._settle_seconds = settle_seconds
        self._reported = dict(known)
        self._changing: dict[str, tuple[Signature, float]] = {}

    def has_news(self, now: float) -> bool:
        """Whether a new or changed file has now lain still long enough. Each is reported once."""
        changing = {}
        news = False
        for file in scan_inbox(self._inbox):
            if self._reported.get(file.name) == file.signature:
                continue
            signature, since = self._changing.get(file.name, (None, now))
            if signature != file.signature:
                changing[file.name] = (file.signature, now)
            elif now - since < self._settle_seconds:
                changing[file.name] = (file.signature, since)
            else:
                self._reported[file.name] = file.signature
                news = True
        self._changing = changing
        return news
