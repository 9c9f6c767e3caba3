"""Draw the manual's pictures of the sighting method and of the report. Usage: document_pictures.py FOLDER

It needs pdftoppm and pdftotext, from poppler-utils.
"""

import gc
import os
import subprocess  # nosec B404
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QImage, QPainter

from signal_siting.plugin import demo
from signal_siting.plugin.documents import CheckedDesign, DocumentOptions
from signal_siting.plugin.drawings import LIGHT, PlanDrawing, SectionDrawing
from signal_siting.plugin.drawings.canvas import Canvas
from signal_siting.plugin.report.document import print_report
from signal_siting.plugin.report.pages import font
from signal_siting.plugin.sight.long_section import LongSection
from signal_siting.plugin.writing.handover.control import DocumentControl

WIDTH, HEIGHT, MARGIN = 1400, 800, 20
CONTROL = DocumentControl("Demo line", "DEMO-01", "A")
CAPTIONS = (
    (
        24,
        "In plan: a line of sight is traced to the lamp from each place on the approach. The first broken one decides",
    ),
    (420, "In section: the line of sight from the required distance, and what lies under it"),
)


def method(section):
    picture = QImage(WIDTH, HEIGHT, QImage.Format.Format_RGB888)
    picture.fill(Qt.GlobalColor.white)
    painter = QPainter(picture)
    painter.setFont(font(18))
    PlanDrawing(section, QRectF(MARGIN, 50, WIDTH - 2 * MARGIN, 335)).paint(painter)
    SectionDrawing(section).paint(painter, QRectF(MARGIN, 440, WIDTH - 2 * MARGIN, 350))
    canvas = Canvas(painter, QRectF(picture.rect()), LIGHT)
    for y, caption in CAPTIONS:
        canvas.text(caption, MARGIN, y, align=0, bold=True)
    painter.end()
    return picture


def save_page(report, words, stem):
    """The first page that holds the words."""
    pages = subprocess.check_output(["pdftotext", report, "-"], text=True).split("\f")  # nosec B603 B607
    number = next(number for number, page in enumerate(pages, 1) if words in page)
    options = ["-png", "-r", "100", "-singlefile", "-f", str(number)]
    subprocess.check_call(["pdftoppm", *options, report, stem])  # nosec B603 B607


def main(folder):
    folder = Path(folder).resolve()
    with TemporaryDirectory() as scratch, chdir(scratch):  # so that the sheets name the inputs without a folder
        design = CheckedDesign(demo.write_inputs("demo.gpkg"), DocumentOptions(CONTROL))
        study, findings = design.study, design.findings
        hidden = next(one for one in findings if one.views and one.views[0].blocked_by == "barn")
        picture = method(LongSection(study.survey.scene, hidden.views[0], hidden.required))
        if not picture.save(str(Path(folder, "sighting-method.png"))):
            sys.exit(f"Cannot write to {folder}.")
        report = Path(scratch, "report.pdf")
        print_report(design, report, title="Demo line")
        save_page(report, "Table of routes", Path(folder, "station-plan"))
        save_page(report, f"Sighting form of {hidden.signal}", Path(folder, "report-form"))


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], False)
    application.initQgis()
    try:
        main(*sys.argv[1:])
    finally:
        gc.collect()  # the terrain must be closed before GDAL is
        application.exitQgis()
