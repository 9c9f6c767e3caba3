"""Seeded random stations on the x axis, of which the tests know the entries from the way they were drawn."""

import random
from typing import NamedTuple

from signal_siting.plugin.track.network import Position
from signal_siting.plugin.track.trackside import Signal

from .rules.bench import END, START, graded, line

SOUTH = -4.0  # the second track of a double line


class RandomStation(NamedTuple):
    railway: object
    marks: list
    entries: list  # the x and y of the first switch of each running track, and whether trains come to it eastward

    def scattered_signals(self, rng, count):
        """Of any kind, anywhere near the station, with no regard for the rules."""
        signals = []
        for number in range(count):
            track = rng.choice(self.railway.network.tracks)
            s = rng.uniform(4500, 9000) if track.length > 10_000 else rng.uniform(0, track.length)
            kind = rng.choice(["main", "main", "combined", "distant"])
            signals.append(Signal(f"R{number}", kind, Position(track, s, rng.choice((1, -1))), side="above"))
        return signals


def random_station(seed):
    rng = random.Random(seed)
    length, speed, is_double = rng.randrange(650, 1300), rng.choice((60, 100, 140)), rng.random() < 0.6
    switches = {0.0: [0, length], SOUTH: []}
    tracks = [graded([(0, 0), (55, 5), (length - 55, 5), (length, 0)], speed=60, service=rng.choice((None, "siding")))]
    if rng.random() < 0.5:
        tracks.append(graded([(90, 5), (145, 10), (length - 145, 10), (length - 90, 5)], speed=30))
    elif rng.random() < 0.6:
        tracks.append(graded([(120, 5), (175, 10), (400, 10)], speed=25, service="yard"))
    if is_double:
        tracks.append(graded([(START, SOUTH), (END, SOUTH)], speed=speed))
        for x in (-rng.randrange(120, 300), length + rng.randrange(60, 250)):
            first, second = rng.sample((0.0, SOUTH), 2)
            tracks.append(graded([(x, first), (x + 50, second)], speed=60, service="crossover"))
            switches[first].append(x)
            switches[second].append(x + 50)
    outer = SOUTH if is_double else 0.0
    if rng.random() < 0.4:
        start = rng.randrange(60, 150)
        points = [(start, 0), (start + 55, -5), (length - 105, -5), (length - 50, 0)]
        tracks.append(graded([(x, outer + y) for x, y in points], speed=60))
    entries = []
    if rng.random() < 0.4:
        x = length + rng.randrange(340, 500)
        tracks.append(graded([(x, outer), (x + 4000, outer - 400)], speed=80, line="B"))
        switches[outer].append(x)
        entries.append((x, outer, False))
    entries += [end for y, xs in switches.items() if xs for end in ((min(xs), y, True), (max(xs), y, False))]
    railway = line(*tracks, speed=speed, gradient=0.0)
    roads = rng.sample((-1400, -700, length + 900, length + 1600), rng.randrange(3))
    marks = [
        railway.mark(f"PL{x}", "level_crossing", x, y, width=8, barriers=True)
        for x in roads
        for y in ((0, SOUTH) if is_double else (0,))
    ]
    return RandomStation(railway, marks, sorted(entries))
