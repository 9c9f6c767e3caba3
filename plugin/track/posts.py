"""Km posts, and M values, as anchors for a track's km scale."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..i18n import tr
from ..problems import Problems
from .km import Km
from .network import Network, Track
from .posts_in_doubt import drop_misplaced, drop_out_of_order, scatter_of
from .scale import STRETCH_METRES, STRETCH_SHARE, KmAnchor

POST_REACH = 100.0  # a post further than this from every track is not this network's
CONTRADICTION = 100.0  # a post whose km differs by this much from a track's belongs to another leg of the line
_SHARED_WITHIN = 30.0  # a post also serves the tracks that are this little further off than the nearest
_ONE_PLACE = 2.0
_LEAST_JUMP = 3.0


class Post(NamedTuple):
    """A km post as the user gives it."""

    label: str
    line: str | None
    xy: np.ndarray
    km: Km
    km_back: Km | None = None


class Sighted(NamedTuple):
    """A post as one track passes it."""

    s: float
    post: Post
    distance: float
    nearest: bool  # no other track is closer to it


def posts_by_track(network: Network, posts: list[Post], problems: Problems) -> dict[Track, list[Sighted]]:
    found: dict[Track, list[Sighted]] = defaultdict(list)
    points = np.array([post.xy for post in posts]).reshape(-1, 2)
    for post, near in zip(posts, network.near_each(points, POST_REACH), strict=True):
        own = [(gap, at) for gap, at in near if at.track.line == post.line]
        if post.line is None and near:
            own = [(gap, at) for gap, at in near if at.track.line == near[0][1].track.line]
        elif not own or own[0][0] > near[0][0] + _SHARED_WITHIN:
            own = [(gap, at) for gap, at in near if at.track.line in (post.line, None)]
        if not own:
            message = tr(
                "Km post {km} is over {reach:g} m from any track of its line, and is not used.",
                km=post.km,
                reach=POST_REACH,
            )
            problems.add("km_posts", post.label, message, post.xy)
        for gap, at in own:
            if gap <= own[0][0] + _SHARED_WITHIN:
                past_the_end = float((post.xy - at.point()) @ at.heading()) if at.s in (0, at.track.length) else 0.0
                found[at.track].append(Sighted(at.s + past_the_end, post, gap, at is own[0][1]))
    return _on_their_own_legs({track: _of_one_line(sighted) for track, sighted in found.items()})


def _on_their_own_legs(found: dict[Track, list[Sighted]]) -> dict[Track, list[Sighted]]:
    """Where trains reverse, both legs pass the same posts. A post leaves a track if it fits only the other's km."""
    fits = {track: _fits(sighted) for track, sighted in found.items()}
    has_leg = {id(one.post) for track in found for one, fit in zip(found[track], fits[track], strict=True) if fit}
    return {
        track: kept
        for track, sighted in found.items()
        if (
            kept := [
                one
                for one, fit in zip(sighted, fits[track], strict=True)
                if fit is not False or id(one.post) not in has_leg
            ]
        )
    }


def _fits(sighted: list[Sighted]) -> list[bool | None]:
    """Whether each post agrees with one of the track's own posts near it. None if those give no km to go by."""
    own = [one for one in sighted if one.nearest]
    if (sense := own_sense(sighted)) is None:
        return [None] * len(sighted)
    places, fits = [one.s for one in own], list[bool | None]()
    for one in sighted:
        before, after = bisect_left(places, one.s - STRETCH_METRES), bisect_right(places, one.s + STRETCH_METRES)
        others = own[max(before - 3, 0) : before] + own[after : after + 3]
        fits.append(any(_agree(one, other, sense) for other in others) if others else None)
    return fits


def _agree(a: Sighted, b: Sighted, sense: int) -> bool:
    length = sense * (b.s - a.s)
    return abs(b.post.km.chainage - a.post.km.chainage - length) <= max(CONTRADICTION, STRETCH_SHARE * abs(length))


def own_sense(sighted: list[Sighted]) -> int | None:
    """As `sense_of`, but only by posts that no other track is nearer to, and whose km bear out their distance."""
    own = [one for one in sighted if one.nearest]
    pairs = [(a, b) for at, a in enumerate(own) for b in own[at + 1 : at + 4] if b.s - a.s > CONTRADICTION]
    return int(np.sign(sum(_agree(a, b, 1) - _agree(a, b, -1) for a, b in pairs))) or None


def _of_one_line(sighted: list[Sighted]) -> list[Sighted]:
    """A track that names no line may pass the posts of several."""
    lines = Counter(one.post.line for one in sighted if one.post.line is not None)
    wanted = (None, *(line for line, _ in lines.most_common(1)))
    return sorted((one for one in sighted if one.post.line in wanted), key=lambda one: one.s)


def sense_of(sighted: list[Sighted]) -> int | None:
    """Whether the km grow with s, by a vote of neighbouring posts that a jump or a wrong post cannot sway."""
    steps = [(b.s - a.s, b.post.km.chainage - a.post.km.chainage) for a, b in pairwise(sighted)]
    vote = sum(np.sign(km) * min(metres, abs(km)) / max(metres, abs(km)) for metres, km in steps if metres > _ONE_PLACE)
    return int(np.sign(vote)) or None


def anchors_from_posts(sighted: list[Sighted], sense: int, problems: Problems) -> list[KmAnchor]:
    places: list[list[Sighted]] = []
    for one in sighted[::sense]:
        if places and _same_post(places[-1][0], one):
            places[-1].append(one)
        else:
            places.append([one])
    scatter = scatter_of([KmAnchor(sense * one.s, one.post.km, one.post.km) for one, *_ in places])
    anchors: list[KmAnchor] = []
    for place, following in zip(places, [*places[1:], None], strict=True):
        after = following and (sense * following[0].s, following[0].post.km_back or following[0].post.km)
        anchor = _anchor(place, sense, anchors[-1] if anchors else None, after or None, scatter)
        anchors.append(anchor)
        for one in place:
            if min(abs(one.post.km.chainage - km.chainage) for km in (anchor.back, anchor.ahead)) >= _LEAST_JUMP:
                message = tr(
                    "Km post {km} stands beside post {other}, and is not used. If the km jump there, give km_back.",
                    km=one.post.km,
                    other=anchor.ahead,
                )
                problems.add("km_posts", one.post.label, message, one.post.xy)
    where = {one.post.label: one.post.xy for one in sighted}
    for stray in drop_out_of_order(anchors):
        message = tr("Km post {km} is out of order with its neighbours, and is not used.", km=stray.ahead)
        problems.add("km_posts", stray.label, message, where[str(stray.label)])
    for stray, error in drop_misplaced(anchors):
        message = tr(
            "Km post {km} stands {error:.0f} m from where its neighbours put that km, and is not used.",
            km=stray.ahead,
            error=error,
        )
        problems.add("km_posts", stray.label, message, where[str(stray.label)])
    return anchors


def _same_post(a: Sighted, b: Sighted) -> bool:
    """One post repeated for each track, or the two faces of a jump."""
    apart = abs(a.s - b.s)
    return apart <= _ONE_PLACE or (apart <= STRETCH_METRES and abs(a.post.km.chainage - b.post.km.chainage) < 0.5)


def _anchor(
    place: list[Sighted], sense: int, before: KmAnchor | None, after: tuple[float, Km] | None, scatter: float
) -> KmAnchor:
    """Two km in one place are a jump, unless the posts on both sides agree better with one of them alone."""
    best = min(place, key=lambda one: (one.post.km_back is None, one.distance))
    t, post = sense * best.s, best.post
    low, *_, high = sorted([post.km, *(one.post.km for one in place)], key=lambda km: km.chainage)
    if post.km_back or high.chainage - low.chainage < _LEAST_JUMP:
        return KmAnchor(t, post.km_back or post.km, post.km, post.label)

    def mismatch(pair: tuple[Km, Km]) -> float:
        behind = abs(pair[0].chainage - before.ahead.chainage - (t - before.t)) if before else 0.0
        return behind + (abs(after[1].chainage - pair[1].chainage - (after[0] - t)) if after else 0.0)

    jumps = [(low, high), (high, low)] if high.chainage - low.chainage > scatter else []
    alone = [(low, low), (high, high)] if (before and after) or not jumps else []
    return KmAnchor(t, *min(jumps + alone, key=mismatch), post.label)


def anchors_from_m(track: Track) -> tuple[int, list[KmAnchor]] | None:
    """M values in metres or in km, told apart by how fast they grow."""
    rate = (track.m[:, 1] - track.m[:, 0]) / np.maximum(np.diff(track.s), 1e-9)
    known = np.flatnonzero(np.isfinite(rate) & (rate != 0))
    if not len(known):
        return None
    usual = float(np.median(rate[known]))
    factor = next((factor for factor in (1, 1000) if 0.5 < abs(usual) * factor < 2), None)
    if factor is None:
        return None
    sense = 1 if usual > 0 else -1
    anchors: list[KmAnchor] = []
    for segment in known[::sense]:
        for s, m in zip(track.s[segment : segment + 2][::sense], track.m[segment][::sense], strict=True):
            km = Km(float(m) * factor)
            if not anchors or sense * s > anchors[-1].t:
                anchors.append(KmAnchor(sense * float(s), km, km))
            elif abs(km.chainage - anchors[-1].back.chainage) >= _LEAST_JUMP:
                anchors[-1] = anchors[-1]._replace(ahead=km)
    return sense, anchors
