import cmath
import math

import numpy as np
import pytest
from shapely.geometry import Point

from signal_siting.plugin.problems import InputError

from .samples import METRIC, ORIGIN, UTM, alignment, element, landxml, line, load, point, rows


def stray(layers, truth):
    """The farthest that a point of the true curve lies from the track."""
    track = layers["tracks"].geometry[0]
    return max(track.distance(Point((ORIGIN + place).real, (ORIGIN + place).imag)) for place in truth)


def clothoid(s, a2):
    """Fresnel's series."""
    return sum(s * (1j * s * s / (2 * a2)) ** n / (math.factorial(n) * (2 * n + 1)) for n in range(20))


def spiral(truth, headings, **attributes):
    start, end = truth[0], truth[-1]
    first, last = (cmath.rect(1, heading) for heading in headings)
    pi = start + first * ((end - start) / last).imag / (first / last).imag
    return element("Spiral", {"Start": start, "PI": pi, "End": end}, **attributes)


@pytest.mark.parametrize(("rot", "hand"), [("ccw", 1), ("cw", -1)])
@pytest.mark.parametrize(("radius", "angle"), [(150, 4.0), (800, 0.5), (20_000, 0.05)])
@pytest.mark.parametrize("has_centre", [True, False])
def test_arc(tmp_path, rot, hand, radius, angle, has_centre):
    truth = radius * np.exp(1j * (0.3 + hand * np.linspace(0, angle, 701)))
    points = {"Start": truth[0], **({"Center": 0} if has_centre else {}), "End": truth[-1]}
    arc = element("Curve", points, rot=rot, radius=radius, length=radius * angle)
    layers, problems = load(tmp_path, landxml(alignment(arc)))
    assert stray(layers, truth) < 0.005
    assert layers["tracks"].length[0] == pytest.approx(radius * angle, abs=0.01)
    assert not [problem for problem in problems if problem[0] == "tracks"]


@pytest.mark.parametrize(("low", "high"), [(0, 200), (200, 0), (80, 200), (200, 80)])
def test_clothoid_entering_leaving_and_between_two_arcs(tmp_path, low, high):
    a2 = 200 * 300
    truth = [clothoid(s, a2) * cmath.rect(1, 2.0) for s in np.linspace(low, high, 301)]
    radii = [a2 / s if s else "INF" for s in (low, high)]
    curve = spiral(
        truth,
        [2.0 + s * s / (2 * a2) for s in (low, high)],
        spiType="clothoid",
        rot="ccw" if low < high else "cw",
        length=abs(high - low),
        radiusStart=radii[0],
        radiusEnd=radii[1],
    )
    layers, problems = load(tmp_path, landxml(alignment(curve)))
    assert stray(layers, truth) < 0.005
    assert not [problem for problem in problems if problem[0] == "tracks"]


@pytest.mark.parametrize(
    ("kind", "turned"),
    [
        ("bloss", lambda t: t**3 - t**4 / 2),
        ("cosine", lambda t: t / 2 - np.sin(np.pi * t) / (2 * np.pi)),
        ("sinusoid", lambda t: t**2 / 2 + (np.cos(2 * np.pi * t) - 1) / (4 * np.pi**2)),
        ("biquadratic", lambda t: np.where(t < 0.5, 2 * t**3 / 3, t - 0.5 + 2 * (1 - t) ** 3 / 3)),
    ],
)
def test_other_spirals_by_their_headings(tmp_path, kind, turned):
    steps = np.exp(1j * 200 / 400 * turned((np.arange(20_000) + 0.5) / 20_000)) * 200 / 20_000
    truth = np.concatenate([[0], np.cumsum(steps)])[::50]
    curve = spiral(truth, [0, 0.25], spiType=kind, rot="ccw", length=200, radiusStart="INF", radiusEnd=400)
    layers, problems = load(tmp_path, landxml(alignment(curve)))
    assert stray(layers, truth) < 0.005
    assert not [problem for problem in problems if problem[0] == "tracks"]


@pytest.mark.parametrize("is_leaving", [False, True])
@pytest.mark.parametrize(
    ("kind", "offset"),
    [
        ("cubicParabola", lambda t: t**3 / 6),
        ("cubic", lambda t: t**3 / 6),
        ("sineHalfWave", lambda t: t**2 / 4 - (1 - np.cos(np.pi * t)) / (2 * np.pi**2)),
        ("biquadraticParabola", lambda t: np.where(t < 0.5, t**4 / 6, (t - 0.5) ** 2 / 2 - (1 - t) ** 4 / 6 + 1 / 48)),
    ],
)
def test_curves_set_out_by_offsets(tmp_path, kind, offset, is_leaving):
    t = np.linspace(0, 1, 401)
    truth = 150 * t + 1j * 150**2 / 400 * offset(t)
    order = -1 if is_leaving else 1
    radii = ["INF", 400][::order]
    curve = spiral(
        truth[::order],
        [0, math.atan(150 / 800)][::order],
        spiType=kind,
        rot="cw" if is_leaving else "ccw",
        length=np.abs(np.diff(truth)).sum(),
        radiusStart=radii[0],
        radiusEnd=radii[1],
    )
    layers, problems = load(tmp_path, landxml(alignment(curve)))
    assert stray(layers, truth) < 0.005
    assert layers["tracks"].geometry[0].coords[0][0] == pytest.approx(ORIGIN.real + 150 * is_leaving)
    assert not [problem for problem in problems if problem[0] == "tracks"]


def test_northing_first_in_polylines_and_named_points(tmp_path):
    plan = (
        f'<IrregularLine><Start pntRef="P"/>{point("End", 30 + 90j)}'
        "<PntList3D>5000000 500000 7 5000040 500030 8</PntList3D></IrregularLine>"
    )
    named = '<CgPoints><CgPoint name="P">5000000 500000 7</CgPoint></CgPoints>'
    layers, _ = load(tmp_path, landxml(alignment(plan), head=METRIC + UTM + named))
    assert list(layers["tracks"].geometry[0].coords) == [(5e5, 5e6), (500030, 5000040), (500030, 5000090)]


def cg_points(**places):
    return "".join(point("CgPoint", place).replace(">", f' name="{name}">', 1) for name, place in places.items())


def test_a_chain_and_references_to_references_and_to_the_ends_of_elements(tmp_path):
    plan = (
        line(0, 100).replace("<End>", '<End name="E">')
        + "<Chain>E P Q</Chain>"
        + f'<Line><Start pntRef="Q"/>{point("End", 400 + 30j)}</Line>'
    )
    named = (
        f'<CgPoints><CgPoint name="Q" pntRef="R"/><CgPoints>{cg_points(P=200 + 10j, R=310 + 20j)}</CgPoints></CgPoints>'
    )
    layers, _ = load(tmp_path, landxml(alignment(plan), head=METRIC + UTM + named))
    drawn = np.array(layers["tracks"].geometry[0].coords) @ [1, 1j] - ORIGIN
    assert drawn.tolist() == [0, 100, 200 + 10j, 310 + 20j, 400 + 30j]


@pytest.mark.parametrize(
    ("groups", "count"),
    [([cg_points(P=0), cg_points(P=50)], 2), (['<CgPoint name="P" pntRef="Q"/><CgPoint name="Q" pntRef="P"/>'], 0)],
)
def test_a_name_must_lead_to_one_place(tmp_path, groups, count):
    named = "".join(f"<CgPoints>{group}</CgPoints>" for group in groups)
    plan = f'<Line><Start pntRef="P"/>{point("End", 400)}</Line>'
    with pytest.raises(InputError, match=f"'P', .* {count} places"):
        load(tmp_path, landxml(alignment(plan), head=METRIC + UTM + named))


@pytest.mark.parametrize("length", [{}, {"length": 0}, {"length": 0.001}])
def test_an_arc_of_no_length_is_no_circle_when_rounding_puts_its_end_first(tmp_path, length):
    arc = element("Curve", {"Start": 0, "Center": 500j, "End": -0.001}, rot="ccw", **length)
    layers, _ = load(tmp_path, landxml(alignment(line(-100, 0) + arc + line(0, 100))))
    assert layers["tracks"].length[0] == pytest.approx(200)


@pytest.mark.parametrize(("rot", "doubts"), [("ccw", []), ("cw", ["11°"])])
def test_only_its_neighbour_shows_the_hand_of_an_arc_without_a_centre(tmp_path, rot, doubts):
    arc = element("Curve", {"Start": 0, "End": 500j - cmath.rect(500, 0.19) * 1j}, rot=rot, radius=500, length=95)
    _, problems = load(tmp_path, landxml(alignment(line(-100, 0) + arc)))
    assert [message.split()[-5] for layer, _, message in problems if layer == "tracks"] == doubts


def test_a_curve_by_the_chord_definition_is_an_arc_with_stations_along_its_chords(tmp_path):
    # Ten chords of 30.48 m, each turning by 4°.
    radius = 15.24 / math.sin(math.radians(2))
    truth = radius * np.exp(1j * np.radians(np.linspace(0, 40, 201)))
    arc = element("Curve", {"Start": truth[0], "Center": 0, "End": truth[-1]}, rot="ccw", crvType="chord", length=304.8)
    layers, _ = load(tmp_path, landxml(alignment(arc)))
    assert stray(layers, truth) < 0.005
    assert rows(layers["km_posts"], "km")[-1] == ("0+304.800",)


@pytest.mark.parametrize("straight", ["INF", "-INF", "Infinity", "0", "", "999999999", "1.7E+308"])
def test_the_cubic_spiral_and_ways_to_write_a_straight(tmp_path, straight):
    # Its offset is s³ / 6RL, with s along the curve.
    s = (np.arange(12_000) + 0.5) / 100
    steps = np.exp(1j * np.arcsin(s**2 / (2 * 600 * 120))) / 100
    truth = np.concatenate([[0], np.cumsum(steps)])[::50]
    curve = spiral(
        truth, [0, math.asin(0.1)], spiType="cubic", rot="ccw", length=120, radiusStart=straight, radiusEnd=600
    )
    layers, problems = load(tmp_path, landxml(alignment(curve)))
    assert stray(layers, truth) < 0.01
    assert not [problem for problem in problems if problem[0] == "tracks"]


@pytest.mark.parametrize(
    ("plan", "name"),
    [
        (element("Spiral", {"Start": 0, "End": 99 + 3j}, spiType="weinerBogen", radiusEnd=500), "weinerBogen"),
        ("<Spline/>", "Spline"),
    ],
)
def test_an_unknown_curve_drops_its_own_alignment_by_name(tmp_path, plan, name):
    layers, problems = load(tmp_path, landxml(alignment(), alignment(plan, name="B")))
    assert list(layers["tracks"]["line"]) == ["A"]
    assert [f"'{name}'" in message for _, feature, message in problems if feature == "B"] == [True]
    with pytest.raises(InputError, match=f"Alignment B in sample .* '{name}'"):
        load(tmp_path, landxml(alignment(plan, name="B")))


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (line(0, 100) + line(102, 200), "2.000 m from the end"),
        (element("Curve", {"Start": 500, "Center": 0, "End": 500j}, rot="cw", length=785.398), "misses"),
        (element("Curve", {"Start": 500, "Center": 0, "End": 510j}, rot="ccw"), "by 10.000 m"),
        (element("Spiral", {"Start": 0, "PI": 67, "End": 99.9 + 3.3j}, rot="cw", length=100, radiusEnd=500), "misses"),
        (element("Curve", {"Start": 500, "Center": 0, "End": 500j}, rot="ccw", length=2356.194), "misses"),
        (line(500 - 90j, 500) + element("Curve", {"Start": 500, "Center": 0, "End": 500j}, rot="cw"), "turns back"),
        (
            f"<IrregularLine>{point('Start', 0)}{point('End', 90)}"
            "<PntList2D>5000000 500060 5000000 500030</PntList2D></IrregularLine>",
            "turns back",
        ),
        ("<Chain>1 2</Chain>", "point '1', which the file puts in 0 places"),
        ("<Line><Start>1,5 2,5</Start><End>3 4</End></Line>", "'1,5' where a number"),
        (line(0, 6_000_000), "longer than 5000 km"),
    ],
)
def test_a_broken_alignment_is_left_out_and_alone_refuses_the_file(tmp_path, plan, cause):
    layers, problems = load(tmp_path, landxml(alignment(plan, name="bad"), alignment()))
    assert rows(layers["tracks"], "line") == [("A",)]
    assert any(feature == "bad" and cause in message for _, feature, message in problems)
    with pytest.raises(InputError, match=cause):
        load(tmp_path, landxml(alignment(plan)))
