"""The site of a weather file that names none: its folders and its name, less any dates."""

import re
from collections.abc import Collection
from datetime import date, timedelta

from windledger.tasks.ingest.naming.headings import split_words

_CUT = "\0"
_YEAR = r"(?:19[4-9]\d|20[0-4]\d)"
_MONTH, _DAY = r"(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
_GAP = r"[-_. /]"
_TIME = r"(?:[-_ T]?[0-2]\d(?:[-_.:h]?[0-5]\d){1,2}Z?|T?[0-2]\d)?"
_MONTH_NAME = (
    r"jan(?:uary?|vier)?|feb(?:ruary?|rero)?|f[eé]v(?:rier)?|mar(?:ch|s|zo)?|m(?:ä|ae)rz|"
    r"a[pb]r(?:il)?|avr(?:il)?|ma[yi]|mayo|jun(?:e|io?)?|juin|jul(?:y|io?)?|juillet|aug(?:ust)?|"
    r"ao[uû]t|agosto|sep(?:t|tember|tembre|tiembre)?|o[ck]t(?:ober|obre|ubre)?|"
    r"nov(?:ember|embre|iembre)?|d[eé][cz](?:ember|embre)?|diciembre|enero"
)
_PERIOD = r"(?:q[1-4]|h[12]|(?:k?w|cw|week)[-_ ]?\d\d?)"
_DATE = re.compile(
    rf"(?i)(?<!\d)(?:{_YEAR}({_GAP}?){_MONTH}\1{_DAY}{_TIME}"
    rf"|[0-3]\d({_GAP}?)[0-3]\d\2{_YEAR}"
    rf"|{_YEAR}{_GAP}?(?:{_MONTH}|{_PERIOD})"
    rf"|(?<![^\W_])(?:{_PERIOD}|{_MONTH}(?={_YEAR})){_GAP}?{_YEAR}"
    rf"|{_YEAR})(?!\d)"
    rf"|(?<![^\W\d_])(?:{_MONTH_NAME})(?:{_YEAR}|\d\d)?(?![^\W_])"
)
# In "mast_03_2021" and "mast_2021_3" the number is a month or the mast's.
_MAYBE_MONTH = re.compile(
    rf"(?<![^\W_])(?<![0-3]\d[-_.])(\d\d?)(?={_GAP}{_YEAR}(?!{_GAP}?\d))"
    rf"|(?<=(?:19|20)\d\d{_GAP})(\d)(?![^\W_])"
)
_SIX_DIGITS = re.compile(r"(?<![^\W_])\d{6}(?![^\W_])")
_SERIAL = re.compile(r"(?i)(?<![a-z])(?:part|teil|sheet|tabelle|feuil|hoja)[-_ ]?\d+")
_ENDINGS = re.compile(r"(?i)(\.(csv|tsv|txt|dat|xls[xbm]?|ods|parquet|pqt|pq|gz|zip))+(?=/|$)")
_GENERIC = re.compile(
    r"weather|wetter|meteo|met|winds?|vent|viento|waves?|temperature|masts?|messmast|sites?|"
    r"stations?|data|daten|donnees|datos|measurements?|messung(en)?|messwerte|mesures|medidas|"
    r"exports?|raw|logger|series|timeseries|hourly|daily|monthly|yearly|archive?|new|old|final|"
    r"copy|to|bis|from|von"
)


def _without_dates(path: str, days: Collection[date]) -> str:
    """The path with a mark in the place of each date."""
    months = {day.month for day in days}
    # In "mast_220314" the number is a logger's, unless it is the day of the records or the next.
    near = [day + timedelta(later) for day in days for later in (0, 1)]
    short = {f"{day:{order}}" for day in near for order in ("%y%m%d", "%d%m%y", "%m%d%y")}
    text = _SIX_DIGITS.sub(lambda found: _CUT if found[0] in short else found[0], path)
    text = _MAYBE_MONTH.sub(lambda found: _CUT if int(found[0]) in months else found[0], text)
    # A date may run over folders, as in 2021/03, which must stay apart.
    return _DATE.sub(lambda found: "/".join(_CUT * (found[0].count("/") + 1)), text)


def _tidied(part: str) -> str:
    """Closed up where dates were. Other signs stay: one may be that of a longitude."""
    text = re.sub(rf"(?i){_CUT}(?:[-_. ]*(?:to|bis)?[-_. ]*{_CUT})+", _CUT, part)
    text = re.sub(rf"[(\[]{_CUT}[)\]]", _CUT, text)
    return re.sub(rf"([-_. ]?)[-_. ]*{_CUT}[-_. ]*", r"\1", text).strip("_. ").rstrip("-")


def _own_words(part: str) -> set[str]:
    return {word for word in split_words(part) if not _GENERIC.fullmatch(word)}


def site_from_path(file: str, member: str | None, days: Collection[date] = ()) -> str:
    """`file` is a path under the inbox, and `days` are those of its first records.

    Every folder, file and sheet whose name says something is kept, so that two masts stay apart.
    """
    kind, _, path = _ENDINGS.sub("", f"{file}/{member or ''}").partition("/")
    written = _without_dates(_SERIAL.sub(_CUT, path), days).split("/")
    parts = [part for part in map(_tidied, written) if part]
    named: list[str] = []
    for part in parts:
        words = _own_words(part)
        if not words <= _own_words(" ".join(named)):
            named = [*(earlier for earlier in named if not _own_words(earlier) <= words), part]
    return " ".join(named) or next(iter(parts), kind)
