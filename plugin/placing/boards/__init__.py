"""Boards: where the rulebook puts them, given the signals as they now stand."""

from collections.abc import Iterable, Iterator, Sequence

from ...problems import Problems
from ...progress import Progress
from ...rules.board_types import (
    BlindCurves,
    BoardRule,
    Gradients,
    InsideHome,
    Kilometres,
    Measured,
    NearObstacles,
    Tunnels,
    TurnOff,
)
from ...rules.conditions.circumstances import Circumstances, RailwayFacts
from ...track.spans import NamedSpan
from . import lineside, measuring, shunting, turn_offs, whistling
from .board import Board, each_once
from .context import BoardContext
from .restrictions import Restriction, Restrictions
from .subjects import PERMANENT


def place_boards(
    railway: RailwayFacts,
    restrictions: Sequence[Restriction],
    no_go: Iterable[NamedSpan],
    problems: Problems,
    progress: Progress,
) -> list[Board]:
    site = BoardContext(railway, no_go, progress.unseen())
    temporary = Restrictions(site, restrictions, problems)
    placed: dict[str, list[Board]] = {}
    for rule in progress.each(railway.rulebook.boards.values()):
        placed[rule.name] = []
        if rule.on_request and not railway.settings.all_boards:
            continue
        found = _measured(site, rule, temporary, placed) if isinstance(rule, Measured) else _others(site, rule, placed)
        for board in found:
            progress.stop_if_cancelled()
            placed[rule.name].append(board)
        if isinstance(rule, Measured):
            placed[rule.name] = each_once(placed[rule.name])
            for board in placed[rule.name]:
                progress.stop_if_cancelled()
                measuring.check_view(site, board)
            if rule.arrows:
                turn_offs.add_arrows(site, placed[rule.name])
    site.omissions.report(problems)
    return [board for boards in placed.values() for board in boards]


def _measured(
    site: BoardContext, rule: Measured, temporary: Restrictions, placed: dict[str, list[Board]]
) -> Iterator[Board]:
    if rule.before:
        anchors: Iterator = map(measuring.as_anchor, placed[rule.before])
    else:
        anchors = PERMANENT[rule.subject](site, rule) if rule.subject in PERMANENT else temporary.anchors(rule)
    announced = measuring.announced_stretches(placed.get(rule.outside or "", []))
    required = measuring.announced_stretches(placed.get(rule.within or "", []))
    for anchor in anchors:
        site.progress.stop_if_cancelled()
        is_within = not rule.within or anchor.at.way in required.owners(anchor.at)
        if is_within and anchor.at.way not in announced.owners(anchor.at):
            yield from measuring.measured(site, rule, anchor)


def _others(site: BoardContext, rule: BoardRule, placed: dict[str, list[Board]]) -> Iterator[Board]:
    """Their conditions are asked where they stand."""
    for board in _along_the_line(site, rule, placed):
        signal = site.layout.signals[board.serves[0]] if isinstance(rule, InsideHome) else None
        holds, missing = Circumstances(site.railway, board.at, signal).meets(rule)
        if holds:
            board.side = rule.side or board.side
            yield board
        elif missing:
            site.omissions.lacking(missing, rule, ", ".join(board.serves) or rule.name, board.at)


def _along_the_line(site: BoardContext, rule: BoardRule, placed: dict[str, list[Board]]) -> Iterator[Board]:
    match rule:
        case InsideHome():
            yield from each_once(shunting.inside_homes(site, rule))
        case TurnOff():
            yield from each_once(turn_offs.cancelling_boards(site, rule, placed[rule.after]))
        case BlindCurves():
            yield from whistling.blind_curves(site, rule)
        case Tunnels():
            yield from whistling.tunnel_entries(site, rule)
        case Kilometres():
            yield from lineside.kilometres(site, rule)
        case Gradients():
            yield from lineside.gradients(site, rule)
        case NearObstacles():
            yield from lineside.near_obstacles(site, rule)
