"""Scripts that run in the real QGIS window, with the plugin installed in a new profile."""

import os
import shutil
import subprocess
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

_FRAME = """
import os, sys, time, traceback
import qgis.utils
from qgis.core import *
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import *

def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        loop = QEventLoop()
        QTimer.singleShot(20, loop.quit)
        loop.exec()

def steps(iface=qgis.utils.iface, window=qgis.utils.iface.mainWindow(), project=QgsProject.instance()):
{steps}

def main():
    try:
        steps()
        outcome = "done"
    except BaseException:
        outcome = traceback.format_exc()
    with open("outcome.txt", "w") as file:
        file.write(outcome)
    os._exit(0)

QTimer.singleShot(0, main)
"""


def in_window(folder, steps):
    """Fail unless `steps` run to their end. They have iface, window, project and wait_for; `folder` is their home."""
    program = shutil.which("qgis")
    if not (program and os.environ.get("DISPLAY")):
        pytest.skip("the QGIS application needs a display, such as xvfb-run's")
    profile = folder / "profiles/default"
    for part in ("python/plugins", "QGIS"):
        (profile / part).mkdir(parents=True)
    (profile / "python/plugins/signal_siting").symlink_to(ROOT)
    (profile / "QGIS/QGIS3.ini").write_text(
        "[PythonPlugins]\nprocessing=true\nsignal_siting=true\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
    )
    (folder / "steps.py").write_text(_FRAME.format(steps=textwrap.indent(textwrap.dedent(steps), "    ")))
    environment = os.environ | {"HOME": str(folder), "PATH": os.defpath, "QT_QPA_PLATFORM": "xcb"}
    command = [program, "--nologo", "--noversioncheck", "--profiles-path", folder, "--code", folder / "steps.py"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    outcome = folder / "outcome.txt"
    assert outcome.exists(), done.stderr
    assert outcome.read_text() == "done", outcome.read_text()
