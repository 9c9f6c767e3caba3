"""The signals of a drawing, each with its name, km, equipment and the distance to its danger point."""

from collections import defaultdict
from typing import NamedTuple

from ....data.schedule import Row
from ....i18n import figure as figure_text
from ....i18n import tr
from ....signalling.danger_points import DANGER_POINTS
from ....track.trackside import HOLDING_KINDS, Signal
from ...styles.strokes import BLUE, GREY, INK
from ..wording import equipment_text
from .content import PlanContent
from .figure import LETTERS, Box, Figure, PlanSpot, shortened, text_width
from .labels import LabelPlacer
from .schematic import Footprint, PlanPlace, Schematic, StraightTracks
from .symbols import BADGE, SIGNAL_LENGTH, draw_change, draw_signal, draw_verdict

SMALL = 1.8
_FROM_THE_TRACK, _GAP = 3.4, 1.2
_WIDEST_NAME, _WIDEST_EQUIPMENT = 34.0, 60.0


class PlanSignal(NamedTuple):
    """A signal at its place in a drawing, with its lettering."""

    signal: Signal
    place: PlanPlace
    label: Figure
    verdict: str | None

    @property
    def side(self) -> int:
        """+1 above its track on the sheet, -1 below."""
        return self.place.way * (-1 if self.signal.side == "right" else 1)

    @property
    def footprint(self) -> Footprint:
        box = self.label.bounds()
        behind, ahead = box.right - box.left + 2 * _GAP, SIGNAL_LENGTH + (BADGE + _GAP) * bool(self.verdict)
        left, right = (behind, ahead)[:: self.place.way]
        return Footprint(self.place, self.side, left, right)


def plan_signals(content: PlanContent, straight: StraightTracks) -> list[PlanSignal]:
    carried = defaultdict(list)
    for row in content.equipment:
        carried[row["signal"]].append(row)
    return [
        PlanSignal(signal, straight.apart(place), _label(content, signal, carried[name]), content.verdicts.get(name))
        for name, signal in content.signalling.layout.signals.items()
        if (place := straight.place(signal.position))
    ]


def draw_symbols(figure: Figure, schematic: Schematic, signals: list[PlanSignal]) -> None:
    for one in signals:
        x, y = schematic.point(one.place.edge, one.place.x)
        foot = x, y - one.side * _FROM_THE_TRACK
        figure.line("SIGNALS", [(x, y + one.side * 1.8 * (one.signal.side == "above")), foot])
        if one.signal.side == "above":
            figure.line("SIGNALS", [(x - 0.9, y + one.side * 1.8), (x + 0.9, y + one.side * 1.8)], width=0.3)
        draw_signal(figure, one.signal.kind, foot, one.place.way)
        if one.verdict:
            draw_verdict(figure, one.verdict, (x + one.place.way * (SIGNAL_LENGTH + 0.6 + BADGE / 2), foot[1]))


def draw_labels(placer: LabelPlacer, content: PlanContent, schematic: Schematic, signals: list[PlanSignal]) -> None:
    for one in signals:
        x, y = schematic.point(one.place.edge, one.place.x)
        y -= one.side * _FROM_THE_TRACK
        left, right = one.footprint.left, one.footprint.right
        behind = (left, right)[one.place.way < 0]
        places = [(x - one.place.way * (behind / 2 + shift), y) for shift in (0.1, 1.5, 3)]
        label = placer.put(one.label, places, (x, y))
        box = Box(x - left, y - 2.6, x + right + 0.4, y + 2.6)
        placer.figure.spots += [PlanSpot(one.signal.id, box), PlanSpot(one.signal.id, label)]
        if one.signal.id in content.changed:
            draw_change(placer.figure, box)


def _label(content: PlanContent, signal: Signal, equipment: list[Row]) -> Figure:
    name, km = shortened(signal.title, _WIDEST_NAME, bold=True), str(signal.position.km or "")
    carried = " ".join(dict.fromkeys(map(equipment_text, equipment)))
    rows = [
        [(name, LETTERS, INK, True), (km, SMALL, INK, False)],
        [
            (_danger_point(content, signal), SMALL, GREY, False),
            (shortened(carried, _WIDEST_EQUIPMENT, SMALL), SMALL, BLUE, False),
        ],
    ]
    if not any(text for text, *_ in rows[1]):
        rows = [rows[0][:1], rows[0][1:]]
    label = Figure()
    for number, row in enumerate(rows):
        x = 0.0
        for text, size, colour, bold in row:
            label.text("SIGNAL_TEXT", text, (x, 2.2 * number), size, colour, bold)
            x += text_width(text, size, bold) + bool(text)
    return label


def _danger_point(content: PlanContent, signal: Signal) -> str:
    """The nearest on any of its routes."""
    signalling = content.signalling
    routes = signalling.routes_from(signal) if signal.kind in HOLDING_KINDS else ()
    found = [first for route in routes for first in signalling.layout.marks_on(route.path, DANGER_POINTS)[:1]]
    if not found:
        return ""
    distance, mark = min(found, key=lambda one: one[0])
    name = shortened(content.switch_names.get(mark.node) or mark.name or mark.id, _WIDEST_NAME / 2, SMALL)
    if round(distance, 1) < 0:
        return tr("{distance} m past {point}", distance=figure_text(-distance), point=name)
    return tr("{distance} m to {point}", distance=figure_text(distance), point=name)
