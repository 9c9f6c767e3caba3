"""The report's title block, its room to sign, its list of inputs and its changes since an earlier issue."""

import os
from collections.abc import Sequence
from functools import partial

from qgis.PyQt.QtCore import QRectF

from ..documents import CheckedDesign
from ..drawings import LIGHT
from ..drawings.canvas import Canvas
from ..i18n import decimal, figure, tr
from ..rules.rulebook import Rulebook
from ..titles import layer_title, rule_title, value_title
from ..writing.handover.control import DocumentControl, signatories
from ..writing.handover.wording import title_of, vocabulary
from ..writing.results.changes import Change
from .pages import Cell, PageFlow, lettered

_GAP, _SIGNATURES = 6, 70


def add_title_block(flow: PageFlow, control: DocumentControl) -> None:
    captions, values = zip(*control.entries(), strict=True)
    flow.table((45, 27, 13, 15), [[Cell(value or "–", bold=True) for value in values]], captions)
    add_signatures(flow, signatories())


def add_signatures(flow: PageFlow, roles: Sequence[str]) -> None:
    box = flow.take(_SIGNATURES)
    flow.draw(partial(_signatures, roles, box))
    flow.y += _GAP


def add_inputs(flow: PageFlow, control: DocumentControl) -> None:
    flow.heading(tr("Inputs"))
    rows = [(layer_title(one.role), f"{one.name}\nSHA-256 {one.checksum or '–'}") for one in control.inputs]
    flow.table((22, 78), rows)


def add_changes(flow: PageFlow, design: CheckedDesign) -> None:
    """A signal that was removed lies in no station now, so every report lists it."""
    if not (earlier := design.options.earlier_issue):
        return
    flow.heading(tr("Changes since the earlier issue"))
    flow.text(tr("Compared with {file}.", file=os.fspath(earlier)), colour=LIGHT.faint)
    changes = [one for one in design.changes if one.signal in design.signals or one.change == "removed"]
    rulebook = design.study.rulebook
    rows = [(Cell(design.content.signal_title(one.signal), bold=True), change_text(one, rulebook)) for one in changes]
    flow.table((22, 78), rows, (title_of("signal"), title_of("change")))
    if not rows:
        flow.text(tr("None."))


def change_text(change: Change, rulebook: Rulebook) -> str:
    if change.change == "added":
        return tr("Added at km {km}.", km=change.after or "?")
    if change.change == "removed":
        return tr("Removed from km {km}.", km=change.before or "?")
    if change.change == "moved":
        kms = {"before": change.before or "?", "after": change.after or "?"}
        return tr("Moved {distance} m, from km {before} to {after}.", distance=figure(change.distance or 0), **kms)
    if change.change == "finding":
        before, after = (value_title("verdict", one) if one else "–" for one in change[2:4])
        rule = rule_title(change.field or "", rulebook)
        return tr("{field}: was {before}, is now {after}.", field=rule, before=before, after=after)
    field = change.field or "verdict"
    words = {"yes": tr("yes"), "no": tr("no"), None: "–"} | vocabulary().get(field, {})
    is_figure = field in ("offset", "height", "overlap", "coded_length")
    was, now = (words.get(one) or (decimal(one) if is_figure and one else one) for one in change[2:4])
    return tr("{field}: was {before}, is now {after}.", field=title_of(field), before=was, after=now)


def _signatures(roles: Sequence[str], box: QRectF, canvas: Canvas) -> None:
    small, width = lettered(canvas, 9), (box.width() + _GAP) / len(roles)
    for number, role in enumerate(roles):
        cell = QRectF(box.left() + number * width, box.top() + _GAP, width - _GAP, box.height() - _GAP)
        canvas.box(cell, None, LIGHT.faint, 0.7)
        canvas.text(role, cell.left() + _GAP, cell.top() + 11, align=0, bold=True)
        small.text(tr("Name, date and signature"), cell.left() + _GAP, cell.bottom() - 9, LIGHT.faint, align=0)
