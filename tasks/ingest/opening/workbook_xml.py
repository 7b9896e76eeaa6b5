"""Excel 2003 XML (SpreadsheetML), which many web portals export under the ending .xls."""

import re
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

import polars as pl

from windledger.tasks.ingest.opening import limits
from windledger.tasks.ingest.opening.grid import check_width
from windledger.tasks.ingest.opening.workbook_size import checked_span
from windledger.tasks.ingest.opening.workbook_times import (
    DAY_MS,
    DAYS_TO_1904,
    counted_time,
    with_plain_times,
)
from windledger.tasks.ingest.refusal import Refusal

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_TIME_FORMAT = re.compile(r"(General|Long|Medium|Short) (Date|Time)|[^a-z]*[dmyhs]", re.IGNORECASE)
_OTHER_FORMATS = ("Standard", "Scientific", "Yes/No")
_CELLS = pl.Schema({"row": pl.Int64, "column": pl.Int64, "type": pl.String, "text": pl.String})


@dataclass
class XmlSheet:
    name: str
    is_visible: bool = True
    from_1904: bool = False
    filled: list[tuple[int, int, str, str]] = field(default_factory=list)

    def cells(self) -> pl.DataFrame:
        """As the same sheet of an xlsx workbook would give them."""
        if not self.filled:
            return pl.DataFrame()
        rows, columns = self.filled[-1][0], max(cell[1] for cell in self.filled)
        checked_span(rows, columns)
        check_width(columns)
        filled = pl.DataFrame(self.filled, _CELLS, orient="row").with_columns(text=self._text())
        by_column = filled.partition_by("column", as_dict=True)
        empty = pl.Series([None], dtype=pl.String).new_from_index(0, rows)
        cells = {
            str(at): empty.clone().scatter(own["row"] - 1, own["text"])
            if (own := by_column.get((at,))) is not None
            else empty
            for at in range(1, columns + 1)
        }
        return with_plain_times(pl.DataFrame(cells), self.from_1904)

    def _text(self) -> pl.Expr:
        kind, text = pl.col("type"), pl.col("text")
        bare = text.str.strip_chars()
        number = bare.cast(pl.Float64, strict=False)
        days: pl.Expr = pl.when(number.abs() < 1e6).then(number)
        if self.from_1904:
            days = pl.when(days > DAYS_TO_1904 * 2).then(days + DAYS_TO_1904).otherwise(days)
        # Whole numbers stay as written, since they may be names with more digits than a float has.
        rounded = pl.when(~bare.str.contains(r"^-?\d+$")).then(number.round(9).cast(pl.String))
        typed = (
            pl.when(kind == "DateTime")
            .then(bare.str.replace("T", " ").str.strip_suffix(".000"))
            .when(kind == "Days")
            .then(counted_time((days * DAY_MS).round().cast(pl.Int64)))
            .when(kind == "Number")
            .then(rounded.str.strip_suffix(".0"))
            .when(kind == "Boolean")
            .then(bare.replace({"1": "true", "0": "false"}))
        )
        return pl.when(kind != "Error").then(pl.coalesce(typed, text))


class _Parser:
    """Rows and cells follow on from the one before, unless `Index` says where they are."""

    def __init__(self) -> None:
        self.sheets: list[XmlSheet] = []
        self._open: list[str] = []
        self._from_1904 = False
        self._shows_time: dict[str | None, bool] = {}
        self._column_styles: dict[int, str | None] = {}
        self._style = self._row_style = self._type = ""
        self._row = self._column = self._rows_spanned = self._columns_spanned = 0
        self._texts: list[str] | None = None

    def start(self, tag: str, qualified: dict[str, str]) -> None:
        name, parent = _local(tag), self._open[-1] if self._open else ""
        self._open.append(name)
        given = {_local(key): value for key, value in qualified.items()}
        match parent, name:
            case "Row", "Cell":
                self._next_column(given, "MergeAcross")
                inherited = self._row_style or self._column_styles.get(self._column) or ""
                self._style = given.get("StyleID", inherited)
            case "Cell", "Data":
                self._type, self._texts = given.get("Type", "String"), []
                if self._type == "Number" and self._shows_time.get(self._style):
                    self._type = "Days"
            case "Table", "Row":
                self._row = _place(given, self._row + self._rows_spanned + 1)
                self._rows_spanned, self._row_style = (
                    _count(given, "Span"),
                    given.get("StyleID", ""),
                )
                self._column = self._columns_spanned = 0
            case "Table", "Column":
                self._next_column(given, "Span")
                last = min(self._column + self._columns_spanned, limits.COLUMNS)
                spanned = range(self._column, last + 1)
                self._column_styles |= dict.fromkeys(spanned, given.get("StyleID"))
            case "Workbook", "Worksheet":
                title = given.get("Name", f"Sheet{len(self.sheets) + 1}")
                self.sheets.append(XmlSheet(title, from_1904=self._from_1904))
                self._row = self._column = self._rows_spanned = self._columns_spanned = 0
                self._column_styles = {}
            case "Styles", "Style":
                self._style = given.get("ID", "")
                self._shows_time[self._style] = self._shows_time.get(given.get("Parent"), False)
            case "Style", "NumberFormat":
                self._shows_time[self._style] = _is_time_format(given.get("Format", ""))
            case "ExcelWorkbook", "Date1904":
                self._from_1904 = True

    def _next_column(self, given: dict[str, str], span: str) -> None:
        self._column = _place(given, self._column + self._columns_spanned + 1)
        self._columns_spanned = _count(given, span)

    def text(self, text: str) -> None:
        if self._texts is not None:
            self._texts.append(text)
        elif self._open[-2:] == ["WorksheetOptions", "Visible"] and "Hidden" in text:
            self.sheets[-1].is_visible = False

    def end(self, _tag: str) -> None:
        if self._open.pop() == "Data" and self._texts is not None:
            if text := "".join(self._texts):
                self.sheets[-1].filled.append((self._row, self._column, self._type, text))
            self._texts = None


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _count(given: dict[str, str], key: str) -> int:
    text = given.get(key, "0").strip()
    if not text.isdecimal() or len(text) > 9:
        raise ValueError(f"{key} is '{text[:20]}'")
    return int(text)


def _place(given: dict[str, str], following: int) -> int:
    if "Index" not in given:
        return following
    if (index := _count(given, "Index")) < following:
        raise ValueError(f"Index {index} lies before the row or cell that it follows")
    return index


def _is_time_format(shown_as: str) -> bool:
    return shown_as not in _OTHER_FORMATS and bool(_TIME_FORMAT.match(_LITERAL.sub("", shown_as)))


def _refuse_entity(*_: object) -> None:
    raise ValueError("it declares entities, which no workbook does")


def xml_sheets(stream: IO[bytes]) -> list[XmlSheet]:
    reader, parser = _Parser(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.text, _refuse_entity
    try:
        # Pages made from templates often start with an empty line, which XML forbids.
        block = stream.read(limits.BLOCK_BYTES).removeprefix(b"\xef\xbb\xbf").lstrip()
        while block:
            parser.Parse(block)
            block = stream.read(limits.BLOCK_BYTES)
        parser.Parse(b"", True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        cause = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else error
        raise Refusal(
            f"it is a truncated or damaged Excel 2003 XML workbook ({cause}). Export it again, or "
            "save it as xlsx.",
            line=parser.CurrentLineNumber,
        ) from None
    return reader.sheets
