"""The schedule as a workbook, formatted to be read and printed."""

import math
import re
import sys
from pathlib import Path
from typing import Any

from ...data.layer_names import stored_name
from ...data.result_fields import LAYERS
from ...data.schedule import Schedule, ScheduleTable
from ...i18n import decimal, tr, translatable
from ...inputs import ABOUT
from ...libraries import pip_command
from ...problems import InputError
from ...progress import Progress
from ...titles import layer_title, setting_title, value_titles
from .safe_text import is_formula, printable
from .wording import in_words, meaning_of, names_of, title_of, vocabulary

_SHEETS = {
    "signals": translatable("Schedule"),
    "findings": translatable("Findings"),
    "remedies": translatable("Remedies"),
    "data_needs": translatable("Data needed"),
    "stations": translatable("Stations"),
    "routes": translatable("Routes"),
    "aspects": translatable("Aspects"),
    "equipment": translatable("Equipment"),
    "boards": translatable("Boards"),
    "derogations": translatable("Derogations"),
    "input_problems": translatable("Problems"),
    "run": translatable("Run"),
}
_FACTS = {
    "summary": translatable("Summary"),
    "format_version": translatable("Format of the GeoPackage"),
    "version": translatable("Version of Signal Siting"),
    "command": translatable("Command"),
    "rulebook": translatable("Rulebook"),
    "rulebook_title": translatable("Title of the rulebook"),
    "assumptions": translatable("Assumptions"),
    "not_checked": translatable("Not checked"),
    "checksums": translatable("SHA-256 of each input"),
}
_MESSAGES = ("message", "missing", "reason")
_VERDICT_COLOURS = {  # fill and text
    "fail": ("F8D3C5", "8F2300"),
    "not_assessed": ("D3E8F5", "004C77"),
    "warning": ("FCEEBF", "664700"),
    "pass": ("D2EEE4", "00523B"),
}
_FIRST = ("id", "signal", "verdict")
_LAST = ("chainage", "x", "y", "z", "bearing")
_FIRST_FACTS = ("summary", "rulebook", "rulebook_title", "assumptions", "not_checked")
_WIDEST, _LINE_HEIGHT, _TALLEST = 70, 15, 400  # characters, points, points
_LONGEST_TEXT, _MOST_ROWS = 32_767, 1_048_575  # Excel's limits
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as a character's code


def write_workbook(schedule: Schedule, path: Path, progress: Progress) -> list[str]:
    try:
        from openpyxl import Workbook
    except ImportError:
        raise InputError(_installation_advice()) from None
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "Signal Siting"
    tables = schedule.tables | {"run": _run(schedule)}
    names = [name for name in _SHEETS if name in tables and (tables[name].rows or name in ("signals", "findings"))]
    for number, name in enumerate(names):
        if len(tables[name].rows) > _MOST_ROWS:
            raise InputError(tr("The layer {name} has more rows than a sheet can hold.", name=name))
        sheet = book.create_sheet(tr(_SHEETS[name]))
        _fill(
            sheet,
            name,
            tables[name],
            schedule.own_titles,
            progress.part(number / len(names), (number + 1) / len(names)),
        )
    with path.open("wb") as file:
        book.save(file)
    return [tr("Sheets: {names}.", names=", ".join(book.sheetnames))]


def _installation_advice() -> str:
    if sys.platform == "win32":
        return tr(
            "An XLSX export needs openpyxl: run 'python -m pip install openpyxl' in the OSGeo4W Shell and restart "
            "QGIS, or export to CSV."
        )
    if sys.platform == "darwin":
        return tr(
            "An XLSX export needs openpyxl: run '{command}' in Terminal and restart QGIS, or export to CSV.",
            command=pip_command(["openpyxl"], sys.platform),
        )
    return tr("An XLSX export needs openpyxl: install it with pip, or as python3-openpyxl, or export to CSV.")


def _run(schedule: Schedule) -> ScheduleTable:
    """The last column has each fact's name in the GeoPackage, under which a setting is also given."""
    facts = {"summary": schedule.headline()} | schedule.facts
    facts.pop("rule_titles", None)
    meaning, key, rows = tr("Meaning"), tr("Name in the files"), []
    for name in sorted(facts, key=lambda name: name not in _FIRST_FACTS):
        title = tr(_FACTS[name]) if name in _FACTS else layer_title(name) if name in ABOUT else setting_title(name)
        value = facts[name]
        if value and name in ("assumptions", "not_checked"):
            value = in_words(value)
        elif value and meaning_of(name):
            value = ({"yes": tr("yes"), "no": tr("no")} | value_titles(name)).get(value) or decimal(value)
        rows.append({"name": title, "value": value, meaning: meaning_of(name), key: name})
    return ScheduleTable(["name", "value", meaning, key], rows, [])


def _shown(
    field: str | None, value: object, words: dict[str, dict[str | None, str]], own_titles: dict[str, str]
) -> Any:
    """`field` is None for a column of the user's, which stays as it is."""
    if field and isinstance(value, str):
        value = in_words(value) if field in _MESSAGES else names_of(field, value, own_titles)
    return _value(words.get(field or "", {}), value)


def _fill(sheet: Any, name: str, table: ScheduleTable, own_titles: dict[str, str], progress: Progress) -> None:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter

    ours = {stored_name(field.name, table.columns): field.name for field in LAYERS[name].fields}
    columns, words = _columns(table, set(ours)), vocabulary(name)
    titles = [title_of(ours[column], name) if column in ours else column for column in columns]
    rows = [[_shown(ours.get(key), row[key], words, own_titles) for key in columns] for row in table.rows]
    widths = [_width(title, [row[at] for row in rows]) for at, title in enumerate(titles)]
    formats = [_number_format([row[at] for row in rows]) for at in range(len(columns))]

    to_left, to_right = (Alignment(side, "top", wrap_text=True, indent=1) for side in ("left", "right"))
    for at, title in enumerate(titles):
        cell = _put(sheet, 1, at, _value({}, title))
        cell.font, cell.fill = Font("Calibri", 11, bold=True, color="FFFFFF"), PatternFill("solid", fgColor="33414E")
        cell.alignment = to_right if any(isinstance(row[at], int | float) for row in rows) else to_left
        sheet.column_dimensions[get_column_letter(at + 1)].width = widths[at]
    sheet.row_dimensions[1].height = 3.2 * _LINE_HEIGHT
    ruled = Border(bottom=Side("hair", color="999999"))
    for number, (row, values) in enumerate(progress.each(list(zip(table.rows, rows, strict=True))), 2):
        for at, value in enumerate(values):
            cell = _put(sheet, number, at, value)
            cell.alignment, cell.border = to_left if isinstance(value, str) else to_right, ruled
            if isinstance(value, float):
                cell.number_format = formats[at]
            if columns[at] == "verdict" and (colours := _VERDICT_COLOURS.get(row["verdict"])):
                cell.fill, cell.font = (
                    PatternFill("solid", fgColor=colours[0]),
                    Font("Calibri", 11, bold=True, color=colours[1]),
                )
        lines = max(_lines(value, width) for value, width in zip(values, widths, strict=True))
        sheet.row_dimensions[number].height = min(lines * _LINE_HEIGHT, _TALLEST)

    sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows = "B2", sheet.dimensions, "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A3 if sum(widths) > 170 else sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.oddFooter.center.text = "&A  &P / &N"


def _columns(table: ScheduleTable, ours: set[str]) -> list[str]:
    """Those of ours that are empty throughout are left out."""
    used = [
        column
        for column in table.columns
        if column not in ours
        or column in _FIRST
        or not table.rows
        or any(row[column] is not None for row in table.rows)
    ]
    return sorted(used, key=lambda column: (column not in _FIRST, column not in ours, column in _LAST))


def _value(words: dict[str | None, str], value: object) -> Any:
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, int | float) and abs(value) < 1e15:  # beyond that Excel drops digits
        return value
    value = words.get(value, value) if isinstance(value, str | None) else value
    return None if value is None else _ESCAPE.sub("_x005F_", printable(value))[:_LONGEST_TEXT]


def _put(sheet: Any, row: int, at: int, value: Any) -> Any:
    cell = sheet.cell(row, at + 1, value)
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@" if len(value) < 256 else "General"
        cell.quotePrefix = is_formula(value)  # it then stays text when someone edits the cell
    return cell


def _number_format(values: list[Any]) -> str:
    """As many decimals as the column needs, down to a millimetre in metres or a centimetre in degrees."""
    numbers = [value for value in values if isinstance(value, float)]
    most = 3 if any(abs(number) > 360 for number in numbers) else 7
    decimals = next((n for n in range(most) if all(round(number, n) == number for number in numbers)), most)
    return f"0.{'0' * decimals}" if decimals else "0"


def _width(title: str, values: list[Any]) -> float:
    texts = [f"{value:.10g}" if isinstance(value, float) else str(value or "") for value in values]
    longest = max(map(len, texts), default=0) * 1.1 + 3
    return min(max(longest, max(map(len, title.split()), default=0) * 1.15 + 4), _WIDEST)


def _lines(value: object, width: float) -> int:
    parts = value.split("\n") if isinstance(value, str) else [""]
    return sum(max(math.ceil(len(part) * 1.05 / width), 1) for part in parts)
