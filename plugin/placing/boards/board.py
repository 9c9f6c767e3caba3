"""A board, what it is measured from, and the account of those that could not be placed."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...i18n import tr
from ...problems import Problems
from ...rules.board_types import BoardRule, Series
from ...rules.conditions.circumstances import Answer
from ...track.network import Position
from ...track.paths import TrackPath
from ...track.trackside import Signal
from .stretches import Cover

_ONE_PLACE = 10.0  # like boards this close are one board
_NAMED = 10


class Spot(NamedTuple):
    """A place on one approach."""

    back: TrackPath  # from the anchor, against the train
    distance: float
    why: str
    text: str | None = None
    close: bool = False  # brought forward by an earlier restriction
    room: float = math.inf  # it cannot stand this far back


@dataclass(frozen=True, slots=True, eq=False)
class BoardAnchor:
    """What boards are measured back from. Its position faces the way that the train runs."""

    at: Position
    serves: str
    text: str | None = None
    setback: float = 0.0  # the train reaches it this far before `at`, as with a mark
    speed: float = 0.0  # that a train may have there, in km/h
    signal: Signal | None = None
    onward: TrackPath | None = None  # to where braking ends, if that is further on
    facts: Mapping[str, Answer] = field(default_factory=dict)
    origin: Position | None = None  # for a board as an anchor: where the first of the chain was measured from
    adjust: Callable[[Spot], Spot | None] | None = None
    called: str | None = None  # in messages, if not by what it serves
    cover: Cover | None = None  # the stretch that it is the start of
    covered_by: Signal | None = None  # of a level crossing: the signal whose count it shows

    @property
    def name(self) -> str:
        return self.called or self.serves


@dataclass(slots=True, eq=False)
class Board:
    """One board, where it stands and what it serves."""

    rule: BoardRule
    at: Position
    side: str
    text: str | None
    serves: tuple[str, ...]
    message: str
    anchor: BoardAnchor | None = None
    spot: Spot | None = None
    offset: float | None = None  # from the centreline, if not that of a signal


def each_once(boards: Iterable[Board]) -> list[Board]:
    """Routes that meet again ask for one rule's board several times. The first that the train meets is kept."""
    alike = defaultdict(list)
    for board in boards:
        alike[board.at.track, board.at.way, board.text].append(board)
    kept: list[Board] = []
    for group in alike.values():
        first = None
        for board in sorted(group, key=lambda board: board.at.s * board.at.way):
            if first and _stands_for(first, board):
                first.serves += tuple(name for name in board.serves if name not in first.serves)
            else:
                kept.append(first := board)
    return kept


def _stands_for(first: Board, second: Board) -> bool:
    low, high = sorted((first.at.s, second.at.s))
    if first.spot and second.spot and first.spot.back is second.spot.back:  # two of one row
        return False
    if high - low < _ONE_PLACE:
        return True
    is_copy = first.serves == second.serves and not (isinstance(first.rule, Series) and not first.text)
    # No train may come in between them.
    return (
        is_copy and bool(first.spot and first.spot.distance) and not any(low < s < high for s in first.at.track.node_s)
    )


class Omissions:
    """One row of `input_problems` for each cause, however many boards it concerns."""

    def __init__(self) -> None:
        self._found: dict[str, tuple[Position, dict[str, None], dict[str, None]]] = {}

    def add(self, cause: str, rule: BoardRule, serves: str, at: Position) -> None:
        _, boards, served = self._found.setdefault(cause, (at, {}, {}))
        boards[rule.clause] = served[serves] = None

    def lacking(self, missing: str, rule: BoardRule, serves: str, at: Position) -> None:
        self.add(tr("Some boards are not placed, for want of {missing}.", missing=missing), rule, serves, at)

    def report(self, problems: Problems) -> None:
        for cause, (at, boards, served) in self._found.items():
            names = ", ".join(list(served)[:_NAMED])
            if len(served) > _NAMED:
                names = tr("{names} and {count} more", names=names, count=len(served) - _NAMED)
            concerned = tr("Clauses: {clauses}. For: {names}.", clauses="; ".join(boards), names=names)
            problems.add("boards", None, f"{cause} {concerned}", at.point())


def place_name(at: Position) -> str:
    """For what has no id of its own."""
    return " ".join(str(part) for part in (at.line, at.km) if part) or at.track.section_at(at.s).label
