"""The symbols of a plan. Each is drawn about a point of a track."""

from ...styles.strokes import AMBER, BLUE, GREEN, GREY, INK, PURPLE, VERMILION, WHITE
from ..symbols import LENGTH, symbol_of
from .figure import XY, Box, Figure, circle

SIGNAL_LENGTH, BADGE = 6.0, 2.6  # mm
PLATFORM, TUNNEL = "#d9d2bf", "#dedee2"
_BADGES: dict[str, tuple[str, list[XY], list[list[XY]]]] = {  # as on the map, within a square from -8 to 8
    "fail": (VERMILION, Box(-7, -7, 7, 7).corners, [[(-3.6, -3.6), (3.6, 3.6)], [(3.6, -3.6), (-3.6, 3.6)]]),
    "not_assessed": (
        BLUE,
        [(0, -8), (8, 0), (0, 8), (-8, 0)],
        [[(-2.2, -2), (-1.2, -4), (1.2, -4), (2.2, -2), (0, 0), (0, 1.4)], [(0, 3.6), (0, 4.2)]],
    ),
    "warning": (AMBER, [(0, -8), (8, 6.5), (-8, 6.5)], [[(0, -2.5), (0, 1)], [(0, 3.8), (0, 4.4)]]),
    "pass": (GREEN, circle(0, 0, 6.5), [[(-3.2, 0.3), (-1, 2.7), (3.2, -2.3)]]),
}


def draw_signal(figure: Figure, kind: str, foot: XY, way: int) -> None:
    """Its head points the way that its trains run."""
    symbol, scale = symbol_of(kind), SIGNAL_LENGTH / LENGTH

    def placed(outline: list[XY]) -> list[XY]:
        return [(foot[0] + way * scale * x, foot[1] - way * scale * y) for x, y in outline]

    for outline in symbol.filled:
        figure.area("SIGNALS", placed(outline))
    for outline in symbol.lines:
        figure.line("SIGNALS", placed(outline), width=0.3)


def draw_verdict(figure: Figure, verdict: str, at: XY) -> None:
    colour, outline, sign = _BADGES[verdict]
    shape, *strokes = ([(at[0] + x * BADGE / 16, at[1] + y * BADGE / 16) for x, y in one] for one in (outline, *sign))
    figure.area("VERDICTS", shape, colour)
    for stroke in strokes:
        figure.line("VERDICTS", stroke, INK if verdict == "warning" else WHITE, 0.3)


def draw_change(figure: Figure, box: Box) -> None:
    figure.line("CHANGES", [*box.corners, box.corners[0]], PURPLE, 0.35, dashed=True)


def draw_point(figure: Figure, kind: str, at: XY) -> None:
    """A kind that has no symbol of its own gets a small ring."""
    x, y = at
    if kind == "level_crossing":
        for side in (-0.8, 0.8):
            figure.line("CROSSINGS", [(x + side, y - 3), (x + side, y + 3)], width=0.35)
    elif kind == "toe":
        draw_switch(figure, at)
    elif kind == "fouling_point":
        figure.line("SWITCHES", [(x, y - 0.8), (x, y + 0.8)], width=0.3)
    elif kind in ("stopping_point", "halt"):
        figure.area("POINTS", [(x, y - 0.2), (x + 0.9, y - 1.7), (x - 0.9, y - 1.7)], GREY)
    else:
        figure.line("POINTS", circle(x, y, 0.8), GREY, 0.25)


def draw_switch(figure: Figure, at: XY) -> None:
    figure.area("SWITCHES", circle(*at, 0.65))


def draw_end(figure: Figure, kind: str, at: XY, way: int) -> None:
    """`kind` is buffer_stop, edge (of the data) or cut (it goes on elsewhere). `way` is +1 at a right-hand end."""
    x, y = at
    if kind == "buffer_stop":
        figure.line("TRACKS", [(x + way, y - 1.3), (x, y - 1.3), (x, y + 1.3), (x + way, y + 1.3)], width=0.5)
    elif kind == "edge":
        figure.line("TRACKS", [(x - 0.5, y + 1), (x + 0.5, y - 1)], GREY, 0.25)
    else:
        figure.area("TRACKS", [(x + 1.8 * way, y), (x, y - 0.7), (x, y + 0.7)], GREY)
