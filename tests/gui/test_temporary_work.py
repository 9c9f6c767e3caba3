"""Nothing that a user made lives only in a temporary place without a warning and an offer to keep it."""

import shutil
from pathlib import Path

from qgis.core import QgsField, QgsGeometry, QgsProcessingUtils, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QVariant
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLineEdit, QPushButton

from ..project.samples import X, Y, join, line, memory, point, rows, stored
from .dialogs import run_and_close, wait_until_gone
from .line import at, check, metres_of, row, take_tool
from .test_panel import allow_derogations, derogate
from .window import by_hand

LANDXML = f"""<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">
<Units><Metric linearUnit="meter"/></Units><CoordinateSystem epsgCode="32632"/>
<Alignments><Alignment name="A" staStart="10000" length="4000"><CoordGeom>
<Line length="4000"><Start>{Y} {X}</Start><End>{Y + 4000} {X}</End></Line>
</CoordGeom></Alignment></Alignments></LandXML>"""


def import_with_the_default_output(me):
    Path("line.xml").write_text(LANDXML)
    me.menu("import")
    run_and_close(me, FILE=str(Path("line.xml").resolve()))
    wait_until_gone(me)
    me.activate(me.window)


def keep(me, button, folder="kept"):
    Path(folder).mkdir(exist_ok=True)

    def choose(dialog):
        name = dialog.findChild(QLineEdit, "fileNameEdit")
        name.setText(str(Path(folder).resolve()))
        QTest.keyClick(name, Qt.Key.Key_Return)

    me.answer(choose)
    me.click(button)
    me.activate(me.window)


def offer(me):
    me.pause()
    item = me.iface.messageBar().currentItem()
    assert "may be lost" in item.text()
    return item.findChild(QPushButton)


def reopen_without_temporary_files(me):
    assert me.project.write(str(Path("line.qgz").resolve()))
    me.pause()
    assert not any("may be lost" in text for text in me.messages())
    me.project.clear()
    shutil.rmtree(QgsProcessingUtils.tempFolder())
    assert me.iface.addProject(str(Path("line.qgz").resolve()))
    me.pause()
    assert all(layer.isValid() for layer in me.project.mapLayers().values())


@by_hand
def test_signals_placed_on_an_import_last_and_the_import_can_be_kept(me):
    import_with_the_default_output(me)
    me.menu("panel")
    assert me.panel.warning.isVisible() and "Tracks" in me.panel.warning.text()
    check(me)
    me.click(me.panel.create)
    take_tool(me, 2000)
    me.drag(at(2050), at(2050))
    assert me.state.signals_layer.commitChanges()
    assert Path(me.state.setup.output).parent == Path.home() and str(Path.home()) in me.state.signals_layer.source()

    assert me.project.write(str(Path("line.qgz").resolve()))
    keep(me, offer(me), QgsProcessingUtils.tempFolder())
    assert any("temporary too" in text for text in me.messages())
    keep(me, me.panel.keep)
    assert not me.panel.warning.isVisible() and Path("kept/Tracks.gpkg").is_file()
    reopen_without_temporary_files(me)
    check(me)
    assert abs(metres_of(row(me.state.signals_layer, "S1")) - 2050) < 2


@by_hand
def test_editing_an_import_warns_without_the_panel(me):
    import_with_the_default_output(me)
    (posts,) = me.project.mapLayersByName("Km posts")
    count = len(rows(posts))
    posts.startEditing()
    posts.deleteFeature(1)
    keep(me, offer(me))
    assert me.controller is None and posts.isEditable()
    reopen_without_temporary_files(me)
    assert len(rows(*me.project.mapLayersByName("Km posts"))) == count - 1


@by_hand
def test_scratch_layers_temporary_files_and_derogations_are_kept_as_they_were(me):
    temporary, given = Path(QgsProcessingUtils.tempFolder()), line()
    cells = [(850, "D", "distant"), (2000, "M", "main"), (3000, "hidden", "main")]
    columns = ["id:string", "kind:string", "direction:string", "fid:string"]
    signals = memory("signals", "Point", columns, [(point(s), *rest, "increasing", "x") for s, *rest in cells])
    signals.setSubsetString("\"id\" != 'hidden'")
    signals.addExpressionField("upper(kind)", QgsField("shout", QVariant.String))
    tracks = QgsVectorLayer(stored(given["TRACKS"], temporary / "axis.gpkg", "tracks").source(), "tracks")
    Path(temporary / "posts.csv").write_text(f"x,y,km\n{X},{Y},10+000\n{X},{at(4000)[1]},14+000\n")
    uri = f"{(temporary / 'posts.csv').as_uri()}?xField=x&yField=y&crs=EPSG:32632"
    me.project.addMapLayers([tracks, signals, QgsVectorLayer(uri, "km_posts", "delimitedtext")])
    owners = memory("owners", "None", ["id:string", "owner:string"], [(None, "D", "us"), (None, "M", "them")])
    join(signals, me.project.addMapLayer(owners), "id")
    me.menu("panel")
    me.state.change(output=str(temporary / "results.gpkg"))
    Path("work").mkdir()
    allow_derogations(me)
    me.click_finding("D", "distant_distance")
    derogate(me, "D-17")
    signals.startEditing()
    signals.changeGeometry(row(signals, "D").id(), QgsGeometry.fromWkt(point(840)))
    assert all(name in me.panel.warning.text() for name in ("tracks", "km_posts", "signals", "results.gpkg"))

    keep(me, me.panel.keep)
    me.wait_for_check()
    assert not me.panel.warning.isVisible()
    reopen_without_temporary_files(me)
    check(me)
    assert me.finding("D", "distant_distance").derogation == "D-17"
    signals = me.state.signals_layer
    assert [(one["id"], one["fid"], one["shout"]) for one in rows(signals)] == [
        ("D", "x", "DISTANT"),
        ("M", "x", "MAIN"),
    ]
    assert round(metres_of(row(signals, "D"))) == 840 and row(signals, "M")["owner"] == "them"
    assert len(rows(str(Path("kept/signals.gpkg").resolve()))) == 3
