"""The colours and strokes that the styles share. Everything has a white edge, to read over a photograph."""

from base64 import b64encode
from collections.abc import Mapping

from ...i18n import decimal
from .qml import Stroke, rgba

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
VERMILION, AMBER, BLUE, GREEN, PURPLE, SKY = "#d53e00", "#f0b400", "#0072b2", "#009e73", "#b0508f", "#56b4e9"
INK, GREY, WHITE = "#1c1c1c", "#666666", "#ffffff"
DARK_RED, DARK_AMBER, DARK_GREEN = "#a82a00", "#7a5500", "#006146"  # for text

# The smallest scales at which things are drawn.
DETAIL, CLOSE, STATION, SECTION, OVERVIEW = 1_500, 3_000, 7_500, 30_000, 300_000

# Symbols shrink as the map zooms out.
ZOOM = f"if(@map_scale <= {CLOSE}, 1, if(@map_scale <= {SECTION}, 0.8, 0.65))"
# To the driver's right 1, to the left -1.
SIDE = """CASE WHEN "side" = 'left' THEN -1 WHEN "side" = 'right' THEN 1 ELSE 0 END"""


def line(colour: str, width: float, dashes: str = "", offset: float = 0, opacity: float = 1) -> Stroke:
    """`dashes` is like "2;1". A positive offset is to the right."""
    options = {"line_color": rgba(colour, opacity), "line_width": width, "offset": offset, "capstyle": "flat"}
    return Stroke(
        "SimpleLine",
        {**options, "joinstyle": "round", "use_custom_dash": int(bool(dashes)), "customdash": dashes or "1;1"},
    )


def cased(colour: str, width: float, dashes: str = "", offset: float = 0) -> tuple[Stroke, Stroke]:
    return line(WHITE, width + 0.6, offset=offset), line(colour, width, dashes, offset)


def on_line(where: str, mark: Stroke, offset: float = 0) -> Stroke:
    """`where` is firstvertex, lastvertex or centralpoint. The mark's x axis runs along the line."""
    return Stroke("MarkerLine", {"placement": where, "rotate": 1, "offset": offset}, marker=mark)


def area(colour: str, opacity: float) -> Stroke:
    return Stroke("SimpleFill", {"color": rgba(colour, opacity), "outline_color": rgba(colour), "outline_width": 0.25})


def marker(shape: str, colour: str, size: float, edge: str = WHITE) -> Stroke:
    options = {"name": shape, "color": rgba(colour), "size": size, "outline_color": rgba(edge), "outline_width": 0.3}
    return Stroke("SimpleMarker", options)


def picture(
    outline: str, detail: str = "", *, size: float, box: int = 20, fill: str = WHITE, edge: str = INK
) -> Stroke:
    """An SVG drawing, `box` units wide around the origin: a filled `outline` with a halo, and `detail` in ink."""
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='{-box / 2:g} {-box / 2:g} {box} {box}'>"
        "<g stroke-linejoin='round' stroke-linecap='round'>"
        f"<g fill='{WHITE}' stroke='{WHITE}' stroke-width='4'>{outline}</g>"
        f"<g fill='{fill}' stroke='{edge}' stroke-width='1.6'>{outline}</g>"
        f"<g fill='none' stroke='{INK}' stroke-width='1.6'>{detail}</g></g></svg>"
    )
    return Stroke("SvgMarker", {"name": "base64:" + b64encode(svg.encode()).decode(), "size": size})


def path(data: str, colour: str | None = None, width: float = 1.6) -> str:
    return f"<path d='{data}'/>" if colour is None else f"<path d='{data}' stroke='{colour}' stroke-width='{width}'/>"


def solid(data: str) -> str:
    return f"<path d='{data}' fill='{INK}' stroke='none'/>"


def disc(radius: float, x: float = 0, y: float = 0) -> str:
    """Path data for a circle."""
    return f"M{x - radius:g} {y:g}a{radius} {radius} 0 1 0 {2 * radius} 0a{radius} {radius} 0 1 0 {-2 * radius} 0z"


def beside_track(stroke: Stroke, aside: float, ahead: float, *, turn: bool) -> Stroke:
    """Move a marker `aside` to the feature's side and `ahead` in its direction of travel.

    With `turn`, the top of the drawing points the way the train runs; without, it stays upright on the page.
    """
    x, y = f"{aside} * {ZOOM} * ({SIDE})", f"{-ahead} * {ZOOM}"
    expressions = {"size": f"{stroke.options['size']} * {ZOOM}"}
    if turn:  # QGIS turns the offset with the marker
        expressions |= {"angle": 'coalesce("bearing", 0)', "offset": f"array({x}, {y})"}
    else:
        angle = 'radians(coalesce("bearing", 0) + @map_rotation)'
        turned = "array(@x * cos(@a) - @y * sin(@a), @x * sin(@a) + @y * cos(@a))"
        expressions["offset"] = (
            f"with_variable('a', {angle}, with_variable('x', {x}, with_variable('y', {y}, {turned})))"
        )
    return stroke._replace(expressions=expressions)


def title_in(column: str, titles: Mapping[str, str]) -> str:
    """An expression for the name of the code in a column. Any other value stays as it is."""
    pairs = ", ".join(_quoted(text) for pair in titles.items() for text in pair)
    return f"""coalesce(map_get(map({pairs}), coalesce("{column}", '')), "{column}")"""


def with_decimal_mark(figures: str) -> str:
    """That expression, with the decimal mark of the user's language."""
    return f"replace({figures}, '.', '{decimal('.')}')"


def _quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def away_from_track() -> str:
    """An expression for the corners in which to try a label: first on the feature's own side of the track.

    Never straight ahead, where the line from the label would cross the symbol.
    """
    corners = "array('T', 'TR', 'R', 'BR', 'B', 'BL', 'L', 'TL')"
    ahead = 'round((coalesce("bearing", 0) + @map_rotation + 720) / 45)'
    corner = f"""array_get({corners}, ({ahead} + @element * if("side" = 'right', 1, -1)) % 8)"""
    return f"array_to_string(array_foreach(array(2, 3, 4, 1, 5, 6, 7), {corner}))"


def badge(verdict: str, size: float) -> Stroke:
    """A verdict has its own outline and sign, so that it reads without its colour."""
    colour, outline, sign = {
        "fail": (VERMILION, "M-7-7H7V7H-7z", path("M-3.6-3.6l7.2 7.2m0-7.2l-7.2 7.2", WHITE, 2.4)),
        "not_assessed": (
            BLUE,
            "M0-8L8 0 0 8-8 0z",
            path("M-2.2-2c0-3.2 4.4-3.2 4.4 0 0 1.6-2.2 1.6-2.2 3.2M0 4.2v.1", WHITE, 1.7),
        ),
        "warning": (AMBER, "M0-8L8 6.5H-8z", path("M0-2.5v3.5M0 4.4v.1", INK, 2)),
        "pass": (GREEN, disc(6), path("M-3.2 .3l2.2 2.4 4.2-5", WHITE, 2)),
    }[verdict]
    return picture(path(outline), sign, size=size, fill=colour, edge=colour)
