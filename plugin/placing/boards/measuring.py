"""Boards that are measured back from something."""

from collections.abc import Iterator
from dataclasses import replace

from ...i18n import figure, tr
from ...rules.board_types import AtDistance, Measured, Series
from ...rules.conditions.circumstances import Circumstances
from ...rules.conditions.place_facts import last_signals
from ...rules.required_distance import unknown
from ...sight.view import UNKNOWNS, look
from ...track.neighbours import second_lines
from ...track.paths import Ending, TrackPath, straight_on
from ...track.trackside import STOP_KINDS, Signal
from ...track.walking import walk
from .board import Board, BoardAnchor, Spot
from .context import BoardContext
from .distances import spots
from .stretches import Cover, CoveredPiece

_ROUNDING = 0.05
_APPROACH = 500.0  # the line speed at a board is the highest over this length before it


def measured(site: BoardContext, rule: Measured, anchor: BoardAnchor) -> Iterator[Board]:
    here = site.circumstances(anchor)
    if (doubt := _wanted(site, rule, anchor, here)) is None:
        return
    if signal := anchor.signal or anchor.covered_by:
        doubt = f"{doubt} {site.railway.doubt(signal, rule, rule.text) or ''}".strip()
    for own in _turned(site, rule, anchor):
        for spot in _clear_spots(site, rule, own):
            at = spot.back.position(spot.distance).reversed()
            if "announced" in rule.unless and site.is_announced_by(spot.back.cut(0, spot.distance)):
                continue
            text = own.text if spot.text is None else spot.text
            text = text if rule.text is None else here.written(rule.text)
            side, message = rule.side or site.side(at, own.signal), f"{spot.why} {doubt}".strip()
            yield Board(rule, at, side, text or None, (own.serves,), message, own, spot, site.midway(at, side))


def _turned(site: BoardContext, rule: Measured, anchor: BoardAnchor) -> Iterator[BoardAnchor]:
    """As the keys `reverse` and `abreast` ask."""
    if rule.reverse:
        at = straight_on(anchor.at.reversed(), anchor.setback).position(anchor.setback)
        anchor = replace(anchor, at=at, setback=0.0) if anchor.setback > 0 else replace(anchor, at=anchor.at.reversed())
    yield anchor
    for other in site.railway.shared.beside(anchor.at, site.settings.track_spacing) if rule.abreast else ():
        if second_lines(anchor.at, [other], site.settings):
            yield replace(anchor, at=other.position)


def _clear_spots(site: BoardContext, rule: Measured, anchor: BoardAnchor) -> Iterator[Spot]:
    """A board that marks a place stays there. Any other is moved back, so that its distance still holds."""
    stays = (isinstance(rule, AtDistance) and rule.distance == 0) or (isinstance(rule, Series) and rule.on_masts)
    last: tuple[Spot, float] | None = None  # of a row: the last board, and how far back it came to stand
    for found in spots(site, rule, anchor):
        if isinstance(found, str):
            site.omissions.lacking(found, rule, anchor.serves, anchor.at)
        elif (spot := anchor.adjust(found) if anchor.adjust else found) and _fits(site, rule, anchor, spot):
            push = 0.0
            if last and last[0].back is spot.back:  # it keeps at least half its spacing
                push = max(last[1] + (spot.distance - last[0].distance) / 2 - spot.distance, 0.0)
            moved = [spot] if stays or spot.close else _moved_clear(site, rule, anchor, spot, push)
            last = spot, max((one.distance for one in moved), default=spot.distance + push)
            yield from moved


def _moved_clear(site: BoardContext, rule: Measured, anchor: BoardAnchor, spot: Spot, push: float) -> list[Spot]:
    there = spot.back.position(spot.distance)
    name = site.taken.name_at(there)
    if not (name or push):
        return [spot]
    reach = min(site.settings.move_search, spot.room - spot.distance)
    barred, first, ways = site.signalling.routes.barred, spot.back.cut(0, spot.distance), []
    for lead in walk(there, push, barred=barred) if push else [first.cut(first.length, first.length)]:
        start = lead.position(lead.length)
        if lead.ending is Ending.REACH or not push:
            further = site.taken.ways_off(start, reach - push, barred) if site.taken.name_at(start) else [None]
            ways += [TrackPath([*first.legs, *lead.legs, *(one.legs if one else ())]) for one in further]
    if ways and push < reach:
        return [_moved(spot, way, name) for way in ways]
    cause = tr("Some boards find no place clear of switches, roads and no-go stretches.")
    site.omissions.add(cause, rule, anchor.serves, there)
    note = tr("It stands in the way of {name}: no clear place is near.", name=name)
    return [] if isinstance(rule, Series) else [spot._replace(why=f"{spot.why} {note}")]


def _moved(spot: Spot, back: TrackPath, name: str | None) -> Spot:
    shift = figure(back.length - spot.distance)
    if name:
        why = tr("From there it is moved {shift} m back, clear of {name}.", shift=shift, name=name)
    else:
        why = tr("From there it is moved {shift} m back, with the board after it.", shift=shift)
    return spot._replace(back=back, distance=back.length, why=f"{spot.why} {why}")


def as_anchor(board: Board) -> BoardAnchor:
    """It keeps the facts of what it was itself measured from."""
    name = tr("the board {name}", name=board.rule.name)
    if not (board.anchor and board.spot):
        return BoardAnchor(board.at, ", ".join(board.serves), called=name)
    first = board.anchor
    facts = {**first.facts, "close": board.spot.close}
    return BoardAnchor(
        board.at,
        ", ".join(board.serves),
        signal=first.signal,
        facts=facts,
        origin=first.origin or first.at,
        called=name,
        cover=first.cover,
        covered_by=first.covered_by,
    )


def announced_stretches(boards: list[Board]) -> Cover[int]:
    """From each board to what it was measured from, with the way that the train runs."""
    paths = [board.spot.back.cut(0, board.spot.distance) for board in boards if board.spot]
    return Cover(CoveredPiece(leg.track, min(leg[1:3]), max(leg[1:3]), -leg.way) for path in paths for leg in path.legs)


def check_view(site: BoardContext, board: Board) -> None:
    """The clause fixes the board's place, so a short view is reported and not mended."""
    rule, anchor, spot = board.rule, board.anchor, board.spot
    if not (isinstance(rule, Measured) and anchor and spot):
        return
    if rule.seen_from:
        target = Signal(rule.name, "stop", board.at, side=board.side, height=site.settings.eye_height)
        for back in walk(board.at.reversed(), rule.seen_from):
            _look(site, board, target, back, rule.seen_from)
    if rule.sees_signal and anchor.signal and spot.distance:
        _look(site, board, anchor.signal, spot.back.cut(0, spot.distance), spot.distance)


def _look(site: BoardContext, board: Board, target: Signal, back: TrackPath, required: float) -> None:
    view = look(site.scene, target, back, required)
    if view.is_whole or view.seen >= required - _ROUNDING or back.ending is Ending.MERGED:
        return
    if view.possible < required:
        cause = tr("The view that the clause asks for is blocked.")
        told = tr(
            "The view is {seen} m, where {required} m are required.",
            seen=figure(view.possible),
            required=figure(required),
        )
    else:
        missing = tr(UNKNOWNS[view.missing or "edge"])
        cause = told = tr("The view that the clause asks for is not proved, for want of {missing}.", missing=missing)
    site.omissions.add(cause, board.rule, ", ".join(board.serves), board.at)
    if told not in board.message:
        board.message = f"{board.message} {told}".strip()


def _wanted(site: BoardContext, rule: Measured, anchor: BoardAnchor, here: Circumstances) -> str | None:
    """None if no board is to be placed; else what is to be said of the choice, if anything."""
    holds, lacking = here.meets(rule)
    if not (holds or lacking):
        return None
    missing = [lacking] if lacking else []
    if rule.signal_beyond is not None:
        found = last_signals(site.railway, anchor.origin or anchor.at, site.settings.route_search, STOP_KINDS)
        if not any(signal and round(path.length, 1) > rule.signal_beyond for path, signal, _ in found):
            if all(ending is not Ending.EDGE for _, _, ending in found):
                return None
            missing.append(unknown("edge"))
    doubt = ""
    if rule.only_above is not None:
        paths = walk(anchor.at.reversed(), _APPROACH)
        if anchor.origin:
            paths += walk(anchor.origin.reversed(), _APPROACH)
        speeds = [path.speed() for path in paths]
        if all(speed.high <= rule.only_above for speed in speeds):
            return None
        if all(speed.low <= rule.only_above for speed in speeds):
            doubt = tr("It is needed only above {speed:g} km/h, and the line speed is unknown.", speed=rule.only_above)
    if missing:
        site.omissions.lacking(missing[0], rule, anchor.serves, anchor.at)
        return None
    return doubt


def _fits(site: BoardContext, rule: Measured, anchor: BoardAnchor, spot: Spot) -> bool:
    back = spot.back
    if spot.distance <= back.length + _ROUNDING:
        return True
    if back.ending is Ending.BUFFER:
        cause = tr("Some boards are not placed on a track that starts at a buffer stop within their distance.")
        site.omissions.add(cause, rule, anchor.serves, back.position(back.length))
    elif back.ending is not Ending.MERGED:  # there a shorter route goes on, and takes the board further back
        site.omissions.lacking(unknown("edge"), rule, anchor.serves, back.position(back.length))
    return False
