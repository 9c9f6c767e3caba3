"""The sighting form of one signal."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

from qgis.PyQt.QtCore import QRectF

from ..data.schedule import Row
from ..documents import CheckedDesign
from ..drawings import LIGHT, DriversView, PlanDrawing, SectionDrawing
from ..drawings.canvas import Canvas
from ..drawings.symbols import draw_badge
from ..drawings.wording import cause_name, is_lower_bound
from ..i18n import figure, tr
from ..rules.finding import Finding, sighting_among
from ..rules.uncertainty.unchecked import unchecked_notes
from ..rules.verdict import Verdict, worst
from ..sight.long_section import LongSection
from ..study import Study
from ..titles import rule_title, value_title
from ..track.trackside import Signal
from ..writing.handover.plan.content import rows_of, station_title
from ..writing.handover.plan.route_table import main_routes, route_cells
from ..writing.handover.wording import equipment_name, in_words, title_of, vocabulary
from ..writing.results.run import assumptions
from ..writing.styles.strokes import PURPLE
from .control_pages import add_signatures, change_text
from .pages import FOOT, LINE, LONG, MARGIN, TOP, WIDTH, Cell, PageFlow, Sheet, lettered, verdict_cell
from .site_notes import add_site_notes
from .summary import clause_text, explanation

_GAP = 6
_LOWEST, _TALLEST = 140, 260  # of the drawings
_FOOT_OF_A_FORM = 100
_PLAN_SHARE = 0.58
_MOST_ROUTES = 8
_ROUTE_COLUMNS = {"to": 18, "length": 13, "speed": 15, "aspect": 30, "announced_as": 30}


class SightingForms:
    """Makes the form of each signal of a design. `home` is the folder in which photographs are looked for."""

    def __init__(self, design: CheckedDesign, home: str) -> None:
        self._design, self._home = design, home
        self._routes, self._equipment = _by_signal(design.content.routes), _by_signal(design.content.equipment)
        self._remedies = _by_signal(row for row in rows_of(design.layers.get("remedies")) if row["kind"] != "shift")

    def sheets(self, signal: Signal, findings: list[Finding]) -> list[Sheet]:
        study, title = self._design.study, tr("Sighting form of {name}", name=signal.title)
        flow = PageFlow(title)
        flow.draw(partial(_verdict, str(worst(finding.verdict for finding in findings))))
        flow.text(title, 18, bold=True, width=0.75 * WIDTH)
        if changes := [change_text(one, study.rulebook) for one in self._design.changes if one.signal == signal.id]:
            flow.text(f"{tr('Changed since the earlier issue')}. {' '.join(changes)}", bold=True, colour=PURPLE)
        sighting = sighting_among(findings)
        _figures(flow, study, signal, sighting)
        trial = PageFlow(title)
        self._below_the_drawings(trial, signal, findings)
        if sighting:
            # The drawings give way, if that keeps the form on one sheet.
            spare = (LONG - FOOT - flow.y - (trial.y - TOP) - 3 * _GAP - LINE) / 2 if len(trial.sheets) == 1 else 0
            height = min(spare, _TALLEST) if spare >= _LOWEST else _TALLEST
            _drawings(
                flow, study, LongSection(study.survey.scene, sighting.views[0], sighting.required, study.layout), height
            )
        else:
            flow.text(tr("The rulebook sets no sighting distance for this signal, so its view was not traced."))
        self._below_the_drawings(flow, signal, findings)
        return flow.sheets

    def _below_the_drawings(self, flow: PageFlow, signal: Signal, findings: list[Finding]) -> None:
        study = self._design.study
        rows = [
            (verdict_cell(one.verdict), rule_title(one.rule, study.rulebook), clause_text(one.clause), text)
            for one, text in _told(findings)
        ]
        flow.table((14, 19, 13, 60), rows, (*map(title_of, ("verdict", "rule", "clause")), tr("Finding")))
        self._lists(flow, signal)
        add_site_notes(flow, study, signal, self._home)
        notes = [assumptions(study.settings), *unchecked_notes(study.checker, [signal])]
        flow.ensure_space(_FOOT_OF_A_FORM)
        flow.text(in_words(" ".join(notes)), 9, colour=LIGHT.faint)
        add_signatures(flow, (tr("Designed by"), tr("Checked by"), tr("Confirmed on site by")))

    def _lists(self, flow: PageFlow, signal: Signal) -> None:
        """Its remedies, but for a move, which its finding gives; its equipment; and its routes."""
        remedies = [(value_title("kind", row["kind"], "remedies"), row["message"]) for row in self._remedies[signal.id]]
        flow.table((24, 76), remedies, (tr("Remedy"), ""))
        equipment = [
            (
                equipment_name(row),
                value_title("need", row["need"]),
                row["clause"] or "",
                in_words(row["message"] or ""),
            )
            for row in self._equipment[signal.id]
        ]
        flow.table((24, 16, 18, 42), equipment, (tr("Equipment"), title_of("need"), title_of("clause"), ""))
        routes = [route_cells(self._design.content, row) for row in main_routes(self._routes[signal.id])]
        names = [name for name in _ROUTE_COLUMNS if any(row[name] for row in routes)]
        titles = [tr("Route to") if name == "to" else title_of(name) for name in names]
        rows = [[row[name] for name in names] for row in routes[:_MOST_ROUTES]]
        flow.table([_ROUTE_COLUMNS[name] for name in names], rows, titles)
        if (more := len(self._routes[signal.id]) - len(rows)) > 0:
            flow.text(tr("Other routes, which the workbook lists: {count}.", count=more), 9, colour=LIGHT.faint)


def _told(findings: list[Finding]) -> Iterator[tuple[Finding, str]]:
    """The worst first. Of the passes under one rule, the narrowest stands for the rest."""
    passes = Counter(one.rule for one in findings if one.verdict is Verdict.PASS)
    for one in sorted(findings, key=lambda one: one.severity):
        if one.verdict is not Verdict.PASS:
            yield one, explanation(one)
        elif count := passes.pop(one.rule, 0):
            others = tr("Other passes under this rule: {count}.", count=count - 1)
            yield one, f"{explanation(one)} {others}" if count > 1 else explanation(one)


def _by_signal(rows: Iterable[Row]) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for row in rows:
        found[row["signal"]].append(row)
    return found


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
        "station": station_title(station) if (station := study.signalling.station_of(signal)) else None,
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
    flow.table(
        (10, 21, 16, 18, 20, 15), [[cell for pair in pairs[row::count] for cell in pair] for row in range(count)]
    )


def _figure(value: float | None) -> str | None:
    return None if value is None else figure(value)


def _drawings(flow: PageFlow, study: Study, section: LongSection, height: float) -> None:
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
