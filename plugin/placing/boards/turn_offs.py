"""Switches between a warning board and its stretch, by which some trains avoid it: arrows and cancelling boards."""

from collections.abc import Iterator

from ...i18n import tr, translatable
from ...rules.board_types import TurnOff
from ...signalling.links import Link
from ...track.paths import straight_on
from ...track.polyline import cross
from .board import Board
from .context import BoardContext

_FURTHER = 200.0  # on another track the same stretch may begin this much further on
_BLADES = 0.5
_ARROWS = {
    "up": translatable("Its arrow points up: it concerns the straight route."),
    "left": translatable("Its arrow points left: it concerns the track on that side."),
    "right": translatable("Its arrow points right: it concerns the track on that side."),
}


def cancelling_boards(site: BoardContext, rule: TurnOff, warnings: list[Board]) -> Iterator[Board]:
    for warning in warnings:
        for link in _turn_offs(site, warning):
            at = link.path.position(link.clear_span[0])
            why = tr("Trains that come this way do not reach {name}.", name=", ".join(warning.serves))
            yield Board(rule, at, rule.side or site.side(at), rule.text, warning.serves, why)


def add_arrows(site: BoardContext, boards: list[Board]) -> None:
    """Where one board of a stretch points to another track, the one on that track points up."""
    arrows = {board: _arrow(board) for board in boards if any(_turn_offs(site, board))}
    pointed_to = {(board.serves, board.anchor and board.anchor.at) for board, way in arrows.items() if way != "up"}
    for board in boards:
        is_pointed_to = (board.serves, board.anchor and board.anchor.at) in pointed_to and _arrow(board) == "up"
        if way := arrows.get(board, "up" if is_pointed_to else None):
            board.message = f"{board.message} {tr(_ARROWS[way])}".strip()


def _arrow(board: Board) -> str | None:
    if not (board.anchor and board.anchor.cover and board.spot):
        return None
    ahead = straight_on(board.at, board.spot.distance + _FURTHER)
    if board.anchor.cover.first_on(ahead):
        return "up"
    abreast = ahead.position(board.spot.distance)
    return "left" if cross(abreast.heading(), board.anchor.at.point() - abreast.point()) > 0 else "right"


def _turn_offs(site: BoardContext, board: Board) -> Iterator[Link]:
    """The tracks for trains that leave the way from a board to its stretch, and run straight on past it."""
    if not (board.anchor and board.anchor.cover and board.spot):
        return
    links, barred = site.signalling.links, site.signalling.routes.barred
    way = board.spot.back.cut(0, board.spot.distance).reversed()
    for gap, toe in site.layout.marks_on(way, ("toe",)):
        if toe.at_node and gap + _BLADES < way.length:
            taken = links.at(way.position(gap + _BLADES))[0]
            for link in links.at(toe.position)[0].onward:
                is_open = link is not taken and link.start not in barred
                if is_open and not board.anchor.cover.first_on(straight_on(link.start, way.length - gap + _FURTHER)):
                    yield link
