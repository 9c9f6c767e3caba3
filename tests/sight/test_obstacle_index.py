import json
import subprocess
import sys

import numpy as np
import pytest
from shapely.geometry import LineString, box

from signal_siting.plugin.sight.box_index import BoxIndex
from signal_siting.plugin.sight.obstacles import Obstacle, Obstacles

OUTSIDE_QGIS = """
import json, sys, numpy
from signal_siting.plugin.sight.box_index import BoxIndex
boxes, windows = json.load(sys.stdin)
index = BoxIndex(numpy.array(boxes))
print(json.dumps([index.library, [index.meeting(tuple(window)) for window in windows]]))
"""


@pytest.mark.parametrize("count", [1, 1500])
def test_it_finds_each_obstacle_whose_bounds_are_met_once(count):
    random = np.random.default_rng(count)
    starts = random.integers(0, 100, (count, 2))
    edges = np.stack((starts, starts + random.integers(1, 9, (count, 2)) * (1, -1)), axis=1).astype(float)
    index = Obstacles([Obstacle(str(number), edge[None], False, 3) for number, edge in enumerate(edges)])
    bounds = [LineString(edge).envelope for edge in edges]
    for corner in (*random.integers(-10, 110, (12, 2)), starts[-1]):
        window = box(*corner, *(corner + 15))
        wanted = [str(number) for number, one in enumerate(bounds) if one.intersects(window)]
        assert [one.id for one in index.around(np.array([corner, corner + 15]))] == wanted


def test_rtree_outside_qgis_and_shapely_inside_it_give_the_same_answers(qgis_app):
    """Whole numbers, so that many boxes only touch, and some have no width."""
    random = np.random.default_rng(1)
    corners = random.integers(0, 60, (540, 2))
    boxes = np.hstack((corners, corners + random.integers(0, 8, corners.shape))).astype(float)
    boxes, windows = boxes[:500], boxes[500:].tolist()
    index = BoxIndex(boxes)
    inside = [index.meeting(tuple(window)) for window in windows]
    given = json.dumps([boxes.tolist(), windows])
    done = subprocess.run([sys.executable, "-c", OUTSIDE_QGIS], input=given, capture_output=True, text=True, check=True)
    assert index.library == "shapely" and sum(map(len, inside)) > 100
    assert json.loads(done.stdout) == ["rtree", inside]
