import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("qgis.core")

from qgis.core import QgsCoordinateReferenceSystem, QgsFillSymbol, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtGui import QImage

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.report.main_thread import require_main_thread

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
    assert all(text in distant for text in (f"Sighting form of {name} Fail", "Seen from 200 m", "eye height 2.5 m"))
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


def test_layouts_are_refused_outside_the_main_thread(qgis_app):
    with ThreadPoolExecutor() as pool, pytest.raises(InputError, match="main thread"):
        pool.submit(require_main_thread).result()
