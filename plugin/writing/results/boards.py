"""The `boards` layer."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...i18n import tr
from ...placing.boards.board import Board
from ...progress import UNWATCHED, Progress
from ...settings import Settings
from ...track.network import Track
from ...track.plane import Plane
from ...track.polyline import left_of
from ..output_layer import PackedLayer
from .row_geometry import Rows, address, drawn


def boards_layer(
    boards: Iterable[Board], plane: Plane, settings: Settings, progress: Progress = UNWATCHED
) -> PackedLayer:
    """In the order of line and km. They are drawn as far from the centreline as a signal is, where there is room."""
    by_track = defaultdict(list)
    for board in boards:
        by_track[board.at.track].append(board)
    rows = [
        row
        for track, own in progress.part(0, 0.5).each(by_track.items())
        for row in _rows(track, own, settings.lamp_offset)
    ]
    rows.sort(key=lambda row: row.pop("order"))
    for number, row in enumerate(rows, 1):
        row["id"] = f"B{number}"
    return drawn("boards", rows, plane, progress=progress.part(0.5, 1))


def _rows(track: Track, boards: list[Board], offset: float) -> Rows:
    s = np.array([board.at.s for board in boards])
    headings = track.headings(s) * np.array([[board.at.way] for board in boards])
    left = np.array([[(board.offset or offset) * (1 if board.side == "left" else -1)] for board in boards])
    rows = []
    for board, point, heading in zip(boards, track.points(s) + left * left_of(headings), headings, strict=True):
        rule, row = board.rule, address(board.at)
        whole = int(row["km"].partition("+")[0]) if row["km"] else 0  # 2+1080 comes before 3+000
        row |= {
            "order": (row["line"] is None, row["line"] or "", whole, row["chainage"] or 0),
            "kind": rule.kind,
            "text": board.text,
            "direction": board.at.direction,
            "side": board.side,
            "serves": ", ".join(board.serves) or None,
            "need": rule.need,
            "clause": rule.clause,
            "message": f"{board.message} {tr(rule.note) if rule.note else ''}".strip() or None,
            "geometry": point,
            "heading": heading,
        }
        rows.append(row)
    return rows
