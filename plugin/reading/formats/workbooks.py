"""XLSX and ODS workbooks: their cells, and the table on one sheet.

They are read from their XML, because QGIS does not always have a spreadsheet library, and because GDAL hides the cell
format that makes 0.012 a gradient of 1.2% and 12345 the km 12+345.
"""

import datetime
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from xml.parsers import expat

from ...data import limits
from ...i18n import tr
from ...problems import InputError
from ...progress import UNWATCHED, Progress
from ..fields.name_matching import match_layers
from .choosing import choose_layer, report_passed_over
from .header_row import TITLE_ROWS, Rows, find_header, layer_of
from .raw_layer import RawLayer, listed

_BUILT_IN_FORMATS = {"9": "0%", "10": "0%"} | {str(code): "d" for code in (*range(14, 23), 45, 46, 47)}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_KM_FORMAT = re.compile(r'[0#][\\" ]*\+[" ]*[0#]{3}')
_TRUE = ("1", "true")
_CELL = re.compile(r"([A-Z]{1,3})(\d+)")

SheetRows = Iterator[tuple[int, list[Any]]]
Sheets = dict[str, Callable[[], SheetRows]]
Event = tuple[str, str, Any]  # "start" with the tag's attributes; "end" or "text" with the text since the last tag


class _Workbook:
    """What the two formats share: a zip of XML files, and merged cells."""

    def __init__(self, name: str, archive: zipfile.ZipFile, progress: Progress) -> None:
        self.name, self.archive, self.progress = name, archive, progress
        self.merged: list[tuple[int, int, int, int]] = []  # first row, first column, last row, last column
        self.hidden_sheets: set[str] = set()
        self.hidden_rows: set[int] = set()  # like `merged`, of the sheet that was read last
        self.hidden_columns: list[range] = []

    def sheets(self) -> Sheets:
        """For each sheet, a way to go through its rows that are not empty."""
        raise NotImplementedError

    def start_sheet(self) -> None:
        self.merged, self.hidden_rows, self.hidden_columns = [], set(), []

    def whole(self, rows: SheetRows) -> Rows:
        """All the rows of a sheet, with a merged cell's value in each row that it covers."""
        found: dict[int, list[Any]] = {}
        width = 0
        for number, cells in rows:
            found[number] = cells
            width = max(width, len(cells))
            limits.check_table(self.name, len(found), width)
        last = max(found, default=0)
        for top, left, bottom, _ in self.merged:
            if left < len(found.get(top, ())):
                for cells in filter(None, map(found.get, range(top + 1, min(bottom, last) + 1))):
                    cells.extend([None] * (left + 1 - len(cells)))
                    cells[left] = found[top][left]
        return list(found.items())

    def events(self, member: str) -> Iterator[Event]:
        events: list[Event] = []
        text: list[str] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            if text:
                events.append(("text", "", "".join(text)))
                text.clear()
            events.append(("start", tag.rpartition(":")[2], attributes))

        def end(tag: str) -> None:
            events.append(("end", tag.rpartition(":")[2], "".join(text)))
            text.clear()

        def refuse(*_: object) -> None:
            raise ValueError("DOCTYPE")  # no workbook has one, and only there can entities be declared

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, refuse
        with self.archive.open(member) as stream:
            while True:
                self.progress.stop_if_cancelled()
                chunk = stream.read(1 << 16)
                parser.Parse(chunk, not chunk)
                yield from events
                events.clear()
                if not chunk:
                    return

    def put(self, cells: list[Any], column: int, value: Any, count: int = 1) -> None:
        if value is not None and str(value).strip():
            limits.check_table(self.name, 1, column + count)
            cells.extend([None] * (column - len(cells)))
            cells[column : column + count] = [value] * count


@contextmanager
def open_workbook(path: Path, progress: Progress) -> Iterator[_Workbook]:
    try:
        with zipfile.ZipFile(path) as archive:
            limits.check_bytes(path.name, sum(member.file_size for member in archive.infolist()))
            yield (_Ods if "content.xml" in archive.namelist() else _Xlsx)(path.name, archive, progress)
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, RuntimeError) as error:
        raise InputError(
            tr("{file} is damaged, has a password or is not a workbook: save it again as XLSX or ODS.", file=path.name)
        ) from error


def _number(text: str) -> int | float:
    number = float(f"{float(text):.15g}")  # a spreadsheet shows 15 digits
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _as_percent(number: float) -> str:
    return f"{number * 100:.12g}%"


def _as_km(metres: float) -> str:
    whole, rest = divmod(round(abs(metres), 4), 1000)
    return f"{'-' * (metres < 0)}{whole:.0f}+{rest:08.4f}".rstrip("0").rstrip(".")


def _attribute(attributes: dict[str, str], name: str) -> str:
    return next((value for key, value in attributes.items() if key.rpartition(":")[2] == name), "")


class _Xlsx(_Workbook):
    def __init__(self, name: str, archive: zipfile.ZipFile, progress: Progress) -> None:
        super().__init__(name, archive, progress)
        links = self._starts("xl/_rels/workbook.xml.rels", "Relationship")
        self.parts = {link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:] for link in links}
        by_type = {link["Type"].rpartition("/")[2]: self.parts[link["Id"]] for link in links}
        self.strings = list(self._strings(by_type["sharedStrings"])) if "sharedStrings" in by_type else []
        self.formats = list(self._formats(by_type["styles"])) if "styles" in by_type else []
        is_1904 = any(each.get("date1904") in _TRUE for each in self._starts("xl/workbook.xml", "workbookPr"))
        self.epoch = datetime.datetime(1904, 1, 1) if is_1904 else datetime.datetime(1899, 12, 30)

    def sheets(self) -> Sheets:
        sheets = self._starts("xl/workbook.xml", "sheet")
        self.hidden_sheets = {sheet["name"] for sheet in sheets if sheet.get("state", "visible") != "visible"}
        return {sheet["name"]: partial(self._rows, self.parts[_attribute(sheet, "id")]) for sheet in sheets}

    def _starts(self, member: str, wanted: str) -> list[dict[str, str]]:
        return [data for event, tag, data in self.events(member) if event == "start" and tag == wanted]

    def _strings(self, member: str) -> Iterator[str]:
        text = ""
        for event, tag, data in self.events(member):
            if event == "end" and tag == "t":
                text += data
            elif event == "end" and tag == "si":
                yield text.replace("_x000D_", "")
                text = ""

    def _formats(self, member: str) -> Iterator[Callable[[float], Any] | None]:
        """For each cell style, what its number format turns a number into."""
        codes = dict(_BUILT_IN_FORMATS)
        in_cell_styles = False
        for event, tag, data in self.events(member):
            if tag == "cellXfs":
                in_cell_styles = event == "start"
            elif event == "start" and tag == "numFmt":
                codes[data["numFmtId"]] = data["formatCode"].lower()
            elif event == "start" and tag == "xf" and in_cell_styles:
                code = codes.get(data.get("numFmtId", ""), "")
                bare = _LITERALS.sub("", code)
                if _KM_FORMAT.search(code):
                    yield _as_km
                else:
                    yield _as_percent if "%" in bare else self._as_date if re.search("[dmyhs]", bare) else None

    def _as_date(self, days: float) -> datetime.datetime | str:
        if not 0 <= days < 2_900_000:
            return "#####"
        return self.epoch + datetime.timedelta(seconds=round(days * 86_400))

    def _rows(self, member: str) -> SheetRows:
        self.start_sheet()
        number, column, text, formula = 0, -1, "", ""
        cells: list[Any] = []
        cell: dict[str, str] = {}
        for event, tag, data in self.events(member):
            if event == "start":
                if tag == "c":
                    cell, text, formula = data, "", ""
                    column = _position(data["r"])[1] if "r" in data else column + 1
                elif tag == "row":
                    number, column, cells = int(data.get("r", number + 1)), -1, []
                    if data.get("hidden") in _TRUE:
                        self.hidden_rows.add(number)
                elif tag == "col" and data.get("hidden") in _TRUE:
                    self.hidden_columns.append(range(int(data["min"]) - 1, int(data["max"])))
                elif tag == "mergeCell":
                    corners = data["ref"].split(":")
                    self.merged.append((*_position(corners[0]), *_position(corners[-1])))
            elif tag in ("v", "t"):
                text += data
            elif tag == "f":
                formula = f"={data}"
            elif tag == "c":
                # A formula that was never calculated is not an empty cell.
                self.put(cells, column, self._value(cell, text) if text or cell.get("t") == "str" else formula)
            elif tag == "row" and cells:
                yield number, cells

    def _value(self, cell: dict[str, str], text: str) -> Any:
        kind = cell.get("t", "n")
        if kind == "s":
            return self.strings[int(text)]
        if kind == "b":
            return text in _TRUE
        if kind != "n":
            return text
        style = int(cell.get("s", 0))
        shown_as = self.formats[style] if style < len(self.formats) else None
        return shown_as(_number(text)) if shown_as else _number(text)


def _position(reference: str) -> tuple[int, int]:
    """`B7` is row 7 and column 1."""
    match = _CELL.fullmatch(reference)
    if not match:
        raise ValueError(reference)
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]), column - 1


class _Ods(_Workbook):
    def sheets(self) -> Sheets:
        styles: dict[str, str] = {}
        style, hidden_styles = "", set()
        for event, tag, data in self.events("content.xml"):
            if event == "start" and tag == "style":
                style = data.get("style:name", "")
            elif event == "start" and tag == "table-properties" and data.get("table:display") == "false":
                hidden_styles.add(style)
            elif event == "start" and tag == "table":
                styles[data["table:name"]] = data.get("table:style-name", "")
        self.hidden_sheets = {name for name, style in styles.items() if style in hidden_styles}
        return {name: partial(self._rows, name) for name in styles}

    def _rows(self, sheet: str) -> SheetRows:
        self.start_sheet()
        events = self.events("content.xml")
        next(data for event, tag, data in events if event == "start" and tag == "table" and data["table:name"] == sheet)
        number, column, repeats, is_hidden = 1, 0, 1, False
        cells: list[Any] = []
        for event, tag, data in events:
            if event == "start" and tag == "table-row":
                column, cells, repeats = 0, [], int(data.get("table:number-rows-repeated", 1))
                is_hidden = data.get("table:visibility", "visible") != "visible"
            elif event == "start" and tag == "table-column":
                first, column = column, column + int(data.get("table:number-columns-repeated", 1))
                if data.get("table:visibility", "visible") != "visible":
                    self.hidden_columns.append(range(first, column))
            elif event == "start" and tag in ("table-cell", "covered-table-cell"):
                count = int(data.get("table:number-columns-repeated", 1))
                self.put(cells, column, self._value(data, self._text(events, tag)), count)
                if (span := int(data.get("table:number-rows-spanned", 1))) > 1:
                    self.merged.append((number, column, number + span - 1, column))
                column += count
            elif event == "end" and tag == "table-row":
                if cells:
                    limits.check_table(self.name, repeats, len(cells))
                    self.hidden_rows.update(range(number, number + repeats * is_hidden))
                    yield from ((number + at, list(cells)) for at in range(repeats))
                number += repeats
            elif event == "end" and tag == "table":
                return

    @staticmethod
    def _text(events: Iterator[Event], cell_tag: str) -> str:
        """The text up to the end of the cell, without its comment."""
        text, in_comment = "", False
        for event, tag, data in events:
            if tag == cell_tag:
                break
            if tag == "annotation":
                in_comment = event == "start"
            elif not in_comment:
                text += (
                    data if event != "start" else {"s": " ", "tab": "\t", "line-break": "\n", "p": "\n"}.get(tag, "")
                )
        return text.strip()

    @staticmethod
    def _value(cell: dict[str, str], text: str) -> Any:
        kind = cell.get("office:value-type")
        if kind in ("float", "currency") and cell.get("calcext:value-type") != "error":
            number = _number(cell["office:value"])
            return _as_km(number) if re.search(r"\d ?\+ ?\d{3}", text) else number
        if kind == "percentage":
            return _as_percent(float(cell["office:value"]))
        if kind == "boolean":
            return cell.get("office:boolean-value", cell.get("office:value")) == "true"
        if kind == "date":
            return datetime.datetime.fromisoformat(cell["office:date-value"])
        if kind == "time":
            return cell["office:time-value"]  # as PT01H40M00S, which cannot be taken for the gradient 1:40
        return text


def sheet_names(path: Path) -> list[str]:
    with open_workbook(path, UNWATCHED) as book:
        return list(book.sheets())


def read_sheet(path: Path, role: str, wanted: str | None, chosen: Collection[str], progress: Progress) -> RawLayer:
    with open_workbook(path, progress) as book:
        sheets = book.sheets()
        tables = list(sheets) if wanted is not None else _tables(sheets, role, chosen)
        visible = [name for name in tables if name not in book.hidden_sheets]
        sheet = choose_layer(path.name, tables if wanted is not None else visible or tables, role, wanted)
        rows = book.whole(sheets[sheet]())
    layer, header, _ = layer_of(f"{path.name} ({sheet})" if len(sheets) > 1 else path.name, rows, role, chosen)
    layer.decimal_mark = None
    if wanted is None:
        report_passed_over(layer, path.name, role, [name for name in visible if name != sheet])
        if hidden := [name for name in tables if name != sheet and name not in visible]:
            layer.doubts.append(
                tr("{file}: hidden sheets are not read: {names}.", file=path.name, names=listed(hidden))
            )
    if sheet in book.hidden_sheets:
        layer.doubts.append(tr("{file} is a hidden sheet, but it is used.", file=layer.name))
    layer.report_hidden([number for number in layer.numbers if number in book.hidden_rows])
    layer.hidden_columns = [
        name for at, name in enumerate(header.names) if any(at in span for span in book.hidden_columns)
    ]
    return layer


def _tables(sheets: Sheets, role: str, chosen: Collection[str]) -> list[str]:
    """Leave out empty sheets, and the likes of a cover or notes, where no column is one of ours."""
    tops = {name: top for name, rows in sheets.items() if (top := list(islice(rows(), TITLE_ROWS)))}
    named = match_layers(role, tops)
    return [name for name, top in tops.items() if name in named or find_header(top, role, chosen).known] or list(tops)
