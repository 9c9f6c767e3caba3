"""Give every track its km scale.

The track of a line that has most posts takes its km from them. A track beside it takes the km of the point abreast, so
that a line has one km across all its tracks, and uses its own posts only where the two part.
"""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..i18n import tr
from ..problems import Problems
from ..progress import Progress
from .km import Km
from .network import Network, Position, Track
from .polyline import dot, least_of_each, unit
from .posts import CONTRADICTION, Post, Sighted, anchors_from_m, anchors_from_posts, own_sense, posts_by_track, sense_of
from .scale import KmAnchor, KmRun, KmScale, merged, misfit, runs_through

ABREAST = 60.0  # tracks this close, and parallel, share their km
_PARALLEL = 0.8  # cosine
_STEP = 20.0
_GAP = 200.0  # the km are carried across a hole in the data up to this long


class Beside(NamedTuple):
    """A stretch along which one track runs beside another that has a scale."""

    s: np.ndarray
    other: Track
    scale: KmScale
    other_t: np.ndarray

    @property
    def sense(self) -> int:
        return 1 if self.other_t[-1] > self.other_t[0] else -1


def calibrate(network: Network, posts: list[Post], problems: Problems, progress: Progress) -> None:
    progress.stop_if_cancelled()
    calibration = _Calibration(network, posts, problems)
    progress.stop_if_cancelled()
    calibration.run(progress)


class _Calibration:
    def __init__(self, network: Network, posts: list[Post], problems: Problems) -> None:
        self.network, self.problems = network, problems
        self.posts = posts_by_track(network, posts, problems)
        self.posted = {track.line for track in self.posts}
        self.lines: dict[str | None, int] = {}  # those that have a scale, numbered
        self.line_number = np.full(len(network.tracks), -1)
        self.rank = np.full(len(network.tracks), -1)
        self.made = 0

    def run(self, progress: Progress) -> None:
        waiting = sorted(self.network.tracks, key=self._precedence)
        waiting = self._spread([track for track in progress.each(waiting) if not self._derive(track)], progress)
        surveyed = set(self.lines)
        for track in waiting:
            progress.stop_if_cancelled()
            if track.scale or self._derive(track):
                continue
            label, start = track.sections[0].label, track.xy[0]
            if sighted := self.posts.get(track):
                self._set(track, 1, anchors_from_posts(sighted, 1, self.problems), [])
                message = tr("One km post cannot tell which way the km grow: they are taken to grow as it is drawn.")
            elif track.line in surveyed or (track.line is None and surveyed):
                message = tr("It has no km: no post stands by it, and it meets no track of its line that has one.")
            else:
                self._set(track, 1, [KmAnchor(0.0, Km(0.0), Km(0.0))], [])
                message = tr("There are no km posts or M values here, so the km count from this end of the line.")
            self.problems.add("tracks", label, message, start)
            if track.scale:
                self._spread([other for other in waiting if other.line == track.line and not other.scale], progress)

    def _spread(self, waiting: list[Track], progress: Progress) -> list[Track]:
        """Pass the km on from track to track for as long as that reaches new ones."""
        while True:
            left = [track for track in progress.unseen().each(waiting) if not self._derive(track)]
            if len(left) == len(waiting):
                return left
            waiting = left

    def _precedence(self, track: Track) -> tuple:
        own_posts = sum(one.nearest for one in self.posts.get(track, ()))
        return track.line is None, track.is_mostly_service(), -own_posts, -round(track.length, 1)

    def _derive(self, track: Track) -> bool:
        sighted = self.posts.get(track, [])
        sense = sense_of(sighted)
        if track.line not in self.posted and (measured := anchors_from_m(track)):
            self._set(track, *measured, [])
            return True
        beside = [stretch for stretch in self._beside(track) if not _contradicted(stretch, sighted)]
        # Where trains reverse, the km of the two legs run against each other.
        known = own_sense(sighted)
        if not known and (known := _sense_after_reversing(track, sighted)):
            sighted = [one for one in sighted if one.nearest]
        if known:
            sense, beside = known, [stretch for stretch in beside if stretch.sense == known]
        if beside:
            sense = 1 if sum(stretch.sense * np.ptp(stretch.s) for stretch in beside) >= 0 else -1
            beside = [stretch for stretch in beside if stretch.sense == sense][::sense]
        if sense is not None:
            apart = [one for one in sighted if not any(b.s[0] - _STEP <= one.s <= b.s[-1] + _STEP for b in beside)]
            self._set(track, sense, anchors_from_posts(apart, sense, self.problems) if apart else [], beside)
            return True
        return self._carry_on(track, sighted)

    def _line_of(self, track: Track) -> str | None:
        return track.line or next((one.post.line for one in self.posts.get(track, ()) if one.post.line), None)

    def _beside(self, track: Track) -> list[Beside]:
        line, index = self._line_of(track), self.network.index
        if not self.lines or (line is not None and line not in self.lines):
            return []
        s = np.linspace(0, track.length, int(track.length / _STEP) + 2)
        points = track.points(s)
        near = index.lines_within(points, ABREAST)
        near = near.take(self.rank[near.line] >= 0)
        heading = unit(index.step[near.segment])
        foot = index.start[near.segment] + heading * (near.along - index.along[near.segment])[:, None]
        square = np.abs(dot(points[near.point] - foot, heading)) <= 0.2 * near.distance + 0.1  # not past its end
        near = near.take(square & (np.abs(dot(track.headings(s)[near.point], heading)) >= _PARALLEL))
        if not len(near.point):
            return []
        if line is None:
            number = Counter(self.line_number[near.nearest().line].tolist()).most_common(1)[0][0]
        else:
            number = self.lines[line]
        near = near.take(self.line_number[near.line] == number)
        near = near.take(least_of_each(near.point, self.rank[near.line]))
        pace = np.diff(near.along) / (s[1] - s[0])
        steady = (np.diff(near.point) == 1) & (np.diff(near.line) == 0) & (np.abs(pace) > 0.3) & (np.abs(pace) < 3)
        kind = np.where(steady, np.sign(pace), 0)
        found = []
        for first, end in pairwise([0, *(np.flatnonzero(np.diff(kind)) + 1), len(kind)]):
            other = self.network.tracks[near.line[first]] if end > first and kind[first] else None
            if other and other.scale:
                part = slice(first, end + 1)
                found.append(Beside(s[near.point[part]], other, other.scale, other.scale.sense * near.along[part]))
        return found

    def _carry_on(self, track: Track, sighted: list[Sighted]) -> bool:
        """Continue the km of a track that ends where this one starts."""
        line = self._line_of(track)
        for way in (-1, 1):
            end = Position(track, track.end(way), way)
            for other in self._continuations(end):
                if not other.track.scale or line not in (None, other.line):
                    continue
                onward = other.way * other.track.scale.sense  # +1 where the km grow off this end
                km = other.track.scale.km_at(other.s)
                km = km._replace(chainage=km.chainage - onward * float(np.hypot(*(other.point() - end.point()))))
                sense = way * onward
                anchors = anchors_from_posts(sighted, sense, self.problems) if sighted else []
                if all(abs(anchor.t - sense * end.s) > _STEP for anchor in anchors):
                    anchors = sorted([*anchors, KmAnchor(sense * end.s, km, km)], key=lambda anchor: anchor.t)
                self._set(track, sense, anchors, [], (other, end.s))
                return True
        return False

    def _continuations(self, end: Position) -> list[Position]:
        if joined := end.track.turnouts.get((end.s, end.way)):
            return joined
        found = []
        for _, other in self.network.near(end.point(), _GAP):
            way = 1 if other.s == 0 else -1
            if other.track is not end.track and other.s == other.track.end(-way):
                other = other._replace(way=way)
                if other.heading() @ end.heading() > _PARALLEL and (other.point() - end.point()) @ end.heading() > -1:
                    found.append(other)
        return found

    def _set(
        self,
        track: Track,
        sense: int,
        anchors: list[KmAnchor],
        beside: list[Beside],
        meets: tuple[Position, float] | None = None,
    ) -> None:
        """`meets` is the place on another track that the km come from, and its s on this one."""
        runs: list[KmRun] = []
        low, high = sorted((0.0, sense * track.length))
        reached: list[KmAnchor] = []
        for stretch in beside:
            shared = _shared_runs(stretch, sense)
            start = _anchor_at(shared[0], 0)
            own = [a for a in anchors if (not reached or a.t > low) and a.t < start.t]
            runs += self._fitted(track, sense, [*reached, *own, start], low, start.t) + shared
            reached = [_anchor_at(shared[-1], -1)]
            low = reached[0].t
        runs += self._fitted(track, sense, [*reached, *(a for a in anchors if not reached or a.t > low)], low, high)

        if beside:
            first = beside[0]
            meets = Position(first.other, first.scale.sense * first.other_t[0]), first.s[0]
        line = meets[0].line if meets else self._line_of(track)
        follows = meets and (meets[0].track.index, float(meets[0].s), float(meets[1]))
        borrowed = track.line is None and bool(meets) and not any(anchor.label for anchor in anchors)
        abreast = [(float(stretch.s[0]), float(stretch.s[-1])) for stretch in beside]
        track.scale = KmScale(line, sense, merged(runs), self.made, follows, abreast, borrowed)
        self.line_number[track.index] = self.lines.setdefault(line, len(self.lines))
        self.rank[track.index] = self.made
        self.made += 1

    def _fitted(self, track: Track, sense: int, anchors: list[KmAnchor], low: float, high: float) -> list[KmRun]:
        for earlier, later in pairwise(anchors):
            if excess := misfit(earlier, later):
                message = tr(
                    "From km {start} to km {end} the track is {length:.0f} m long, {excess:+.0f} m on what the km "
                    "say. The km there are measured from {start}.",
                    start=earlier.ahead,
                    end=later.back,
                    length=later.t - earlier.t,
                    excess=excess,
                )
                label = later.label or earlier.label
                layer = "km_posts" if label else "tracks"
                place = track.points(sense * later.t)
                self.problems.add(layer, label or track.section_at(sense * later.t).label, message, place)
        return runs_through(anchors, low, high)


def _sense_after_reversing(track: Track, sighted: list[Sighted]) -> int | None:
    """For a track with one post, which fits only if the km run on past its switch, turn, and come back to it."""
    own = [one for one in sighted if one.nearest]
    for way in (-1, 1) if len(own) == 1 else ():
        length = abs(own[0].s - track.end(way))
        for other in track.turnouts.get((track.end(way), way), ()):
            if (scale := other.track.scale) and own[0].post.line in (None, scale.line):
                onward = other.way * scale.sense  # +1 where the km grow off this end
                turning = onward * (own[0].post.km.chainage - scale.km_at(other.s).chainage) - length
                headshunt = abs(other.track.end(other.way) - other.s)
                if length > CONTRADICTION and -CONTRADICTION < turning < 2 * headshunt + CONTRADICTION:
                    return -way * onward if other.track.is_dead_end(other.way) else None
    return None


def _contradicted(stretch: Beside, sighted: list[Sighted]) -> bool:
    own = [one for one in sighted if one.nearest and stretch.s[0] <= one.s <= stretch.s[-1]]
    if len(own) < 2:
        return False
    other_t = np.interp([one.s for one in own], stretch.s, stretch.other_t)
    shared, _ = stretch.scale.kms_at(stretch.scale.sense * other_t)
    return bool(np.abs(shared - [one.post.km.chainage for one in own]).min() > CONTRADICTION)


def _shared_runs(stretch: Beside, sense: int) -> list[KmRun]:
    """The other track's km, jumps and all, as they fall on this one."""
    t, other_t = (sense * stretch.s)[::sense], stretch.other_t[::sense]
    runs = []
    for run in stretch.scale.runs:
        low, high = max(run.t[0], other_t[0]), min(run.t[-1], other_t[-1])
        if high - low > 1e-6:
            inner = [knots[np.searchsorted(knots, low) : np.searchsorted(knots, high)] for knots in (run.t, other_t)]
            knots = np.unique(np.concatenate(([low, high], *inner)))
            runs.append(KmRun(np.interp(knots, other_t, t), np.interp(knots, run.t, run.chainage), run.long_km))
    return runs


def _anchor_at(run: KmRun, end: int) -> KmAnchor:
    km = Km(float(run.chainage[end]), run.long_km)
    return KmAnchor(float(run.t[end]), km, km)
