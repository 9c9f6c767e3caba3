"""CSV and its relatives, in whatever encoding and with whatever delimiter."""

import codecs
import importlib.util
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ...data import limits
from ...i18n import tr
from ...problems import InputError
from .header_row import TITLE_ROWS, Rows, find_header, layer_of
from .raw_layer import RawLayer

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Windows-1252 makes of another code page: signs that no Italian, German or French table has, or runs of accents.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0À-ÏÑ-ÖØ-Üß-ïñ-öù-üŒœ‰°ªº€£§±×²³µ·«»‘’“”–—…]|[À-ü]{3}|[a-z]Ã|\w…|\w[“”]\w")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', re.IGNORECASE)
_LONGEST_CELL = 2**31 - 1  # a WKT centreline is far longer than the csv module expects


def _own_csv_module() -> Any:
    """A second instance of the csv module's core: the limit on a cell of the usual one holds for the whole process."""
    spec: Any = importlib.util.find_spec("_csv")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.field_size_limit(_LONGEST_CELL)
    return module


_CSV = _own_csv_module()


def read_text_table(path: Path, role: str, chosen: Collection[str]) -> RawLayer:
    name = path.name
    text, doubts = _decode(name, path.read_bytes())
    limits.check_table(name, max(text.count("\n"), text.count("\r")) - 1, 1)
    if hint := _EXCEL_HINT.match(text):
        delimiter, text = hint[1], text[hint.end() :]
    else:
        delimiter = max(",;\t|", key=lambda each: _fit(text[:200_000], each, role, chosen))
    rows = list(_rows(text, delimiter))
    _check_quotes(name, text, delimiter, rows)

    layer, header, body = layer_of(name, rows, role, chosen)
    layer.doubts = doubts
    layer.decimal_mark = "." if delimiter == "," else None
    # An unquoted decimal comma pushes every later cell into the wrong column.
    width = len(header.names)
    is_tidy = delimiter == "," and any(len(cells) == width for _, cells in body)
    for at, (_, cells) in enumerate(body):
        if len(cells) > width and (is_tidy or any(cells[width:])):
            layer.broken[at] = tr(
                "it has {count} cells but the header has {width}; put quotes round a value that holds the delimiter",
                count=len(cells),
                width=width,
            )
    return layer


def _decode(name: str, data: bytes) -> tuple[str, list[str]]:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    start = data[:1000]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    doubts = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
        if odd := _NOT_WESTERN.search(text):
            doubts.append(
                tr(
                    "{file} is in an unknown encoding, so its accents may be wrong, as in '{text}': save it as UTF-8.",
                    file=name,
                    text=" ".join(text[max(0, odd.start() - 10) : odd.end() + 10].split()),
                )
            )
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(tr("{file} is not a text table: save it as CSV, or give it its true extension.", file=name))
    return text, doubts


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return _CSV.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str | None]]]:
    for number, record in enumerate(_reader(text, delimiter), start=1):
        cells = [cell if cell.strip() else None for cell in record]
        if any(cells):
            yield number, cells


def _fit(text: str, delimiter: str, role: str, chosen: Collection[str]) -> tuple[int, int]:
    rows = list(islice(_rows(text, delimiter), TITLE_ROWS))
    if not rows:
        return 0, 0
    header = find_header(rows, role, chosen)
    return header.known, len(header.names)


def _check_quotes(name: str, text: str, delimiter: str, rows: Rows) -> None:
    """A quote that is never closed swallows the rows below it."""
    if '"' not in text:
        return
    last_good = 0
    try:
        for _ in _reader(text, delimiter, strict=True):
            last_good += 1
    except _CSV.Error:
        for number, cells in rows:
            if number > last_good and any(cell and ("\n" in cell or "\r" in cell) for cell in cells):
                raise InputError(
                    tr("{file}, row {row}: a quote is opened and not closed.", file=name, row=number)
                ) from None
