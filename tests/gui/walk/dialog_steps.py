"""Steps that open, run, cancel and close dialogs, and that answer those which wait."""

from qgis.gui import QgsAttributeDialog, QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QInputDialog, QLineEdit, QMessageBox

from . import project
from .step import step
from .user import button, buttons, is_usable, need, title_of

_ALGORITHMS = ("check", "check", "place", "fix", "windows", "sighting", "check_inputs", "export", "import", "plan")
_MOST_DIALOGS = 2


def _algorithm_dialogs(me):
    return [one for one in me.dialogs() if isinstance(one, QgsProcessingAlgorithmDialogBase)]


def _run(me, dialog):
    yield "Run"
    yield from me.click(button(dialog, "Run"))


def _leave(me, dialog, chance):
    way = chance.choice(("Close", "Close", "Escape", "the title bar"))
    yield f"close by {way}"
    need(is_usable(dialog))
    if way == "Close":
        yield from me.click(button(dialog, "Close"))
    elif way == "Escape":
        yield from me.keys(dialog, "Escape")
    else:
        yield from me.call(dialog.windowHandle().close)


def _go_on(me, dialog, chance):
    """Most runs on this line end within a step or two, so the next gesture often has to follow at once."""
    yield from _run(me, dialog)
    need(is_usable(dialog) and QApplication.activeModalWidget() is None)
    if (then := chance.random()) < 0.3:
        yield from _leave(me, dialog, chance)
    elif then < 0.5:
        yield "Cancel"
        yield from me.wait_briefly(lambda: is_usable(dialog) and buttons(dialog, "Cancel"))
        yield from me.click(button(dialog, "Cancel"))


def _open(me, gesture, chance):
    before = _algorithm_dialogs(me)
    need(len(before) < _MOST_DIALOGS)
    yield from gesture
    if (new := [one for one in _algorithm_dialogs(me) if one not in before]) and chance.random() < 0.7:
        yield from _go_on(me, new[0], chance)


@step(3)
def open_from_menu(me, work, chance):
    action = me.action(f"signalsiting_{chance.choice(_ALGORITHMS)}")
    need(len(_algorithm_dialogs(me)) < _MOST_DIALOGS)
    yield action.text()
    yield from _open(me, me.choose(action), chance)


@step(7)
def open_from_panel(me, work, chance):
    offered = button(me.panel, chance.choice(("Propose…", "Propose…", "Export…", "Export…", "Report…")))
    need(len(_algorithm_dialogs(me)) < _MOST_DIALOGS)
    yield title_of(offered)
    yield from _open(me, me.click(offered), chance)


@step(5)
def run_dialog(me, work, chance):
    dialog = chance.choice(need([one for one in _algorithm_dialogs(me) if buttons(one, "Run")]))
    yield dialog.windowTitle()
    yield from _go_on(me, dialog, chance)


@step(6)
def cancel_dialog(me, work, chance):
    dialog = chance.choice(need([one for one in _algorithm_dialogs(me) if buttons(one, "Cancel")]))
    yield dialog.windowTitle()
    yield from me.click(button(dialog, "Cancel"))


@step(8)
def close_dialog(me, work, chance):
    dialog = chance.choice(need(_algorithm_dialogs(me)))
    yield dialog.windowTitle()
    yield from _leave(me, dialog, chance)


@step(20)
def close_form(me, work, chance):
    form = need([one for one in me.dialogs() if isinstance(one, QgsAttributeDialog)])[0]
    chosen = chance.choice(need(buttons(form, "OK", "Cancel", "Close")))
    yield title_of(chosen)
    work.allowed.add("edit")
    yield from me.click(chosen)


def answer(me, work, chance):
    """The only step there is while a dialog waits."""
    dialog = need(QApplication.activeModalWidget())
    yield dialog.windowTitle()
    if isinstance(dialog, QMessageBox):
        yield from _answer_question(me, work, chance, dialog)
    elif isinstance(dialog, QFileDialog):
        yield from _name_file(me, work, chance, dialog)
    elif chance.random() < 0.2:
        yield "Escape"
        yield from me.keys(dialog, "Escape")
    elif isinstance(dialog, QInputDialog):
        yield from _record_derogation(me, work, chance, dialog)
    elif dialog.objectName() == "signalsiting_by_km":
        yield (km := f"{chance.randint(10, 14)}+{chance.randrange(1000):03}")
        work.allowed.add("edit")
        yield from me.fill(dialog.findChild(QLineEdit), km)
    elif (found := buttons(dialog, "OK", "Cancel", "Close")) and chance.random() < 0.5:
        yield title_of(chosen := chance.choice(found))
        yield from me.click(chosen)
    else:
        yield 200


def _answer_question(me, work, chance, box):
    choices = [one for one in box.buttons() if box.buttonRole(one) != QMessageBox.ButtonRole.ActionRole]
    weights = [1 if title_of(one) in ("Cancel", "No") else 3 for one in choices]
    (chosen,) = chance.choices(choices, weights)
    yield f"{box.text()[:70]!r} {title_of(chosen)}"
    given = box.standardButton(chosen)
    if given == QMessageBox.StandardButton.Save:
        work.allowed.add("save")
    elif given == QMessageBox.StandardButton.Discard:
        work.allowed.add("discard")
        if "Project" in box.windowTitle():  # it may close only after further questions
            work.discarded_settings = work.settings
    yield from me.click(chosen)


def _name_file(me, work, chance, dialog):
    is_opening = dialog.acceptMode() == QFileDialog.AcceptMode.AcceptOpen
    if is_opening and "Project" in dialog.windowTitle():
        yield from me.fill(dialog.findChild(QLineEdit, "fileNameEdit"), str(project.FILE))
    elif dialog.fileMode() == QFileDialog.FileMode.Directory and chance.random() < 0.8:
        yield "a lasting folder"
        work.allowed |= {"move", "save"}
        yield from me.fill(dialog.findChild(QLineEdit, "fileNameEdit"), str(project.FOLDER))
    else:
        yield from me.click(button(dialog, "Cancel"))


def _record_derogation(me, work, chance, dialog):
    yield (reference := f"letter {chance.randrange(10**9)}")
    me.iface.messageBar().clearWidgets()
    yield from me.fill(dialog.findChild(QLineEdit), reference)
    assert work.find_derogation(reference) or me.messages(), "Lost edit: the derogation was not recorded, nor refused"
