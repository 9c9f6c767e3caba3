"""Lines along the x axis, and the boards on them."""

from signal_siting.plugin.placing.boards import place_boards
from signal_siting.plugin.problems import Problems
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.rules.checks.context import CheckContext
from signal_siting.plugin.rules.conditions.circumstances import RailwayFacts
from signal_siting.plugin.rules.rulebook import load_rulebook
from signal_siting.plugin.settings import Settings
from signal_siting.plugin.sight.obstacles import Obstacles
from signal_siting.plugin.sight.scene import Scene
from signal_siting.plugin.track.spans import NamedSpan

from ..lines import Railway, grade, post, straight, track

BRAKES = {"deceleration": 0.7, "reaction_time": 3}


def braking(speed, to=0, gradient=0):
    v, u = speed / 3.6, to / 3.6
    return 3 * v + (v * v - u * u) / (2 * (0.7 + 9.81 * gradient / 1000))


def single(*more, speed=100, gradient=0, posts=None, grades=(), **traits):
    grades = grades or ([] if gradient is None else [grade(0, 12_000, gradient)])
    posts = posts or [post(0, 0), post(10, 10_000)]
    return Railway(track(straight(0, 10_000), speed=speed, **traits), *more, posts=posts, grades=grades)


def double(speed=100, **more):
    return single(track(straight(0, 10_000, 4), speed=speed), speed=speed, **more)


def junction(speed=100, branch_speed=100, service=None):
    """Eastbound trains from a branch join at x = 5000."""
    branch = track([(1000, -400), (5000, 0)], line="B", speed=branch_speed, service=service)
    return single(branch, speed=speed, grades=[grade(0, 10_000, 0), grade(0, 5000, 0, line="B")])


class Boards:
    """`all` leaves out the km posts and fouling markers, which every line has."""

    def __init__(self, railway, *signals, marks=(), rows=(), obstacles=None, no_go=(), book="rfi-2005", **settings):
        settings, problems = Settings().changed(settings), Problems()
        scene = Scene(railway.network, settings, obstacles=obstacles and Obstacles(obstacles))
        signalling = railway.signalling(*signals, marks=marks, settings=settings)
        zones = [NamedSpan(row.kind, *stretch) for row in rows for stretch in row.stretches]
        self.facts = RailwayFacts(CheckContext(signalling, scene, load_rulebook(book)), zones)
        placed = place_boards(self.facts, rows, no_go, problems, UNWATCHED)
        self._placed = placed
        self.all = [board for board in placed if board.rule.kind not in ("kilometre", "fouling_marker")]
        self.messages = [problem.message for problem in problems]

    def of(self, name):
        return [board for board in self._placed if board.rule.name == name]

    def on_the_axis(self, name, way, y):
        """For trains that run east (1) or west (-1), by x."""
        found = [(*board.at.point(), board) for board in self.of(name) if board.at.heading()[0] * way > 0]
        return [(round(x), board) for x, own_y, board in found if abs(own_y - y) < 0.01 and board.at.line == "L"]

    def xs(self, name, way=1, y=0):
        return sorted(x for x, _ in self.on_the_axis(name, way, y))

    def texts(self, name, way=1, y=0):
        return {x: board.text for x, board in self.on_the_axis(name, way, y)}

    def on_the_branch(self, name):
        """Distances from the junction."""
        return sorted(round(board.at.track.length - board.at.s) for board in self.of(name) if board.at.line == "B")
