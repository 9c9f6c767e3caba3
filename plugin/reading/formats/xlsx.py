"""The cells of an Excel workbook, as their formats show them."""

import datetime
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ...progress import Progress
from .workbook_archive import SheetRows, Sheets, WorkbookArchive, as_km, as_percent, shown_number

_BUILT_IN_FORMATS = {"9": "0%", "10": "0%"} | {str(code): "d" for code in (*range(14, 23), 45, 46, 47)}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_KM_FORMAT = re.compile(r'[0#][\\" ]*\+[" ]*[0#]{3}')
_TRUE = ("1", "true")
_CELL = re.compile(r"([A-Z]{1,3})(\d+)")


def _attribute(attributes: dict[str, str], name: str) -> str:
    return next((value for key, value in attributes.items() if key.rpartition(":")[2] == name), "")


class XlsxArchive(WorkbookArchive):
    """An XLSX file."""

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
                    yield as_km
                else:
                    yield as_percent if "%" in bare else self._as_date if re.search("[dmyhs]", bare) else None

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
        return shown_as(shown_number(text)) if shown_as else shown_number(text)


def _position(reference: str) -> tuple[int, int]:
    """`B7` is row 7 and column 1."""
    match = _CELL.fullmatch(reference)
    if not match:
        raise ValueError(reference)
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]), column - 1
