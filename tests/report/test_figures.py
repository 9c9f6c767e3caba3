"""The demo's report and workbook: one figure has one value, and nothing is shown by its identifier."""

import re
import shutil
import subprocess
from dataclasses import fields

import openpyxl
import pytest

pytest.importorskip("qgis.core")

from signal_siting.plugin import demo, i18n
from signal_siting.plugin.documents import CheckedDesign, DocumentOptions
from signal_siting.plugin.report.document import print_report
from signal_siting.plugin.settings import Settings
from signal_siting.plugin.study import export_schedule

pytestmark = pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler-utils is not installed")


def printed(folder, options):
    design = CheckedDesign(demo.write_inputs(folder / "demo.gpkg"), options)
    print_report(design, folder / "report.pdf")
    text = subprocess.run(["pdftotext", "-raw", folder / "report.pdf", "-"], capture_output=True, text=True).stdout
    return design, " ".join(text.split())


def test_the_text_the_section_the_plan_and_the_workbook_agree(qgis_app, tmp_path):
    design, text = printed(tmp_path, DocumentOptions(signals=["VA-W", "RO-2"]))
    design.study.result("check", design.layers, design.findings).write(tmp_path / "demo.gpkg")
    export_schedule(tmp_path / "demo.gpkg", tmp_path / "demo.xlsx")
    book = openpyxl.load_workbook(tmp_path / "demo.xlsx")

    def cell(sheet, column, **wanted):
        header, *rows = book[sheet].values
        rows = [dict(zip(header, row, strict=True)) for row in rows]
        return next(f"{row[column]:g}" for row in rows if row.items() >= wanted.items())

    seen = cell("Schedule", "Sight actual (m)", Id="VA-W")
    assert seen == cell("Findings", "Actual", Signal="VA-W", Rule="Sighting")
    assert f"It is in view for {seen} m" in text and f"seen for {seen} m" in text
    excess = cell("Remedies", "Value (m)", Signal="VA-W", Kind="Clear the view")
    assert f"before the signal, by {excess} m" in text and f"barn, by {excess} m" in text
    distance = cell("Findings", "Actual", Signal="RO-2", Rule="Distance to the danger point")
    assert f"It stands {distance} m before" in text and f"{distance} m to SW5" in text


def test_the_italian_report_of_a_station_has_no_identifier(qgis_app, tmp_path):
    i18n.set_language("it")
    try:
        design, text = printed(tmp_path, DocumentOptions(stations=["valle"]))
    finally:
        i18n.set_language("en")
    assert {name.partition("-")[0] for name in design.signals} == {"VA"}
    identifiers = {one.name for one in fields(Settings)} | {one.rule for one in design.findings} | set(design.layers)
    words = set(re.findall(r"[a-z_]+", re.sub(r"\S*/\S*", "", text)))
    assert words & identifiers == set()
