"""Check the demo line in a QGIS without a window, and draw it. Usage: demo_map.py FOLDER [SMALL_COPY.png]"""

import sys
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsFillSymbol,
    QgsLayout,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemMapOverview,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsProject,
    QgsRectangle,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QRectF, QSize, Qt
from qgis.PyQt.QtGui import QFont, QImage

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.project.background.job import Destination
from signal_siting.plugin.project.background.runner import in_python_thread
from signal_siting.plugin.project.demo import load_inputs, write_demo
from signal_siting.plugin.project.layers.result_layers import load_layers

WIDTH, MARGIN, HEADING, CLOSE_UP, CAPTION = 320, 3, 7, 75, 13  # mm
DPI, SMALL_WIDTH = 200, 1400


def run_demo(folder, progress):
    """Its inputs by role, and the report of their check."""
    from signal_siting.plugin.study import check  # in the runner's thread, since it loads pyproj

    inputs = write_demo(folder, progress)
    report = Destination(str(inputs.earlier)).write(check(inputs, progress), progress)
    return {role: str(source) for role, source in inputs.given()}, report


def add_map(layout, frame, extent):
    item = QgsLayoutItemMap(layout)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(frame)
    item.zoomToExtent(extent)
    item.setFrameEnabled(True)
    bar = QgsLayoutItemScaleBar(layout)
    layout.addLayoutItem(bar)
    bar.setLinkedMap(item)
    bar.setStyle("Line Ticks Up")
    bar.applyDefaultSize(bar.guessUnits())
    bar.setNumberOfSegments(1)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(QgsTextFormat.fromQFont(QFont("DejaVu Sans", 8)))
    bar.attemptSetSceneRect(QRectF(frame.left() + 2, frame.bottom() - 9, 1, 1))
    bar.resizeToMinimumWidth()
    return item


def add_caption(layout, frame, text):
    label = QgsLayoutItemLabel(layout)
    layout.addLayoutItem(label)
    label.setText(text)
    label.setFont(QFont("DejaVu Sans", 9))
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    label.setMarginY(1)
    label.attemptSetSceneRect(frame)


def faults(findings):
    """The first failure of sighting and the first of any other rule."""
    first = {}
    for finding in findings.getFeatures("verdict = 'fail'"):
        if finding.hasGeometry():
            first.setdefault(finding["rule"] == "sighting", finding)
    return list(first.values())


def draw(project, layers, heading):
    layout = QgsLayout(project)
    layout.initializeDefaults()
    whole, inside = layers["centrelines"].extent().buffered(450), WIDTH - 2 * MARGIN
    top = QRectF(MARGIN, HEADING, inside, inside * whole.height() / whole.width())
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(WIDTH, top.bottom() + CLOSE_UP + CAPTION + 2 * MARGIN))
    add_caption(layout, QRectF(MARGIN, 1, inside, 6), heading)
    overview = add_map(layout, top, whole)
    shown = faults(layers["findings"])
    for number, finding in enumerate(shown):
        width = (inside + MARGIN) / len(shown)
        frame = QRectF(MARGIN + number * width, top.bottom() + MARGIN, width - MARGIN, CLOSE_UP)
        extent = QgsRectangle(finding.geometry().boundingBox())
        extent.scale(1.7)
        outline = QgsLayoutItemMapOverview(str(number), overview)
        outline.setLinkedMap(add_map(layout, frame, extent))
        outline.setFrameSymbol(QgsFillSymbol.createSimple({"style": "no", "outline_width": "0.3"}))
        overview.overviews().addOverview(outline)
        text = f"{finding['signal']}, {finding['rule']}: {finding['message']}"
        add_caption(layout, QRectF(frame.left(), frame.bottom(), frame.width(), CAPTION + MARGIN), text)
    return QgsLayoutExporter(layout).renderPageToImage(0, QSize(), DPI)


def save(picture, file):
    if not picture.save(str(file)):
        raise InputError(f"Cannot write {file}.")


def main(folder, small_copy=None):
    sources, report = in_python_thread(partial(run_demo, Path(folder).resolve()))
    project = QgsProject.instance()
    load_inputs(project, sources)
    picture = draw(project, load_layers(project, report.file, report.rows), report.summary[0])
    save(picture, Path(folder, "demo.png"))
    if small_copy:
        small = picture.scaledToWidth(SMALL_WIDTH, Qt.TransformationMode.SmoothTransformation)
        save(small.convertToFormat(QImage.Format.Format_RGB888), small_copy)
    print(*report.summary, f"The results are in {report.file}, and the map in {Path(folder, 'demo.png')}.", sep="\n")


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    try:
        main(*sys.argv[1:])
    except InputError as error:
        sys.exit(str(error))
    finally:
        application.exitQgis()
