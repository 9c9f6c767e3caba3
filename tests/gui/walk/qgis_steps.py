"""Steps that are QGIS's own: on edits, layers, the project and the plugin."""

import qgis.utils
from qgis.core import QgsLayerTree, QgsVectorLayer
from qgis.PyQt.QtWidgets import QApplication

from . import project
from .step import step
from .user import PLUGIN, need

_MOST_LAYERS = 30  # each run adds some, and they slow every step


def _layers(me):
    return [node.layer() for node in me.project.layerTreeRoot().findLayers() if node.layer()]


def _edited(me, chance):
    return chance.choice(need([one for one in _layers(me) if isinstance(one, QgsVectorLayer) and one.isEditable()]))


def _is_open(me):
    return bool(me.project.fileName())


@step(6)
def undo_or_redo(me, work, chance):
    layer = _edited(me, chance)
    stack = layer.undoStack()
    yield (chord := chance.choice(need(["Ctrl+z"] * stack.canUndo() + ["Ctrl+Shift+z"] * stack.canRedo())))
    me.iface.setActiveLayer(layer)
    work.allowed.add("undo")
    yield from me.keys(me.canvas, chord)


@step(3)
def save_edits(me, work, chance):
    layer = _edited(me, chance)
    need(layer.isModified())
    yield layer.name()
    me.iface.setActiveLayer(layer)
    work.allowed.add("save")
    yield from me.choose(me.iface.actionSaveActiveLayerEdits())
    assert not layer.isModified(), f"Lost edit: it could not be saved: {layer.commitErrors()}"


@step(1.5)
def stop_editing(me, work, chance):
    layer = _edited(me, chance)
    yield layer.name()
    me.iface.setActiveLayer(layer)
    yield from me.choose(me.iface.actionToggleEditing())


@step(1.5)
def change_speed(me, work, chance):
    """As the attribute table does it."""
    layer = need(me.project.mapLayersByName("survey — tracks"))[0]
    yield str(speed := chance.choice((80, 100, 130, 160)))
    work.allowed.add("edit")
    layer.startEditing()
    layer.beginEditCommand("Change the speed")
    layer.changeAttributeValue(next(layer.getFeatures()).id(), layer.fields().indexOf("speed"), speed)
    layer.endEditCommand()
    yield from me.settle()


def _remove(me, node):
    yield node.name()
    view = me.iface.layerTreeView()
    view.clearSelection()
    view.setCurrentIndex(view.node2index(node))
    yield from me.keys(view, "Ctrl+d")


@step(2.5)
def remove_layer(me, work, chance):
    root = me.project.layerTreeRoot()
    nodes = need(root.children() if chance.random() < 0.6 else root.findLayers())
    yield from _remove(me, chance.choice(nodes))


@step(20)
def remove_old_results(me, work, chance):
    need(len(_layers(me)) > _MOST_LAYERS)
    groups = [node for node in me.project.layerTreeRoot().children() if QgsLayerTree.isGroup(node)]
    yield from _remove(me, chance.choice(need(groups)))


@step(20)
def add_layer_again(me, work, chance):
    sources = [layer.source() for layer in _layers(me)]
    role = need(_is_open(me) and [role for role in project.ROLES if project.source(role) not in sources])[0]
    yield role
    me.project.addMapLayer(project.layer_of(role))
    yield from me.settle()


@step(3)
def save_project(me, work, chance):
    need(_is_open(me))
    yield ""
    yield from me.keys(me.canvas, "Ctrl+s")


@step(1)
def close_project(me, work, chance):
    need(_is_open(me))
    yield ""
    yield from me.choose(me.action("mActionCloseProject"))


@step(0.7)
def reopen_project(me, work, chance):
    need(_is_open(me))
    yield ""
    yield from me.keys(me.window, "Ctrl+o")


@step(60)
def open_project(me, work, chance):
    need(not _is_open(me))
    yield ""
    yield from me.keys(me.window, "Ctrl+o")


def _start():
    assert qgis.utils.loadPlugin(PLUGIN) and qgis.utils.startPlugin(PLUGIN), "the plugin did not start"


def _unload():
    assert qgis.utils.unloadPlugin(PLUGIN), "the plugin did not unload"


@step(1.5)
def unload_plugin(me, work, chance):
    """By the calls that the Plugin Manager makes. Its window would ask the network for the list of plugins."""
    need(PLUGIN in qgis.utils.active_plugins)
    yield "and load it at once" if (is_reload := chance.random() < 0.5) else ""
    yield from me.call(lambda: (_unload(), is_reload and _start()))


@step(25)
def load_plugin(me, work, chance):
    need(PLUGIN not in qgis.utils.active_plugins)
    yield ""
    yield from me.call(_start)


@step(3)
def pause(me, work, chance):
    yield f"{(milliseconds := chance.choice((50, 200, 600)))} ms"
    yield milliseconds


@step(5)
def wait_for_runs(me, work, chance):
    need(me.is_running)
    yield ""
    yield from me.wait_for(lambda: not me.is_running or QApplication.activeModalWidget(), "the runs to end")
