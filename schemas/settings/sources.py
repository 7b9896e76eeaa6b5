"""`[[sources]]`: what a file does not say about itself. docs/formats.md describes the keys."""

import codecs
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PositiveInt,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
    model_validator,
)

from windledger.schemas.names import suggestion
from windledger.schemas.settings.base import Settings, TimeZone
from windledger.schemas.tables.columns import PROVENANCE
from windledger.schemas.tables.inputs import CATEGORIES, EVENT_KINDS, FURTHER_COSTS, KINDS

UTC_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)

_MAPPABLE = {name for table in KINDS.values() for name in table.names} | {"year", "turbines"}
_MAPPABLE |= set(FURTHER_COSTS)
_MAPPABLE -= {
    "name_in_farm",
    "step_s",
    "log_type",
    "details",
    "occurrence",
    *(column.name for column in PROVENANCE),
}


def _as_text(value: object) -> object:
    return str(value) if isinstance(value, int | float) else value


def _as_texts(value: object) -> object:
    return [_as_text(item) for item in (value if isinstance(value, list | tuple) else [value])]


def _offset_or_zone(value: object, as_zone: ValidatorFunctionWrapHandler) -> object:
    return value if isinstance(value, str) and UTC_OFFSET.fullmatch(value) else as_zone(value)


Name = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


def _placeholders(value: object, pattern: str) -> Iterator[str]:
    if isinstance(value, str) and re.fullmatch(pattern, value.strip()):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _placeholders(item, pattern)


class SourceColumn(Settings):
    """The file's column for one of ours. A time may be spread over several."""

    names: Texts = Field(alias="from", min_length=1)
    unit: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, given: Any) -> Any:
        return given if isinstance(given, Mapping | cls) else {"from": given}


class StateRule(Settings):
    """What a log's rows mean if `column` holds one of `values`; without values, all other rows."""

    column: str = "code"
    values: Texts = ()
    kind: str = "stop"
    category: str | None = None

    @model_validator(mode="after")
    def _uses_known_words(self) -> Self:
        for word, known in ((self.kind, EVENT_KINDS), (self.category, CATEGORIES)):
            if word is not None and word not in known:
                raise ValueError(f"'{word}' is not known here. {suggestion(word, known)}")
        return self


class Source(Settings):
    """Settings for the files that `path`, a glob under the inbox, matches."""

    path: str = Field(min_length=1)
    on_change: Literal["replace", "keep"] | None = None
    farm: Name | None = None
    turbine: Name | None = None
    site: Name | None = None
    model: Name | None = None
    area: Name | None = None
    height_m: float | None = Field(None, ge=0, le=1000)
    timezone: Annotated[TimeZone, WrapValidator(_offset_or_zone)] | None = None
    date_format: str | None = None
    timestamp_marks: Literal["start", "end"] | None = None
    step_s: float | None = Field(None, gt=0, le=86_400)
    covers: tuple[datetime, datetime] | None = None
    sheet: Texts = ()
    header_line: PositiveInt | None = None
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    missing: Texts = ()
    columns: dict[str, SourceColumn] = Field(default_factory=dict)
    ignore: Texts = ()
    signal: str | None = None
    log: Literal["failures", "events", "warnings", "states"] | None = None
    states: tuple[StateRule, ...] = ()

    @field_validator("*", mode="before")
    @classmethod
    def _is_filled_in(cls, given: Any, info: ValidationInfo) -> Any:
        # Files do write <NA> or <none>, but no placeholder that Windledger prints is one word.
        is_files_own = info.field_name in ("missing", "states", "ignore")
        for text in _placeholders(given, r"<.+ .+>" if is_files_own else r"<[^<>]+>|<.+ .+>"):
            raise ValueError(f"'{text}' is a placeholder. Write in its place what it asks for.")
        return given

    @field_validator("columns")
    @classmethod
    def _are_our_columns(cls, columns: dict[str, SourceColumn]) -> dict[str, SourceColumn]:
        for name in columns.keys() - _MAPPABLE:
            raise ValueError(
                f"unknown key '{name}'. {suggestion(name, _MAPPABLE, 50)} "
                'Our name goes on the left, as in power_kw = "P_avg".'
            )
        return columns

    @field_validator("signal")
    @classmethod
    def _is_scada_signal(cls, name: str) -> str:
        known = [c.name for c in KINDS["scada"].columns if c.high is not None]
        if name not in known:
            raise ValueError(f"'{name}' is not a SCADA signal. {suggestion(name, known)}")
        return name

    @field_validator("encoding")
    @classmethod
    def _is_encoding(cls, name: str) -> str:
        try:
            "".encode(name)
            return codecs.lookup(name).name
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is not an encoding. Use one such as 'cp1250'.") from None

    @field_validator("date_format")
    @classmethod
    def _is_date_format(cls, text: str) -> str:
        # As spreadsheets write it. The rest of such a pattern needs no telling.
        if found := re.match(r"(?i)(d+\Wm+|m+\Wd+)\Wyy", text):
            return "day-first" if found[1][0] in "dD" else "month-first"
        if text not in ("day-first", "month-first") and not re.search("%[YyFDs]", text):
            raise ValueError(
                f"'{text}' is not a date format. "
                'Write "day-first", "month-first" or a pattern such as "%d/%m/%Y %H:%M".'
            )
        return text

    @field_validator("covers", mode="before")
    @classmethod
    def _as_period(cls, given: Any) -> tuple[datetime, datetime]:
        if isinstance(given, Mapping) and len(given) == 2:
            given = [given.get("from", given.get("start")), given.get("to", given.get("end"))]
        try:
            first, last = (_moment(item) for item in given)
        except (TypeError, ValueError):
            raise ValueError("give a start and an end, as in [2016-01-01, 2018-01-01].") from None
        start, end = (
            item if isinstance(item, datetime) else datetime.combine(item, time())
            for item in (first, last)
        )
        if start.year == date.min.year or end.year == date.max.year:
            raise ValueError("every day of it counts as exposure. Give the log's real period.")
        # Whoever writes 31 December means that day too.
        if not isinstance(last, datetime) and (end + timedelta(1)).day == 1:
            end += timedelta(1)
        if start.replace(tzinfo=None) >= end.replace(tzinfo=None):
            raise ValueError("the end must come after the start.")
        return start, end

    def matches(self, file: str) -> bool:
        """`*` also crosses folders, and a folder's name stands for all that is in it."""
        glob = self.path.replace("\\", "/").removeprefix("./").removeprefix("inbox/").rstrip("/")
        globs = {glob, glob.replace("**/", ""), f"{glob}/*"}
        return file == glob or any(fnmatchcase(file, each) for each in globs)


def _moment(given: object) -> date:
    if isinstance(given, date):
        return given
    if not isinstance(given, str):
        raise TypeError
    return date.fromisoformat(given) if len(given) <= 10 else datetime.fromisoformat(given)


def source_for(sources: Iterable[Source], file: str) -> Source | None:
    """All entries that match the file as one. The later entry wins, key by key."""
    merged = None
    for source in sources:
        if not source.matches(file):
            continue
        if merged is None:
            merged = source
        else:
            given = {key: getattr(source, key) for key in source.model_fields_set}
            merged = merged.model_copy(update=given | {"columns": merged.columns | source.columns})
    return merged
