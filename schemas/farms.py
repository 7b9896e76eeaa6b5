"""Farms as files name them: beside a turbine's name, or in a folder's or a file's."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from windledger.schemas.names import name_key

# Between the farm and the turbine that a row names. No cell can hold it: readers turn no-break
# spaces into plain ones.
JOINT = "\u00a0/\u00a0"

_FARM_WORDS = frozenset(
    {"wind", "farm", "windfarm", "windpark", "park", "parc", "eolien", "parque", "eolico"}
    | {"wf", "wp", "de", "du", "site"}
)
# With one of these beside it, a farm's name is that of its neighbour.
_NEIGHBOURS = frozenset(
    {"north", "south", "east", "west", "nord", "sud", "ost", "est", "oust", "norte", "sur"}
    | {"este", "oste", "ii", "iii", "iv", "extension", "ext", "erweiterung"}
)
_SHORTEST_NAME = 3


def with_farm(farm: str | None, name: str) -> str:
    return f"{farm}{JOINT}{name}" if farm else name


def farm_and_name(written: str) -> tuple[str | None, str]:
    farm, _, name = written.rpartition(JOINT)
    return farm or None, name


def by_name(ratings_kw: Mapping[str, float], written: str) -> float | None:
    """The rating of a turbine as a file names it, with its farm or else without."""
    return ratings_kw.get(name_key(written)) or ratings_kw.get(name_key(farm_and_name(written)[1]))


def words_of(text: str) -> tuple[str, ...]:
    """In lower case, and with "Süd", "Sued" and "Sud" alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    plain = unicodedata.normalize("NFKD", spaced.casefold().replace("ø", "o"))
    plain = re.sub(r"(?<=[aou])e", "", "".join(c for c in plain if not unicodedata.combining(c)))
    return tuple(re.findall(r"[^\W\d_]+|\d+", plain))


@lru_cache(maxsize=4096)
def farm_key(farm: str) -> str:
    """What is left of a farm's name without spelling, and without words such as "wind farm"."""
    words = words_of(farm)
    own = [word for word in words if word not in _FARM_KEYS] or words
    return "".join(own) or farm


_FARM_KEYS = frozenset(word for each in _FARM_WORDS for word in words_of(each))


def without_ending(name: str) -> str:
    return re.sub(r"(\.[A-Za-z]\w{0,6})+$", "", name)


class FarmNames:
    """Finds known farms in paths."""

    def __init__(self, farms: Iterable[str]) -> None:
        self.by_key = {farm_key(farm): farm for farm in sorted(farms, reverse=True)}
        self._found: dict[str, set[str]] = {}

    def in_file(self, file: str) -> str | None:
        """The one farm that the folders below the kind's, or the file's name, hold."""
        return self.in_path(file.partition("/")[2])

    def in_path(self, path: str) -> str | None:
        if not self.by_key:
            return None
        found = {key for part in without_ending(path).split("/") for key in self._in(part)}
        return self.by_key[found.pop()] if len(found) == 1 else None

    def _in(self, part: str) -> set[str]:
        if part not in self._found:
            whole = farm_key(part)
            self._found[part] = {whole} if whole in self.by_key else self._among(words_of(part))
        return self._found[part]

    def _among(self, words: tuple[str, ...]) -> set[str]:
        """Of two names that overlap, such as North and North 2, the longer is meant."""
        found, start = set(), 0
        while start < len(words):
            ends = (e for e in range(len(words), start, -1) if self._is_farm(words, start, e))
            if end := next(ends, None):
                found.add("".join(words[start:end]))
            start = end or start + 1
        return found

    def _is_farm(self, words: tuple[str, ...], start: int, end: int) -> bool:
        key = "".join(words[start:end])
        if key not in self.by_key:
            return False
        before, after = words[max(start - 1, 0) : start], words[end : end + 1]
        if not _NEIGHBOURS.isdisjoint(before + after):
            return False
        # A letter or a number may be anything, unless a word such as "farm" leads it in.
        is_telling = len(key) >= _SHORTEST_NAME and not key.isdecimal()
        return is_telling or not _FARM_KEYS.isdisjoint(before)
