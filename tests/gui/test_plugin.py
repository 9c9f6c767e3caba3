import configparser
import tomllib

from signal_siting.plugin import VERSION

from .window import ROOT, in_window


def test_the_metadata_has_the_one_version_and_an_icon():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert metadata["general"]["version"] == VERSION == project["version"]
    assert metadata["general"].getboolean("hasProcessingProvider")
    assert (ROOT / metadata["general"]["icon"]).is_file()


def test_unload_leaves_nothing_and_the_demo_opens_after_a_reload(tmp_path):
    steps = """
    def present():
        return (
            QgsApplication.processingRegistry().algorithmById("signalsiting:check") is not None,
            len(window.findChildren(QToolBar, "SignalSitingToolBar")),
            [action.text() for action in iface.pluginMenu().actions()].count("Signal Siting"),
        )

    assert present() == (True, 1, 1)
    qgis.utils.reloadPlugin("signal_siting")
    assert present() == (True, 1, 1)

    window.findChild(QAction, "signalsiting_demo").trigger()
    wait_for(lambda: len(project.layerTreeRoot().children()) == 2)
    results, inputs = project.layerTreeRoot().children()
    signals, terrain = results.children()[0].layer(), inputs.children()[-1].layer()
    assert "fail" in [signal["verdict"] for signal in signals.getFeatures()]
    assert terrain.renderer().type() == "hillshade"
    assert all(layer.isValid() for layer in project.mapLayers().values())
    assert iface.mapCanvas().extent().contains(signals.extent())

    project.clear()
    window.findChild(QAction, "signalsiting_demo").trigger()
    assert qgis.utils.unloadPlugin("signal_siting")
    wait_for(lambda: not QgsApplication.taskManager().countActiveTasks())
    assert present() == (False, 0, 0)
    assert not project.mapLayers()
    """
    in_window(tmp_path, steps)
    assert (tmp_path / "signal-siting-demo/demo.gpkg").is_file()


def test_a_dialog_leaves_every_setting_to_the_rulebook(tmp_path):
    steps = """
    import processing

    tracks = project.addMapLayer(QgsVectorLayer("LineString?crs=EPSG:32632&field=km:string", "tracks", "memory"))
    dialog = processing.createAlgorithmDialog("signalsiting:check", {"TRACKS": tracks.id(), "SIGNALS": tracks.id()})
    values = dialog.createProcessingParameters()
    given = {name: value for name, value in values.items() if value not in (None, NULL, "")}
    assert set(given) == {"TRACKS", "SIGNALS", "RULEBOOK", "OVERWRITE", "LOAD", "OUTPUT"}, given
    assert (given["RULEBOOK"], given["LOAD"]) == ("rfi-2005", True), given
    """
    in_window(tmp_path, steps)


def test_without_shapely_it_loads_and_says_so(tmp_path):
    steps = """
    sys.modules["shapely"] = None
    qgis.utils.reloadPlugin("signal_siting")
    assert "signal_siting" in qgis.utils.active_plugins
    assert any("python3-shapely" in item.text() for item in iface.messageBar().items())
    """
    in_window(tmp_path, steps)


def test_the_plugin_and_its_panel_open_without_any_library(tmp_path):
    steps = """
    sys.modules.update(dict.fromkeys(("numpy", "pandas", "geopandas", "shapely", "pyproj")))
    qgis.utils.reloadPlugin("signal_siting")
    assert "signal_siting.plugin.gui.panel.controller" not in sys.modules
    project.addMapLayer(QgsVectorLayer("LineString?crs=EPSG:32632", "tracks", "memory"))
    panel = qgis.utils.plugins["signal_siting"].open_panel().panel
    panel.check.click()
    wait_for(lambda: "python3-numpy" in panel.status.text())
    """
    in_window(tmp_path, steps)
