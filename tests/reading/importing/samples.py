"""Small files, written as the formats' own descriptions have them."""

import math
import struct
from itertools import pairwise
from xml.sax.saxutils import quoteattr

from signal_siting.plugin.problems import Problems
from signal_siting.plugin.reading.importing import import_file

ORIGIN = 500_000 + 5_000_000j  # in UTM zone 32
METRIC = '<Units><Metric linearUnit="meter"/></Units>'
UTM = '<CoordinateSystem epsgCode="25832"/>'


def load(path, content=None, **options):
    """The layers, and the problems as (layer, feature, message)."""
    if content is not None:
        path = path / "sample"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    problems = Problems()
    layers = import_file(path, problems, **options)
    assert all(problem.xy is None for problem in problems)
    return layers, [problem[:3] for problem in problems]


def rows(frame, *fields):
    cells = frame[list(fields)].astype(object)
    return [tuple(row) for row in cells.where(cells.notna(), None).to_numpy()]


def point(tag, place):
    return f"<{tag}>{(ORIGIN + place).imag:.6f} {(ORIGIN + place).real:.6f}</{tag}>"


def element(tag, points, **attributes):
    written = " ".join(f'{name}="{value}"' for name, value in attributes.items())
    return f"<{tag} {written}>{''.join(point(*each) for each in points.items())}</{tag}>"


def line(start, end):
    return element("Line", {"Start": start, "End": end})


def alignment(plan=None, more="", name="A", start=0):
    plan = plan or line(0, 3000)
    return f'<Alignment name="{name}" staStart="{start}"><CoordGeom>{plan}</CoordGeom>{more}</Alignment>'


def landxml(*alignments, head=METRIC + UTM, namespace="http://www.landxml.org/schema/LandXML-1.2"):
    return f'<LandXML xmlns="{namespace}">{head}<Alignments>{"".join(alignments)}</Alignments></LandXML>'


def profile(points):
    return f'<Profile><ProfAlign name="P">{points}</ProfAlign></Profile>'


class Map:
    """OpenStreetMap objects, placed in metres east + i × north of 0° N, 9° E."""

    def __init__(self):
        self.nodes, self.ways, self.relations = {}, [], []

    def node(self, place, tags=None):
        number, own = self.nodes.setdefault(complex(place), (len(self.nodes) + 1, {}))
        own.update(tags or {})
        return number

    def way(self, places, tags=None):
        self.ways.append((len(self.ways) + 1, [self.node(place) for place in places], tags or {}))
        return len(self.ways)

    def rail(self, places, **tags):
        return self.way(places, {"railway": "rail", **{key.replace("__", ":"): value for key, value in tags.items()}})

    def signal(self, place, **tags):
        details = {"railway:signal:" + key.replace("__", ":"): value for key, value in tags.items()}
        return f"n{self.node(place, {'railway': 'signal', **details})}"

    def post(self, place, km):
        return f"n{self.node(place, {'railway': 'milestone', 'railway:position': km})}"

    @staticmethod
    def degrees(place):
        return round(9 + place.real / 111_319.5, 7), round(place.imag / 110_574.3, 7)

    def xml(self):
        """Ways before their nodes, as Overpass writes them."""

        def tagged(tags):
            return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

        text = ""
        for number, members, tags in self.relations:
            listed = "".join(f'<member type="way" ref="{way}" role="{role}"/>' for way, role in members)
            text += f'<relation id="{number}">{listed}{tagged(tags)}</relation>'
        for number, nodes, tags in self.ways:
            listed = "".join(f'<nd ref="{node}"/>' for node in nodes)
            text += f'<way id="{number}">{listed}{tagged(tags)}</way>'
        for place, (number, tags) in self.nodes.items():
            longitude, latitude = self.degrees(place)
            text += f'<node id="{number}" lon="{longitude}" lat="{latitude}">{tagged(tags)}</node>'
        return f'<osm version="0.6">{text}</osm>'

    def pbf(self):
        strings = {"": 0}

        def indexes(texts):
            return b"".join(_varint(strings.setdefault(text, len(strings))) for text in texts)

        def tagged(tags):
            return _field(2, indexes(tags)) + _field(3, indexes(tags.values())) if tags else b""

        def deltas(numbers):
            return b"".join(_varint(_zigzag(b - a)) for a, b in pairwise([0, *numbers]))

        nodes = ways = relations = b""
        for place, (number, tags) in self.nodes.items():
            longitude, latitude = (_zigzag(round(value * 1e7)) for value in self.degrees(place))
            nodes += _field(1, _field(1, _zigzag(number)) + tagged(tags) + _field(8, latitude) + _field(9, longitude))
        for number, members, tags in self.ways:
            ways += _field(3, _field(1, number) + tagged(tags) + _field(8, deltas(members)))
        for number, members, tags in self.relations:
            ids, roles = zip(*members, strict=True)
            listed = _field(8, indexes(roles)) + _field(9, deltas(ids)) + _field(10, b"\1" * len(ids))
            relations += _field(4, _field(1, number) + tagged(tags) + listed)
        table = _field(1, b"".join(_field(1, text.encode()) for text in strings))
        blocks = [_block(b"OSMData", table + _field(2, group)) for group in (nodes, ways, relations) if group]
        return _block(b"OSMHeader", _field(4, b"OsmSchema-V0.6")) + b"".join(blocks)


def _varint(number):
    count = max(1, math.ceil(number.bit_length() / 7))
    return bytes((number >> 7 * index) & 127 | (128 if index < count - 1 else 0) for index in range(count))


def _zigzag(number):
    return 2 * number if number >= 0 else -2 * number - 1


def _field(number, value):
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    return _varint(number << 3 | 2) + _varint(len(value)) + value


def lz4_block():
    return _block(b"OSMData", b"anything", packing=6)


def _block(kind, data, packing=1):
    blob = _field(packing, data)
    header = _field(1, kind) + _field(3, len(blob))
    return struct.pack(">I", len(header)) + header + blob
