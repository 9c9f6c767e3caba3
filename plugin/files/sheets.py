"""A table on one sheet of a workbook."""

from collections.abc import Collection
from itertools import islice
from pathlib import Path

from ..progress import UNWATCHED, Progress
from .grid import TITLE_ROWS, find_header, layer_of
from .matching import match_layers
from .raw import RawLayer, choose_layer
from .workbooks import Sheets, open_workbook


def sheet_names(path: Path) -> list[str]:
    with open_workbook(path, UNWATCHED) as book:
        return list(book.sheets())


def read_sheet(path: Path, role: str, wanted: str | None, chosen: Collection[str], progress: Progress) -> RawLayer:
    with open_workbook(path, progress) as book:
        sheets = book.sheets()
        names = list(sheets) if wanted is not None else _candidates(sheets, role, chosen)
        sheet = choose_layer(path.name, names, role, wanted)
        rows = book.whole(sheets[sheet]())
    layer = layer_of(f"{path.name} ({sheet})" if len(sheets) > 1 else path.name, rows, role, chosen)[0]
    layer.decimal_mark = None
    return layer


def _candidates(sheets: Sheets, role: str, chosen: Collection[str]) -> list[str]:
    """Leave out empty sheets, and the likes of a cover or notes, where no column is one of ours."""
    tops = {name: top for name, rows in sheets.items() if (top := list(islice(rows(), TITLE_ROWS)))}
    tables = [name for name, top in tops.items() if find_header(top, role, chosen).known]
    return match_layers(role, tops) or tables or list(tops)
