"""Propose a departure signal at the far end of each track of a station."""

from collections.abc import Iterator

from ..i18n import figure, tr
from ..signalling.grouping import STOPS
from ..signalling.links import Link
from ..signalling.routes import Route
from ..signalling.stations import Station, StationTrack
from ..track.paths import NO_TRAIN_BEYOND, Ending
from ..track.trackside import MAIN_KINDS, ROUTE_ENDS, Signal, called
from .draft import ProposalDraft
from .position_search import FoundPosition
from .sliding import Slide

_SHARE_GIVEN_UP = 0.25  # of a track's length, at most, so that its departure signal meets a distance


def add_departures(draft: ProposalDraft, station: Station) -> None:
    """Those furthest on come first: where two would stand too close, the later one can serve both tracks."""
    tracks = [track for track in _furthest_on_first(draft, station) if track.link.path.ending not in NO_TRAIN_BEYOND]
    for track in tracks:
        if not _goes_on(draft, track):
            _departure(draft, track)
    waiting = [track for track in tracks if _goes_on(draft, track)]
    while needy := next((one for one in waiting if _needs_its_own(draft, one)), None):
        waiting.remove(needy)
        _departure(draft, needy)
    if station.kind == "station" and not station.tracks and (station.entries or station.extent):
        message = tr(
            "No departure signal is proposed: no loop, bay or platform track is drawn between the switches of "
            "{station} that is clear for the {length:g} m of shortest_track.",
            station=station.title,
            length=draft.settings.shortest_track,
        )
        draft.explain(
            station.id, message, station.entries[0].place if station.entries else station.extent[0].position(0)
        )


def _departure(draft: ProposalDraft, track: StationTrack) -> None:
    back = track.from_far_end
    reach = track.link.path.cut(track.near, track.far + draft.settings.shortest_track)
    if any(signal.kind in MAIN_KINDS for _, signal in draft.layout.signals_on(reach)):
        return
    signal = draft.new(f"{track.station.id}-D", "combined", back, "departure")
    slide = Slide(signal, back.cut(0, back.length / 2), back=True)
    found = _at_its_end(draft, track, slide)
    if not found.signal:
        found = _in_place_of_later_ones(draft, track, slide) or _served_by_a_later_one(draft, track, found)
    draft.keep(found, slide, track.station)


def _at_its_end(draft: ProposalDraft, track: StationTrack, slide: Slide) -> FoundPosition:
    limit = track.link.limit if track.far >= track.link.clear_span[1] else None
    why = (
        tr("It stands at the end of its track, at {name}.", name=limit.id)
        if limit
        else tr("It stands level with the end of the tracks beside it.")
    )
    within = min(track.length * _SHARE_GIVEN_UP, draft.settings.shortest_track / 2)
    return draft.search.site(slide, 0, why, within=within)


def _in_place_of_later_ones(draft: ProposalDraft, track: StationTrack, slide: Slide) -> FoundPosition | None:
    """A stretch of through track in the throat must not keep a longer track from having its signal."""
    later = {one.signal for one in _onward(draft, track) if one.signal and _yields(draft, one.signal, track)}
    for signal in later:
        draft.layout.remove(signal.id)
    found = _at_its_end(draft, track, slide) if later else None
    for signal in sorted(later, key=lambda one: one.id):
        draft.layout.put(signal)
        if found and found.signal:
            with draft.trials.placed(found.signal):
                is_too_close = any(
                    one.other == signal.id and draft.trials.objects(one)
                    for one in draft.checker.check(found.signal, draft.trials.between_signals)
                )
            if is_too_close:
                draft.withdraw(signal.id)
    return found if found and found.signal else None


def _yields(draft: ProposalDraft, signal: Signal, to: StationTrack) -> bool:
    link = draft.signalling.links.at(signal.position)[0]
    track = draft.signalling.stations.track_of.get(link)
    if signal.id not in draft.stations or not track or draft.layout.marks_on(link.path, STOPS):
        return False
    if link.start.track is to.link.end.track and track.length < to.length:  # the rest of the same track
        return True
    is_a_loop = link.middle.track.length <= link.path.length + draft.settings.shortest_track
    return not (is_a_loop or link.service) and (
        track.length < to.length or bool(draft.layout.marks_on(to.link.path, STOPS))
    )


def _served_by_a_later_one(draft: ProposalDraft, track: StationTrack, found: FoundPosition) -> FoundPosition:
    onward = _onward(draft, track)
    if not onward or not all(one.signal for one in onward):
        return found
    length, name = min((one.path.length, called(one.signal)) for one in onward if one.signal)
    note = tr("{name}, {distance} m further on, serves this track.", name=name, distance=figure(length))
    return found._replace(clash=f"{note} {found.clash}")


def _onward(draft: ProposalDraft, track: StationTrack) -> list[Route]:
    """The routes from its far end on which a train can go on."""
    end = track.from_far_end.position(0).reversed()
    routes = draft.signalling.routes.from_place(end, ROUTE_ENDS, draft.settings.station_length)
    return [one for one in routes if one.ending not in (*NO_TRAIN_BEYOND, Ending.MERGED)]


def _straight_on(link: Link) -> Link | None:
    return next((one for one in link.onward if one.start == link.end), None)


def _goes_on(draft: ProposalDraft, track: StationTrack) -> bool:
    """Whether the switch at its end lies part of the way along a longer station track."""
    link, gap = _straight_on(track.link), 0.0
    while link and gap < 2 * draft.settings.shortest_track:
        if (further := draft.signalling.stations.track_of.get(link)) and further.station is track.station:
            return True
        gap += link.path.length
        link = _straight_on(link)
    return False


def _needs_its_own(draft: ProposalDraft, track: StationTrack) -> bool:
    """Part of the way along a track: where a loop joins it, or where trains can leave without passing a signal."""
    signalling, link = draft.signalling, track.link
    joining = (other.reverse for onward in link.onward for other in onward.reverse.onward)
    if any(other is not link and other in signalling.stations.track_of for other in joining):
        return True
    stations = [one.signal and signalling.stations.at(one.signal.position) for one in _onward(draft, track)]
    return any(station is not track.station for station in stations)


def _furthest_on_first(draft: ProposalDraft, station: Station) -> Iterator[StationTrack]:
    """Each track after all those that its trains can go on to."""
    stations, seen = draft.signalling.stations, set()
    waiting = [(track.link, False) for track in reversed(station.tracks)]
    while waiting:
        link, is_done = waiting.pop()
        if is_done and (track := stations.track_of.get(link)) and track.station is station:
            yield track
        elif not is_done and link not in seen:
            seen.add(link)
            is_inside = stations.ahead_of(link) is station and link not in stations.entry_of
            waiting += [(link, True), *((onward, False) for onward in link.onward if is_inside)]
