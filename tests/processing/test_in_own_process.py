"""What only a fresh QGIS shows. A crash there fails a test and spares the rest."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("qgis.core")

from ..project.samples import line, rows, stored

ROOT = Path(__file__).parents[2]


def output_of(folder, *command, **variables):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(folder)} | variables
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_ten_runs_as_a_background_task_and_more_after_a_refusal(tmp_path):
    printed = output_of(tmp_path, sys.executable, "-m", "signal_siting.tests.processing.background_runs")
    assert printed.split() == ["1"] * 10 + ["refused", "1"] * 2


def test_loading_imports_no_heavy_library(tmp_path):
    script = """
import sys, qgis.core, qgis.gui, signal_siting
application = qgis.core.QgsApplication([], False)
before = set(sys.modules)
plugin = signal_siting.classFactory(None)
plugin.initProcessing()
print({"numpy", "pandas", "geopandas", "shapely", "pyproj"} & (set(sys.modules) - before))
plugin.unload()
"""
    assert output_of(tmp_path, sys.executable, "-c", script).strip() == "set()"


def test_qgis_process(tmp_path, qgis_app):
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    if not program:
        pytest.skip("qgis_process is not installed")
    plugins = tmp_path / "profiles/default/python/plugins"
    plugins.mkdir(parents=True)
    (plugins / "signal_siting").symlink_to(ROOT)
    for name, layer in line().items():
        stored(layer, tmp_path / "in.gpkg", name.lower())
    options = [f"--{name}=in.gpkg" for name in line()] + ["--RULEBOOK=fs-32", "--SET=speed=90", "--SET=eye_height=3"]
    # QGIS takes the first Python on the path for its own.
    output_of(tmp_path, program, "plugins", "enable", "signal_siting", PATH=os.defpath)
    output_of(tmp_path, program, "run", "signalsiting:check", *options, "--OUTPUT=out.gpkg", PATH=os.defpath)
    facts = {row["name"]: row["value"] for row in rows(f"{tmp_path}/out.gpkg|layername=run")}
    assert (facts["rulebook"], facts["speed"], facts["eye_height"]) == ("fs-32", "90", "3")
