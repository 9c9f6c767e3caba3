"""Made-up railways on a plane whose metres are true, so that expected values come straight from geometry."""

import numpy as np
from pyproj import CRS

from signal_siting.plugin.problems import Problems
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.settings import Settings
from signal_siting.plugin.signalling.model import Infrastructure, Signalling
from signal_siting.plugin.track.addresses import Addresses
from signal_siting.plugin.track.assembly import build_network
from signal_siting.plugin.track.calibration import calibrate
from signal_siting.plugin.track.centreline import Centreline, Traits
from signal_siting.plugin.track.gradients import Grade
from signal_siting.plugin.track.km import Km, parse_km
from signal_siting.plugin.track.layout import Layout
from signal_siting.plugin.track.levelling import level
from signal_siting.plugin.track.plane import Plane
from signal_siting.plugin.track.posts import Post
from signal_siting.plugin.track.switches import switch_marks
from signal_siting.plugin.track.trackside import Mark, Signal

# Within 20 km of its origin this grid's scale is true to 3 parts in a million.
TRUE_GRID = CRS.from_proj4("+proj=sterea +lat_0=45 +lon_0=10 +ellps=GRS80")


def straight(start, end, y=0.0):
    return [(start, y), (end, y)]


def arc(radius, length, step=2.0, inset=0.0):
    """From the origin, heading east and turning left; `inset` gives the parallel that far to the left."""
    angles = np.linspace(0, length / radius, int(length / step) + 1)
    return np.column_stack(((radius - inset) * np.sin(angles), radius - (radius - inset) * np.cos(angles)))


def loop(start, end, y=4.5, lead=45.0):
    """A passing loop off a track along the x axis, with its toes at start and end."""
    return [(start, 0), (start + lead, y), (end - lead, y), (end, 0)]


def track(points, line="L", **traits):
    points = np.array(points, float)
    extra = np.full((len(points), 4), np.nan)
    extra[:, : points.shape[1]] = points
    return Centreline("", 0, line, Traits(**traits), extra[:, :2], extra[:, 2], extra[:, 3])


def post(km, x, y=0.0, line="L", back=None):
    return Post(str(km), line, np.array((x, y), float), parse_km(km), back and parse_km(back))


def grade(start, end, gradient, elevation=None, radius=None, line="L"):
    """A row of the gradient table, between two chainages in metres."""
    return Grade(f"{start}", line, None, (Km(start), Km(end)), gradient, (elevation, None), (radius, None))


class Railway:
    """Without posts the km count from the start of each line's longest track."""

    def __init__(self, *tracks, posts=(), grades=(), slips=(), ground=None):
        self.problems = Problems()
        for row, one in enumerate(tracks):
            one.label, one.row = str(row + 1), row
        self.plane = Plane(TRUE_GRID, np.zeros((1, 2)))
        self.network = build_network(
            self.plane, list(tracks), np.array(slips, float).reshape(-1, 2), self.problems, UNWATCHED
        )
        calibrate(self.network, list(posts), self.problems, UNWATCHED)
        level(self.network, list(grades), ground and ground(self.plane), self.problems, UNWATCHED)
        self.addresses = Addresses(self.network)

    def at(self, x, y=0.0, eastward=True):
        """The nearest place on any track."""
        position = self.network.near(np.array((x, y), float), 50.0)[0][1]
        return position if (position.heading()[0] > 0) == eastward else position.reversed()

    def signal(self, id, kind, x, y=0.0, eastward=True, side="left", **more):
        return Signal(id, kind, self.at(x, y, eastward), side=side, **more)

    def mark(self, id, kind, x, y=0.0, width=None, **more):
        return Mark(id, kind, self.at(x, y), setback=(width or 0) / 2, width=width, **more)

    def layout(self, *signals, marks=(), settings=None):
        spacing = (settings or Settings()).fouling_spacing
        return Layout(self.network, switch_marks(self.network, spacing, list(marks), UNWATCHED), signals)

    def signalling(self, *signals, marks=(), settings=None, areas=(), neutral=()):
        layout = self.layout(*signals, marks=marks, settings=settings)
        signalling = Signalling(layout, Infrastructure(layout, settings or Settings(), areas, neutral))
        signalling.infer_functions()
        return signalling

    def messages(self, layer):
        return [problem.message for problem in self.problems if problem.layer == layer]
