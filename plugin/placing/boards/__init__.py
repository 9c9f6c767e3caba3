"""Boards: where the rulebook puts them, given the signals as they now stand."""

from collections.abc import Iterator, Sequence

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
)
from ...rules.rulebook import Rulebook
from ...sight.scene import Scene
from ...signalling.model import Signalling
from . import lineside, measuring, shunting, whistling
from .board import Board, each_once
from .context import BoardContext
from .restrictions import Restriction, Restrictions
from .subjects import PERMANENT


def place_boards(
    signalling: Signalling,
    scene: Scene,
    rulebook: Rulebook,
    restrictions: Sequence[Restriction],
    problems: Problems,
    progress: Progress,
) -> list[Board]:
    site = BoardContext(signalling, scene, rulebook, progress.unseen())
    temporary = Restrictions(site, restrictions, problems)
    placed: dict[str, list[Board]] = {}
    for rule in progress.each(rulebook.boards.values()):
        placed[rule.name] = []
        found = _measured(site, rule, temporary, placed) if isinstance(rule, Measured) else _along_the_line(site, rule)
        for board in found:
            progress.stop_if_cancelled()
            placed[rule.name].append(board)
        if isinstance(rule, Measured):
            placed[rule.name] = each_once(placed[rule.name])
            for board in placed[rule.name]:
                progress.stop_if_cancelled()
                measuring.check_view(site, board)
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
    for anchor in anchors:
        site.progress.stop_if_cancelled()
        if anchor.at.way not in announced.owners(anchor.at):
            yield from measuring.measured(site, rule, anchor)


def _along_the_line(site: BoardContext, rule: BoardRule) -> Iterator[Board]:
    match rule:
        case InsideHome():
            yield from each_once(shunting.inside_homes(site, rule))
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
