"""The signals of a drawing, each with its name, km, equipment and the distance to its danger point."""

from typing import NamedTuple

from ....i18n import figure as figure_text
from ....i18n import tr
from ....signalling.danger_points import DANGER_POINTS
from ....track.trackside import HOLDING_KINDS, Signal
from ...styles.strokes import BLUE, GREY, INK
from ..wording import equipment_name, equipment_text, is_plate
from .content import PlanContent
from .figure import LETTERS, Box, Figure, PlanSpot, shortened, text_width
from .labels import LabelPlacer
from .schematic import Footprint, Schematic
from .straight_tracks import PlanPlace, StraightTracks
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
        behind, ahead = self.label.bounds().width + 2 * _GAP, SIGNAL_LENGTH + (BADGE + _GAP) * bool(self.verdict)
        left, right = (behind, ahead)[:: self.place.way]
        return Footprint(self.place, self.side, left, right)


def plan_signals(content: PlanContent, straight: StraightTracks) -> list[PlanSignal]:
    return [
        PlanSignal(signal, straight.apart(place), _label(content, signal), content.verdicts.get(name))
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


def equipment_key(content: PlanContent, signals: list[str], width: float) -> Figure:
    """What the codes beside these signals stand for."""
    names = {equipment_name(row) for name in signals for row in content.carried.get(name, ()) if not is_plate(row)}
    key, x, y = Figure(), 0.0, 0.0
    if names:
        key.text("LEGEND", tr("Equipment"), (0, -4), 3, bold=True)
    for name in sorted(names):
        code, text = f"E{content.equipment_numbers[name]}", shortened(name, 2 * _WIDEST_EQUIPMENT)
        if x + text_width(code + text) + 2 > width:
            x, y = 0.0, y + 3
        key.text("LEGEND", code, (x, y), colour=BLUE)
        key.text("LEGEND", text, (x + text_width(code) + 1.2, y))
        x += text_width(code + text) + 7
    return key


def _label(content: PlanContent, signal: Signal) -> Figure:
    name, km = shortened(signal.title, _WIDEST_NAME, bold=True), str(signal.position.km or "")
    codes = (
        equipment_text(row, f"E{content.equipment_numbers.get(equipment_name(row))}")
        for row in content.carried.get(signal.id, ())
    )
    carried = " ".join(sorted(set(codes), key=lambda code: (code.startswith("("), len(code), code)))
    title, address = (name, LETTERS, INK, True), (km, SMALL, INK, False)
    danger = _danger_point(content, signal), SMALL, GREY, False
    equipment = shortened(carried, _WIDEST_EQUIPMENT, SMALL), SMALL, BLUE, False
    rows = [[title, equipment], [address, danger]]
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
    if mark.kind == "fouling_point" and mark.at_node:  # or it would be read as the distance to the toe
        name = tr("f.p. {switch}", switch=name)
    if round(distance, 1) < 0:
        return tr("{distance} m past {point}", distance=figure_text(-distance), point=name)
    return tr("{distance} m to {point}", distance=figure_text(distance), point=name)
