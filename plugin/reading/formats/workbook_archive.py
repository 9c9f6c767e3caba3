"""What XLSX and ODS files have in common."""

import zipfile
from collections.abc import Callable, Iterator
from typing import Any
from xml.parsers import expat

from ...data import limits
from ...progress import Progress
from .header_row import Rows

SheetRows = Iterator[tuple[int, list[Any]]]
Sheets = dict[str, Callable[[], SheetRows]]
Event = tuple[str, str, Any]  # "start" with the tag's attributes; "end" or "text" with the text since the last tag


class WorkbookArchive:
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

    def put(self, cells: list[Any], column: int, value: object, count: int = 1) -> None:
        if value is not None and str(value).strip():
            limits.check_table(self.name, 1, column + count)
            cells.extend([None] * (column - len(cells)))
            cells[column : column + count] = [value] * count


def shown_number(text: str) -> int | float:
    number = float(f"{float(text):.15g}")  # a spreadsheet shows 15 digits
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def as_percent(number: float) -> str:
    return f"{number * 100:.12g}%"


def as_km(metres: float) -> str:
    whole, rest = divmod(round(abs(metres), 4), 1000)
    return f"{'-' * (metres < 0)}{whole:.0f}+{rest:08.4f}".rstrip("0").rstrip(".")
