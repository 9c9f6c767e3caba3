"""The engine against a slow ray tracer that shares none of its method: march along each line of sight and look."""

import numpy as np
import pytest
from pytest import approx

from ..lines import Railway, grade, track
from .scenes import Grid, block, mast, view_of, wall

LENGTH, SIGNAL, SEARCH = 500, 450, 300


class World:
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.s = np.arange(0, LENGTH + 1, 2.0)
        curvature = np.where(self.s < random.uniform(200, 400), *random.uniform(-1 / 300, 1 / 300, 2))
        heading = np.cumsum(curvature) * 2 + random.uniform(0.3, 0.9)
        self.left = np.column_stack((-np.sin(heading), np.cos(heading)))
        self.xy = np.vstack(((0, 0), np.cumsum(2 * np.column_stack((np.cos(heading), np.sin(heading)))[:-1], axis=0)))
        summit, (first, second) = 2 * round(random.uniform(100, 200)), random.uniform(-25, 25, 2)
        self.z = 100 + (first * np.minimum(self.s, summit) + second * np.maximum(self.s - summit, 0)) / 1000
        grades = [grade(0, summit, first, 100), grade(summit, LENGTH, second)]
        self.railway = Railway(track(self.xy), grades=grades)

        waves = [(random.normal(0, 0.04, 2), random.uniform(0, 6), random.uniform(0.5, 1.8)) for _ in range(6)]
        level = self.z[len(self.z) * 3 // 5] - random.uniform(0, 4)

        def height(x, y):
            """Hills that come down to the rail along the track, as a true terrain model's do."""
            hills = level + sum(size * np.sin(k[0] * x + k[1] * y + phase) for k, phase, size in waves)
            near = self.railway.network.index.nearest(np.column_stack((x.ravel(), y.ravel())), 9.0)
            rail = self.railway.network.tracks[0].profile.elevation(near.along)
            hills.flat[near.point] += (rail - hills.flat[near.point]) * np.clip((9 - near.distance) / 3, 0, 1)
            return hills

        self.grid = Grid(height, random.choice([2.0, 3.0, 4.0], 2), west=-350, north=600, width=950)
        self.boxes = [self.box() for _ in range(5)]
        side = random.choice(["left", "right"])
        self.signal = self.railway.signal("S", "main", *self.xy[SIGNAL // 2], side=side)
        if self.signal.position.way < 0:
            self.signal = self.railway.signal("S", "main", *self.xy[SIGNAL // 2], side=side, eastward=False)
        self.lamp = np.append(self.signal.position.point(2.5 if side == "left" else -2.5), self.z[SIGNAL // 2] + 4.5)

    def beside(self, least):
        at = self.random.integers(80, 215)
        return self.xy[at] + self.left[at] * self.random.choice([-1, 1]) * self.random.uniform(least, 30)

    def box(self):
        centre, half = self.beside(11), self.random.uniform(0.5, 4, 2)
        bottom = self.random.choice([-np.inf, self.random.uniform(2, 5)])
        return (*(centre - half), *(centre + half), max(bottom, 0) + self.random.uniform(1, 8), bottom)

    def obstacles(self):
        return [block(*box[:5], bottom=box[5]) for box in self.boxes]

    def ground(self, points):
        gaps = np.hypot(*(points[:, None] - self.xy).transpose(2, 0, 1))
        nearest = np.clip(gaps.argmin(axis=1), 1, len(self.s) - 2)
        ahead = (self.xy[nearest + 1] - self.xy[nearest - 1]) / 4
        reach = points - self.xy[nearest]
        rail = np.interp(self.s[nearest] + (reach * ahead).sum(axis=1), self.s, self.z)
        on_formation = np.abs(reach[:, 0] * ahead[:, 1] - reach[:, 1] * ahead[:, 0]) <= 4
        grid = self.grid
        column, row = (
            np.interp(points[:, 0], grid.x, range(len(grid.x))),
            np.interp(-points[:, 1], -grid.y, range(len(grid.y))),
        )
        (i, u), (j, v) = ((whole.astype(int), part) for whole, part in (divmod(column, 1), divmod(row, 1)))
        cell = grid.values
        terrain = (1 - v) * ((1 - u) * cell[j, i] + u * cell[j, i + 1]) + v * (
            (1 - u) * cell[j + 1, i] + u * cell[j + 1, i + 1]
        )
        return np.where(on_formation, rail, terrain)

    def is_hidden_from(self, distance):
        eye = np.array([np.interp(SIGNAL - distance, self.s, column) for column in (*self.xy.T, self.z + 2.5)])
        x, y, z = np.linspace(eye, self.lamp, int(distance * 2) + 2).T
        above = z - self.ground(np.column_stack((x, y)))
        return (above < 0).any() or any(
            ((x >= west) & (x <= east) & (y >= south) & (y <= north) & (above <= top) & (above >= bottom)).any()
            for west, south, east, north, top, bottom in self.boxes
        )

    def sighting_distance(self):
        return next((distance - 0.5 for distance in range(1, SEARCH + 1) if self.is_hidden_from(distance)), SEARCH)


@pytest.mark.parametrize("seed", range(16))
def test_the_engine_agrees_with_the_plain_tracer(seed):
    world = World(seed)
    view = view_of(world.railway, world.signal, world.grid, world.obstacles(), search=SEARCH)
    assert view.seen == approx(world.sighting_distance(), abs=2)
    assert min(view.possible, SEARCH) == approx(view.seen, abs=2)


@pytest.mark.parametrize("seed", range(16))
def test_adding_an_obstacle_never_lengthens_a_view(seed):
    world = World(seed)
    obstacles, lengths = [], []
    for number in range(8):
        lengths.append(view_of(world.railway, world.signal, world.grid, obstacles, search=SEARCH).seen)
        top = world.random.uniform(1, 9)
        kinds = mast(world.beside(3), 0.2, top), wall([world.beside(3), world.beside(3)], top), block(*world.box()[:5])
        obstacles.append(kinds[number % 3])
    assert lengths == sorted(lengths, reverse=True)
