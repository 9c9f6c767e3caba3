"""XLSX and ODS workbooks: the table on one sheet.

They are read from their XML, because QGIS does not always have a spreadsheet library, and because GDAL hides the cell
format that makes 0.012 a gradient of 1.2% and 12345 the km 12+345.
"""

import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from xml.parsers import expat

from ...data import limits
from ...i18n import tr
from ...problems import InputError
from ...progress import UNWATCHED, Progress
from ..fields.name_matching import match_layers
from .choosing import choose_layer, report_passed_over
from .header_row import TITLE_ROWS, find_header, layer_of
from .ods import OdsArchive
from .raw_layer import RawLayer, listed
from .workbook_archive import Sheets, WorkbookArchive
from .xlsx import XlsxArchive


@contextmanager
def open_workbook(path: Path, progress: Progress) -> Iterator[WorkbookArchive]:
    try:
        with zipfile.ZipFile(path) as archive:
            limits.check_bytes(path.name, sum(member.file_size for member in archive.infolist()))
            yield (OdsArchive if "content.xml" in archive.namelist() else XlsxArchive)(path.name, archive, progress)
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, RuntimeError) as error:
        raise InputError(
            tr("{file} is damaged, has a password or is not a workbook: save it again as XLSX or ODS.", file=path.name)
        ) from error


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
