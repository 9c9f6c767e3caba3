"""The layers that show what a driver sees."""

from collections.abc import Iterable

import numpy as np
from shapely.geometry import MultiPolygon, Polygon

from ...data.survey import Survey
from ...progress import Progress
from ...rules.finding import Finding
from ...sight.keep_clear import area_to_keep_clear
from ...sight.rays import Visibility
from ...track.network import Network
from ..output_layer import Output, PackedLayer, layer_of
from .row_geometry import Rows, drawn, drawn_along, rounded


def sight_layers(findings: Iterable[Finding], network: Network, progress: Progress) -> dict[str, PackedLayer]:
    """Each signal's governing approach."""
    layers: dict[str, Rows] = {"approaches": [], "sight_lines": [], "obstructions": []}
    for finding in progress.part(0, 0.5).each([finding for finding in findings if finding.views]):
        view = finding.views[0]
        common = {"signal": finding.signal, "blocked_by": view.blocked_by, "verdict": finding.verdict}
        layers["sight_lines"].append(common | {"distance": rounded(view.seen), "geometry": view.limiting_line()})
        if obstruction := view.obstruction:
            km = view.approach.position(obstruction.before).km
            place = {"km": km and str(km), "excess": rounded(obstruction.excess, 2), "geometry": obstruction.xy}
            layers["obstructions"].append(common | place)
        layers["approaches"] += [
            {
                "signal": finding.signal,
                "state": state.name.lower(),
                "blocked_by": cause if state is Visibility.HIDDEN else None,
                "from_distance": rounded(end),
                "to_distance": rounded(start),
                "geometry": view.approach.cut(start, end).reversed(),
            }
            for start, end, state, cause in view.parts
        ]
    return {
        "approaches": drawn_along("approaches", layers.pop("approaches"), network, progress.part(0.5, 1)),
        **{name: drawn(name, rows, network.plane, progress=progress.unseen()) for name, rows in layers.items()},
    }


def keep_clear_layer(findings: Iterable[Finding], survey: Survey, progress: Progress) -> Output:
    plane, rows = survey.network.plane, []
    for finding in progress.each([finding for finding in findings if finding.views]):
        if not finding.required:
            survey.problems.add("signals", finding.signal, finding.message, finding.views[0].lamp)
            continue
        area, lowest = area_to_keep_clear(survey.scene, list(finding.views), finding.required)
        outlines = ([one.exterior, *one.interiors] for one in area.geoms)
        parts = ([plane.unproject(np.array(ring.coords)) for ring in rings] for rings in outlines)
        area = MultiPolygon([Polygon(shell, holes) for shell, *holes in parts])
        rows.append(
            {"signal": finding.signal, "distance": finding.required, "lowest": round(lowest, 2), "geometry": area}
        )
    return layer_of("keep_clear", rows, plane.crs)
