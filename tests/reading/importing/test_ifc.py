import math
import random
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from shapely.geometry import Point

import signal_siting
from signal_siting.plugin.data import limits
from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.reading.layers.survey import read_survey
from signal_siting.plugin.settings import Settings
from signal_siting.plugin.track.km import Km, parse_km

from .ifc_samples import METRE, RADIAN, Ifc, curve_end
from .samples import ORIGIN, load, rows

MILLIMETRE = "IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)"
GRADIENT = ("km_from", "km_to", "gradient", "elevation", "radius")


@pytest.fixture
def read(tmp_path):
    def run(ifc, **options):
        layers, problems = load(tmp_path, ifc.text(), **options)
        return layers, {role: " ".join(text for layer, _, text in problems if layer == role) for role in layers}

    return run


def vertices(layers, number=0):
    return np.array(layers["tracks"].geometry[number].coords) @ (1, 1j) - ORIGIN


@pytest.mark.parametrize("file", ["STN01_ACCA.ifc", "STN01_Sogelink.ifc", "Alignment_exchange.xml"])
def test_the_published_alignment_gives_its_tables(shared, file):
    folder = shared / "data/ifc"
    plan, slopes, cant, signals = (
        pd.read_csv(folder / f"{name}.csv", encoding="utf-8-sig")
        for name in ("Alignment_horizontal", "Alignment_vertical", "Alignment_cant", "Signals_positions")
    )
    layers = signal_siting.import_layers(folder / file, crs=None if file.endswith("ifc") else "EPSG:3065")
    assert layers["tracks"].crs.to_epsg() == 3065
    survey = read_survey(
        Inputs(**{role: layers[role] for role in ("tracks", "km_posts", "gradients", "cant")}), Settings(), UNWATCHED
    )
    (track,) = survey.network.tracks
    assert list(survey.problems) == []

    def s(distances):
        return np.array([survey.addresses.find(None, Km(distance - 153.1))[0].s for distance in distances])

    tangent_points = survey.network.plane.unproject(
        track.points(s(plan["Segment Length"].cumsum() - plan["Segment Length"]))
    )
    assert tangent_points == approx(plan[["Start Point X", "Start Point Y"]].to_numpy(), abs=0.005)
    assert track.profile.elevation(s(slopes["Start Dist Along"])) == approx(
        slopes["Start Height"].to_numpy(), abs=0.002
    )
    assert list(layers["gradients"]["gradient"]) == [0, -10, 0]
    right, left = (cant[[f"Start Cant {side}", f"End Cant {side}"]].mean(axis=1) for side in ("right", "left"))
    middles = s(cant["Start Dist Along"] + cant["Horizontal Length"] / 2)
    assert track.cant.at(middles) == approx(1000 * (right - left).abs().to_numpy(), abs=0.1)
    if file.endswith("ifc"):
        measured = signal_siting.measure(layers["tracks"], layers["signals"][["geometry"]], km_posts=layers["km_posts"])
        assert rows(measured["measured"], "side") == [("left",), ("right",)]
        assert list(measured["measured"]["offset"]) == approx(list(signals["Offset Horizontal"].abs()), abs=0.01)
        assert list(measured["measured"]["chainage"]) == approx(list(signals["Distance Along"] - 153.1), abs=0.05)
        assert list(layers["signals"]["height"]) == list(signals["Offset Vertical"])


RAMPS = {
    "CLOTHOID": lambda t: t,
    "BLOSSCURVE": lambda t: t * t * (3 - 2 * t),
    "HELMERTCURVE": lambda t: np.where(t < 0.5, 2 * t * t, 4 * t - 2 * t * t - 1),
    "COSINECURVE": lambda t: np.sin(np.pi * t / 2) ** 2,
    "SINECURVE": lambda t: t - np.sin(math.tau * t) / math.tau,
    "VIENNESEBEND": np.polynomial.Polynomial([0, 0, 0, 0, 35, -84, 70, -20]),
}


@pytest.mark.parametrize("kind", RAMPS)
@pytest.mark.parametrize("radii", [(0, 300), (-300, 0), (1000, 300)])
def test_each_transition_ends_where_its_curvature_leads(read, kind, radii):
    first, last = (1 / radius if radius else 0 for radius in radii)
    end, _ = curve_end(lambda t: first + (last - first) * RAMPS[kind](t), 100, heading=0.5)
    layers, _ = read(Ifc().on_the_map().alignment((kind, 0j, 0.5, *radii, 100)))
    assert abs(vertices(layers)[-1] - end) < 0.001


def test_a_viennese_bend_swings_out_by_the_tilt_of_the_centre_of_gravity(read):
    plain, _ = curve_end(lambda t: RAMPS["VIENNESEBEND"](t) / 3000, 100)
    ifc = Ifc().on_the_map().alignment(("VIENNESEBEND", 0j, 0, 0, 3000, 100, 1.8))
    layers, _ = read(ifc.cant(("VIENNESEBEND", 0, 100, 0, 0.15)))
    assert (vertices(layers)[-1] - plain).imag == approx(-1.8 * 0.15 / 1.5, abs=0.002)


def test_a_cubic_parabola_follows_its_equation(read):
    x = np.linspace(0, 100, 10_001)
    curve = x + 1j * x**3 / (6 * 300 * 100)
    length = np.abs(np.diff(curve)).sum()
    plan = ("CUBIC", 0j, 0, 0, 300, length), ("LINE", curve[-1], math.atan(100 / 600), 0, 0, 0)
    drawn = vertices(read(Ifc().on_the_map().alignment(*plan))[0])
    assert drawn.imag == approx(drawn.real**3 / (6 * 300 * 100), abs=0.001)


@pytest.mark.parametrize(
    ("segment", "cause"),
    [
        (("SPLINE", 100 + 0j, 0, 0, 0, 50), "type 'SPLINE'"),
        (("LINE", 103 + 0j, 0, 0, 0, 50), "3.000 m from the end"),
        (("LINE", 103 + 0j, 0, 0, 0, 0), "3.000 m from the end"),
        (("CIRCULARARC", 100 + 0j, 0, 0.1, 0.1, 50), "radius of 0.100 m"),
    ],
)
def test_a_flaw_drops_only_its_own_alignment(read, segment, cause):
    layers, problems = read(Ifc().on_the_map().alignment().alignment(("LINE", 0j, 0, 0, 0, 100), segment, name="B"))
    assert list(layers["tracks"]["line"]) == ["A"] and cause in problems["tracks"]


@pytest.mark.parametrize("written", [30, math.radians(30)])
def test_directions_are_in_the_unit_that_fits_the_coordinates(read, written):
    ifc = Ifc(units=(METRE, "IFCCONVERSIONBASEDUNIT($,.PLANEANGLEUNIT.,'DEGREE',#5)"))
    ifc.add(f"IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE({math.pi / 180}),#6)"), ifc.add(RADIAN)
    end = 100 * np.exp(1j * math.radians(30))
    layers, problems = read(
        ifc.on_the_map().alignment(("LINE", 0j, written, 0, 0, 100), ("LINE", end, written, 0, 0, 100))
    )
    assert abs(vertices(layers)[-1] - 2 * end) < 0.001
    assert ("unit of angle" in problems["tracks"]) == (written != 30)


@pytest.mark.parametrize(("unit", "scale"), [(1, 0.9996), (0.001, 0.0009996), (0.001, 0.9996)])
def test_placements_and_the_map_conversion_move_turn_and_raise_the_model(read, unit, scale):
    ifc = Ifc(unit, (MILLIMETRE if unit < 1 else METRE, RADIAN))
    ifc.on_the_map(f"{ORIGIN.real},{ORIGIN.imag},200.,0.,1.,{scale}")
    ifc.alignment(placement=ifc.placed(10 + 0j, 1, within=ifc.placed(20j, 2, math.pi / 2)))
    layers, _ = read(ifc.vertical(("CONSTANTGRADIENT", 0, 3000, 5, 0.01, 0.01)))
    assert vertices(layers)[[0, -1]] == approx(np.array([-30, -3030]) * 0.9996, abs=0.001)
    assert rows(layers["gradients"], *GRADIENT) == [("0+000.000", "3+000.000", 10, 208, None)]


def test_no_crs_is_guessed_and_the_users_beats_the_files(read):
    ifc = Ifc().alignment(("LINE", ORIGIN, 0, 0, 0, 100))
    with pytest.raises(InputError, match="no known projected CRS"):
        read(ifc)
    with pytest.raises(InputError, match="outside its CRS"):
        read(ifc.on_the_map("0.,0.,0.,$,$,$", "'EPSG:2056',$,$,$,$,$,$"))
    assert read(ifc, crs="EPSG:25832")[0]["tracks"].crs.to_epsg() == 25832


def test_referents_give_the_km_and_their_jumps(read):
    ifc = Ifc().on_the_map().alignment().station(100, Station=10_100).station(500, "REFERENCEMARKER", Station=10_500)
    ifc.station(1400, Station=12_100, IncomingStation=11_400).station(2000, "REFERENCEMARKER", Station=7)
    layers, problems = read(ifc)
    assert rows(layers["km_posts"], "km", "km_back") == [
        *(("10+000.000", None), ("11+000.000", None), ("12+100.000", "11+400.000")),
        *(("13+000.000", None), ("13+700.000", None)),
    ]
    assert "-12693.00 m off" in problems["km_posts"]


def test_the_km_may_fall(read):
    ifc = Ifc().on_the_map().alignment().station(0, Station=5000, more={"HasIncreasingStation": "IFCBOOLEAN(.F.)"})
    assert list(read(ifc)[0]["km_posts"]["km"]) == ["5+000.000", "4+000.000", "3+000.000", "2+000.000"]


@pytest.mark.parametrize("start", [0, 7000])
def test_the_profile_goes_by_distances_or_by_stations(read, start):
    ifc = Ifc().on_the_map().alignment().station(0, Station=7000)
    ifc.vertical(
        ("CONSTANTGRADIENT", start, 900, 100, 0.01, 0.01),
        ("PARABOLICARC", start + 900, 200, 109, 0.01, -0.01),
        ("CONSTANTGRADIENT", start + 1100, 900, 109, -0.01, -0.01),
        ("CONSTANTGRADIENT", start + 2000, 1000, 100, 0, 0),
    )
    assert rows(read(ifc)[0]["gradients"], *GRADIENT) == [
        ("7+000.000", "8+000.000", 10, 100, None),
        ("8+000.000", "9+000.000", -10, 110, 10_000),
        ("9+000.000", "10+000.000", 0, 100, None),
    ]


def test_a_profile_whose_heights_deny_its_gradients_is_left_out(read):
    in_percent = ("CONSTANTGRADIENT", 0, 1000, 100, 0.2, 0.2), ("CONSTANTGRADIENT", 1000, 2000, 102, 0, 0)
    layers, problems = read(Ifc().on_the_map().alignment().vertical(*in_percent))
    assert layers["gradients"].empty and "makes a step" in problems["gradients"]


def test_cant_follows_its_ramp_through_a_reverse_curve_and_a_jump(read):
    ifc = Ifc().on_the_map().alignment(("CLOTHOID", 0j, 0, 500, -500, 200))
    ifc.station(0, Station=0).station(150, Station=1000, IncomingStation=150)
    layers, _ = read(ifc.cant(("BLOSSCURVE", 0, 200, 0.1, -0.1)))
    cant = dict(rows(layers["cant"], "km", "cant"))
    kms = ("0+000.000", "0+050.000", "0+100.000", "0+150.000", "1+000.000", "1+050.000")
    assert [cant[km] for km in kms] == approx([100, 68.75, 0, 68.75, 68.75, 100], abs=0.06)


def test_cant_that_lies_on_a_straight_is_left_out(read):
    layers, problems = read(Ifc().on_the_map().alignment().cant(("CONSTANTCANT", 500, 100, 0.06, 0.06)))
    assert layers["cant"].empty and "cants a straight" in problems["cant"]


def test_signals_stand_beside_their_own_alignment_and_nothing_is_guessed(read):
    ifc = Ifc().on_the_map().alignment().alignment(("LINE", 4j, 0, 0, 0, 3000), name="B").station(0, Station=1000)
    ifc.signal(r"Forl\X2\00EC\X0\ l''uno", ifc.along(500, -3, 5.2), Tipo="Protezione", Senso="crescente")
    ifc.signal("Bloc : Signal", ifc.placed(700 - 2.5j, 300)).signal("far", ifc.along(3100))
    layers, problems = read(ifc)
    assert rows(layers["signals"], "id", "kind", "function", "direction", "line", "km", "offset", "height") == [
        ("Forlì l'uno", "main", "home", "increasing", "B", "1+500.000", 3, 5.2),
        ("Bloc : Signal", "unknown", None, None, "A", "0+700.000", 2.5, None),
    ]
    assert layers["signals"].geometry[0].distance(Point(ORIGIN.real + 500, ORIGIN.imag + 1)) < 0.001
    assert "kind, direction" in problems["signals"] and "beyond the end" in problems["signals"]


@pytest.mark.parametrize("schema", ["IFC4X3", "IFC4x3_RC4", "IFC4X3_ADD1", "IFC4X3_TC1", "IFC4X4_45b1d2c"])
def test_any_name_of_the_schema_serves(read, schema):
    assert len(read(Ifc(schema=schema).on_the_map().alignment())[0]["tracks"]) == 1


def test_a_file_is_refused_with_the_cause(tmp_path, monkeypatch):
    sound = Ifc().on_the_map().alignment().text()
    causes = {
        Ifc(schema="IFC2X3").text(): "schema 'IFC2X3'",
        sound[:-40]: "cut short",
        sound.replace("#2= ", "#1= "): "at line 8",
        sound.replace("IFCUNITASSIGNMENT(", "IFCUNITASSIGNMENT" + "(" * 5000): "at line 9",
        sound.replace("0.,$,$,$", "0.,$,$,3."): "scale that no map has",
    }
    for text, cause in causes.items():
        with pytest.raises(InputError, match=f"sample .*{cause}"):
            load(tmp_path, text)
    for limit in ("IFC_VALUES", "IFC_ENTITIES"):
        monkeypatch.setattr(limits, limit, 10)
        with pytest.raises(InputError, match="more than 10 objects"):
            load(tmp_path, sound)


def test_a_zipped_model_is_imported_and_its_cant_is_found_by_a_check(tmp_path):
    ifc = Ifc().on_the_map().alignment(("CIRCULARARC", 0j, 0, 900, 900, 800)).cant(("CONSTANTCANT", 0, 800, 0.1, 0.1))
    with zipfile.ZipFile(tmp_path / "line.ifczip", "w") as archive:
        archive.writestr("line.ifc", ifc.text())
    signal_siting.import_layers(tmp_path / "line.ifczip", output=(path := tmp_path / "inputs.gpkg"))
    (track,) = read_survey(Inputs(tracks=path, km_posts=path, cant=path), Settings(), UNWATCHED).network.tracks
    assert track.cant.at(400) == 100


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_spoilt_file_is_read_soundly_or_refused(tmp_path):
    end, heading = curve_end(lambda t: t / 500, 100, 200 + 0j)
    plan = ("LINE", 0j, 0, 0, 0, 200), ("CUBIC", 200 + 0j, 0, 0, 500, 100), ("CIRCULARARC", end, heading, 500, 500, 90)
    ifc = Ifc().on_the_map()
    ifc.alignment(*plan, placement=ifc.placed(5j)).station(0, Station=50).station(250, Station=900, IncomingStation=300)
    ifc.vertical(("CONSTANTGRADIENT", 0, 100, 9, 0, 0), ("CIRCULARARC", 100, 290, 9, 0, 0.01))
    ifc.cant(("SINECURVE", 200, 100, 0, 0.1), ("CONSTANTCANT", 300, 90, 0.1, 0.1))
    sound = ifc.signal("S", ifc.along(50, 3, 5), kind="main").signal("T", ifc.placed(90 + 8j)).text()
    assert len(load(tmp_path, sound)[0]["signals"]) == 2
    tokens, chance = re.findall(r"#\d+|[\w.+-]+|.", sound, re.DOTALL), random.Random(1)
    odd = ["$", "0.", "-1.", "1.E-300", "9.E11", "1.E999", "nan", "()", "'x'", ".VIENNESEBEND.", "'", "/*", "", "0.003"]
    values = [at for at, token in enumerate(tokens) if re.match(r"[#\d.$-]", token) and tokens[at + 1] != "="]
    for _ in range(120):
        spoilt = list(tokens)
        for at in chance.sample(values, 2):
            spoilt[at] = chance.choice([*odd, *(f"#{chance.randrange(len(ifc.lines))}" for _ in range(4))])
        try:
            layers, _ = load(tmp_path, "".join(spoilt))
        except InputError as error:
            assert "sample" in str(error)
            continue
        assert layers["tracks"].is_valid.all() and np.isfinite(layers["km_posts"].total_bounds).all()
        assert np.isfinite(layers["gradients"][["gradient", "elevation"]].to_numpy()).all()
        assert layers["cant"]["cant"].between(0, 300).all()
        assert all(map(parse_km, (*layers["km_posts"]["km"], *layers["cant"]["km"])))
