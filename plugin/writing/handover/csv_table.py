"""The schedule as CSV, under the names that the inputs have."""

import csv
from pathlib import Path

from ...data.schedule import Schedule
from ...i18n import decimal, tr
from ...progress import Progress
from .safe_text import is_formula, printable


def write_table(schedule: Schedule, path: Path, progress: Progress) -> list[str]:
    # Where a half is written 0,5, Excel expects decimal commas and semicolons between the cells.
    mark = decimal(".")
    columns, rows, _ = schedule.tables["signals"]
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # without the BOM Excel garbles accents
        writer = csv.writer(file, delimiter=";" if mark == "," else ",", quoting=csv.QUOTE_ALL)
        writer.writerow(_cell(column, mark) for column in columns)
        writer.writerows([_cell(row[column], mark) for column in columns] for row in progress.each(rows))
    return [tr("A CSV file holds the schedule alone: the findings and the assumptions are in the XLSX export.")]


def _cell(value: object, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.12g}".replace(".", mark) if isinstance(value, float) else str(value)
    text = printable(value)
    return f"'{text}" if is_formula(text) else text
