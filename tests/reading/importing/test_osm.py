import cmath
import json

import pytest

import signal_siting
from signal_siting.plugin.track.km import parse_km

from .samples import Map, load, rows


@pytest.fixture(params=["xml", "pbf"])
def read(request, tmp_path):
    return lambda osm, **options: load(tmp_path, getattr(osm, request.param)(), **options)


def about(problems, feature):
    return " ".join(message for _, name, message in problems if name == feature)


def test_five_layers_even_if_empty_in_the_crs_asked_for(read):
    osm = Map()
    osm.rail([100, 0], ref='4 "Süd" \\', railway__track_ref="2", tunnel="yes", electrified="no", service="siding")
    layers, problems = read(osm, crs="EPSG:32632")
    assert {name: len(frame) for name, frame in layers.items() if frame.crs.to_epsg() == 32632} == {
        "tracks": 1,
        "km_posts": 0,
        "signals": 0,
        "points": 0,
        "obstacles": 0,
    }
    assert {"kind", "direction", "side"} < set(layers["signals"])
    fields = ("id", "line", "track", "tunnel", "bridge", "electrified", "service")
    assert rows(layers["tracks"], *fields) == [("w1", '4 "Süd" \\', "2", True, False, False, "siding")]
    assert layers["tracks"].geometry[0].coords[0] == pytest.approx((500_099.96, 0), abs=0.02)
    assert not problems


@pytest.mark.parametrize(
    ("tags", "speed", "is_doubted"),
    [
        ({"maxspeed": "100 mph"}, 160.9, False),
        ({"maxspeed:forward": "80", "maxspeed:backward": "120"}, 120, False),
        ({"maxspeed": "140", "maxspeed:backward": "90"}, 140, False),
        ({"maxspeed:forward": "80"}, 80, True),
        ({"maxspeed": "100;120"}, 120, True),
        ({"maxspeed": "signals", "maxspeed:backward": "40"}, None, True),
        ({}, None, False),
    ],
)
def test_speed(read, tags, speed, is_doubted):
    osm = Map()
    osm.rail([0, 100], **tags)
    layers, problems = read(osm)
    assert (rows(layers["tracks"], "speed"), bool(problems)) == ([(speed,)], is_doubted)


def test_only_cab_signals_count_as_cab_signalling(read):
    osm = Map()
    for key, value in [("etcs", "2"), ("lzb", "yes"), ("etcs", "1"), ("scmt", "yes"), ("lzb", "no")]:
        osm.rail([0, 100], **{f"railway:{key}": value})
    assert rows(read(osm)[0]["tracks"], "cab_signalling") == [(True,), (True,), (None,), (None,), (None,)]


def test_trams_and_closed_lines_are_left_out_with_their_signals(read):
    osm = Map()
    osm.rail([0, 100, 100 - 50j, 0])
    osm.way([5j, 50 + 5j, 100 + 5j], {"railway": "tram"})
    osm.way([100 + 5j, 200 + 5j], {"railway": "narrow_gauge"})
    osm.way([10j, 100 + 10j], {"railway": "abandoned"})
    osm.rail([15j, 100 + 15j], disused="yes")
    osm.way([50 - 20j, 50 + 5j, 50 + 90j], {"railway": "narrow_gauge", "gauge": "1000"})
    for place in (5j, 10j, 200 + 5j):
        osm.signal(place, main="X", direction="forward")
    layers, problems = read(osm)
    assert list(layers["tracks"]["id"]) == ["w1", "w6"]
    assert layers["signals"].empty
    assert "'tram'" in about(problems, None)


@pytest.mark.parametrize(
    ("direction", "position", "expected"),
    [
        ("forward", "left", [("n2", "forward", "left")]),
        ("backward", "left", [("n2", "backward", "right")]),
        ("backward", "bridge", [("n2", "backward", "above")]),
        ("both", "right", [("n2-forward", "forward", "right"), ("n2-backward", "backward", "left")]),
        ("up", "right", [("n2", None, None)]),
    ],
)
def test_the_side_is_the_drivers(read, direction, position, expected):
    osm = Map()
    osm.rail([0, 50, 100])
    osm.signal(50, main="IT:1V", direction=direction, position=position)
    layers, problems = read(osm)
    assert rows(layers["signals"], "id", "direction", "side") == expected
    assert bool(problems) == (direction == "up")


def test_kinds_of_signal(read):
    cases = [
        ({"main": "IT:2V", "main__function": "entry", "main__height": "5.2"}, ("main", "home", 5.2)),
        ({"main": "DE-ESO:hp", "distant": "DE-ESO:vr", "main__function": "exit"}, ("combined", "departure", None)),
        ({"main": "IT:1V", "distant": "IT:1v", "distant__form": "sign"}, ("main", None, None)),
        ({"distant": "IT:1v", "distant__form": "sign"}, ("board", None, None)),
        ({"distant": "IT:AVV", "distant__form": "light"}, ("distant", None, None)),
        ({"distant": "DE-ESO:ks", "distant__repeated": "yes"}, ("repeater", None, None)),
        ({"main": "no", "minor": "DE-ESO:sh"}, ("shunting", None, None)),
        ({"main": "DE-ESO:ks", "main__deactivated": "yes"}, ("out_of_use", None, None)),
        ({}, ("unknown", None, None)),
    ]
    osm = Map()
    osm.rail(range(0, 1000, 100))
    for number, (tags, _) in enumerate(cases):
        osm.signal(100 * number, direction="forward", **tags)
    assert rows(read(osm)[0]["signals"], "kind", "function", "height") == [expected for _, expected in cases]


def test_a_signal_between_opposed_ways_or_off_its_way_is_reported(read):
    osm = Map()
    osm.rail([0, 100], ref="1")
    osm.rail([100, 200], ref="2")
    osm.rail([300, 200], ref="3")
    along, against, beside, far = (osm.signal(at, main="X", direction="forward") for at in (100, 200, 250 + 3j, 90j))
    layers, problems = read(osm)
    assert rows(layers["signals"], "id", "line") == [(along, "1"), (against, "2"), (beside, "3")]
    assert not about(problems, along)
    assert "against each other" in about(problems, against)
    assert "nearest, w3" in about(problems, beside)
    assert "left out" in about(problems, far)


@pytest.mark.parametrize(
    ("text", "km"),
    [("7,2", "7+200.000"), ("26.0+100", "26+100.000"), ("-0.6", "-0+600.000"), ("mi:10.5", "16+898.112"), ("?", None)],
)
def test_positions(read, text, km):
    osm = Map()
    osm.rail([0, 100], ref="1")
    post = osm.post(50 + 4j, text)
    layers, problems = read(osm)
    assert rows(layers["km_posts"], "line", "km") == ([("1", km)] if km else [])
    assert bool(about(problems, post)) == (km is None)


def test_a_post_between_lines_goes_to_the_line_whose_km_it_continues(read):
    osm = Map()
    for ref, north, first in (("A", 0, 22), ("B", 10j, 2.3)):
        osm.rail([north, north + 1000], ref=ref)
        osm.post(north, str(first))
        osm.post(north + 1000, str(first + 1))
    osm.post(215 + 1j, "2.515;22.215")
    osm.post(500 + 9j, "22.5")
    stranger = osm.post(700 + 1j, "57.0")
    layers, problems = read(osm)
    assert rows(layers["km_posts"], "line", "km")[4:] == [("A", "22+215.000"), ("B", "2+515.000"), ("A", "22+500.000")]
    assert "57+000" in about(problems, stranger)


def test_two_values_on_one_line_are_a_jump_only_if_the_posts_around_say_so(read):
    osm = Map()
    osm.rail([0, 400, 1000], ref="A")
    osm.rail([900j, 1000 + 900j], ref="B")
    for place, km in [(0, "5.0"), (400, "8.0;5.4"), (1000, "8.6"), (900j, "22.215;2.544")]:
        osm.post(place, km)
    layers, problems = read(osm)
    assert rows(layers["km_posts"], "km", "km_back") == [
        ("5+000.000", None),
        ("8+000.000", "5+400.000"),
        ("8+600.000", None),
    ]
    assert len(problems) == 2


def test_points(read):
    osm = Map()
    osm.rail([0, 100, 200, 300, 400], ref="1")
    osm.node(0, {"railway": "buffer_stop"})
    osm.node(100, {"railway": "level_crossing", "crossing:barrier": "half", "width": "7,5 m"})
    osm.node(200, {"railway": "switch", "railway:switch": "double_slip"})
    osm.node(300, {"railway": "switch"})
    osm.node(400, {"railway": "level_crossing", "crossing:barrier": "no"})
    osm.node(300 + 40j, {"railway": "halt"})
    assert rows(read(osm)[0]["points"], "kind", "line", "barriers", "width") == [
        ("buffer_stop", "1", None, None),
        ("level_crossing", "1", True, 7.5),
        ("slip", "1", None, None),
        ("level_crossing", "1", False, None),
        ("halt", "1", None, None),
    ]


def test_obstacles(read):
    def square(corner, side):
        return [corner + side * step for step in (0, 1, 1 + 1j, 1j, 0)]

    osm = Map()
    osm.rail([0, 500])
    osm.way(square(20j, 10), {"building": "yes", "building:levels": "3"})
    osm.way(square(100 - 5j, 10), {"building": "roof", "height": "8", "min_height": "20'"})
    osm.way(square(200 - 5j, 10), {"building": "roof"})
    osm.way(square(300 + 20j, 10), {"barrier": "wall", "height": "tall"})
    osm.way(square(400 + 20j, 10), {"barrier": "fence"})
    ring = square(100j, 30)
    members = [(osm.way(ring[:3]), "outer"), (osm.way(ring[2:]), "outer"), (osm.way(square(10 + 110j, 10)), "inner")]
    osm.relations.append((1, members, {"type": "multipolygon", "building": "yes", "height": "12.5"}))
    tree = osm.node(50 + 9j, {"natural": "tree", "diameter_crown": "6"})
    layers, problems = read(osm, crs="EPSG:32632")
    found = layers["obstacles"].assign(size=layers["obstacles"].area.round(-1)).sort_values("id")
    assert rows(found, "id", "height", "clearance", "radius", "size") == [
        (f"n{tree}", None, None, 3, 0),
        ("r1", 12.5, None, None, 800),
        ("w2", None, None, None, 100),
        ("w3", 8, 6.096, None, 100),
        ("w4", None, None, None, 100),
        ("w5", None, None, None, 0),
    ]
    assert {feature for _, feature, _ in problems} == {"w4", "w5"}


def test_xml_with_a_missing_node_a_deleted_way_and_inline_positions(tmp_path):
    osm = Map()
    osm.rail([0, 100, 200, 300, 400])
    osm.rail([5j, 100 + 5j])
    del osm.nodes[200]
    inline = '<way id="-9"><nd lat="1" lon="9"/><nd lat="1" lon="9.1"/><tag k="railway" v="rail"/></way></osm>'
    text = osm.xml().replace('<way id="2"', '<way action="delete" id="2"').replace("</osm>", inline)
    layers, problems = load(tmp_path, text)
    assert list(layers["tracks"]["id"]) == ["w1-1", "w1-2", "w-9"]
    assert "only in part" in about(problems, "w1")


def test_geojson_with_nested_tags_numbers_and_a_lost_shape(tmp_path):
    track = {"type": "LineString", "coordinates": [[9, 45], [9.1, 45]]}
    features = [
        {"id": "way/1", "properties": {"tags": {"railway": "rail", "maxspeed": "90"}}, "geometry": track},
        {"properties": {"@id": "way/2", "railway": "rail", "ref": 4000.0, "tunnel": None}, "geometry": track},
        {"properties": {"@id": "way/3", "railway": "rail"}, "geometry": None},
    ]
    layers, problems = load(tmp_path, json.dumps({"features": features}).encode("utf-16"))
    assert rows(layers["tracks"], "id", "line", "speed", "tunnel") == [
        ("w1", None, 90, False),
        ("w2", "4000", None, False),
    ]
    assert "left out" in about(problems, "w3")


def test_heidelberg_agrees_with_its_restatement(shared):
    folder = shared / "data/heidelberg"
    layers, _ = load(folder / "railway.osm.pbf")

    def restated(name):
        return json.loads((folder / f"{name}.geojson").read_text())["features"]

    def place(coordinates):
        return tuple(round(value, 7) for point in coordinates for value in point)

    def by_place(name, *fields):
        return dict(
            zip((place(shape.coords) for shape in layers[name].geometry), rows(layers[name], *fields), strict=True)
        )

    fields = ("line", "track", "tunnel", "bridge", "service")
    tracks = by_place("tracks", *fields, "speed")
    for track in restated("tracks"):
        *ours, speed = tracks[place(track["geometry"]["coordinates"])]
        assert ours == [track["properties"][field] for field in fields]
        assert track["properties"]["speed"] in (speed, None)  # it passes over speeds that are tagged by direction

    signals = {name: rest for name, *rest in rows(layers["signals"], "id", "kind", "direction", "side")}
    theirs = {each["properties"]["id"]: each["properties"] for each in restated("signals")}
    differing = {name for name, row in theirs.items() if signals[name] != [row["kind"], row["direction"], row["side"]]}
    assert {signals[name][0] for name in differing} == {"board"}  # it takes a distant board for a signal
    assert len(differing) == 1
    assert {name for name, row in signals.items() if row[0] in ("main", "combined", "distant")} <= set(theirs)

    posts = by_place("km_posts", "line", "km")
    assert len(posts) == len(restated("km_posts"))
    pairs = [(posts.get(place([each["geometry"]["coordinates"]])), each["properties"]) for each in restated("km_posts")]
    for ours, post in pairs:
        assert (ours[0], parse_km(ours[1])) == (post["line"], parse_km(post["km"]))
    assert {tuple(each["properties"].values()) for each in restated("points")} <= set(
        rows(layers["points"], "id", "kind")
    )


@pytest.mark.parametrize(
    ("file", "km", "signals", "buildings"),
    [
        ("geneva/geneva.osm.pbf", 65, 32, 11_700),
        ("ventimiglia/overpass-export.geojson", 117, 0, 0),
        ("erfurt-halle/railway.osm.pbf", 697, 740, 2),
    ],
)
def test_real_extracts_hold_what_their_description_says(shared, file, km, signals, buildings):
    layers, _ = load(shared / "data" / file, crs="EPSG:25832")
    assert layers["tracks"].length.sum() / 1000 == pytest.approx(km, abs=1)
    checked = layers["signals"]["kind"].isin(["main", "combined", "distant", "repeater"])
    assert checked.sum() == pytest.approx(signals, rel=0.01)
    assert layers["obstacles"]["kind"].isin(["building", "roof"]).sum() == pytest.approx(buildings, rel=0.01)
    for frame in layers.values():
        assert frame["id"].is_unique
        assert frame.is_valid.all()


@pytest.mark.parametrize("form", ["xml", "pbf"])
def test_a_track_that_lacks_nodes_is_reported_in_either_form(tmp_path, form):
    osm = Map()
    osm.rail([0, 100, 200 + 50j, 300])
    osm.rail([1000, 1100])
    osm.rail(range(2000, 5000, 10))
    del osm.nodes[200 + 50j], osm.nodes[1000]
    layers, problems = load(tmp_path, getattr(osm, form)())
    assert list(layers["tracks"]["id"]) == ["w1", "w3"]
    assert [(layer, name) for layer, name, _ in problems] == [("tracks", "w1"), ("tracks", "w2")]


def test_a_way_that_a_later_version_deletes_is_gone(tmp_path):
    osm = Map()
    osm.rail([0, 100])
    osm.rail([5j, 100 + 5j])
    layers, _ = load(tmp_path, osm.xml().replace("</osm>", '<way id="1" version="2" visible="false"/></osm>'))
    assert list(layers["tracks"]["id"]) == ["w2"]


@pytest.mark.parametrize(
    ("tags", "kind"),
    [
        ({"main_repeated": "GB-NR:banner"}, "repeater"),
        ({"main_repeated": "AT-V2:signalnachahmer"}, "repeater"),
        ({"main_repeated": "CH-FDV:559"}, "indicator"),
        ({"main_repeated": "DE-ESO:fahrtanzeiger", "minor": "DE-ESO:sh"}, "shunting"),
        ({"main": "DE-ESO:hp", "main__deactivated": "yes", "speed_limit": "DE-ESO:zs3"}, "out_of_use"),
        ({"main": "DE-ESO:hp", "deactivated": "yes"}, "out_of_use"),
    ],
)
def test_a_signal_is_a_repeater_or_in_service_only_if_its_values_say_so(read, tags, kind):
    osm = Map()
    osm.rail([0, 50, 100])
    osm.signal(50, direction="forward", **tags)
    assert list(read(osm)[0]["signals"]["kind"]) == [kind]


def test_shunting_signals_have_their_height_and_disused_signals_are_kept(read):
    osm = Map()
    osm.rail([0, 20, 40, 60, 100])
    osm.signal(20, direction="forward", minor="DE-ESO:sh", minor__height="dwarf")
    osm.signal(40, direction="forward", shunting="DE-ESO:ra11", shunting__height="2.2")
    osm.node(60, {"disused:railway": "signal", "railway:signal:main": "DE-ESO:hp"})
    expected = [("shunting", True, None), ("shunting", False, 2.2), ("out_of_use", None, None)]
    assert rows(read(osm)[0]["signals"], "kind", "dwarf", "height") == expected


def test_each_switch_of_a_crossover_gives_its_own_name_and_speed_to_the_routes(read):
    osm = Map()
    osm.rail([0, 100, 200, 1000], maxspeed="100"), osm.rail([4j, 240 + 4j, 1000 + 4j], maxspeed="100")
    osm.rail([200, 240 + 4j], service="crossover")
    osm.signal(100, direction="forward", main="DE-ESO:hp")
    for place, ref, speed in ((200, "1", "60"), (240 + 4j, "2", "40"), (1000, "3", "25")):
        osm.node(place, {"railway": "switch", "ref": ref, "railway:maxspeed:diverging": speed})
    layers, _ = read(osm)
    assert rows(layers["points"], "kind", "name", "speed") == [("toe", "1", 60), ("toe", "2", 40)]
    routes = signal_siting.check(layers["tracks"], layers["signals"], points=layers["points"])["routes"]
    assert sorted(rows(routes, "speed", "switches")) == [(40, "1, 2"), (100, "1")]


def test_a_platform_is_given_to_the_tracks_beside_it(read):
    osm = Map()
    for y in (0, 4, 14):
        osm.rail([y * 1j, 1000 + y * 1j])
    osm.way([100 + 5.7j, 400 + 5.7j, 400 + 12.3j, 100 + 12.3j, 100 + 5.7j], {"railway": "platform", "ref": "2;3"})
    osm.way([500 - 4j, 650 - 4j], {"railway": "platform", "ref": "1"})
    osm.way([700 - 4j, 750 - 4j], {"railway": "platform", "tram": "yes"})
    points = read(osm)[0]["points"]
    assert rows(points, "kind", "name") == [("platform", "2;3")] * 2 + [("platform", "1")]
    assert list(points["length"]) == pytest.approx([300, 300, 150], abs=1)
    for point, place in zip(points.geometry, (250 + 4j, 250 + 14j, 575), strict=True):
        assert point.coords[0] == pytest.approx(Map.degrees(place), abs=2e-6)


def test_a_station_goes_to_the_railway_and_not_to_the_tram_before_its_door(read):
    osm = Map()
    osm.rail([0, 1000])
    osm.way([130j, 1000 + 130j], {"railway": "tram"})
    osm.node(500 + 120j, {"railway": "station", "name": "Centrale"})
    osm.node(600 + 20j, {"railway": "station", "station": "subway", "name": "Metro"})
    points = read(osm)[0]["points"]
    assert list(points["name"]) == ["Centrale"]
    assert points.geometry[0].coords[0] == pytest.approx(Map.degrees(500), abs=1e-6)


@pytest.mark.parametrize(("building", "verdict"), [("roof", "not_assessed"), ("yes", "fail")])
def test_a_canopy_inside_a_curve_has_no_walls(read, building, verdict):
    osm = Map()
    curve = [400j - 400j * cmath.rect(1, s / 400) for s in range(0, 801, 10)]
    osm.rail(curve, maxspeed="100")
    osm.signal(curve[70], direction="forward", position="left", main="DE-ESO:hp")
    edge = [400j + (place - 400j) * share for share, step in ((0.992, 1), (0.97, -1)) for place in curve[55:68][::step]]
    osm.way([*edge, edge[0]], {"building": building, "height": "7"})
    layers, _ = read(osm)
    settings = {"gradient": 0, "ground": "level"}
    findings = signal_siting.check(
        layers["tracks"], layers["signals"], obstacles=layers["obstacles"], settings=settings
    )["findings"]
    assert list(findings[findings.rule == "sighting"].verdict) == [verdict]
