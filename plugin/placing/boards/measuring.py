"""Boards that are measured back from something."""

from collections.abc import Iterator

from ...i18n import figure, tr
from ...rules.board_types import Measured
from ...rules.required_distance import unknown
from ...sight.view import UNKNOWNS, look
from ...track.paths import Ending, TrackPath, walk
from ...track.trackside import Signal
from .board import Board, BoardAnchor, Spot
from .context import BoardContext, unknown_fact
from .distances import spots
from .stretches import Cover, CoveredPiece

_ROUNDING = 0.05
_APPROACH = 500.0  # the line speed at a board is the highest over this length before it


def measured(site: BoardContext, rule: Measured, anchor: BoardAnchor) -> Iterator[Board]:
    if (doubt := _wanted(site, rule, anchor)) is None:
        return
    for found in spots(site, rule, anchor):
        if isinstance(found, str):
            site.omissions.lacking(found, rule, anchor.serves, anchor.at)
        elif (spot := anchor.adjust(found) if anchor.adjust else found) and _fits(site, rule, anchor, spot):
            at = spot.back.position(spot.distance).reversed()
            if "announced" in rule.unless and site.is_announced_by(spot.back.cut(0, spot.distance)):
                continue
            text = rule.text or (anchor.text if spot.text is None else spot.text) or None
            message = f"{spot.why} {doubt}".strip()
            yield Board(rule, at, site.side(at, anchor.signal), text, (anchor.serves,), message, anchor, spot)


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


def _wanted(site: BoardContext, rule: Measured, anchor: BoardAnchor) -> str | None:
    """None if no board is to be placed; else what is to be said of the choice, if anything."""
    missing = []
    for names, expected in ((rule.only, True), (rule.unless, False)):
        for name in names:
            if (holds := site.fact(name, anchor)) is None:
                missing.append(unknown_fact(name) or unknown("edge"))
            elif holds != expected:
                return None
    if rule.signal_beyond is not None:
        found = site.last_signals(anchor.origin or anchor.at, site.settings.route_search)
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
