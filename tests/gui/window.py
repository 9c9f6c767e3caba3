"""Scripts that run in the real QGIS window, with the plugin installed in a new profile."""

import os
import shutil
import subprocess
import textwrap
from pathlib import Path
from unittest import SkipTest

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

def end(outcome):
    with open("outcome.txt", "w") as file:
        file.write(outcome)
    os._exit(0)

def main():
    # An error in a slot would open a dialog, and wait.
    sys.excepthook = lambda *error: end("".join(traceback.format_exception(*error)))
    QTimer.singleShot(1000 * {seconds}, lambda: end("It hangs in " + "".join(traceback.format_stack())))
    steps()
    end("done")

QTimer.singleShot(0, main)
"""


def in_window(folder, steps, theme="default", seconds=240, language="en"):
    """Fail unless `steps` run to their end. They have iface, window, project and wait_for; `folder` is their home."""
    program = shutil.which("qgis")
    if not (program and os.environ.get("DISPLAY")):
        raise SkipTest("the QGIS application needs a display, such as xvfb-run's")
    profile = folder / "profiles/default"
    for part in ("python/plugins", "QGIS"):
        (profile / part).mkdir(parents=True)
    (profile / "python/plugins/signal_siting").symlink_to(ROOT)
    (profile / "QGIS/QGIS3.ini").write_text(
        "[PythonPlugins]\nprocessing=true\nsignal_siting=true\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        f"[fonts]\ndownloadMissingFonts=false\n[UI]\nUITheme={theme}\n"
    )
    (folder / "steps.py").write_text(
        _FRAME.format(seconds=seconds, steps=textwrap.indent(textwrap.dedent(steps), "    "))
    )
    environment = os.environ | {"HOME": str(folder), "PATH": os.defpath, "QT_QPA_PLATFORM": "xcb"}
    offline = Path(__file__).parents[1] / "release" / "offline.ini"
    environment |= {"GDAL_PAM_ENABLED": "NO", "QGIS_GLOBAL_SETTINGS_FILE": str(offline)}
    command = [program, "--nologo", "--noversioncheck", "--profiles-path", folder, "--code", folder / "steps.py"]
    command += ["--lang", language]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=seconds + 60)
    outcome = folder / "outcome.txt"
    assert outcome.exists(), done.stderr
    assert outcome.read_text() == "done", outcome.read_text()


def by_hand(test):
    """Make a test that runs in the window, where it is given a Designer. Its module must not import pytest."""

    def launch(tmp_path):
        steps = f"""
        from signal_siting.tests.gui.designer import Designer
        from signal_siting.tests.gui.{Path(test.__code__.co_filename).stem} import {test.__name__} as test
        test.steps(Designer())
        """
        in_window(tmp_path, steps)

    launch.steps = test
    return launch
