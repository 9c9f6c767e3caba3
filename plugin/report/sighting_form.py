"""The sighting form of one signal."""

import math
from functools import partial

from qgis.PyQt.QtCore import QRectF

from ..drawings import LIGHT, DriversView, PlanDrawing, SectionDrawing
from ..drawings.canvas import Canvas
from ..drawings.symbols import draw_badge
from ..drawings.wording import cause_name, is_lower_bound
from ..i18n import figure, tr
from ..rules.finding import Finding, sighting_among
from ..rules.unchecked import unchecked_notes
from ..rules.verdict import worst
from ..sight.long_section import LongSection
from ..study import Study
from ..track.trackside import Signal
from ..writing.handover.wording import title_of, vocabulary
from ..writing.results.run import assumptions
from .pages import MARGIN, TOP, WIDTH, Cell, PageFlow, Sheet, lettered, verdict_cell
from .summary import explanation

_GAP, _SIGNATURES = 6, 78
_DRAWINGS, _FOR_EACH_FINDING = (170, 260), 20  # their height gives way, to keep a form on one sheet
_PLAN_SHARE = 0.58


def form_sheets(study: Study, signal: Signal, findings: list[Finding]) -> list[Sheet]:
    name = signal.title
    flow = PageFlow(tr("Sighting form of {name}", name=name))
    flow.draw(partial(_verdict, str(worst(finding.verdict for finding in findings))))
    flow.text(tr("Sighting form of {name}", name=name), 18, bold=True, width=0.75 * WIDTH)
    sighting = sighting_among(findings)
    _figures(flow, study, signal, sighting)
    if sighting:
        _drawings(flow, study, LongSection(study.survey.scene, sighting.views[0], sighting.required), len(findings))
    else:
        flow.text(tr("The rulebook sets no sighting distance for this signal, so its view was not traced."))

    rows = [
        (verdict_cell(one.verdict), f"{one.rule}\n{one.clause}", explanation(one))
        for one in sorted(findings, key=lambda one: one.severity)
    ]
    flow.table((16, 22, 62), rows, (title_of("verdict"), tr("Rule and clause"), tr("Finding")))
    flow.text(" ".join([assumptions(study.settings), *unchecked_notes(study.checker, [signal])]), 9, colour=LIGHT.faint)
    flow.draw(partial(_signatures, flow.take(_SIGNATURES)))
    return flow.sheets


def _verdict(verdict: str, canvas: Canvas) -> None:
    canvas, word = lettered(canvas, 16), verdict_cell(verdict).text
    canvas.text(word, MARGIN + WIDTH, TOP + 11, align=1, bold=True)
    draw_badge(canvas, verdict, MARGIN + WIDTH - canvas.width(word, True) - 16, TOP + 11, 24)


def _figures(flow: PageFlow, study: Study, signal: Signal, sighting: Finding | None) -> None:
    at, words, settings = signal.position, vocabulary(), study.settings

    def word(field: str, value: str | None) -> str | None:
        return words[field].get(value, value)

    def given(value: str | None, assumed: bool) -> str | None:
        return tr("{value} (assumed)", value=value) if assumed else value

    function = word("function", signal.function)
    figures: dict[str, str | None] = {
        "id": signal.id,
        "kind": word("kind", signal.kind),
        "function": tr("{value} (inferred)", value=function) if signal.function_inferred else function,
        "line": at.line,
        "track": at.traits.track,
        "km": at.km and str(at.km),
        "direction": word("direction", at.direction),
        "side": given(word("side", signal.side or "left"), signal.side is None),
        "offset": given(_figure(abs(signal.left(settings))), signal.offset is None and signal.side != "above"),
        "height": given(_figure(signal.lamp_height(settings)), signal.height is None),
        "speed": _figure(sighting.speed if sighting and sighting.speed else at.traits.speed),
    }
    if sighting:
        view = sighting.views[0]
        bound = "≥ " if is_lower_bound(view) else ""
        figures |= {
            "sight_required": _figure(sighting.required),
            "sight_actual": f"{bound}{_figure(view.seen)}",
            "sight_seconds": None if view.seconds is None else f"{bound}{_figure(view.seconds)}",
            "blocked_by": view.blocked_by and cause_name(view.blocked_by),
        }
    pairs = [(Cell(title_of(name), colour=LIGHT.faint), Cell(text or "–", bold=True)) for name, text in figures.items()]
    count = math.ceil(len(pairs) / 3)
    pairs += [(Cell(""), Cell(""))] * (3 * count - len(pairs))
    flow.table((9, 22, 19, 16, 20, 14), [[cell for pair in pairs[row::count] for cell in pair] for row in range(count)])


def _figure(value: float | None) -> str | None:
    return None if value is None else figure(value)


def _drawings(flow: PageFlow, study: Study, section: LongSection, findings: int) -> None:
    height = max(_DRAWINGS[0], _DRAWINGS[1] - _FOR_EACH_FINDING * max(findings - 5, 0))
    box = flow.take(2 * height + 3 * _GAP)
    map_box = QRectF(box.left(), box.top() + _GAP, box.width() * _PLAN_SHARE, height)
    cab = QRectF(map_box.right() + _GAP, map_box.top(), box.width() - map_box.width() - _GAP, height)
    below = QRectF(box.left(), map_box.bottom() + _GAP, box.width(), height)
    flow.sheets[-1].plan = plan = PlanDrawing(section, map_box, study.layout.signals.values())

    def paint(canvas: Canvas) -> None:
        painter = lettered(canvas, 10).painter
        plan.paint(painter)
        DriversView(section).paint(painter, cab)
        SectionDrawing(section).paint(painter, below.adjusted(4, 2, -4, -2))
        for frame in (map_box, cab, below):
            canvas.box(frame, None, LIGHT.faint, 0.7)

    flow.draw(paint)


def _signatures(box: QRectF, canvas: Canvas) -> None:
    roles, small = (tr("Designed by"), tr("Checked by"), tr("Confirmed on site by")), lettered(canvas, 9)
    width = (box.width() + _GAP) / len(roles)
    for number, role in enumerate(roles):
        cell = QRectF(box.left() + number * width, box.top() + _GAP, width - _GAP, box.height() - _GAP)
        canvas.box(cell, None, LIGHT.faint, 0.7)
        canvas.text(role, cell.left() + _GAP, cell.top() + 11, align=0, bold=True)
        small.text(tr("Name, date and signature"), cell.left() + _GAP, cell.bottom() - 9, LIGHT.faint, align=0)
