import math
import random

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import LineString, MultiPoint, Point

from signal_siting.plugin.problems import InputError, Problems
from signal_siting.plugin.reading.input_reader import read_layer

from .inputs import column

UTM = "EPSG:32632"


def line(layer, x=0, z=(0, 0)):
    return f"0 LINE 8 {layer} 10 {x} 20 0 30 {z[0]} 11 {x + 100} 21 0 31 {z[1]}"


def drawing(folder, entities, blocks="", layers="", unit=0, encoding="utf-8"):
    """Tags are parted by spaces; `~` is a space within a value."""
    sections = {"HEADER": f"9 $INSUNITS 70 {unit}", "TABLES": layers, "BLOCKS": blocks, "ENTITIES": entities}
    text = " ".join(f"0 SECTION 2 {name} {body} 0 ENDSEC" for name, body in sections.items())
    path = folder / "plan.dxf"
    path.write_text("\n".join([*text.split(), "0", "EOF", ""]).replace("~", " "), encoding=encoding)
    return path


class Read:
    def __init__(self, source, role, crs=UTM, **options):
        problems = Problems()
        self.layer = read_layer(source, role, problems, crs=crs, **options)
        self.shapes = [row.geometry for row in self.layer.rows]
        self.layers = list(self.layer.table.get("Layer", ()))
        self.remarks = " ".join(problem.message for problem in problems if not problem.is_loss)
        self.losses = [problem.message for problem in problems if problem.is_loss]


def test_obstacles_are_on_every_layer_but_those_that_draw_nothing_solid(tmp_path):
    names = ["EDIFICI", "MURI", "MURO_BINARIO_2", "BINARIO_2", "Curve_di_livello"]
    found = Read(drawing(tmp_path, " ".join(map(line, names)) + " 0 TEXT 8 MURI 10 1 20 1 1 R=500"), "obstacles")
    assert found.layers == names[:3]
    assert "left out: BINARIO_2, Curve_di_livello" in found.remarks
    assert "pictures that are left out: 1" in found.remarks
    assert found.losses == []


def test_a_layer_that_may_hold_more_tracks_is_a_loss_until_the_user_chooses(tmp_path):
    path = drawing(tmp_path, " ".join(map(line, ["BINARIO", "BINARIO_2", "ASSE_STRADA"])))
    found = Read(path, "tracks")
    assert (found.layers, ["BINARIO_2" in loss for loss in found.losses]) == (["BINARIO"], [True])
    assert "ASSE_STRADA" in found.remarks
    found = Read(f"{path}|layername=binario,BINARIO_2", "tracks")
    assert (found.layers, found.losses, found.remarks) == (["BINARIO", "BINARIO_2"], [], "")


@pytest.mark.parametrize("state", ["70 1 62 7", "70 0 62 -7"])
def test_a_hidden_layer_is_used_only_by_name(tmp_path, state):
    path = drawing(tmp_path, f"{line('Muri')} {line('Demoliti')}", layers=f"0 LAYER 2 DEMOLITI {state}")
    found = Read(path, "obstacles")
    assert found.layers == ["Muri"] and "left out: Demoliti" in found.remarks
    found = Read(f"{path}|layername=Demoliti", "obstacles")
    assert found.layers == ["Demoliti"] and "used as asked: Demoliti" in found.remarks


POST = "0 BLOCK 2 CIPPO 10 0 20 0 0 CIRCLE 8 0 10 3 20 3 40 0.5 0 ATTDEF 2 LINEA 1 L 70 2 0 ENDBLK"


def post(x, km):
    return f"0 INSERT 8 cippi 66 1 2 cippo 10 {x} 20 7 0 ATTRIB 8 testi 10 {x + 9} 20 9 2 KM 1 {km} 0 SEQEND"


def test_a_block_is_a_point_with_its_attributes_even_inside_another(tmp_path):
    survey = f"0 BLOCK 2 RILIEVO 10 0 20 0 {post(10, '2+000')} 0 ENDBLK"
    entities = f"{post(0, '1+000')} {line('cippi')} 0 INSERT 8 cippi 2 RILIEVO 10 1000 20 0 50 90"
    found = Read(drawing(tmp_path, entities, f"{POST} {survey}"), "km_posts")
    assert [shape.coords[0] for shape in found.shapes] == [(0, 7), approx((993, 10))]
    assert (column(found.layer, "km"), column(found.layer, "line")) == ([1000, 2000], ["L", "L"])
    assert "1 LINE" in found.remarks


def test_an_obstacle_is_its_block_as_drawn_unless_it_has_a_radius(tmp_path):
    block = f"0 BLOCK 2 B 10 50 20 0 {line('0')} 0 ENDBLK"
    insert = "0 INSERT 8 Muri 2 B 10 10 20 20 41 -2 50 90 0 ATTRIB 2 ALTEZZA 1 4,5"
    found = Read(drawing(tmp_path, f"{insert} 0 SEQEND {insert} 0 ATTRIB 2 RAGGIO 1 2 0 SEQEND", block), "obstacles")
    assert np.array(found.shapes[0].coords) == approx(np.array([(10, 120), (10, -80)]))
    assert (found.shapes[1], column(found.layer, "height")) == (Point(10, 20), [4.5, 4.5])


def test_text_is_read_where_the_user_chooses_it(tmp_path):
    path = drawing(tmp_path, r"0 MTEXT 8 km 10 5 20 6 1 {\fArial|b0;12+000}")
    with pytest.raises(InputError, match="only text"):
        Read(path, "km_posts")
    assert column(Read(path, "km_posts", fields={"km": "Text"}).layer, "km") == [12_000]


@pytest.mark.parametrize(
    "bad",
    [
        "0 LINE 8 Muri 10 0 20 x 11 1 21 1",
        "0 LWPOLYLINE 8 Muri 90 3 10 0 20 0 10 1 20 1",
        "0 SPLINE 8 Muri 71 3 40 0 10 0 20 0 10 1 20 1",
        "0 3DSOLID 8 Muri",
        "0 INSERT 8 Muri 2 MISSING 10 0 20 0",
        "0 INSERT 8 Muri 2 LOOP 10 0 20 0",
        "0 INSERT 8 Muri 2 XREF 10 0 20 0",
    ],
)
def test_an_entity_that_cannot_be_drawn_is_lost_alone_and_only_to_its_own_layer(tmp_path, bad):
    blocks = "0 BLOCK 2 LOOP 0 INSERT 8 0 2 LOOP 10 0 20 0 0 ENDBLK 0 BLOCK 2 XREF 70 4 1 survey.dwg 0 ENDBLK"
    path = drawing(tmp_path, f"{line('Muri')} {bad} {line('Muri', 200)} {line('Asse')}", blocks)
    found = Read(path, "obstacles")
    assert (len(found.shapes), len(found.losses)) == (2, 1)
    found = Read(path, "tracks")
    assert (found.layers, found.losses) == (["Asse"], [])


def test_blocks_that_multiply_are_refused(tmp_path):
    insert = "0 INSERT 8 Muri 2 B 10 0 20 0 70 30000 71 30000"
    with pytest.raises(InputError, match="more than 2000000"):
        Read(drawing(tmp_path, insert, f"0 BLOCK 2 B {line('0')} 0 ENDBLK"), "obstacles")


@pytest.mark.parametrize(
    ("unit", "factor", "remark"),
    [(4, 1000, "is drawn in mm"), (2, 1 / 0.3048, "is drawn in ft"), (4, 1, "says that"), (1, 1, "says"), (6, 1, "")],
)
def test_the_unit_of_a_drawing_holds_unless_its_coordinates_deny_it(tmp_path, unit, factor, remark):
    ends = np.array([(500_000, 5_000_000, 100), (501_000, 5_000_000, 110)])
    entity = "0 LINE 8 asse 10 {} 20 {} 30 {} 11 {} 21 {} 31 {}".format(*(ends * factor).ravel())
    found = Read(drawing(tmp_path, entity, unit=unit), "tracks")
    assert np.array(found.shapes[0].coords) == approx(ends)
    assert remark in found.remarks and bool(remark) == bool(found.remarks)


def test_one_elevation_for_a_2d_line_is_no_profile_but_a_level_3d_line_is(tmp_path):
    flat = "0 LWPOLYLINE 8 asse 38 115 10 0 20 0 10 9 20 0"
    level = "0 POLYLINE 8 asse 70 8 0 VERTEX 10 0 20 0 30 115 0 VERTEX 10 9 20 0 30 115 0 SEQEND"
    found = Read(drawing(tmp_path, f"{flat} {level} {line('asse', z=(115, 115))}"), "tracks")
    assert [shape.has_z for shape in found.shapes] == [False, True, False]
    assert "such as 115" in found.remarks


def test_a_mirrored_arc_lies_where_the_drawing_shows_it(tmp_path):
    (arc,) = Read(drawing(tmp_path, "0 ARC 8 asse 10 -500 20 0 40 100 50 0 51 90 230 -1"), "tracks").shapes
    assert np.array(arc.coords)[[0, -1]] == approx(np.array([(400, 0), (500, 100)]))


def test_a_rational_spline_draws_its_circle(tmp_path):
    knots, controls = "40 0 40 0 40 0 40 1 40 1 40 1", "10 500 20 0 10 500 20 500 10 0 20 500"
    entity = f"0 SPLINE 8 asse 71 2 {knots} 41 1 41 {math.sqrt(0.5)} 41 1 {controls}"
    (curve,) = Read(drawing(tmp_path, entity), "tracks").shapes
    assert np.hypot(*np.array(curve.coords).T) == approx(500)
    assert curve.length == approx(250 * math.pi, abs=0.02)


def test_a_spline_of_fit_points_passes_through_them_and_follows_their_curve(tmp_path):
    fit = [(1000 * math.sin(angle), 1000 * math.cos(angle)) for angle in np.linspace(0, 0.5, 6)]
    tangents = f"12 1 22 0 13 {math.cos(0.5)} 23 {-math.sin(0.5)}"
    entity = f"0 SPLINE 8 asse 71 3 {tangents} " + " ".join(f"11 {x} 21 {y}" for x, y in fit)
    (curve,) = Read(drawing(tmp_path, entity), "tracks").shapes
    assert max(point.distance(curve) for point in MultiPoint(fit).geoms) < 0.01
    assert np.hypot(*np.array(curve.coords).T) == approx(1000, abs=0.01)


HATCH = (
    "0 HATCH 8 Edifici 10 0 20 0 91 2 92 1 93 2 72 1 10 -10 20 0 11 10 21 0 72 2 10 0 20 0 40 10 50 0 51 180 73 1 97 0 "
    "92 2 72 0 73 1 93 3 10 0 20 1 10 2 20 1 10 0 20 3 97 0 75 0 98 1 10 50 20 50"
)


def test_a_hatch_is_an_area_with_its_holes(tmp_path):
    (area,) = Read(drawing(tmp_path, HATCH), "obstacles").shapes
    assert area.area == approx(50 * math.pi - 2, abs=0.3)


@pytest.mark.parametrize(("written", "encoding"), [("Città", "cp1252"), ("Città", "utf-8"), (r"Citt\U+00E0", "ascii")])
def test_names_keep_their_accents(tmp_path, written, encoding):
    assert Read(drawing(tmp_path, line(written), encoding=encoding), "tracks").layers == ["Città"]


def test_a_drawing_that_is_cut_short_is_refused(tmp_path):
    path = drawing(tmp_path, f"{line('asse')} {line('asse', 100)}")
    path.write_text(path.read_text()[:-40])
    with pytest.raises(InputError, match="cut short"):
        Read(path, "tracks")


def test_a_drawing_in_qgis_reads_as_its_file_does(tmp_path, qgis_app):
    from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer

    from signal_siting.plugin.progress import UNWATCHED
    from signal_siting.plugin.project.layers.snapshot_reader import read_features
    from signal_siting.plugin.project.layers.snapshots import source_of

    entities = f"{line('Muri')} 5 A1 {line('Siepi', 200)} 5 A2 0 TEXT 5 A3 8 Muri 10 1 20 1 1 R=500"
    path = drawing(tmp_path, f"{entities} 0 INSERT 5 A4 8 0 2 X 10 0 20 0", "0 BLOCK 2 X 70 4 1 survey.dwg 0 ENDBLK")
    layer = QgsVectorLayer(str(path), "plan")
    layer.setCrs(QgsCoordinateReferenceSystem(UTM))
    layer.setSubsetString("Layer = 'Muri'")
    found = Read(read_features(source_of(layer), UNWATCHED), "obstacles", crs=None)
    assert found.shapes == [LineString([(0, 0), (100, 0)])]
    assert "Siepi" in found.remarks and "survey.dwg" in found.losses[0]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_spoilt_drawing_is_read_or_refused_and_never_crashes(tmp_path):
    entities = (
        f"{HATCH} {post(0, '1+000')} 0 ARC 8 a 10 0 20 0 40 9 50 0 51 90 230 1 "
        "0 LWPOLYLINE 8 a 10 0 20 0 42 1 10 9 20 0 "
        "0 ELLIPSE 8 a 10 0 20 0 11 5 21 1 40 0.5 0 SPLINE 8 a 71 1 40 0 40 0 40 1 40 1 10 0 20 0 10 1 20 1 "
        "0 SPLINE 8 a 11 0 21 0 11 5 21 5 11 9 21 0 0 MLINE 8 a 11 0 21 0 13 0 23 1 74 1 41 1 11 9 21 0 13 0 23 1 74 1 "
        "41 1 0 MESH 8 a 10 0 20 0 10 1 20 0 10 0 20 1 93 4 90 3 90 0 90 1 90 2 0 3DFACE 8 a 10 0 20 0 11 1 21 1 "
        "0 POLYLINE 8 a 70 64 0 VERTEX 10 0 20 0 0 VERTEX 10 1 20 1 0 VERTEX 71 1 72 2 0 SEQEND"
    )
    path, chance = drawing(tmp_path, entities, POST, unit=4), random.Random(1)
    sound = path.read_text().split("\n")
    assert Read(path, "obstacles").losses == []
    for _ in range(150):
        lines = list(sound)
        for at in chance.sample(range(0, len(lines) - 20, 2), 4):
            value = chance.choice(["", "0", "-1", "16", "1e-300", "9e11", "nan", "x", "INSERT"])
            lines[at : at + 2] = chance.choice([[lines[at], value], [], lines[at : at + 2] * 2])
        path.write_text("\n".join(lines))
        try:
            shapes = Read(path, chance.choice(["obstacles", "features"])).shapes
        except InputError:
            continue
        assert all(np.isfinite(shape.bounds).all() for shape in shapes if shape is not None)


@pytest.mark.parametrize(
    ("entity", "tops"),
    [
        ("0 LWPOLYLINE 8 a 38 102 39 7 10 0 20 0 10 9 20 0", {109}),
        ("0 LWPOLYLINE 8 a 38 102 39 -7 10 0 20 0 10 9 20 0", {102}),
        ("0 CIRCLE 8 a 10 0 20 0 30 -102 39 -7 40 1 230 -1", {109}),
        ("0 POINT 8 a 10 0 20 0 30 102 39 7", {109}),
        ("0 INSERT 8 a 2 B 10 0 20 0 30 102 43 2", {116}),
        (f"{line('a')} 39 7", set()),
    ],
)
def test_an_obstacle_with_a_thickness_is_drawn_at_its_top(tmp_path, entity, tops):
    (shape,) = Read(drawing(tmp_path, entity, f"0 BLOCK 2 B {line('0')} 39 7 0 ENDBLK"), "obstacles").shapes
    assert {vertex[2] for vertex in shape.coords if shape.has_z} == tops


def test_an_elevation_with_a_thickness_covers_the_ground_that_it_is_drawn_over(tmp_path):
    gable = "0 LWPOLYLINE 8 a 39 12 10 0 20 100 10 4 20 108 10 8 20 100 210 1 220 0 230 0"
    (shape,) = Read(drawing(tmp_path, gable), "obstacles").shapes
    assert shape.bounds == approx((0, 0, 12, 8))


@pytest.mark.parametrize(
    "entity",
    [
        "0 LWPOLYLINE 8 asse_muro 43 3 10 0 20 0 10 50 20 0",
        "0 LWPOLYLINE 8 asse_muro 10 0 20 0 40 1 41 3 10 50 20 0",
        "0 POLYLINE 8 asse_muro 40 3 41 3 0 VERTEX 10 0 20 0 0 VERTEX 10 50 20 0 0 SEQEND",
    ],
)
def test_a_wide_polyline_is_as_wide_as_drawn_only_as_an_obstacle(tmp_path, entity):
    path = drawing(tmp_path, entity)
    assert Read(path, "obstacles").shapes[0].bounds == approx((0, -1.5, 50, 1.5))
    assert Read(path, "tracks").shapes == [LineString([(0, 0), (50, 0)])]


def test_a_symbol_of_a_font_is_an_obstacle_if_it_has_a_height_and_else_is_reported(tmp_path):
    block, insert = "0 BLOCK 2 T 0 TEXT 8 0 10 0 20 0 1 T 0 ENDBLK", "0 INSERT 8 Alberi 2 T 10 5 20 6"
    found = Read(drawing(tmp_path, f"{insert} 0 ATTRIB 2 ALTEZZA 1 9 0 SEQEND", block), "obstacles")
    assert (found.shapes, column(found.layer, "height")) == ([Point(5, 6)], [9])
    assert "left out: 1" in Read(drawing(tmp_path, f"{insert} {line('Muri')}", block), "obstacles").remarks
