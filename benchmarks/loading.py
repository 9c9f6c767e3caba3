"""What loading the plugin adds to the start of the real QGIS window."""

import os
import subprocess  # nosec B404
from collections.abc import Iterator
from pathlib import Path

from .timing import Row

_MILLISECONDS = 50
_STARTS = 3
_PROFILE = "[PythonPlugins]\nprocessing=true\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
_SCRIPT = """
import os, time, qgis.utils
start = time.thread_time()
if qgis.utils.loadPlugin("signal_siting") and qgis.utils.startPlugin("signal_siting"):
    with open("loading.txt", "a") as file:
        print(time.thread_time() - start, file=file)
os._exit(0)
"""


def rows(folder: Path) -> Iterator[Row]:
    profile = folder / "profiles/default"
    for part in ("python/plugins", "QGIS"):
        (profile / part).mkdir(parents=True)
    (profile / "python/plugins/signal_siting").symlink_to(Path(__file__).resolve().parents[1])
    (profile / "QGIS/QGIS3.ini").write_text(_PROFILE)
    (folder / "load.py").write_text(_SCRIPT)
    command = ["xvfb-run", "-a", "qgis", "--nologo", "--noversioncheck", "--profiles-path", folder]
    environment = os.environ | {"HOME": str(folder), "PATH": os.defpath, "QT_QPA_PLATFORM": "xcb"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # only the very first start compiles the plugin
    for _ in range(_STARTS):
        arguments = [*command, "--code", folder / "load.py"]
        subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, timeout=120, check=True)  # nosec B603
    least = 1000 * min(map(float, (folder / "loading.txt").read_text().split()))
    yield Row("Loading the plugin, with its menu and provider", f"{least:.0f} ms", "", "50 ms", least < _MILLISECONDS)
