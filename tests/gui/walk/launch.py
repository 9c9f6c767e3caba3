"""Take random steps in the real QGIS window, until one ends in a crash, a hang, a Python error or a lost edit."""

import argparse
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

TESTS = Path(__file__).resolve().parents[2]
_SILENCE = 120  # s without a step; longer than the walk's own patience, which can say what it waited for
_LAST_STEPS = 25

# Not as a part of the plugin, whose modules go when it is unloaded; nor by sys.path, where ours would hide QGIS's
# processing.
_START = """
import sys, types
sys.modules["walk_tests"] = types.ModuleType("walk_tests")
sys.modules["walk_tests"].__path__ = [{tests!r}]
from walk_tests.gui.walk.walker import start
start({steps}, {seed})
"""


class Failure(Exception):
    pass


def walk(folder, steps, seed, plugin=TESTS.parent):
    """Returns what was done, or raises Failure. `folder` is the user's home, and keeps the logs."""
    _make_profile(folder, plugin)
    (folder / "start.py").write_text(_START.format(tests=str(TESTS), steps=steps, seed=seed))
    command = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder, "--code", folder / "start.py"]
    began = time.monotonic()
    with _display() as display, (folder / "output.log").open("w") as output:
        environment = _environment(folder) | {"DISPLAY": display}
        qgis = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
        try:
            has_hung = _hangs(qgis, folder / "steps.log")
        finally:
            qgis.kill()
            qgis.wait()
    if failure := _failure(folder, has_hung, qgis.returncode):
        last = "\n".join(_read(folder / "steps.log").splitlines()[-_LAST_STEPS:])
        raise Failure(f"Seed {seed}. The last steps (* in mid-run):\n{last}\n\n{failure}\n\nThe logs are in {folder}.")
    return f"Seed {seed}: {steps} steps in {time.monotonic() - began:.0f} s, {_read(folder / 'done.txt')}."


def _make_profile(folder, plugin):
    profile = folder / "profiles/default"
    for part in (profile / "python/plugins", profile / "QGIS", folder / "tmp"):
        part.mkdir(parents=True)
    (profile / "python/plugins/signal_siting").symlink_to(plugin.resolve())
    (profile / "QGIS/QGIS3.ini").write_text("[PythonPlugins]\nprocessing=true\nsignal_siting=true\n")


def _environment(folder):
    return os.environ | {
        "HOME": str(folder),
        "TMPDIR": str(folder / "tmp"),
        "PATH": os.defpath,
        "LANGUAGE": "en",
        "LC_ALL": "C.UTF-8",
        "QT_QPA_PLATFORM": "xcb",
        "QGIS_GLOBAL_SETTINGS_FILE": str(TESTS / "release/offline.ini"),
    }


@contextmanager
def _display():
    """Always a new one: the walk's clicks and keys go to whatever is on the screen."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "2200x1000x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            if not (number := server.stdout.readline().strip()):
                raise Failure("Xvfb did not start.")
            yield f":{number}"
        finally:
            server.terminate()


def _hangs(qgis, log):
    log.touch()
    while qgis.poll() is None:
        if time.time() - log.stat().st_mtime > _SILENCE:
            qgis.send_signal(signal.SIGUSR1)  # it prints the stack of each thread
            time.sleep(2)
            return True
        time.sleep(0.2)
    return False


def _failure(folder, has_hung, status):
    output = _read(folder / "output.log")
    if has_hung:
        return f"Hang: no step for {_SILENCE} s.\n{_stacks(output)}"
    if told := _read(folder / "failure.txt"):
        return told
    if status or not (folder / "done.txt").exists():
        return f"Crash: QGIS ended with status {status}.\n{_stacks(output)}"
    if (at := output.find("Traceback (most recent call last)")) >= 0:
        return f"Python error, printed: {output[at : at + 6000]}"
    return None


def _stacks(output):
    """Python's, and the top of the one that QGIS prints where there is gdb."""
    lines = [line[:200] for line in output.splitlines()]
    stacks = [line for line in lines if re.match(r"Fatal|QGIS died|Thread 0x|Current thread|  File |#1?\d ", line)]
    return "\n".join(stacks[:80] or lines[-20:])


def _read(file):
    return file.read_text(errors="replace") if file.exists() else ""


def main():
    parser = argparse.ArgumentParser(prog="scripts/walk", description=__doc__)
    parser.add_argument("steps", type=int, nargs="?", default=2000)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    parser.add_argument("--plugin", type=Path, default=TESTS.parent, help="the folder of another version to walk in")
    parser.add_argument("--keep", action="store_true", help="keep the logs of a walk that passes, too")
    given = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped."))  # so that QGIS and Xvfb are ended too
    folder = Path(tempfile.mkdtemp(prefix="walk-"))
    try:
        print(walk(folder, given.steps, given.seed, given.plugin))
    except Failure as failure:
        sys.exit(str(failure))
    if given.keep:
        print(f"The logs are in {folder}.")
    else:
        shutil.rmtree(folder)


if __name__ == "__main__":
    main()
