import sys
import threading

import pytest

pytest.importorskip("qgis.core")

from signal_siting.plugin.libraries import installation_advice
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import Cancelled, Progress
from signal_siting.plugin.project.background.runner import InternalError, in_python_thread


def test_the_work_has_its_own_thread_and_progress_stays_in_the_callers():
    shown = []

    def work(progress):
        progress.part(0.5, 1, "half")
        return threading.get_ident()

    worker = in_python_thread(work, Progress(lambda *state: shown.append((*state, threading.get_ident()))))
    assert worker != threading.get_ident()
    assert shown[-1] == (0.5, "half", threading.get_ident())


def test_cancel_stops_work_under_way():
    started = threading.Event()

    def endless(progress):
        started.set()
        while True:
            progress.reach(0)

    with pytest.raises(Cancelled):
        in_python_thread(endless, Progress(is_cancelled=started.is_set))


def test_what_failed_work_held_is_released_in_its_thread():
    released = []

    class Held:
        def __del__(self):
            released.append(threading.get_ident())

    def work(progress):
        held = Held()
        held.cycle = held
        return 1 / 0

    with pytest.raises(InternalError, match="ZeroDivisionError"):
        in_python_thread(work)
    assert len(released) == 1
    assert threading.get_ident() not in released


@pytest.mark.parametrize(
    ("platform", "advice"),
    [("linux", "apt install python3-pyproj'"), ("win32", "OSGeo4W"), ("darwin", "pip install pyproj'")],
)
def test_a_missing_library_is_named_with_its_remedy(monkeypatch, platform, advice):
    assert installation_advice(platform) is None
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert advice in installation_advice(platform)
    with pytest.raises(InputError, match="needs pyproj"):
        in_python_thread(print)
