import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LISTED = re.findall(r"<file>(.*)</file>", (ROOT / "resources.qrc").read_text())


def test_the_resource_file_lists_every_icon():
    assert sorted(LISTED) == sorted(f"icons/{icon.name}" for icon in (ROOT / "icons").glob("*.svg"))


@pytest.mark.parametrize("icon", LISTED)
def test_qt_reads_the_icon(icon):
    svg = pytest.importorskip("qgis.PyQt.QtSvg")
    assert svg.QSvgRenderer(str(ROOT / icon)).isValid()
