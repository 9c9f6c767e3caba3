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


@pytest.mark.parametrize(
    ("plan", "name"),
    [
        (element("Spiral", {"Start": 0, "End": 99 + 3j}, spiType="weinerBogen", radiusEnd=500), "weinerBogen"),
        ("<Chain>1 2</Chain>", "Chain"),
    ],
)
def test_an_unknown_curve_is_refused_by_name(tmp_path, plan, name):
    with pytest.raises(InputError, match=f"Alignment B in sample .* '{name}'"):
        load(tmp_path, landxml(alignment(), alignment(plan, name="B")))


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (line(0, 100) + line(102, 200), "2.000 m from the end"),
        (element("Curve", {"Start": 500, "Center": 0, "End": 500j}, rot="cw", length=785.398), "misses"),
        (element("Curve", {"Start": 500, "Center": 0, "End": 510j}, rot="ccw"), "by 10.000 m"),
        (element("Spiral", {"Start": 0, "PI": 67, "End": 99.9 + 3.3j}, rot="cw", length=100, radiusEnd=500), "misses"),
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
