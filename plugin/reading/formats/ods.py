"""The cells of an OpenDocument spreadsheet, as their formats show them."""

import datetime
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from ...data import limits
from .workbook_archive import Event, SheetRows, Sheets, WorkbookArchive, as_km, as_percent, shown_number


class OdsArchive(WorkbookArchive):
    """An ODS file."""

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
            number = shown_number(cell["office:value"])
            return as_km(number) if re.search(r"\d ?\+ ?\d{3}", text) else number
        if kind == "percentage":
            return as_percent(float(cell["office:value"]))
        if kind == "boolean":
            return cell.get("office:boolean-value", cell.get("office:value")) == "true"
        if kind == "date":
            return datetime.datetime.fromisoformat(cell["office:date-value"])
        if kind == "time":
            return cell["office:time-value"]  # as PT01H40M00S, which cannot be taken for the gradient 1:40
        return text
