"""Small IFC files, written as the standard has them."""

import cmath

import numpy as np

from .samples import ORIGIN

METRE = "IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)"
RADIAN = "IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.)"


def curve_end(curvature, length, start=0j, heading=0.0):
    """The end and the heading there, in small steps. `curvature` takes the share of the length."""
    t = (np.arange(20_000) + 0.5) / 20_000
    turns = curvature(t) * length / len(t)
    return start + np.exp(1j * (heading + turns.cumsum() - turns / 2)).sum() * length / len(t), heading + turns.sum()


class Ifc:
    """Lengths are given in metres, and written in `unit`."""

    def __init__(self, unit=1.0, units=(METRE, RADIAN), schema="IFC4X3_ADD2"):
        self.lines, self.unit, self.schema = [], unit, schema
        assignment = self.add(f"IFCUNITASSIGNMENT(({','.join(map(self.add, units))}))")
        self.add(f"IFCPROJECT('p',$,'Project; #1=IFCSIGNAL(',$,$,$,$,$,{assignment})")

    def add(self, entity):
        self.lines.append(entity)
        return f"#{len(self.lines)}"

    def m(self, *lengths):
        return ",".join(f"{length / self.unit:.9f}" for length in lengths)

    def on_the_map(self, conversion=f"{ORIGIN.real},{ORIGIN.imag},0.,$,$,$", crs="'EPSG:25832',$,$,$,$,$,$"):
        self.add(f"IFCMAPCONVERSION($,{self.add(f'IFCPROJECTEDCRS({crs})')},{conversion})")
        return self

    def nest(self, whole, parts):
        self.add(f"IFCRELNESTS('n',$,$,$,{whole},({','.join(parts)}))")

    def placed(self, place, z=0.0, angle=0.0, within="$"):
        point = self.add(f"IFCCARTESIANPOINT(({self.m(place.real, place.imag, z)}))")
        along = self.add(f"IFCDIRECTION(({cmath.rect(1, angle).real},{cmath.rect(1, angle).imag},0.))")
        return self.add(f"IFCLOCALPLACEMENT({within},{self.add(f'IFCAXIS2PLACEMENT3D({point},$,{along})')})")

    def along(self, distance, left=0.0, above=0.0):
        point = (
            f"IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({self.m(distance)}),{self.m(left, above)},$,{self.curve})"
        )
        return self.add(f"IFCLINEARPLACEMENT($,{self.add(f'IFCAXIS2PLACEMENTLINEAR({self.add(point)},$,$)')},$)")

    def alignment(self, *plan, name="A", placement="$"):
        """Each segment is its type, start, direction, two radii, length, and perhaps a height of gravity."""
        self.curve = self.add("IFCGRADIENTCURVE((),.F.,$,$)")
        drawing = self.add(f"IFCSHAPEREPRESENTATION($,'Axis','Curve3D',({self.curve}))")
        shape = self.add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({drawing}))")
        self.last = self.add(f"IFCALIGNMENT('a',$,'{name}',$,$,{placement},{shape},$)")
        rows = []
        for kind, start, direction, first, last, length, *height in plan or [("LINE", 0j, 0, 0, 0, 3000)]:
            point = self.add(f"IFCCARTESIANPOINT(({self.m(start.real, start.imag)}))")
            rows.append(f"{point},{direction:.12f},{self.m(first, last, length)},{self.m(*height) or '$'},.{kind}.")
        return self._layout("HORIZONTAL", rows)

    def vertical(self, *segments):
        """Each is its type, start, length, height, and two gradients."""
        rows = [f"{self.m(*lengths)},{first:.6f},{last:.6f},$,.{kind}." for kind, *lengths, first, last in segments]
        return self._layout("VERTICAL", rows)

    def cant(self, *segments):
        """Each is its type, start, length, and the right rail's height at both ends."""
        rows = [f"{self.m(start, length, 0, 0, *right)},.{kind}." for kind, start, length, *right in segments]
        return self._layout("CANT", rows)

    def _layout(self, kind, rows):
        layout = self.add(f"IFCALIGNMENT{kind}('l',$,$,$,$,$,$)")
        parameters = [self.add(f"IFCALIGNMENT{kind}SEGMENT($,$,{row})") for row in rows]
        self.nest(layout, [self.add(f"IFCALIGNMENTSEGMENT('s',$,$,$,$,$,$,{each})") for each in parameters])
        self.nest(self.last, [layout])
        return self

    def properties(self, owner, **values):
        listed = [self.add(f"IFCPROPERTYSINGLEVALUE('{name}',$,{value},$)") for name, value in values.items()]
        group = self.add(f"IFCPROPERTYSET('s',$,'Pset',$,({','.join(listed)}))")
        self.add(f"IFCRELDEFINESBYPROPERTIES('d',$,$,$,({owner}),{group})")
        return self

    def station(self, distance, kind="STATION", more=None, **stations):
        referent = self.add(f"IFCREFERENT('r',$,$,$,$,{self.along(distance)},$,.{kind}.)")
        self.nest(self.last, [referent])
        lengths = {name: f"IFCLENGTHMEASURE({self.m(value)})" for name, value in stations.items()}
        return self.properties(referent, **lengths, **more or {})

    def signal(self, name, placement, **texts):
        signal = self.add(f"IFCSIGNAL('g{len(self.lines)}',$,'{name}',$,$,{placement},$,$,.VISUAL.)")
        return self.properties(signal, **{key: f"IFCLABEL('{text}')" for key, text in texts.items()})

    def text(self):
        data = "".join(f"#{number}= {line};\n" for number, line in enumerate(self.lines, 1))
        head = f"ISO-10303-21;\nHEADER;\n/* it's; a comment */\nFILE_SCHEMA(('{self.schema}'));\nENDSEC;\n"
        return f"{head}DATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"
