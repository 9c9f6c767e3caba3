import re

import numpy as np
import pytest

from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.reading.layers.survey import read_survey
from signal_siting.plugin.settings import Settings

from .samples import METRIC, ORIGIN, UTM, alignment, landxml, line, load, profile, rows

GRADIENT = ("km_from", "km_to", "gradient", "elevation", "radius")
INFRAMODEL = "http://www.inframodel.fi/inframodel"


def posts(layers):
    frame = layers["km_posts"].assign(along=(layers["km_posts"].geometry.x - ORIGIN.real).round(3))
    return rows(frame, "along", "km", "km_back")


def test_a_negative_start(tmp_path):
    layers, _ = load(tmp_path, landxml(alignment(line(0, 1200), start=-150)))
    assert posts(layers) == [
        (0, "-0+150.000", None),
        (150, "0+000.000", None),
        (1150, "1+000.000", None),
        (1200, "1+050.000", None),
    ]


@pytest.mark.parametrize("place", ['staInternal="10400" staBack="10400"', 'staInternal="10400"', 'staBack="10400"'])
@pytest.mark.parametrize("prefix", ["", "lx:"])
def test_a_station_equation(tmp_path, place, prefix):
    text = landxml(alignment(line(0, 900), f'<StaEquation {place} staAhead="12100" desc="3"/>', start=10_000))
    text = re.sub(r"<(/?)", rf"<\1{prefix}", text).replace("xmlns=", "xmlns:lx=")
    layers, _ = load(tmp_path, text)
    assert posts(layers) == [(0, "10+000.000", None), (400, "12+100.000", "10+400.000"), (900, "12+600.000", None)]


def test_a_second_equation_counts_on_from_the_first_and_may_count_down(tmp_path):
    equations = (
        '<StaEquation staInternal="600" staBack="5400" staAhead="9900" staIncrement="decreasing"/>'
        '<StaEquation staInternal="200" staBack="210" staAhead="5000"/>'
    )
    layers, problems = load(tmp_path, landxml(alignment(line(0, 900), equations)))
    assert posts(layers)[1:] == [
        (200, "5+000.000", "0+200.000"),
        (600, "5+400.000", None),
        (600, "9+900.000", None),
        (900, "9+600.000", None),
    ]
    assert list(layers["km_posts"]["line"]) == ["A", "A", "A", "A [2]", "A [2]"]
    assert list(layers["tracks"].length) == pytest.approx([600, 300])
    assert ["210.000" in message for layer, _, message in problems if layer == "km_posts"] == [True]


@pytest.mark.parametrize(
    ("place", "kms", "doubt"),
    [
        ('staInternal="400" staBack="10400"', ["10+000.000", "12+100.000", "12+600.000"], "leaves out staStart"),
        ('staInternal="400"', ["10+000.000", "10+900.000"], "is left out"),
    ],
)
def test_an_equation_before_the_start_never_shifts_the_line(tmp_path, place, kms, doubt):
    text = landxml(alignment(line(0, 900), f'<StaEquation {place} staAhead="12100"/>', start=10_000))
    layers, problems = load(tmp_path, text)
    assert list(layers["km_posts"]["km"]) == kms
    assert [doubt in message for layer, _, message in problems if layer == "km_posts"] == [True]


def test_an_inframodel_km_post_in_plain_landxml(tmp_path):
    post = '<StaEquation staAhead="300" staInternal="300" desc="41"><Feature code="IM_kmPostCoords"/></StaEquation>'
    layers, _ = load(tmp_path, landxml(alignment(line(0, 900), post)))
    assert list(layers["km_posts"]["km"]) == ["40+700.000", "41+000.000", "41+600.000"]


def test_inframodel_km_posts_make_long_and_short_kilometres(tmp_path):
    equations = "".join(
        f'<StaEquation staBack="{back}" staAhead="{at}" staInternal="{at}" desc="{km}"/>'
        for back, at, km in [(990, 300, 41), (1020, 1320, 42), (995, 2315, 43)]
    )
    slope = profile("<PVI>0 10</PVI><PVI>1310 23.1</PVI><PVI>3000 23.1</PVI>")
    layers, problems = load(tmp_path, landxml(alignment(more=equations + slope), namespace=INFRAMODEL))
    assert posts(layers) == [
        (0, "40+690.000", None),
        (300, "41+000.000", "40+990.000"),
        (1320, "42+000.000", "41+1020.000"),
        (2315, "43+000.000", "42+995.000"),
        (3000, "43+685.000", None),
    ]
    assert rows(layers["gradients"], *GRADIENT) == [
        ("40+690.000", "41+1010.000", 10, 10, None),
        ("41+1010.000", "43+685.000", 0, 23.1, None),
    ]
    assert not problems


@pytest.mark.parametrize(
    "curve",
    [
        '<ParaCurve length="300">1000 110</ParaCurve>',
        '<CircCurve length="300" radius="-20000">1000 110</CircCurve>',
        '<PVI>1000.001 110.001</PVI><ParaCurve length="300">1000 110</ParaCurve><PVI>1000 110.001</PVI>',
    ],
)
def test_a_vertical_curve(tmp_path, curve):
    layers, problems = load(tmp_path, landxml(alignment(more=profile(f"<PVI>0 100</PVI>{curve}<PVI>3000 100</PVI>"))))
    assert rows(layers["gradients"], *GRADIENT) == [
        ("0+000.000", "1+000.000", 10, 100, None),
        ("1+000.000", "3+000.000", -5, 110, 20_000),
    ]
    assert not problems


def test_an_unsymmetrical_parabola_is_two(tmp_path):
    curve = '<UnsymParaCurve lengthIn="100" lengthOut="200">1000 110</UnsymParaCurve>'
    layers, _ = load(tmp_path, landxml(alignment(more=profile(f"<PVI>0 100</PVI>{curve}<PVI>3000 100</PVI>"))))
    # It passes 100 × 200 × 0.015 / (2 × 300) = 0.5 m under the corner, and is level there.
    assert rows(layers["gradients"], *GRADIENT)[1:] == [
        ("0+950.000", "1+100.000", 0, 109.5, 10_000),
        ("1+100.000", "3+000.000", -5, 109.5, 40_000),
    ]


def test_a_profile_is_cut_at_the_ends_even_inside_a_curve(tmp_path):
    points = '<PVI>-1000 90</PVI><ParaCurve length="400">0 100</ParaCurve><PVI>4000 60</PVI>'
    layers, _ = load(tmp_path, landxml(alignment(more=profile(points))))
    # The crest is level, 400 × 0.02 / 8 = 1 m under the corner.
    assert rows(layers["gradients"], *GRADIENT) == [
        ("0+000.000", "0+100.000", 0, 99, None),
        ("0+100.000", "3+000.000", -10, 99, 20_000),
    ]


def test_a_gradient_is_split_at_a_backward_jump(tmp_path):
    more = '<StaEquation staInternal="1500" staAhead="1400"/>' + profile("<PVI>0 0</PVI><PVI>3000 30</PVI>")
    layers, _ = load(tmp_path, landxml(alignment(more=more)))
    assert rows(layers["gradients"], *GRADIENT) == [
        ("0+000.000", "1+500.000", 10, 0, None),
        ("1+400.000", "2+900.000", 10, 15, None),
    ]


@pytest.mark.parametrize(
    "jumps",
    [
        [(950, 1300, "increasing")],
        [(1500, 1400, "increasing")],
        [(0, 9000, "decreasing"), (1500, 7600, "decreasing")],
        [(0, 9000, "decreasing"), (1500, 7300, "decreasing")],
        [(1050, 9000, "decreasing")],
    ],
)
def test_the_rail_level_survives_the_way_through_km(tmp_path, jumps):
    more = "".join(f'<StaEquation staInternal="{at}" staAhead="{to}" staIncrement="{way}"/>' for at, to, way in jumps)
    more += profile('<PVI>0 100</PVI><ParaCurve length="300">1000 110</ParaCurve><PVI>3000 90</PVI>')
    layers, _ = load(tmp_path, landxml(alignment(more=more)))
    survey = read_survey(Inputs(**layers), Settings(), UNWATCHED)
    assert not list(survey.problems)
    for track in survey.network.tracks:
        s = np.linspace(0, track.length, 200)
        off_crest = np.abs(survey.network.plane.unproject(track.points(s))[:, 0] - ORIGIN.real - 1000)
        level = 110 - off_crest / 100 - 0.02 / 600 * np.clip(150 - off_crest, 0, None) ** 2
        assert track.profile.elevation(s) == pytest.approx(level, abs=0.01)


@pytest.mark.parametrize(
    ("points", "cause", "count"),
    [
        ("<PVI>0 0</PVI><PVI>2000 5</PVI><PVI>1000 5</PVI>", "out of order", 0),
        ('<PVI>0 0</PVI><ParaCurve length="900">100 1</ParaCurve><PVI>3000 1</PVI>', "too long", 2),
        ('<PVI>0 0</PVI><ParaCurve length="90">3000 1</ParaCurve>', "one side only", 1),
        ("<PVI>0 0</PVI><PVI>1000 5</PVI>", "no profile over 2000.0 m", 1),
    ],
)
def test_a_faulty_profile_is_reported_and_the_track_kept(tmp_path, points, cause, count):
    layers, problems = load(tmp_path, landxml(alignment(more=profile(points))))
    assert (len(layers["tracks"]), len(layers["gradients"])) == (1, count)
    assert any(cause in message for _, _, message in problems)


@pytest.mark.parametrize(
    ("start", "ahead", "ends", "is_read"),
    [
        (0, 1700, (0, 3000), True),
        (0, 1700, (-50, 3500), True),
        (0, 1700, (0, 3200), False),
        (0, 1300, (0, 2800), False),
        (200, 1500, (0, 3000), False),
    ],
)
def test_a_profile_by_equated_stations_or_from_zero_is_left_out(tmp_path, start, ahead, ends, is_read):
    more = f'<StaEquation staInternal="1500" staAhead="{ahead}"/>' + profile(
        f"<PVI>{ends[0]} 0</PVI><PVI>{ends[1]} 9</PVI>"
    )
    layers, problems = load(tmp_path, landxml(alignment(more=more, start=start)))
    assert len(layers["gradients"]) == is_read
    assert any("internal" in message for _, _, message in problems) != is_read


@pytest.mark.parametrize(
    ("other", "end", "rail"),
    [
        ('name="X" state="existing"', 3000, 'name="Y"'),
        ('name="A" state="abandoned"', 3000, 'name="Y" state="existing"'),
        ('name="X"', 3000, 'name="A"'),
        ('name="X"', 200, 'name="Y"'),
    ],
)
def test_the_rail_among_several_profiles(tmp_path, other, end, rail):
    profiles = (
        '<Profile><ProfSurf name="A"><PntList2D>0 5 3000 95</PntList2D></ProfSurf>'
        f"<ProfAlign {other}><PVI>0 0</PVI><PVI>{end} 1</PVI></ProfAlign>"
        f"<ProfAlign {rail}><PVI>0 0</PVI><PVI>3000 30</PVI></ProfAlign></Profile>"
    )
    layers, problems = load(tmp_path, landxml(alignment(more=profiles)))
    assert rows(layers["gradients"], *GRADIENT) == [("0+000.000", "3+000.000", 10, 0, None)]
    assert ["is left out" in message for _, _, message in problems] == [True]


def test_an_alignment_has_the_state_of_its_group(tmp_path):
    closed = f'<Alignments state="abandoned">{alignment(name="old")}</Alignments>'
    layers, problems = load(tmp_path, landxml(alignment(), head=METRIC + UTM + closed))
    assert rows(layers["tracks"], "line") == [("A",)]
    assert any(name == "old" and "abandoned" in message for _, name, message in problems)


def test_alignments_never_share_a_line(tmp_path):
    layers, _ = load(tmp_path, landxml(*(alignment(name=name) for name in ("1", "01", "1 (1)", "b", "B", " C "))))
    assert list(layers["tracks"]["line"]) == ["1 (2)", "01 (3)", "1 (1)", "b (1)", "B (2)", "C"]
    assert set(layers["km_posts"]["line"]) == set(layers["tracks"]["line"])


def in_feet(units):
    plan = "<Line><Start>200000 1000000</Start><End>200000 1003937</End></Line>"
    head = f'<Units><Imperial {units}/></Units><CoordinateSystem epsgCode="2263"/>'
    return landxml(alignment(plan, profile("<PVI>0 393.7</PVI><PVI>3937 433.07</PVI>")), head=head)


@pytest.mark.parametrize("elevations", ["", 'elevationUnit="feet"'])
def test_feet(tmp_path, elevations):
    layers, _ = load(tmp_path, in_feet(f'linearUnit="USSurveyFoot" {elevations}'))
    assert layers["tracks"].total_bounds == pytest.approx([1_000_000, 200_000, 1_003_937, 200_000], abs=1e-3)
    assert rows(layers["gradients"], *GRADIENT) == [("0+000.000", "1+200.000", 10, 120, None)]


def test_no_unit_is_guessed(tmp_path):
    layers, problems = load(tmp_path, in_feet('linearUnit="USSurveyFoot" elevationUnit="meter"'))
    assert layers["gradients"].empty
    assert "elevationUnit" in problems[0][2]
    with pytest.raises(InputError, match="unknown unit"):
        load(tmp_path, in_feet(""))


@pytest.mark.parametrize(("code", "sign"), [(5513, ""), (5514, "-")])
def test_prague_in_either_form_of_the_czech_grid(tmp_path, code, sign):
    plan = f"<Line><Start>{sign}1043000 {sign}742000</Start><End>{sign}1043000 {sign}741000</End></Line>"
    layers, _ = load(tmp_path, landxml(alignment(plan), head=f'{METRIC}<CoordinateSystem epsgCode="{code}"/>'))
    for name in ("tracks", "km_posts"):
        assert layers[name].to_crs(4326).total_bounds == pytest.approx([14.43, 50.09, 14.44, 50.09], abs=0.01)


@pytest.mark.parametrize(("basel", "is_doubted"), [("267000 611000", False), ("611000 267000", True)])
def test_easting_first_is_noticed_in_a_small_grid(tmp_path, basel, is_doubted):
    plan = f"<Line><Start>{basel}</Start><End>{basel[:-1]}9</End></Line>"
    _, problems = load(tmp_path, landxml(alignment(plan), head=f'{METRIC}<CoordinateSystem epsgCode="21781"/>'))
    assert any("easting first" in message for _, _, message in problems) == is_doubted


@pytest.mark.parametrize(
    ("stated", "option", "code", "doubt"),
    [
        ("", "EPSG:32632", 32632, None),
        ('epsgCode="25832"', "32633", 32633, None),
        ('name="ETRS89 / UTM zone 32N"', None, 25832, None),
        ('name="ETRS89 / UTM zone 32N" epsgCode="2056"', None, 25832, "coordinates fit ETRS89"),
        ('name="ETRS89 / UTM zone 33N" epsgCode="25832"', None, 25832, "Both fit"),
        ('projectedCoordinateSystemName="ETRS89 / UTM zone 32N" rotationAngle="0.000"', None, 25832, None),
        ('epsgCode="25832" rotationAngle="0.3"', None, 25832, "rotationAngle"),
        ("", "EPSG:2056", 2056, "outside the area"),
    ],
)
def test_the_crs(tmp_path, stated, option, code, doubt):
    layers, problems = load(tmp_path, landxml(alignment(), head=f"{METRIC}<CoordinateSystem {stated}/>"), crs=option)
    assert layers["tracks"].crs.to_epsg() == layers["km_posts"].crs.to_epsg() == code
    assert [doubt in message for layer, _, message in problems if layer == "tracks"] == ([True] if doubt else [])


@pytest.mark.parametrize(
    ("stated", "option", "cause"),
    [
        ("", None, "--crs"),
        ('name="Local"', None, "names no known"),
        ('epsgCode="2056"', None, "lie outside"),
        ("", "EPSG:4326", "cannot be in WGS 84"),
        ("", "foo", "not a known CRS"),
    ],
)
def test_no_crs_is_guessed(tmp_path, stated, option, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, landxml(alignment(), head=f"{METRIC}<CoordinateSystem {stated}/>"), crs=option)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252", "iso-8859-1"])
def test_encodings(tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>' + landxml(alignment(name="Forlì"))
    layers, _ = load(tmp_path, text.encode(encoding))
    assert rows(layers["tracks"], "line") == [("Forlì",)]


def test_the_finnish_file_whose_crs_contradicts_itself(shared):
    layers, problems = load(shared / "data/landxml/testfile_simple.xml")
    assert layers["tracks"].crs.to_epsg() == 3879
    assert layers["tracks"].length[0] == pytest.approx(617.216021 + 17.269938 + 30.346722, abs=0.001)
    assert rows(layers["km_posts"], "km", "km_back") == [
        ("0+698.486", None),
        ("1+000.000", "0+1003.441"),
        ("1+359.878", None),
    ]
    assert list(layers["gradients"]["gradient"]) == pytest.approx([0, 1000 * (21.937 - 3.48) / (2247.6125 - 169.514)])
    assert any("KKJ" in message for _, _, message in problems)


def test_the_finnish_file_of_transition_curves(shared):
    layers, problems = load(shared / "data/landxml/testfile_clothoid_and_parabola.xml")
    assert layers["tracks"].crs.to_epsg() == 2392
    assert layers["tracks"].length[0] == pytest.approx(18901.845, abs=0.02)
    assert [layer for layer, _, _ in problems] == ["gradients", "cant"]
    assert list(layers["cant"]["cant"][:4]) == [0, 150, 150, 0]  # Inframodel writes them in metres
    # No kink: a chord within 3 mm of its sharpest curve, of some 800 m, turns by under 0.006 rad.
    steps = np.diff(np.array(layers["tracks"].geometry[0].coords) @ [1, 1j])
    assert np.abs(np.angle(steps[1:] / steps[:-1])).max() < 0.006


@pytest.mark.parametrize(
    ("units", "cant", "mm"), [(METRIC, 120, 120), (METRIC.replace("Metric", "Imperial"), 4, 101.6)]
)
def test_cant_is_in_millimetres_or_inches_and_passes_through_nought_between_reverse_curves(tmp_path, units, cant, mm):
    stations = (("100", "ccw"), ("300", "cw"))
    table = "".join(f'<CantStation station="{at}" appliedCant="{cant}" curvature="{hand}"/>' for at, hand in stations)
    layers, _ = load(tmp_path, landxml(alignment(more=f"<Cant>{table}</Cant>"), head=units + UTM))
    assert rows(layers["cant"], "km", "cant") == [("0+100.000", mm), ("0+200.000", 0), ("0+300.000", mm)]
