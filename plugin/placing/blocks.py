"""Propose block signals, so that no route is longer than the block length."""

import math
from itertools import pairwise

from ..i18n import figure, tr
from ..signalling.links import Link
from ..signalling.routes import Route
from ..track.paths import Ending
from ..track.trackside import MAIN_KINDS, ROUTE_ENDS
from .draft import ProposalDraft
from .position_search import FoundPosition
from .sliding import APART, Slide

_MORE_SECTIONS = 2  # than the fewest, where a road or a neutral section leaves no place for those
_ROUNDING = 0.05


def open_lines(draft: ProposalDraft) -> list[Link]:
    """Each running line outside the stations, once for each direction."""
    signalling = draft.signalling
    return [
        link
        for link in signalling.links.both_ways
        if not link.service
        and not (
            signalling.stations.at(link.middle)
            and link.path.length < draft.settings.station_length
            and link not in signalling.stations.entry_of
        )
    ]


def add_blocks(draft: ProposalDraft, link: Link, longest: float) -> None:
    """Sections of equal length, as few as keep within the limit. The first and the last run on beyond the link."""
    routes, reach = draft.signalling.routes, draft.settings.route_search
    standing = [along for along, signal in draft.layout.signals_on(link.path) if signal.kind in ROUTE_ENDS]
    before = _longest(routes.to_place(link.start, MAIN_KINDS, reach), longest)
    beyond = _longest(routes.from_place(link.end, ROUTE_ENDS, reach), longest)
    for near, far in pairwise([-before, *standing, link.path.length + beyond]):
        if (fewest := math.ceil((far - near - _ROUNDING) / longest)) < 2:
            continue
        counts = range(fewest, fewest + _MORE_SECTIONS + 1)
        if not any(_divide(draft, link, near, far, count, longest, is_strict=True) for count in counts):
            _divide(draft, link, near, far, fewest, longest, is_strict=False)


def report_long_routes(draft: ProposalDraft, longest: float) -> None:
    for signal in draft.layout.signals.values():
        routes = draft.signalling.routes_from(signal) if signal.kind in MAIN_KINDS else []
        if (length := max((one.path.length for one in routes), default=0.0)) > longest + _ROUNDING:
            message = tr(
                "A route from it is {length} m long, more than the block_length of {limit:g} m: "
                "no block signal on it would meet every requirement.",
                length=figure(length),
                limit=longest,
            )
            draft.explain(signal.id, message, signal.position)


def _longest(routes: list[Route], limit: float) -> float:
    """One that no signal ends belongs to another line, which is given its own."""
    lengths = (one.path.length for one in routes if one.ending not in (Ending.MERGED, Ending.REACH))
    return max((length for length in lengths if length < limit), default=0.0)


def _divide(
    draft: ProposalDraft, link: Link, near: float, far: float, count: int, longest: float, is_strict: bool
) -> bool:
    """From the far end backwards. If it is strict, it places all the signals or none."""
    first, last = link.clear_span
    track = draft.signalling.stations.track_of.get(link)
    first = track.far if track else first
    placed: list[str] = []
    for left in range(count - 1, 0, -1):
        low, high = max(far - longest, first, near + APART), min(near + left * longest, last, far - APART)
        ideal = near + (far - near) * left / (left + 1)
        found, slide = _nearest(draft, link, min(max(ideal, low), high), low, high, longest, is_strict)
        if is_strict and (found.clash or low > high + _ROUNDING):
            for name in placed:
                draft.withdraw(name)
            return False
        if signal := draft.keep(found, slide, None):
            placed.append(signal.id)
        far = draft.signalling.links.at(signal.position)[1] if signal else ideal
    return True


def _nearest(
    draft: ProposalDraft, link: Link, ideal: float, low: float, high: float, longest: float, is_strict: bool
) -> tuple[FoundPosition, Slide]:
    reach = draft.settings.move_search
    back = link.path.cut(max(low, ideal - reach), ideal).reversed()
    signal = draft.new("B", "combined", back, "block")
    why = tr("It divides the line into equal sections of at most {length:g} m.", length=longest)
    slides = Slide(signal, back, True), Slide(signal, link.path.cut(ideal, min(high, ideal + reach)), False)
    first = None
    for slide in slides:
        found = draft.search.site(slide, 0, why, draft.trials.blocks_nothing if is_strict else None)
        if not found.clash:
            return found, slide
        first = first or (found, slide)
    return first or (found, slide)
