"""The photograph and the remarks that a signal's own fields give to its form."""

import os
from functools import partial
from pathlib import Path

import pandas as pd
from qgis.PyQt.QtCore import QRectF, QSize, Qt
from qgis.PyQt.QtGui import QImageReader

from ..drawings import LIGHT
from ..drawings.canvas import Canvas
from ..i18n import tr
from ..study import Study
from ..track.trackside import Signal
from .pages import MM, WIDTH, PageFlow

_PHOTO = ("photo", "photograph", "foto", "fotografia")
_REMARKS = ("remarks", "remark", "notes", "note", "osservazioni", "bemerkung", "bemerkungen", "remarques")
_TALLEST = 90 * MM
_PRINTED = QSize(1600, 1600)  # pixels: more would only swell the PDF
_MOST_PIXELS = 120_000_000


def add_site_notes(flow: PageFlow, study: Study, signal: Signal, home: str) -> None:
    """A photograph's path may be relative to the signals' file, or to `home`, the folder of the project."""
    if remarks := _cell(study, signal, _REMARKS):
        flow.heading(tr("Remarks"))
        flow.text(remarks)
    if not (name := _cell(study, signal, _PHOTO)):
        return
    source = study.inputs.signals
    beside = [Path(os.fspath(source).partition("|")[0]).parent] if isinstance(source, str | os.PathLike) else []
    paths = (folder / name for folder in (*beside, Path(home)))
    path = next((path for path in paths if os.path.isfile(path)), None)  # noqa: PTH113 - it raises on no name
    image = _reader(path).read() if path and _is_printable(_reader(path).size()) else None
    if path is None or image is None or image.isNull():
        flow.text(tr("The photograph {file} is missing, too large or not a picture.", file=name), colour=LIGHT.hidden)
        return
    scale = min(WIDTH / image.width(), _TALLEST / image.height())
    flow.ensure_space(image.height() * scale + 16 * MM)
    flow.heading(tr("Site photograph"))
    box = flow.take(image.height() * scale)
    box.setWidth(image.width() * scale)
    flow.draw(partial(_paint, path, box))
    flow.text(name, 9, colour=LIGHT.faint)


def _cell(study: Study, signal: Signal, names: tuple[str, ...]) -> str:
    layer = study.survey.layer("signals")
    if layer is None or signal.row is None:
        return ""
    cells = (cell for column, cell in layer.table.iloc[signal.row].items() if str(column).strip().lower() in names)
    return next((str(cell).strip() for cell in cells if pd.notna(cell) is True and str(cell).strip()), "")


def _is_printable(size: QSize) -> bool:
    return size.isValid() and 0 < size.width() * size.height() <= _MOST_PIXELS


def _reader(path: Path) -> QImageReader:
    reader = QImageReader(str(path))
    reader.setAutoTransform(True)  # a telephone stores a picture on its side, and notes which way is up
    return reader


def _paint(path: Path, box: QRectF, canvas: Canvas) -> None:
    """It is read again here, so that a long report does not hold all its photographs at once."""
    image = _reader(path).read()
    if image.width() > _PRINTED.width() or image.height() > _PRINTED.height():
        image = image.scaled(_PRINTED, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
    canvas.painter.drawImage(box, image)
