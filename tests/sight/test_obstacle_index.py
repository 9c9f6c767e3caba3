import numpy as np
import pytest
from shapely.geometry import LineString, box

from signal_siting.plugin.sight.obstacles import Obstacle, Obstacles


@pytest.mark.parametrize("count", [1, 127, 128, 129, 1500])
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
