"""A plan as SVG or DXF. Its sheets lie one below another, in millimetres."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from ...styles.strokes import AMBER, BLUE, GREEN, GREY, PURPLE, VERMILION
from ..dxf import DxfWriter
from .figure import CAPITALS, PlanLine, PlanText
from .sheets import PlanSheet
from .symbols import PLATFORM, TUNNEL

DASHES = 1.6, 0.8  # mm
_BETWEEN = 20.0
_CAD_COLOURS = {VERMILION: 1, AMBER: 2, GREEN: 3, BLUE: 5, PURPLE: 6, GREY: 8, PLATFORM: 41, TUNNEL: 254}
_PLAIN, _HAIRLINE = 7, 0.25


def write_svg(sheets: Sequence[PlanSheet], path: Path) -> None:
    width, height = max(one.width for one in sheets), sum(one.height + _BETWEEN for one in sheets) - _BETWEEN
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}mm" height="{height:g}mm"'
        f' viewBox="0 0 {width:g} {height:g}" font-family="Arial, Liberation Sans, Helvetica, sans-serif"'
        ' stroke-linejoin="round">',
    ]
    for sheet, top in _stacked(sheets):
        parts.append(f'<g transform="translate(0 {top:g})"><title>{escape(sheet.title)}</title>')
        parts.append(f'<rect width="{sheet.width:g}" height="{sheet.height:g}" fill="#ffffff"/>')
        layers = defaultdict(list)
        for line in sheet.figure.lines:
            layers[line.layer, "lines"].append(_svg_line(line))
        for text in sheet.figure.texts:
            layers[text.layer, "texts"].append(_svg_text(text))
        for (layer, _), elements in layers.items():
            parts += [f'<g class="{layer.lower()}">', *elements, "</g>"]
        parts.append("</g>")
    path.write_text("\n".join([*parts, "</svg>\n"]), encoding="utf-8")


def write_dxf(sheets: Sequence[PlanSheet], path: Path) -> None:
    dxf = DxfWriter()
    for sheet, top in _stacked(sheets):
        for line in sheet.figure.lines:
            dxf.layers.setdefault(line.layer, _PLAIN)
            points, colour = [(x, -top - y) for x, y in line.points], _CAD_COLOURS.get(line.colour)
            if line.fill:
                dxf.solid(line.layer, points, colour)
            else:
                dxf.polyline(line.layer, points, colour, line.width * (line.width > _HAIRLINE), line.dashed)
        for text in sheet.figure.texts:
            dxf.layers.setdefault(text.layer, _PLAIN)
            at = text.x, -top - text.y
            dxf.text(text.layer, text.text, at, CAPITALS * text.size, colour=_CAD_COLOURS.get(text.colour))
    dxf.write(path)


PLAN_WRITERS = {".svg": write_svg, ".dxf": write_dxf}


def _stacked(sheets: Sequence[PlanSheet]) -> Iterator[tuple[PlanSheet, float]]:
    top = 0.0
    for sheet in sheets:
        yield sheet, top
        top += sheet.height + _BETWEEN


def _svg_line(line: PlanLine) -> str:
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in line.points)
    if line.fill:
        return f'<polygon points="{points}" fill="{line.colour}"/>'
    dashes = f' stroke-dasharray="{DASHES[0]} {DASHES[1]}"' * line.dashed
    return f'<polyline points="{points}" fill="none" stroke="{line.colour}" stroke-width="{line.width:g}"{dashes}/>'


def _svg_text(text: PlanText) -> str:
    place = f'x="{text.x:.2f}" y="{text.y + CAPITALS * text.size / 2:.2f}"'
    place += f' textLength="{text.box.width:.2f}" lengthAdjust="spacingAndGlyphs"'  # whatever font stands in for Arial
    bold = ' font-weight="bold"' * text.bold
    return f'<text {place} font-size="{text.size:g}" fill="{text.colour}"{bold}>{escape(text.text)}</text>'
