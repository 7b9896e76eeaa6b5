"""Matching the names that people type."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

_SPACING = re.compile(r"[\s_]+")
_BETWEEN_DIGITS = re.compile(r"(?<=\d)[\s_]+(?=\d)")


def name_key(name: str) -> str:
    """What is left of a name when case and spacing are ignored.

    A space between digits stays, because turbines "1 12" and "11 2" are not the same.
    """
    folded = unicodedata.normalize("NFKC", name).casefold()
    return _SPACING.sub("", _BETWEEN_DIGITS.sub("\0", folded)).replace("\0", " ")


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that is most like `name`, if any is at least `cutoff` alike."""
    by_key = {name_key(candidate): candidate for candidate in sorted(known)}
    matches = difflib.get_close_matches(name_key(name), by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str], most: int = 12) -> str:
    """A sentence that offers the nearest known name, or else lists the known ones."""
    names = sorted(known)
    if match := nearest(name, names):
        return f"Did you mean '{match}'?"
    if not names:
        return "None are known."
    return f"Known: {', '.join(names[:most])}{', …' if len(names) > most else ''}."
