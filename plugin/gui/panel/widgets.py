"""Small widgets that suit a narrow panel."""

from collections.abc import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFont, QWheelEvent
from qgis.PyQt.QtWidgets import QComboBox, QFrame, QHBoxLayout, QLabel, QScrollArea, QToolButton, QWidget


class NarrowComboBox(QComboBox):
    """A combo box for a narrow panel.

    It shrinks below its longest item, and lets the wheel scroll the page without changing an input.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 2 * self.fontMetrics().height())
        super().showPopup()


def select(box: QComboBox, data: object) -> None:
    box.setCurrentIndex(box.findData(data))


def plain_label(text: str = "") -> QLabel:
    """Qt would take a user's text that looks like HTML for HTML."""
    return QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)


def button(text: str, pressed: Callable[[], object], **properties: object) -> QToolButton:
    made = QToolButton(text=text, **{"toolButtonStyle": Qt.ToolButtonStyle.ToolButtonTextBesideIcon} | properties)
    made.clicked.connect(lambda: pressed())
    return made


def row(*widgets: QWidget, stretched: QWidget | None = None) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for widget in widgets:
        layout.addWidget(widget, int(widget is stretched))
    if stretched is None:
        layout.addStretch()
    return layout


def scrolling(page: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(page)
    return area


def smaller(font: QFont, points: float) -> QFont:
    small = QFont(font)
    small.setPointSizeF(max(font.pointSizeF() - points, 8))
    return small
