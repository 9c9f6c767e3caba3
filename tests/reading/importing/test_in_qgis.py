from qgis.core import QgsProject

from signal_siting.plugin.project.layers.input_guessing import guess_layers

from ...processing.conftest import provider, run  # noqa: F401 - fixtures
from .ifc_samples import Ifc


def test_the_algorithm_imports_ifc_and_the_panel_finds_its_layers(run, tmp_path):  # noqa: F811
    ifc = Ifc().on_the_map().alignment(("CIRCULARARC", 0j, 0, 900, 900, 800)).cant(("CONSTANTCANT", 0, 800, 0.1, 0.1))
    ifc.vertical(("CONSTANTGRADIENT", 0, 800, 5, 0, 0)).signal("S", ifc.along(500, 3))
    (tmp_path / "line.ifc").write_text(ifc.text())
    outputs = run("import", {"FILE": str(tmp_path / "line.ifc"), "LOAD": True})
    assert (outputs["CANT_COUNT"], outputs["SIGNALS_COUNT"]) == (2, 1)
    guessed = {role: [layer.name() for layer in layers] for role, layers in guess_layers(QgsProject.instance()).items()}
    assert guessed == {role: [role] for role in ("tracks", "km_posts", "gradients", "cant", "signals")}
