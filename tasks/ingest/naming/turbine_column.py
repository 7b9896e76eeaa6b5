"""Finding the column of turbines under a heading that is not known.

Codes, states and priorities are few repeated identifiers too. So a column needs evidence: names
from the turbine list, names that are made like turbines' names, or a word in its heading.
"""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from windledger.schemas.components import known_component
from windledger.schemas.names import name_key
from windledger.tasks.ingest.naming.content import cells, filled, says, share
from windledger.tasks.ingest.naming.header import Header
from windledger.tasks.ingest.parsing.vocabulary import (
    MISSING_WORDS,
    class_in,
    flag_named,
    is_paperwork,
)

# A spreadsheet may have written a serial number as 5500101.0 or 5,500,101.
_FORMATTED = re.compile(r"\d{5,}\.0|\d{1,3}([,.\s]\d{3}){2,}")
_NAME = re.compile(
    r"(?!.*\d[.,:]\d+$)(?!\d+[-./]\d+[-./]\d)\w[\w ./#-]{0,31}|" + _FORMATTED.pattern
)
_TURBINE_NAME = re.compile(
    r"(?i)(.*[\W_])?(t|wt|wtg|wea|wec|wka|wtu|ag|aeg|eol|turb\w*?|anlage|[ée]olienne)"
    r"[\W_]?[a-z]?\d{1,3}"
)
_NUMBERED = re.compile(r"([^\W\d].*?)[\W_]?(\d+)")
_CODE_PREFIX = re.compile(r"(?i)[fsp]|err\w*|al(m|arm)?|fm|ev|st|warn\w*|code|level|prio\w*")
_TURBINE_WORD = re.compile(
    r"turb|\bwtg|\bwe[ac]\b|\bwt\b|\bwka\b|anlage|eolien|aerog|m[oø]lle|molen|verk\b|voimala|wiatrak"
)
_ASSET_WORD = re.compile(
    r"station|plant|\bunit|unid|einheit|asset|seri[ae]|machin|maschin|maquin|macchin|device|"
    r"equip|obje[ck]t|\bpad\b|location|standort|impianto"
)
_CODE_WORD = re.compile(r"code|codi|kod|\bcod\b")
_OTHER_WORD = re.compile(
    r"stat(us|e|ut|o)|zustand|etat|estado|alarm|err(or|eur)|fehler|fault|warn|event|ereignis|meld|"
    r"sever|prio|level|class|typ|tipo|model|[ck]ateg|order|auftrag|ticket|user|techni|operator|"
    r"farm|par[kcq]|\bsite|version|value|wert|[ck]ompon|\bpart|count|hours|power|speed|temp|flag|"
    r"qualit|blade|phase|team|crew|shift|manufact|herstell"
)
_SMALL, _SERIAL_DIGITS = 1000, 5
_FEW_ROWS, _MOST_PASSES = 20, 8
LIKELY, SURE, LISTED = 1, 2, 4


@dataclass(frozen=True)
class TurbineColumn:
    """`evidence` runs from 0, for any column of few repeated names, to `LISTED`."""

    position: int
    heading: str
    names: list[str]
    evidence: int


def _is_close_run(numbers: list[int]) -> bool:
    """Turbines are numbered one after the other, and codes are spread over a range."""
    return max(numbers) - min(numbers) <= 10 * len(numbers)


def _of_names(names: list[str], listed: Collection[str]) -> int:
    is_bare = all(name.isdecimal() for name in names)
    if share(names, lambda name: name_key(name) in listed) > 0.5:
        return LIKELY if is_bare and max(map(int, names)) < _SMALL else LISTED
    if all(map(_TURBINE_NAME.fullmatch, names)):
        return SURE
    if is_bare:
        is_serial = min(map(len, names)) >= _SERIAL_DIGITS
        return LIKELY if is_serial and _is_close_run(list(map(int, names))) else 0
    parts = [found for name in names if (found := _NUMBERED.fullmatch(name))]
    if len(parts) < len(names) or any(_CODE_PREFIX.fullmatch(part[1]) for part in parts):
        return 0
    numbers = [int(part[2]) for part in parts]
    is_counted = max(numbers) < 100 or min(numbers) >= 10 ** (_SERIAL_DIGITS - 1)
    return LIKELY if is_counted and _is_close_run(numbers) else 0


def are_turbine_names(names: list[str], listed: Collection[str]) -> bool:
    """Whether the names leave no doubt, whatever their heading. T1 may be a type or a code."""
    evidence = _of_names(names, listed) if names else 0
    return evidence == LISTED or (evidence == SURE and not _is_bare(names))


def _is_bare(names: list[str]) -> bool:
    return all(name[0] in "tT" and not name[1].isalpha() for name in names)


def _of_heading(heading: str, names: list[str]) -> int:
    """Negative if the heading says that the column holds something else."""
    if says(heading, _OTHER_WORD):
        return -LISTED
    is_numbered = all(re.search(r"\d", name) for name in names)
    if says(heading, _TURBINE_WORD) or (is_numbered and says(heading, _ASSET_WORD)):
        return LIKELY if says(heading, _CODE_WORD) else SURE
    return -SURE if says(heading, _CODE_WORD) else 0


def _means_something_else(value: str) -> bool:
    is_flag = flag_named(value) is not None and not value.isdecimal()
    return bool(is_flag or class_in(value) or is_paperwork(value) or known_component(value))


def _follows(header: Header, position: int, other: int) -> bool:
    """Whether the other column's value always tells this one's, as a message does its code."""
    pairs = set(zip(cells(header, other), cells(header, position), strict=True))
    told = {value for value, _ in pairs}
    return len(pairs) == len(told) < len(header.sample) and len(told) > 1


def _weighed(
    header: Header, at: int, names: list[str], listed: Collection[str], describing: Collection[int]
) -> int | None:
    """The evidence that a column with these names holds turbines; None if it surely does not."""
    rows, heading = len(header.sample), header.names[at]
    by_names, by_heading = _of_names(names, listed), _of_heading(heading, names)
    if by_names == LISTED:
        return LISTED + 1 + max(by_heading, -1)
    if by_names == SURE:
        # T1 may be a type or a technician, and WTG1 may not.
        return 0 if by_heading < 0 and _is_bare(names) else SURE + (by_heading > 0)
    is_few, is_unique = rows <= _FEW_ROWS, len(names) > 0.9 * rows
    if share(names, _means_something_else) > 0.5 or (is_unique and not is_few):
        return None
    if all(map(_FORMATTED.fullmatch, names)):
        # Read as written, it would be another turbine than the same number in other files.
        return 0
    if by_heading > 0:
        return by_names + by_heading
    if not by_names and (by_heading or len(names) == 1 or set(names) == {"0", "1"}):
        return None
    if any(_follows(header, at, other) for other in describing):
        # In a few rows that may be chance.
        return 0 if is_few else None
    return 0 if by_heading or is_unique or len(names) == 1 else by_names


def turbine_columns(
    header: Header,
    positions: Iterable[int],
    listed: Collection[str],
    *,
    describing: Collection[int] = (),
    all_values: Callable[[int], list[str]] | None = None,
) -> list[TurbineColumn]:
    """The columns that may name turbines, likeliest first.

    `listed` has the `name_key`s of the turbine list, and `describing` the columns of codes and
    messages. `all_values` reads a whole column, since a sorted file starts with one turbine only.
    """
    found, passes = [], 0
    for at in positions:
        if not all(map(_NAME.fullmatch, header.values(at, 3))):
            continue
        values, heading = filled(header, at), header.names[at]
        if len(values) < 0.8 * len(header.sample) or share(values, _NAME.fullmatch) < 0.9:
            continue
        names = list(dict.fromkeys(values))
        evidence = _weighed(header, at, names, listed, describing)
        may_go_on = len(names) == 1 and len(values) > _FEW_ROWS and not evidence
        if all_values and may_go_on and (passes := passes + 1) <= _MOST_PASSES:
            names = [v for v in all_values(at) if v.lower() not in MISSING_WORDS and v != heading]
            evidence = _weighed(header, at, names, listed, ())
        if evidence is not None:
            found.append(TurbineColumn(at, heading, names, evidence))
    return sorted(found, key=lambda column: -column.evidence)


def the_one(columns: list[TurbineColumn]) -> TurbineColumn | None:
    """The column with the most evidence, if it has any, and no rival that says otherwise."""
    if not columns or columns[0].evidence < LIKELY:
        return None
    best, *others = columns
    rivals = [other for other in others if other.evidence == best.evidence]
    # A name beside a serial number is two ways to say the same.
    is_clear = best.evidence >= SURE and all(len(r.names) == len(best.names) for r in rivals)
    return best if is_clear or not rivals else None
