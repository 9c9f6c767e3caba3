"""The demo's scan in the panel and the algorithms."""

from pathlib import Path

import pytest

from .window import in_window

STEPS = """
sys.path.append({libraries!r})
import processing
from signal_siting.tests.gui.designer import Designer

def verdict():
    return next(one.verdict for one in me.state.checked.findings if (one.signal, one.rule) == ("BI-W", "sighting"))

me = Designer()
me.menu("demo")
me.wait_for_check()
assert verdict() == "fail"
scan = me.state.setup.point_cloud
assert me.panel.inputs.point_cloud.currentText() == "demo-scan.laz"

given = me.controller.parameters() | {{"POINT_CLOUD": os.path.dirname(scan), "OUTPUT": os.path.abspath("view.gpkg")}}
found = QgsVectorLayer(processing.run("signalsiting:sighting", given)["OUTPUT"] + "|layername=obstructions")
assert "point_cloud" in [one["blocked_by"] for one in found.getFeatures()]

box = me.panel.inputs.point_cloud
box.setCurrentIndex(0)
box.activated.emit(0)
me.wait_for_check()
assert verdict() == "pass" and not me.state.setup.point_cloud
"""


def test_the_demos_scan_hides_a_signal_until_it_is_taken_out_of_the_inputs(tmp_path):
    laspy = pytest.importorskip("laspy")
    in_window(tmp_path, STEPS.format(libraries=str(Path(laspy.__file__).parents[1])))
