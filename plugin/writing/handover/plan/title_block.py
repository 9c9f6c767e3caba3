"""The foot of a sheet: the legend, the inputs, and the title block with room to sign."""

from collections.abc import Callable, Collection, Iterator
from functools import partial

from .... import VERSION
from ....i18n import tr
from ....titles import layer_title, value_title, value_titles
from ...styles.strokes import BLUE, GREY, INK
from ..control import SHORT_CHECKSUM, DocumentControl, signatories
from .content import PlanContent
from .figure import XY, Box, Figure, broken, shortened, text_width
from .symbols import PLATFORM, TUNNEL, draw_change, draw_end, draw_point, draw_signal, draw_switch, draw_verdict
from .trackwork import OTHER, RUNNING, SHUNTING

BLOCK_WIDTH, LEGEND_WIDTH = 180.0, 205.0  # the block stays in sight when a sheet is folded to A4
_ROW, _INPUT_ROW, _SMALL, _SMALLEST = 9.0, 2.8, 2.2, 1.8
_LEGEND_ROW, _LEGEND_COLUMNS = 3.7, 4


def title_block(control: DocumentControl, title: str, number: int, count: int) -> Figure:
    """Its top left corner is at the origin. The inputs stand above it."""
    figure, top = Figure(), 0.0
    sheet = tr("{number} of {count}", number=number, count=count)
    rows = [
        (_ROW, [(130, tr("Project"), control.project), (50, tr("Rulebook"), control.rulebook)]),
        (_ROW + 2, [(180, tr("Schematic plan, not to scale"), title)]),
        (
            _ROW,
            [
                (90, tr("Drawing number"), control.drawing),
                (30, tr("Revision"), control.revision),
                (30, tr("Date"), control.date),
                (30, tr("Sheet"), sheet),
            ],
        ),
        (_ROW + 6, [(60, role, "") for role in signatories()]),
    ]
    for height, cells in rows:
        left, size = 0.0, 4.2 if len(cells) == 1 else 3.0
        for width, caption, value in cells:
            figure.frame("TITLE_BLOCK", Box(left, top, left + width, top + height), width=0.25)
            figure.text("TITLE_BLOCK", shortened(caption, width - 3, _SMALL), (left + 1.5, top + 1.9), _SMALL, GREY)
            fitted = max(size * min((width - 3.1) / (text_width(value, size, True) or 1), 1), _SMALLEST)
            text = shortened(value, width - 3, fitted, True)
            figure.text("TITLE_BLOCK", text, (left + 1.5, top + height - size), fitted, bold=True)
            left += width
        top += height
    heading = tr(
        "Made by Signal Siting {version} from these inputs, each with the start of its SHA-256:", version=VERSION
    )
    figure.text("TITLE_BLOCK", heading, (0, -(len(control.inputs) + 1) * _INPUT_ROW), _SMALL, GREY)
    for row, one in enumerate(control.inputs, -len(control.inputs)):
        y = row * _INPUT_ROW
        figure.text("TITLE_BLOCK", shortened(layer_title(one.role), 30, _SMALL), (0, y), _SMALL)
        figure.text("TITLE_BLOCK", shortened(one.name, 115, _SMALL, from_left=True), (32, y), _SMALL)
        figure.text("TITLE_BLOCK", (one.checksum or "–")[:SHORT_CHECKSUM], (BLOCK_WIDTH - 2, y), _SMALL, align=1)
    return figure


def legend(content: PlanContent, signals: Collection[str]) -> Figure:
    figure, entries = Figure(), list(_entries(content, signals))
    rows = -(-len(entries) // _LEGEND_COLUMNS)
    columns = [entries[first : first + rows] for first in range(0, len(entries), rows)]
    widths = [max(text_width(text, _SMALL) for _, text in column) + 14 for column in columns]
    for number, (draw, text) in enumerate(entries):
        x, y = sum(widths[: number // rows]), number % rows * _LEGEND_ROW
        symbol = Figure()
        draw(symbol, (0.0, 0.0))
        box = symbol.bounds()
        squeeze = min(2.8 / max(box.height, 1), 1)
        symbol.lines = [line._replace(points=[(a, b * squeeze) for a, b in line.points]) for line in symbol.lines]
        figure.add(symbol, x + 4 - (box.left + box.right) / 2, y - squeeze * (box.top + box.bottom) / 2)
        figure.text("LEGEND", text, (x + 10, y), _SMALL)
    notes = tr(
        "A signal's head points the way its trains run. Beside its name is its equipment, in blue: plates are in "
        "square brackets, and what is optional is in round ones. Below are its km and the distance to its nearest "
        "danger point. A track's useful length lies between its fouling points, toes or buffer stop. The dimension "
        "lines follow each signal's straightest route. The km, speeds and gradients at the foot are those of one "
        "through track; + rises to the right."
    )
    for number, line in enumerate(broken(notes, LEGEND_WIDTH, _SMALL)):
        figure.text("LEGEND", line, (0, rows * _LEGEND_ROW + 0.5 + number * _INPUT_ROW), _SMALL, GREY)
    return figure


def _entries(content: PlanContent, signals: Collection[str]) -> Iterator[tuple[Callable[[Figure, XY], None], str]]:
    def track(width: float, colour: str = INK) -> Callable[[Figure, XY], None]:
        return lambda figure, at: figure.line("LEGEND", [at, (at[0] + 7, at[1])], colour, width)

    def of_kind(draw: Callable[..., None], kind: str, **more: int) -> Callable[[Figure, XY], None]:
        return lambda figure, at: draw(figure, kind, at, **more)

    shown = [content.signalling.layout.signals[name] for name in signals]
    kinds, names = {signal.kind for signal in shown}, value_titles("kind")
    yield from ((of_kind(draw_signal, kind, way=1), name) for kind, name in names.items() if kind in kinds)
    if kinds - names.keys():
        yield of_kind(draw_signal, "", way=1), tr("Other signal")
    if any(signal.side == "above" for signal in shown):
        yield _gantry, value_title("side", "above")
    if content.verdicts:
        yield from ((of_kind(draw_verdict, verdict), name) for verdict, name in value_titles("verdict").items())
    if content.changed:
        yield (lambda figure, _: draw_change(figure, Box(0, 0, 7, 2.6))), tr("Changed since the earlier issue")
    yield track(RUNNING), tr("Running line")
    yield track(OTHER), tr("Loop or crossover")
    yield track(SHUNTING), tr("Track for shunting")
    yield track(2.6, TUNNEL), tr("Tunnel")
    yield _bridge, tr("Bridge")
    yield track(2.6, PLATFORM), tr("Platform")
    yield draw_switch, tr("Switch")
    point_title = partial(value_title, "kind", layer="points")
    yield of_kind(draw_point, "fouling_point"), tr("Fouling point (f.p.)")
    yield from ((of_kind(draw_point, one), point_title(one)) for one in ("level_crossing", "stopping_point"))
    yield of_kind(draw_point, ""), tr("Other point")
    yield of_kind(draw_end, "buffer_stop", way=1), point_title("buffer_stop")
    yield of_kind(draw_end, "edge", way=1), tr("Edge of the data")
    yield of_kind(draw_end, "cut", way=1), tr("Goes on in another drawing")
    yield (lambda figure, _: figure.area("LEGEND", [(0, 0), (-0.8, -1.5), (0.8, -1.5)], BLUE)), tr("Km jump")


def _gantry(figure: Figure, _: XY) -> None:
    figure.line("LEGEND", [(-3, 1), (3, 1)], width=OTHER)
    figure.line("LEGEND", [(0, -0.5), (0, 2.3), (-0.9, 2.3), (0.9, 2.3)], width=0.25)


def _bridge(figure: Figure, _: XY) -> None:
    for y, colour, width in ((-0.9, GREY, 0.18), (0, INK, OTHER), (0.9, GREY, 0.18)):
        figure.line("LEGEND", [(0, y), (7, y)], colour, width)
