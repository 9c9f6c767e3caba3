"""A library is asked for only by the work that needs it, and the advice fits the system."""

import subprocess
import sys

import pytest

from signal_siting.plugin import libraries

from .gui.window import in_window
from .layers import line, signals


def without_geopandas(folder, code):
    program = f"import sys; sys.modules['geopandas'] = None\n{code}"
    return subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True, text=True, timeout=200)


def test_only_import_among_the_commands_needs_geopandas(tmp_path):
    for role in ("tracks", "km_posts"):
        line(4000)[role].to_crs(32632).to_file(tmp_path / f"{role}.geojson")
    signals(("A", "main", 2000)).to_csv(tmp_path / "signals.csv", index=False)
    (tmp_path / "line.osm").write_text("<osm/>")
    given = "--tracks tracks.geojson --km-posts km_posts.geojson"
    commands = [
        "demo",
        f"check {given} --signals signals.csv -o checked.gpkg",
        f"place {given} -o placed.gpkg",
        f"locate {given} --table signals.csv -o located.gpkg",
        f"measure {given} --features located.gpkg|layername=located -o measured.gpkg",
        "export checked.gpkg -o plan.dxf",
        "import line.osm -o imported.gpkg",
    ]
    done = without_geopandas(
        tmp_path, f"from signal_siting.plugin.cli import main\nprint([main(each.split()) for each in {commands}])"
    )
    assert done.stdout.endswith("[0, 0, 0, 0, 0, 0, 2]\n"), done.stderr
    assert f"""needs geopandas: run '"{sys.executable}" -m pip install geopandas'.""" in done.stderr


def test_the_functions_ask_for_geopandas_before_they_read_or_write(tmp_path):
    done = without_geopandas(tmp_path, "import signal_siting; signal_siting.check('a.shp', 'b.csv', output='c.gpkg')")
    assert "InputError: Signal Siting needs geopandas" in done.stderr


def test_qgis_checks_without_geopandas(tmp_path):
    steps = """
    assert "geopandas" not in sys.modules
    sys.modules["geopandas"] = None
    qgis.utils.reloadPlugin("signal_siting")
    assert not any("geopandas" in item.text() for item in iface.messageBar().items())
    window.findChild(QAction, "signalsiting_demo").trigger()
    wait_for(lambda: project.mapLayersByName("Findings"))

    import processing
    layers = {layer.source().rpartition("inputs.gpkg|layername=")[2]: layer for layer in project.mapLayers().values()}
    given = {role.upper(): layers[role] for role in ("tracks", "km_posts", "signals")}
    for name, layer in (("check", "findings"), ("keep_clear", "keep_clear")):
        file = processing.run(f"signalsiting:{name}", given | {"OUTPUT": os.path.abspath(f"{name}.gpkg")})["OUTPUT"]
        assert QgsVectorLayer(f"{file}|layername={layer}").featureCount() > 0
    """
    in_window(tmp_path, steps)


@pytest.mark.parametrize(
    ("program", "bundle"),
    [
        ("/Applications/QGIS.app/Contents/MacOS/QGIS", "/Applications/QGIS.app"),
        ("/Volumes/Work/QGIS 3.44.app/Contents/MacOS/QGIS", "/Volumes/Work/QGIS 3.44.app"),
        ("", "/Applications/QGIS.app"),
    ],
)
def test_on_macos_the_advice_names_the_python_of_the_running_qgis(monkeypatch, program, bundle):
    pytest.importorskip("qgis.core")
    monkeypatch.setattr(sys, "executable", program)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    advice = libraries.advice_for(["pandas", "pyproj"], "darwin")
    assert f"""run '"{bundle}/Contents/MacOS/python" -m pip install pyproj' in Terminal""" in advice
