"""The steps of test_real_lines.py, which run in the window."""

import shutil
import zipfile
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsVectorLayer

from .dialogs import run_and_adopt, run_and_close, wait_until_gone
from .line import check


def propose(me, folder):
    me.menu("import")
    run_and_close(me, FILE=str(Path(folder, "overpass-export.geojson")))
    wait_until_gone(me)
    me.menu("panel")
    tracks = me.state.setup.layers["tracks"]
    me.controller.commands["place"].trigger()
    run_and_adopt(me)
    me.wait_for_check()
    assert me.state.setup.layers["tracks"] == tracks
    assert me.panel.inputs.boxes["tracks"][0].currentText() == "Tracks"
    assert me.state.checked.signals and Path("proposal.gpkg").is_file()


def check_and_export(me, folder):
    work = Path(shutil.copytree(folder, "work", copy_function=shutil.copyfile)).resolve()
    work.chmod(0o755)
    me.project.addMapLayer(QgsRasterLayer(str(work / "terrain.tif"), "terrain"))
    me.project.addMapLayers([QgsVectorLayer(str(file), file.stem) for file in work.glob("*.geojson")])
    me.pause()
    me.project.setCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
    me.menu("panel")
    check(me)
    assert len(me.state.checked.signals) == 96
    rows = list(me.findings.tree.rows())
    assert all(len({one.name for one in row.children}) == len(row.children) for row in rows if len(row.key) == 2)
    worst = next(one for one in me.findings.tree.shown if one.signal)
    me.click_finding(worst.signal, worst.rule)
    assert me.canvas_controller.selection.signal.id == worst.signal
    me.controller.commands["export"].trigger()
    file = run_and_close(me)["OUTPUT"]
    wait_until_gone(me)
    assert Path(file).parent == work and "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
