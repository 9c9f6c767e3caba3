"""The tracks of a drawing pulled straight and put in order, and where a position lies on them."""

from collections import defaultdict
from typing import NamedTuple

from ....signalling.links import Link
from ....signalling.model import Signalling
from ....track.network import Position
from .axis import PlanAxis, reference_track
from .graph import PlanEdge, PlanTrack, plan_tracks
from .ordering import TrackOrder
from .scope import PlanScope

_THROUGH_TRACK = 600.0
_INSIDE = 1e-5


class PlanPlace(NamedTuple):
    """A position as a drawing has it."""

    edge: PlanEdge
    x: float
    way: int  # +1 for a train that runs to the right


class StraightTracks:
    """The tracks of a scope pulled straight and put in order, before they are given any room."""

    def __init__(self, signalling: Signalling, scope: PlanScope) -> None:
        self.signalling, self.scope = signalling, scope
        self.reference = reference_track(scope.parts, scope.nodes)
        self.tracks = _without_scraps(plan_tracks(scope, PlanAxis(self.reference)), scope)
        self.order = TrackOrder(self.tracks)
        self.edges_of: dict[Link, list[PlanEdge]] = defaultdict(list)
        self._taken: set[float] = set()
        for edge in self.order.edges:
            self.edges_of[edge.track.part.link].append(edge)

    def place(self, at: Position) -> PlanPlace | None:
        return self.place_on(*self.signalling.links.at(at))

    def place_on(self, link: Link, along: float) -> PlanPlace | None:
        way = 1
        if not link.is_first_of_pair:
            link, along, way = link.reverse, link.path.length - along, -1
        for edge in self.edges_of.get(link, ()):
            track = edge.track
            x = track.x_at(along)
            if track.part.low - 0.02 <= along <= track.part.high + 0.02 and (
                x <= edge.right.x or edge.right is track.end
            ):
                return PlanPlace(edge, min(max(x, edge.left.x), edge.right.x), way * track.way)
        return None

    def apart(self, place: PlanPlace) -> PlanPlace:
        """Off the nodes, and off every place given before, so that the sheet can be stretched between them."""
        left, right = place.edge.left.x, place.edge.right.x
        x = min(max(place.x, left + _INSIDE), right - _INSIDE)
        step = _INSIDE / 10 * (1 if x < (left + right) / 2 else -1)
        while x in self._taken:
            x += step
        self._taken.add(x)
        return place._replace(x=x)

    def rank(self, edge: PlanEdge) -> int:
        """0 for the reference track, 1 for another through track, and 2 for the rest."""
        at = edge.track.part.link.path.position(edge.track.along_at((edge.left.x + edge.right.x) / 2))
        if any(leg.track is at.track and leg.span[0] <= at.s <= leg.span[1] for leg in self.reference.legs):
            return 0
        return 1 if at.track.length > _THROUGH_TRACK and not at.traits.service else 2


def _without_scraps(tracks: list[PlanTrack], scope: PlanScope) -> list[PlanTrack]:
    """A track between two switches that are both left out would lie loose in the drawing."""
    kept = [
        track
        for track in tracks
        if "switch" in (track.start.kind, track.end.kind) or not any(node in scope.nodes for node in track.part.nodes)
    ]
    return kept or tracks
