import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("qgis.core")

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsFillSymbol,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtGui import QImage

from ..project.samples import X, Y, line, memory

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler-utils is not installed")


def pages_of(file):
    text = subprocess.run(["pdftotext", "-layout", file, "-"], capture_output=True, text=True, check=True).stdout
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_export_writes_the_format_that_is_named(run, tmp_path):
    checked = run("check", line())["OUTPUT"]
    assert Path(run("export", {"FILE": checked})["OUTPUT"]).read_bytes().startswith(b"PK")
    run("export", {"FILE": checked}, OUTPUT=str(tmp_path / "out.csv"))
    assert '"11+000.0"' in (tmp_path / "out.csv").read_text()
    with pytest.raises(QgsProcessingException, match="does not exist"):
        run("export", {"FILE": "gone.gpkg"})


def test_report_takes_all_that_check_does(provider):
    check, report = (
        {one.name() for one in provider.algorithm(name).parameterDefinitions()} for name in ("check", "report")
    )
    assert check - report == {"LOAD", "OVERWRITE"}


@needs_poppler
def test_the_report_has_a_summary_a_plan_and_forms_and_text_stays_text(run):
    given, name = line(), "<b>[% 1+1 %]"
    given["SIGNALS"].dataProvider().changeAttributeValues({1: {0: name}})
    outputs = run("report", given, TITLE="Forlì [% 2*3 %] &amp;")
    pages = pages_of(outputs["OUTPUT"])
    assert len(pages) == outputs["PAGES"]
    assert all("Forlì [% 2*3 %] &amp;" in page for page in pages if "Schematic plan" not in page)
    assert "It stands 1000 m before M. Required: 1200 m" in pages[0]
    *_, diagram, distant, main = pages
    assert all(
        text in diagram for text in ("km 10+000 to 14+000", name, "11+000.0", "12+000.0", "130", "Gradient (‰) 0")
    )
    assert all(text in distant for text in (f"Sighting form of {name} Fail", "Visible at 200 m", "eye height 2.5 m"))
    assert "Sighting form of M" in main


@needs_poppler
@pytest.mark.parametrize(("crs", "east"), [("EPSG:32632", 0), ("EPSG:26591", 1_000_000)])  # and on another datum
def test_the_background_is_turned_with_the_plan(run, tmp_path, crs, east):
    # Trains run north, and so to the right on the form: a field west of the track lies above it, up to the signal.
    ring = f"{X} {Y}, {X} {Y + 1999.2}, {X - 500} {Y + 1999.2}, {X - 500} {Y}, {X} {Y}"
    field = memory("field", "Polygon", [], [(f"POLYGON (({ring}))",)])
    field.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "magenta", "outline_style": "no"}))
    given = line()
    for layer in (field, *given.values()):
        layer.setCrs(QgsCoordinateReferenceSystem(crs))
        for feature in list(layer.getFeatures()):
            (shape := feature.geometry()).translate(east, 0)
            layer.dataProvider().changeGeometryValues({feature.id(): shape})
    outputs = run("report", given, BACKGROUND=[field])
    page = ["-f", str(outputs["PAGES"]), "-singlefile", "-png", "-r", "50"]
    subprocess.run(["pdftoppm", *page, outputs["OUTPUT"], tmp_path / "page"], check=True)
    image = QImage(str(tmp_path / "page.png")).convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8).reshape(image.height(), -1, 4)
    red, green, blue, _ = pixels.astype(int).transpose(2, 0, 1)
    rows, columns = np.nonzero((red > 240) & (blue > 240) & (green < 160))
    track = np.nonzero((green - red > 60)[: rows.max() + 5, : columns.max() + 5])
    assert abs(track[0].max() - rows.max()) <= 3
    assert abs(track[1].max() - columns.max()) <= 3


def test_a_background_without_a_crs_is_refused(run):
    drawing = memory("drawing", "LineString", [], [])
    drawing.setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(QgsProcessingException, match="drawing has no CRS"):
        run("report", line(), BACKGROUND=[drawing])


def test_a_refused_or_cancelled_report_leaves_the_old_file(run, tmp_path):
    (target := tmp_path / "report.pdf").write_text("old")
    with pytest.raises(QgsProcessingException, match="cannot be opened"):
        run("report", line(), BACKGROUND=["gone.tif"], OUTPUT=str(target))
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda percent: feedback.cancel() if percent > 60 else None)
    run("report", line(), feedback, OUTPUT=str(target))
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("report.pdf", "old")]


@needs_poppler
def test_the_plan_is_printed_on_sheets_of_its_own_size_with_a_title_block(run, tmp_path):
    control = {"PROJECT_NAME": "Valley line", "DRAWING": "V-17", "REVISION": "C", "DATE": "1 May 2031"}
    outputs = run("plan", line() | control, OUTPUT=str(tmp_path / "plan.pdf"))
    (page,) = pages_of(outputs["OUTPUT"])
    assert outputs["PAGES"] == 1 and all(text in page for text in (*control.values(), "D – M: 1000 m"))
    assert "(A3)" in subprocess.run(["pdfinfo", outputs["OUTPUT"]], capture_output=True, text=True).stdout


@needs_poppler
def test_a_report_of_one_signal_marks_its_changes_and_takes_its_photograph(run, tmp_path):
    earlier, given = run("check", line(), OUTPUT=str(tmp_path / "a.gpkg"))["OUTPUT"], line()
    picture = QImage(300, 200, QImage.Format.Format_RGB32)
    picture.fill(0xFF00FF)
    picture.save(str(tmp_path / "site.png"))
    source = given["SIGNALS"].dataProvider()
    source.addAttributes([QgsField(name, QVariant.String) for name in ("Foto", "remarks")])
    given["SIGNALS"].updateFields()
    photo, remarks = (given["SIGNALS"].fields().indexOf(name) for name in ("Foto", "remarks"))
    source.changeAttributeValues(
        {1: {photo: str(tmp_path / "site.png"), remarks: "Mind the <cable>."}, 2: {photo: "gone.jpg"}}
    )
    source.changeGeometryValues({1: QgsGeometry.fromPointXY(QgsPointXY(X, Y + 700))})
    outputs = run("report", given, ONLY_SIGNALS="D", EARLIER_ISSUE=earlier)
    text = " ".join(pages_of(outputs["OUTPUT"]))
    assert "covers only D. Signals: 1 of 2" in text and "Sighting form of M" not in text
    assert text.count("from km 11+000.0 to 10+700") == 2 and "Verdict: was Fail" in text
    assert "Mind the <cable>." in text
    images = subprocess.run(["pdfimages", "-list", outputs["OUTPUT"]], capture_output=True, text=True).stdout
    assert "300 200" in " ".join(images.split())
    with pytest.raises(QgsProcessingException, match="No signal with an id is selected"):
        run("report", given, ONLY_SELECTED=True)
    given["SIGNALS"].selectByIds([2])
    text = " ".join(pages_of(run("report", given, ONLY_SELECTED=True)["OUTPUT"]))
    assert "covers only M." in text and "The photograph gone.jpg is missing" in text
    with pytest.raises(QgsProcessingException, match="no station Nowhere"):
        run("report", given, ONLY_STATIONS="Nowhere")


def test_compare_counts_the_changes(run, tmp_path):
    old = run("check", line(), OUTPUT=str(tmp_path / "a.gpkg"))["OUTPUT"]
    (given := line())["SIGNALS"].dataProvider().changeAttributeValues({1: {0: "D2"}})
    new = run("check", given, OUTPUT=str(tmp_path / "b.gpkg"))["OUTPUT"]
    assert run("compare", {"OLD": old, "NEW": new})["CHANGES_COUNT"] == 2


def test_no_document_keeps_the_window_waiting(provider):
    in_the_main_thread = QgsProcessingAlgorithm.Flag.FlagNoThreading
    assert [one.name() for one in provider.algorithms() if one.flags() & in_the_main_thread] == []
