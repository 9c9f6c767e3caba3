"""The panel's page of inputs: layers and their columns, the rulebook, and the file for the results."""

from functools import partial
from pathlib import Path

from qgis.core import QgsApplication, QgsIconUtils, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QVBoxLayout, QWidget

from ...i18n import tr
from ...inputs import ABOUT, CHECK_INPUTS
from ...project.layers.input_guessing import candidates
from ...project.setup import LayerLink
from ...project.state import ProjectState
from ...reading.fields.input_fields import ROLES
from ...reading.fields.name_matching import match_columns
from ...rules import BUILT_IN
from ...rules.rulebook import load_rulebook
from .point_cloud_box import PointCloudBox
from .widgets import NarrowComboBox, button, plain_label, row, scrolling, select

_OWN_FILE, _ANOTHER_FILE = "|own", "|another"


class InputsPage(QWidget):
    """The panel's page on which the layers, the rulebook and the results' file are chosen."""

    def __init__(self, state: ProjectState) -> None:
        super().__init__()
        self._state = state
        self.boxes: dict[str, list[NarrowComboBox]] = {}
        self._form = form = QFormLayout(self)
        form.setContentsMargins(6, 6, 6, 6)
        form.setVerticalSpacing(4)
        self.rulebook, self.output = NarrowComboBox(), QgsFileWidget()
        self._rulebooks = {name: load_rulebook(name).title for name in BUILT_IN}
        self.output.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.output.setFilter("GeoPackage (*.gpkg)")
        self.output.setConfirmOverwrite(False)
        self.output.lineEdit().setPlaceholderText(tr("Beside the project"))
        self.output.setToolTip(tr("The GeoPackage to write. Your other layers in it are kept."))
        form.addRow(tr("Rulebook"), self.rulebook)
        form.addRow(tr("Results"), self.output)
        self._own_rows = form.rowCount()
        # Later, for the rows are made anew, and one of them may be telling of a choice.
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self._fill)
        self._shown: object = None
        self.rulebook.activated.connect(self._choose_rulebook)
        self.output.fileChanged.connect(self._file_changed)
        self.output.lineEdit().editingFinished.connect(self._choose_output)
        state.setup_changed.connect(self._soon.start)
        state.project.layerTreeRoot().nameChanged.connect(self._renamed)
        self._fill()

    def _renamed(self) -> None:
        self._soon.start()

    def _fill(self) -> None:
        setup, project = self._state.setup, self._state.project
        self.rulebook.clear()
        for name, title in self._rulebooks.items():
            self.rulebook.addItem(f"{name}: {title}", name)
        if setup.rulebook_file:
            self.rulebook.addItem(Path(setup.rulebook_file).name, _OWN_FILE)
        self.rulebook.addItem(tr("Your own file…"), _ANOTHER_FILE)
        select(self.rulebook, _OWN_FILE if setup.rulebook_file else setup.rulebook or BUILT_IN[0])
        self.rulebook.setToolTip(self.rulebook.currentText())
        if not self.output.lineEdit().hasFocus():
            self.output.setFilePath(setup.output)

        shown = repr(
            (setup.layers, setup.point_cloud, [(key, layer.name()) for key, layer in project.mapLayers().items()])
        )
        if shown == self._shown:
            return
        self._shown = shown
        while self._form.rowCount() > self._own_rows:
            self._form.removeRow(self._own_rows)
        for role in CHECK_INPUTS:
            if role == "point_cloud":
                self.point_cloud = PointCloudBox(self._state)
                self._form.addRow(plain_label(tr(ABOUT[role][0])), self.point_cloud)
                continue
            links: list[LayerLink | None] = [*setup.layers.get(role, ())]
            links += [None] * (role == "obstacles" or not links)
            self.boxes[role] = [self._add_row(role, link, number) for number, link in enumerate(links)]

    def _add_row(self, role: str, link: LayerLink | None, number: int) -> NarrowComboBox:
        project, box = self._state.project, NarrowComboBox()
        box.setToolTip(f"<p>{tr(ABOUT[role][1])}</p>")
        box.addItem(tr("Add another…") if number and link is None else "—", None)
        layers = candidates(project, role)
        for layer in layers:
            node = project.layerTreeRoot().findLayer(layer)
            has_twin = sum(other.name() == layer.name() for other in layers) > 1
            group = node.parent().name() if node and has_twin else ""
            box.addItem(QgsIconUtils.iconForLayer(layer), layer.name() + f" ({group})" * bool(group), layer.id())
        if link and box.findData(link.id) < 0:
            warning = QgsApplication.getThemeIcon("/mIconWarning.svg")
            box.addItem(warning, tr("{layer} (missing)", layer=link.name), link.id)
        select(box, link and link.id)
        box.activated.connect(partial(self._choose, role))
        columns = button(
            tr("Columns"),
            partial(self.open_columns, role),
            icon=QgsApplication.getThemeIcon("/mSourceFields.svg"),
            toolTip=tr("Which column holds what"),
            toolButtonStyle=Qt.ToolButtonStyle.ToolButtonIconOnly,
            enabled=bool(link and isinstance(project.mapLayer(link.id), QgsVectorLayer)),
        )
        title = plain_label("" if number else tr(ABOUT[role][0]))
        title.setFixedWidth(16 * self.fontMetrics().horizontalAdvance("0"))
        self._form.addRow(title, row(box, columns, stretched=box))
        return box

    def _choose(self, role: str, _: int) -> None:
        ids = dict.fromkeys(box.currentData() for box in self.boxes[role] if box.currentData())
        known = {link.id: link for link in self._state.setup.layers.get(role, ())}
        if list(ids) != list(known) or role not in self._state.setup.layers:
            self._state.choose(role, [known.get(key) or LayerLink.to(self._state.project.mapLayer(key)) for key in ids])

    def _choose_rulebook(self) -> None:
        name = self.rulebook.currentData()
        if name == _ANOTHER_FILE:
            folder = self._state.project.absolutePath()
            if file := QFileDialog.getOpenFileName(self, tr("Your own rulebook"), folder, "TOML (*.toml)")[0]:
                self._state.change(rulebook_file=file)
            self._soon.start()
        elif name != _OWN_FILE:
            self._state.change(rulebook=name, rulebook_file="")

    def _file_changed(self) -> None:
        if not self.output.lineEdit().hasFocus():  # a name that is half typed must not be written to
            self._choose_output()

    def _choose_output(self) -> None:
        if (file := self.output.filePath().strip()) != self._state.setup.output:
            self._state.change(output=file)

    def open_columns(self, role: str) -> None:
        ColumnsDialog(self, self._state, role).open()


class ColumnsDialog(QDialog):
    """The dialog in which the user says which column holds each field of an input."""

    def __init__(self, parent: QWidget, state: ProjectState, role: str) -> None:
        super().__init__(parent, windowTitle=tr("{input}: columns", input=tr(ABOUT[role][0])))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._state, self._role = state, role
        layers, chosen = state.setup.present(state.project, role), state.setup.fields.get(role, {})
        columns = list(dict.fromkeys(name for layer in layers for name in layer.fields().names()))
        guessed, page = match_columns(role, columns), QWidget()
        form = QFormLayout(page)
        self.boxes = {field.name: NarrowComboBox() for field in ROLES[role].fields}
        for field in ROLES[role].fields:
            box, found = self.boxes[field.name], guessed.get(field.name)
            box.addItem(tr("{column} (found by its name)", column=found) if found else "—", None)
            for column in dict.fromkeys([*columns, *chosen.values()]):
                box.addItem(column, column)
            select(box, chosen.get(field.name))
            box.setToolTip(tr(field.about))
            form.addRow(field.name + " *" * (field.name in ROLES[role].required), box)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(scrolling(page))
        layout.addWidget(buttons)
        line = self.fontMetrics().height()
        self.resize(26 * line, min(page.sizeHint().height() + 4 * line, 30 * line))

    def accept(self) -> None:
        chosen = {name: box.currentData() for name, box in self.boxes.items() if box.currentData()}
        if chosen != self._state.setup.fields.get(self._role, {}):
            self._state.change(fields=self._state.setup.fields | {self._role: chosen})
        super().accept()
