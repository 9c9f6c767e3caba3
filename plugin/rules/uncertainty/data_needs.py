"""What to supply or mend, ranked by the findings that wait on it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace

from ...i18n import tr
from ...problems import DataNeed
from ...settings import Settings
from ...track.gaps import GRADIENT, SPEED
from ...track.layout import Layout
from ...track.network import Position
from ...track.paths import Ending, Leg, TrackPath, straight_on
from ...track.walking import walk
from ..finding import Finding
from ..required_distance import setting
from ..verdict import Verdict
from .missing_facts import UNKNOWNS
from .rests_on import measured_over

_Places = Iterator[tuple[str, Position]]  # each with the label of its track feature


def data_needs(findings: Iterable[Finding], layout: Layout, reach: float) -> list[tuple[DataNeed, int]]:
    """Each with the number of findings that wait on it. Every finding that is not assessed waits on at least one."""
    finder = _NeedFinder(layout, reach)
    counts = Counter({gap.need: 0 for gap in layout.gaps.all})
    for finding in findings:
        if finding.verdict is Verdict.NOT_ASSESSED:
            counts.update(dict.fromkeys(finder.of(finding), 1))
    return counts.most_common()


class _NeedFinder:
    def __init__(self, layout: Layout, reach: float) -> None:
        self._layout, self._reach = layout, reach
        self._keys = {tr(unknown.what): key for key, unknown in UNKNOWNS.items()}
        self._settings = {setting(one.name): one.name for one in fields(Settings)}
        self._marks = {mark.id: mark for mark in reversed(layout.marks)}
        self._drawn: dict[tuple[str, str | None], DataNeed] = {}  # each is drawn where it was first met
        self._on_tracks: dict[str, Callable[[list[TrackPath]], _Places]] = {
            "speed": lambda paths: _lacking("speed", paths),
            "category": lambda paths: _lacking("category", paths),
            "cab": lambda paths: _lacking("cab_signalling", paths),
            "gradient": _without_gradient,
            "edge": self._edges,
        }

    def of(self, finding: Finding) -> list[DataNeed]:
        need = finding.need or DataNeed(finding.missing or finding.message)
        if need.feature and not need.detail:
            return [self._drawn.setdefault((need.what, need.feature), need)]
        if need.xy or need.detail:
            return [need]
        if key := self._keys.get(need.what):
            need = replace(need, layer=UNKNOWNS[key].layer, setting=UNKNOWNS[key].setting)
        if name := self._settings.get(need.what):
            return [replace(need, setting=name)]
        if key == "row" or (need.setting and not need.layer):
            return [need]
        signal = self._layout.signals.get(finding.signal or "")
        paths = list(measured_over(finding)) or ([straight_on(signal.position, 0.0)] if signal else [])
        if key in self._on_tracks:
            hidden = frozenset({GRADIENT} if key == "gradient" else () if key == "edge" else {SPEED})
            if gap := self._layout.gaps.first(paths, hidden):
                return [gap.need]
            if found := [self._at(need, label, at) for label, at in self._on_tracks[key](paths)]:
                return found
        if need.layer in ("points", "tracks") and (mark := self._marks.get(finding.other or "")):
            return [self._at(need, mark.id, mark.position)]
        if key == "main_function" and (other := self._layout.signals.get(finding.other or "")):
            signal = other
        if signal:
            return [self._at(need, signal.id, signal.position)]
        return [self._at(need, finding.other, paths[0].position(paths[0].length))] if paths else [need]

    def _at(self, need: DataNeed, feature: str | None, place: Position) -> DataNeed:
        x, y = place.point().tolist()
        return self._drawn.setdefault((need.what, feature), replace(need, feature=feature, xy=(x, y)))

    def _edges(self, paths: list[TrackPath]) -> _Places:
        """The open ends at which its stretches start or stop; else the nearest one beyond them."""
        ends = [at for path in paths for at in (path.position(0).reversed(), path.position(path.length))]
        found = [way for at in ends for way in walk(at, self._reach) if way.ending is Ending.EDGE]
        nearest = min((way.length for way in found), default=0.0)
        for way in found:
            if way.length <= nearest + 0.1:
                end = way.position(way.length)
                yield end.track.section_at(end.s - end.way * 0.05).label, end


def _lacking(trait: str, paths: list[TrackPath]) -> _Places:
    for leg in _legs(paths):
        low, high = leg.span
        for start, end, section in leg.track.spans():
            if start <= high and end >= low and getattr(section.traits, trait) is None:
                yield section.label, Position(leg.track, (max(start, low) + min(end, high)) / 2)


def _without_gradient(paths: list[TrackPath]) -> _Places:
    """One for each track, since a profile is given for a whole line."""
    for track, start, end, _ in _legs(paths):
        if track.profile.climb(start, end)[1] or track.profile.doubt_at(start) or track.profile.doubt_at(end):
            yield track.sections[0].label, Position(track, (start + end) / 2)


def _legs(paths: list[TrackPath]) -> Iterable[Leg]:
    return dict.fromkeys(leg for path in paths for leg in path.legs)
