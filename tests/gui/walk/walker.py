"""The walk itself, inside QGIS. Timers drive it, so it goes on inside any dialog's event loop."""

import faulthandler
import os
import signal
import threading
import traceback
from collections import Counter
from pathlib import Path
from random import Random

from qgis.PyQt.QtCore import QCoreApplication, Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget

from . import dialog_steps, errors, map_steps, panel_steps, project, qgis_steps  # noqa: F401 - they list their steps
from .step import WEIGHTS
from .user import HEIGHT, WIDTH, Unavailable, User
from .work import Work

_MOST_TRIES = 100


def start(steps, seed):
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1)  # for the launcher, if this thread hangs
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    errors.watch(_fail)
    walk = _walk(steps, seed)
    QCoreApplication.instance().aboutToQuit.connect(walk.close)
    _resume(walk)


def _resume(walk):
    try:
        if (pause := next(walk, None)) is not None:
            QTimer.singleShot(pause, lambda: _resume(walk))
    except AssertionError as error:
        _fail(str(error))
    except Exception:
        _fail("The walk itself failed: " + traceback.format_exc())


def _log(text):
    with Path("steps.log").open("a") as file:
        file.write(text)


def _fail(text):
    Path("failure.txt").write_text(text)
    if threading.current_thread() is threading.main_thread():
        QApplication.primaryScreen().grabWindow(0).save("failure.png")
    os._exit(1)


def _walk(steps, seed):
    yield 0
    me, counts = User(), Counter()
    me.window.setGeometry(0, 0, WIDTH, HEIGHT)
    me.window.findChild(QDockWidget, "Browser").hide()
    work = Work(me)
    for layer in project.create(me.project):
        work.follow(layer)
    work.follow_project()
    yield 200
    for number in range(1, steps + 1):
        is_running = me.is_running
        # Chance of its own, so that one step that goes otherwise does not change all the later ones.
        yield from _take_step(me, work, Random(f"{seed} {number}"), f"\n{number}{'*' * is_running}")
        counts["begun in mid-run"] += is_running
        # A walk that can no longer find what it clicks must not pass.
        assert work.counts["given up"] < 10 + number / 5, "The walk itself failed: it gave up too many steps"
    Path("done.txt").write_text(", ".join(f"{count} {name}" for name, count in (counts + work.counts).items()))
    yield from _quit(me, work, Random(seed))


def _quit(me, work, chance):
    """From wherever the walk has ended. The launcher looks at the exit status."""
    for _ in range(_MOST_TRIES):
        if QApplication.activeModalWidget():
            yield from _follow(work, dialog_steps.answer(me, work, chance), "\nquit: answer")
        else:
            yield from _follow(work, me.keys(me.window, "Escape", "Ctrl+q"), "\nquit")
        yield 300
    raise AssertionError("Hang: QGIS does not quit")


def _take_step(me, work, chance, title):
    while QApplication.activePopupWidget():  # a step was given up in a menu
        me.devices.keys("Escape")
        yield from me.settle()
    work.allowed.clear()
    name, step, note = _choose_step(me, work, chance)
    yield from _follow(work, step, f"{title} {name} {note}".rstrip())
    # QGIS handles events while it reads or closes a project, and shows an hourglass meanwhile.
    yield from me.wait_for(lambda: not me.shows_hourglass or QApplication.activeModalWidget(), "the hourglass to go")
    errors.read_logs(me.dialogs())
    work.compare()


def _follow(work, step, title):
    _log(title)
    try:
        for item in step:
            if isinstance(item, str):
                _log(f", {item}")
            else:
                yield item
    except Unavailable as error:
        place = [one for one in traceback.extract_tb(error.__traceback__) if one.name != "need"][-1]
        _log(f" (given up at {Path(place.filename).name}:{place.lineno})")
        work.counts["given up"] += 1


def _choose_step(me, work, chance):
    """A step says that it can be done by yielding its first text."""
    functions = sorted(WEIGHTS, key=lambda function: function.__name__)
    while True:
        (function,) = chance.choices(functions, [WEIGHTS[one] for one in functions])
        function = dialog_steps.answer if QApplication.activeModalWidget() else function
        step = function(me, work, chance)
        try:
            return function.__name__, step, next(step)
        except Unavailable:
            continue
