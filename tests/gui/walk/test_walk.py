import shutil

import pytest

from .launch import walk


@pytest.mark.skipif(not (shutil.which("qgis") and shutil.which("Xvfb")), reason="it needs QGIS's window, and Xvfb")
def test_a_short_walk_ends_well(tmp_path):
    done = walk(tmp_path, steps=70, seed=1)
    assert "edits" in done and "begun in mid-run" in done
