"""A made-up line with a checker on it."""

import numpy as np

from signal_siting.plugin.rules.checker import Checker
from signal_siting.plugin.rules.rulebook import load_rulebook
from signal_siting.plugin.settings import Settings
from signal_siting.plugin.sight.obstacles import Obstacle, Obstacles, edges_of
from signal_siting.plugin.sight.scene import Scene

from ..lines import Railway, track

RFI, FS54, FS32, CIRCUM, SWISS = "rfi-2005", "fs-1954", "fs-32", "circumvesuviana-2011", "ch-r300"
BRAKES = {"deceleration": 0.5, "reaction_time": 2}  # from 72 km/h on the level: 40 + 400 m
START, END = -6000, 9000


def graded(points, gradient=0.0, **traits):
    """A track whose rail rises eastward at so many per mille; None leaves it unknown."""
    return track([(x, y, np.nan if gradient is None else 500 + x * gradient / 1000) for x, y in points], **traits)


def line(*others, speed=100, gradient=0.0, start=START, end=END, **traits):
    """A straight track along the x axis, and any others."""
    return Railway(graded([(start, 0), (end, 0)], gradient, speed=speed, **traits), *others)


def parallel(y, **traits):
    return graded([(START, y), (END, y)], speed=100, **traits)


def buffer_stop(railway, x, y=0.0, eastward=True):
    at = railway.at(x, y, eastward)
    at.track.buffered.add(at.way)
    return railway.mark("buffer", "buffer_stop", x, y)


def screen(x):
    """A wall across the line, which hides from further west all that stands east of it."""
    return Obstacle("screen", edges_of([np.array([(x, -10.0), (x, 10.0)])]), False, 30.0)


class Bench:
    def __init__(self, railway, *signals, book=RFI, marks=(), obstacles=(), derogations=(), neutral=(), **settings):
        rulebook = load_rulebook(book)
        self.settings = Settings().changed(rulebook.settings).changed(settings)
        self.signalling = railway.signalling(*signals, marks=marks, settings=self.settings, neutral=neutral)
        self.layout = self.signalling.layout
        scene = Scene(railway.network, self.settings, None, Obstacles(list(obstacles)) if obstacles else None)
        self.checker = Checker(self.signalling, scene, rulebook, derogations)

    def all(self, signal, rule):
        return self.checker.check(self.layout.signals[signal], [rule])

    def one(self, signal, rule):
        (finding,) = self.all(signal, rule)
        return finding

    def verdicts(self, signal, rule):
        return {finding.other: finding.verdict for finding in self.all(signal, rule)}


def pair(railway, first, second, distance, functions=(None, None), **more):
    """The signals A, at the origin, and B."""
    a = railway.signal("A", first, 0, function=functions[0])
    return Bench(railway, a, railway.signal("B", second, distance, function=functions[1]), **more)


def around(limit, below, at_least="pass"):
    """Distances short of a limit, on it and beyond it, with their verdicts."""
    return [(limit - 0.2, below), (limit, at_least), (limit + 0.2, at_least)]
