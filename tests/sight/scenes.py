from dataclasses import replace

import numpy as np

from signal_siting.plugin.settings import Settings
from signal_siting.plugin.sight.bores import widenings
from signal_siting.plugin.sight.obstacles import Obstacle, Obstacles, circle, edges_of
from signal_siting.plugin.sight.scene import Scene
from signal_siting.plugin.sight.terrain import Terrain
from signal_siting.plugin.sight.view import look
from signal_siting.plugin.track.paths import straight_on

from ..lines import TRUE_GRID


class Grid:
    """A raster in memory, of a function of x and y, that remembers the largest window read."""

    name, crs = "grid", TRUE_GRID

    def __init__(self, height, pixel=(2.0, 2.0), west=-200.0, north=1200.0, width=1400.0):
        self.x = west + pixel[0] * (np.arange(int(width / pixel[0])) + 0.5)
        self.y = north - pixel[1] * (np.arange(int(width / pixel[1])) + 0.5)
        self.values = (height(*np.meshgrid(self.x, self.y)) + np.zeros((len(self.y), len(self.x)))).astype(np.float32)
        self.size, self.transform = self.values.shape[::-1], (west, pixel[0], 0, north, 0, -pixel[1])
        self.largest = 0

    def read(self, column, row, columns, rows):
        self.largest = max(self.largest, columns * rows)
        return self.values[row : row + rows, column : column + columns].copy()


def wall(points, top, id="wall", **more):
    return Obstacle(id, edges_of([np.array(points, float)]), False, top, **more)


def block(west, south, east, north, top, id="block", **more):
    ring = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)], float)
    return Obstacle(id, edges_of([ring]), True, top, **more)


def mast(centre, radius, top, id="mast"):
    return Obstacle(id, edges_of([circle(np.array(centre), radius)]), True, top)


def scene_of(railway, grid=None, obstacles=(), **settings):
    terrain = grid and Terrain(grid, railway.plane)
    return Scene(railway.network, Settings(**settings), terrain, Obstacles(list(obstacles)) if obstacles else None)


def view_of(railway, signal, grid=None, obstacles=(), search=400, required=200, **settings):
    approach = straight_on(signal.position.reversed(), search)
    scene = scene_of(railway, grid, obstacles, **settings)
    return look(replace(scene, widened_bores=widenings([signal], scene.settings)), signal, approach, required)
