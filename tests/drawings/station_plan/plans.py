"""Random track layouts, and what a drawing of one must keep."""

import math
import random
from itertools import combinations, pairwise

import numpy as np
from shapely.geometry import LineString

from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.track.network import Position
from signal_siting.plugin.track.trackside import Signal
from signal_siting.plugin.writing.handover.control import DocumentControl
from signal_siting.plugin.writing.handover.plan.content import PlanContent
from signal_siting.plugin.writing.handover.plan.drawing import drawings_of
from signal_siting.plugin.writing.handover.plan.scope import line_scopes, station_scope
from signal_siting.plugin.writing.handover.plan.sheets import plan_sheets

from ...lines import Railway, track

SPACING, LEAD = 5.0, 50.0


def random_layout(seed):
    """Through tracks with loops, stubs, crossovers, scissors and a flyover, on a curve, drawn in any order."""
    rng = random.Random(seed)
    lines = rng.randint(1, 3)
    levels = dict.fromkeys(range(lines), (-2500.0, 4000.0))  # how far the level part of each track reaches
    drawn = [([(low, level), (high, level)], {}) for level, (low, high) in levels.items()]
    for side, host in ((1, lines - 1), (-1, 0)):
        low, high = 0.0, 1500.0
        for level in range(host + side, host + side * (1 + rng.randint(side > 0, 4)), side):
            low, high = low + rng.uniform(LEAD + 5, 110), high - rng.uniform(LEAD + 5, 110)
            points = [(low, level - side), (low + LEAD, level), (high - LEAD, level), (high, level - side)]
            levels[level] = low + LEAD, high - LEAD
            is_last = rng.random() < 0.25
            drawn.append((rng.choice((points[:3], points[1:])) if is_last else points, {"service": "siding"}))
            if is_last:
                break
    for level in sorted(levels)[:-1]:
        low, high = max(levels[level][0], levels[level + 1][0], -500), min(levels[level][1], levels[level + 1][1], 2000)
        places = np.arange(low + 20, high - LEAD - 20, 2.5 * LEAD).tolist()
        for x in rng.sample(places, min(len(places), rng.randint(level in range(lines - 1), 3))):
            for first, second in rng.sample([(level, level + 1), (level + 1, level)], rng.choice((1, 1, 2))):
                drawn.append(([(x, first), (x + LEAD, second)], {"service": "crossover"}))
    if rng.random() < 0.5:
        below, above = -1.5, lines + 0.5
        drawn.append(([(-900, 0), (-840, below), (-780, below)], {}))
        drawn.append(([(-780, below), (-640, above)], {"bridge": True}))
        drawn.append(([(-640, above), (-600, above), (-540, lines - 1)], {}))
    bend = _bend(rng.choice((1e6, 2500, -1800)), rng.uniform(0, 2 * math.pi))
    corners = sorted({x for points, _ in drawn for x, _ in points} | set(range(-2500, 4000, 25)))
    tracks = []
    for points, traits in rng.sample(drawn, len(drawn)):
        xs, ys = zip(*points, strict=True)
        is_ramp = [a != b for a, b in pairwise(ys)]
        kept = [x for x in corners if x in xs or (xs[0] < x < xs[-1] and not is_ramp[np.searchsorted(xs, x) - 1])]
        line = [bend(x, SPACING * np.interp(x, xs, ys)) for x in kept]
        tracks.append(track(line[:: rng.choice((1, -1))], speed=100, **traits))
    railway = Railway(*tracks)
    signals = []
    for number in range(rng.randint(5, 40)):
        on = rng.choice(railway.network.tracks)
        at = Position(on, rng.uniform(0, on.length), rng.choice((1, -1)))
        kind, side = rng.choice(("main", "distant", "combined")), rng.choice(("left", "right", "above"))
        signals.append(Signal(f"S{number}" + "x" * rng.randrange(8), kind, at, side=side))
    return railway.signalling(*signals)


def _bend(radius, turn):
    def bent(x, y):
        east, north = (radius - y) * math.sin(x / radius), radius - (radius - y) * math.cos(x / radius)
        return east * math.cos(turn) - north * math.sin(turn), east * math.sin(turn) + north * math.cos(turn)

    return bent


def drawings(signalling):
    scopes = [station_scope(signalling, station) for station in signalling.stations.all]
    scopes += line_scopes(signalling, [part for scope in scopes for part in scope.parts])
    content = PlanContent(signalling, dict.fromkeys(signalling.layout.signals, "pass"))
    return [drawing for scope in scopes for drawing in drawings_of(content, scope)]


def sheets(signalling, **content):
    return plan_sheets(PlanContent(signalling, **content), DocumentControl(), UNWATCHED)


def texts(sheet, layer=None):
    return [text.text for text in sheet.figure.texts if layer in (None, text.layer)]


def added_crossings(schematic):
    """The pairs of edges that meet on the sheet anywhere but at a node of both."""
    lines = {edge: LineString(course) for edge, course in schematic.courses.items()}
    bounds, found = {edge: line.bounds for edge, line in lines.items()}, []
    for one, other in combinations(lines, 2):
        (a, b, c, d), (e, f, g, h) = bounds[one], bounds[other]
        if a <= g and e <= c and b <= h and f <= d and not (met := lines[one].intersection(lines[other])).is_empty:
            shared = [schematic.node_at(node) for node in {one.left, one.right} & {other.left, other.right}]
            points = [point for part in getattr(met, "geoms", [met]) for point in part.coords]
            if not all(any(math.dist(point, node) < 1e-4 for node in shared) for point in points):
                found.append((one, other))
    return found


def false_flyovers(schematic, reach):
    """The flyovers of a drawing whose two tracks do not cross on the ground, within reach of where it has them."""

    def near(edge, node):
        along = edge.track.along_at(node.x)
        return LineString(edge.track.part.link.path.cut(along - reach, along + reach).polyline())

    flyovers = [node for node in schematic.order.nodes if node.kind == "flyover"]
    return [node for node in flyovers if not near(node.left[0], node).intersects(near(node.left[1], node))]


def overprinted(figure):
    boxes = sorted((text.box, text.text) for text in figure.texts)
    found = []
    for number, (box, text) in enumerate(boxes):
        for other, other_text in boxes[number + 1 :]:
            if other.left >= box.right - 1e-6:
                break
            if other.top < box.bottom - 1e-6 and box.top < other.bottom - 1e-6:
                found.append((text, other_text))
    return found
