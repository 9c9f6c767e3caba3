"""The findings as a tree: stations, their signals, and each signal's findings."""

import html
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from qgis.PyQt.QtCore import QAbstractItemModel, QModelIndex, QObject, Qt
from qgis.PyQt.QtGui import QFont, QIcon

from ...i18n import figure, tr
from ...rules.finding import Finding
from ...rules.verdict import RANK, Verdict
from ..wording import verdict_icon, verdict_title
from .finding_labels import FindingLabels

NAME, FIGURE = range(2)
_ICON_SIZE = 32


@dataclass(eq=False)
class FindingRow:
    """One row of the tree: a finding, or the heading of a signal or a station."""

    name: str
    figure: str
    finding: Finding  # under a heading, its worst
    key: tuple[str | None, ...] = ()  # of a heading; the same from check to check
    children: "list[FindingRow]" = field(default_factory=list)
    parent: "FindingRow | None" = None
    number: int = 0  # among its parent's children

    def all_rows(self) -> "Iterator[FindingRow]":
        yield self
        for child in self.children:
            yield from child.all_rows()


class FindingsTree(QAbstractItemModel):
    """The findings that pass the panel's filter, grouped by station and signal."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.is_current = True
        self._places: list[FindingRow] = []
        self._bold = QFont()
        self._bold.setBold(True)
        self._icons = {(verdict, True): verdict_icon(verdict) for verdict in Verdict}
        for verdict in Verdict:
            faded = verdict_icon(verdict).pixmap(_ICON_SIZE, _ICON_SIZE, QIcon.Mode.Disabled)
            self._icons[verdict, False] = QIcon(faded)

    @property
    def shown(self) -> list[Finding]:
        return [row.finding for row in self.rows() if not row.children]

    def rows(self) -> Iterator[FindingRow]:
        return (row for place in self._places for row in place.all_rows())

    def show(self, findings: Iterable[Finding], labels: FindingLabels | None, worst_first: bool) -> None:
        places = _grouped(findings, labels, worst_first) if labels else []
        self.beginResetModel()
        self._places, _old = places, self._places  # Qt points at the old rows until the reset has ended
        self.endResetModel()

    def icon(self, verdict: Verdict) -> QIcon:
        return self._icons[verdict, self.is_current]

    def index_of(self, row: FindingRow) -> QModelIndex:
        return self.createIndex(row.number, NAME, row)

    def index(self, number: int, column: int, parent: QModelIndex | None = None) -> QModelIndex:
        rows = self._children(parent)
        return self.createIndex(number, column, rows[number]) if 0 <= number < len(rows) else QModelIndex()

    def parent(self, index: QModelIndex) -> QModelIndex:
        above = index.internalPointer().parent if index.isValid() else None
        return self.index_of(above) if above else QModelIndex()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self._children(parent))

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return 2

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        row, roles = index.internalPointer(), Qt.ItemDataRole
        if index.column() == FIGURE:
            if role == roles.ToolTipRole and row.figure and not row.children:
                return tr("Metres to spare; if negative, the metres that are lacking")
            right = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            return {roles.DisplayRole: row.figure, roles.TextAlignmentRole: right}.get(role)
        if role == roles.DisplayRole:
            return row.name
        if role == roles.DecorationRole and row.parent:
            return self.icon(row.finding.verdict)
        if role == roles.AccessibleDescriptionRole:
            return verdict_title(row.finding.verdict)
        if role == roles.FontRole and row.children:
            return self._bold
        if role == roles.ToolTipRole and not row.children:
            return f"<p>{html.escape(row.finding.message)}</p>"
        return None

    def _children(self, parent: QModelIndex | None) -> list[FindingRow]:
        if parent is None or not parent.isValid():
            return self._places
        return parent.internalPointer().children if parent.column() == NAME else []


def _grouped(findings: Iterable[Finding], labels: FindingLabels, worst_first: bool) -> list[FindingRow]:
    def in_order(row: FindingRow) -> tuple:
        return RANK[row.finding.verdict] * worst_first, _along(row, labels), row.name

    found: dict[str, dict[str | None, list[FindingRow]]] = defaultdict(lambda: defaultdict(list))
    for finding in findings:
        found[labels.place(finding)][finding.signal].append(
            FindingRow(labels.subject(finding), _margin(finding), finding)
        )
    places = []
    for place, signals in found.items():
        headings = []
        for signal, rows in signals.items():
            km = labels.km(rows[0].finding) if signal else None
            name = labels.signal(signal) if signal else tr("Entries and track ends")
            headings.append(_heading(name, km.text(0) if km else "", (place, signal), rows, _severity))
        places.append(_heading(place, "", (place,), headings, in_order))
    places.sort(key=in_order)
    for number, row in enumerate(places):
        row.number = number
    return places


def _heading(
    name: str, figure: str, key: tuple[str | None, ...], rows: list[FindingRow], order: Callable[[FindingRow], tuple]
) -> FindingRow:
    heading = FindingRow(name, figure, min(rows, key=_severity).finding, key, sorted(rows, key=order))
    for number, row in enumerate(heading.children):
        row.parent, row.number = heading, number
    return heading


def _severity(row: FindingRow) -> tuple:
    return row.finding.severity


def _along(heading: FindingRow, labels: FindingLabels) -> tuple:
    """The km at which it begins."""
    kms = (labels.km(row.finding) for row in heading.children)
    return min((km.order() for km in kms if km), default=(math.inf, 0))


def _margin(finding: Finding) -> str:
    if finding.margin is None or not math.isfinite(finding.margin):
        return ""
    return f"{figure(finding.margin)} m".replace("-", "−")
