"""Follow up each row that was reported: what could it have changed, and where?

Every input goes through here. One that `_HIDDEN_BY` does not list is taken to bear on everything.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...data.input_layer import InputLayer, InputRow
from ...data.survey import LineSurvey, facing
from ...i18n import tr
from ...problems import DataNeed, Problem, Problems, cause_of, labels
from ...track.gaps import GRADIENT, KM, SPEED, STATION, TRACK, TUNNEL, VIEW, DataGap, GapSpan
from ...track.network import Position
from ...track.trackside import SWITCH_POINTS, Signal
from ..fields.value_synonyms import POINT_KIND, SERVICE, SIGNAL_KIND, Vocabulary
from .row_extents import Extent, RowExtents

_ACROSS_THE_LINE = 15.0
_BESIDE = 6.0  # from one track to the next
_WIDEST_ROAD = 100.0
_SIGHT_REACH = 500.0  # from an obstacle to the approach of a signal that it could hide
_ONLY_NAMES = frozenset({"id", "name"})
_POINTS = frozenset(POINT_KIND.ours)
_SIGNALS = frozenset(SIGNAL_KIND.ours)
_OF_A_LOST_TRACK = frozenset({TRACK, *SWITCH_POINTS})
# A speed, a category or cab signalling that cannot be read is unknown in the track itself, and needs only a name.
_OF_TRACK_FIELDS = dict.fromkeys(("speed", "speed_b", "speed_c", "category", "cab_signalling"), SPEED) | {
    "tunnel": TUNNEL,
    "bridge": TUNNEL,
    "electrified": "portal",
}

# What a row of each input may hide. Those of signals, points and tracks are narrowed by what can be read of the row.
_HIDDEN_BY: dict[str, frozenset[str]] = {
    "tracks": _OF_A_LOST_TRACK,
    "km_posts": frozenset({KM}),
    "signals": _SIGNALS | {VIEW},
    "points": _POINTS,
    "gradients": frozenset({GRADIENT}),
    "speeds": frozenset({SPEED}),
    "tunnels": frozenset({TUNNEL}),
    "restrictions": frozenset({"neutral_section"}),
    "stations": frozenset({STATION}),
    **dict.fromkeys(("obstacles", "terrain", "point_cloud", "cant"), frozenset({VIEW})),
    **dict.fromkeys(("no_go", "derogations", "table", "features"), frozenset()),  # none of these can hide a fail
}


class _Hidden(NamedTuple):
    kinds: Iterable[str]
    extent: Extent


class _Case(NamedTuple):
    """A reported row, with all that is needed to follow it up."""

    row: InputRow
    role: str
    extents: RowExtents
    line: LineSurvey
    signals: dict[int | None, Signal]  # by row


def find_gaps(
    layers: Iterable[InputLayer], line: LineSurvey, problems: Problems, signals: Collection[Signal] = ()
) -> list[DataGap]:
    """Rows of one layer with one cause and one extent make one gap."""
    reported = {(one.layer, one.feature): one for one in reversed(list(problems))}
    by_row, gaps = {signal.row: signal for signal in signals}, []
    for layer in layers:
        rows = [row for row in layer.rows if (layer.role, row.label) in reported]
        extents, alike = RowExtents(layer, rows, line), defaultdict(list)
        for row in rows:
            case, problem = _Case(row, layer.role, extents, line, by_row), reported[layer.role, row.label]
            for kinds, extent in (follow_up(case) for follow_up in _FOLLOW_UP.get(layer.role, [_any_row])):
                if (hides := frozenset(kinds)) and extent != []:
                    key = cause_of(problem), hides, tuple(extent) if extent else None
                    alike[key].append((problem, extents.xy(row)))
        for (_, hides, spans), found in alike.items():
            gaps.append(DataGap(_need([problem for problem, _ in found], found[0][1], spans), hides, spans))
    return gaps


def gaps_of_losses(line: LineSurvey) -> Iterator[DataGap]:
    """Of the parts of files that gave no row."""
    alike: dict[tuple, list[Problem]] = defaultdict(list)
    for problem in line.problems:
        if problem.is_loss:
            alike[problem.layer, cause_of(problem), problem.xy].append(problem)
    for (role, _, xy), found in alike.items():
        reach = _ACROSS_THE_LINE if role == "tracks" else _SIGHT_REACH  # a slip bears only on the routes through it
        near = line.network.near(np.array(xy), reach) if xy else None
        spans = near and tuple(GapSpan(at.track, at.s - reach, at.s + reach) for _, at in near)
        if hides := _HIDDEN_BY.get(role, _OF_A_LOST_TRACK) if near != [] else None:
            yield DataGap(_need(found, None, None), hides, tuple(spans) if spans else None)


def _need(problems: list[Problem], xy: np.ndarray | None, spans: tuple[GapSpan, ...] | None) -> DataNeed:
    first = problems[0]
    if xy is None and spans and len({round(span.high - span.low) for span in spans}) == 1:
        xy = Position(spans[0].track, (spans[0].low + spans[0].high) / 2).point()
    rows = labels(problems)
    what = (
        tr("the row {rows} of {layer}", rows=rows, layer=first.layer)
        if rows
        else tr("a part of {layer}", layer=first.layer)
    )
    place = first.xy or (None if xy is None else (float(xy[0]), float(xy[1])))
    return DataNeed(what, first.layer, rows, place, detail=first.message)


def _any_row(case: _Case) -> _Hidden:
    """A row by km, or a drawn stretch. If it can be placed and read, what was reported is only a remark."""
    row, kinds = case.row, _HIDDEN_BY.get(case.role, _OF_A_LOST_TRACK)
    if case.role == "restrictions" and row.values.get("kind", "neutral_section") != "neutral_section":
        return _Hidden((), [])
    is_used = not row.unreadable - _ONLY_NAMES and case.extents.is_placed(row)
    return _Hidden(kinds, [] if is_used else case.extents.of(row))


def _cant(case: _Case) -> _Hidden:
    """A row bears on the ramps to its neighbours, which may be far off."""
    kinds, extent = _any_row(case)
    return _Hidden(kinds, [] if extent == [] else case.extents.whole_line(case.row))


def _obstacle(case: _Case) -> _Hidden:
    """A height that cannot be read is unknown in the obstacle itself."""
    if (xy := case.extents.xy(case.row)) is None:
        return _Hidden({VIEW}, None)
    return _Hidden({VIEW}, case.extents.around(xy, _SIGHT_REACH) if "radius" in case.row.unreadable else [])


def _track(case: _Case) -> _Hidden:
    row = case.row
    if case.extents.xy(row) is None:
        return _Hidden(_OF_A_LOST_TRACK, case.extents.whole_line(row) or None)
    kinds = {_OF_TRACK_FIELDS.get(name, TRACK) for name in row.unreadable - _ONLY_NAMES}
    if (service := row.values.get("service")) and service not in SERVICE.ours and SERVICE.resembling(service):
        kinds.add(TRACK)
    if not kinds:
        return _Hidden((), [])
    spans = ((track, *span) for track in case.line.network.tracks for span in track.spans())
    return _Hidden(
        kinds, [GapSpan(track, low, high) for track, low, high, section in spans if section.row == row.index]
    )


def _post(case: _Case) -> _Hidden:
    """It matters only to rows that are placed by km, and only as far as the posts on either side."""
    row, extents, layers = case.row, case.extents, case.line.layers
    is_used = extents.xy(row) is not None and not row.unreadable & {"km", "km_back", "line"}
    by_km = (one for role in layers if _HIDDEN_BY.get(role) for layer in layers[role] for one in layer.rows)
    if is_used or not any(
        one.geometry is None and {"km", "km_from"} & one.values.keys() for one in by_km if one is not row
    ):
        return _Hidden((), [])
    return _Hidden({KM}, extents.between_posts(row))


def _point(case: _Case) -> _Hidden:
    row, extents = case.row, case.extents
    kinds, is_sure = _kinds(row, POINT_KIND)
    is_sure &= kinds != {"buffer_stop"}  # one that is reported may have closed no track
    if not kinds or (is_sure and not row.unreadable - _ONLY_NAMES and extents.is_placed(row)):
        return _Hidden((), [])
    extent = extents.of(row, _ACROSS_THE_LINE)
    if extent and "width" in row.unreadable:
        extent = [span._replace(low=span.low - _WIDEST_ROAD / 2, high=span.high + _WIDEST_ROAD / 2) for span in extent]
    return _Hidden(kinds | ({TRACK} if kinds == {"slip"} else set()), extent)


def _signal(case: _Case) -> _Hidden:
    """Of a signal that was read, it is the fields that are hidden."""
    row = case.row
    kinds, is_sure = _kinds(row, SIGNAL_KIND)
    if is_sure and (signal := case.signals.get(row.index)):
        track, s, way = signal.position
        return _Hidden(row.unreadable - _ONLY_NAMES - {"km"}, [GapSpan(track, s - 0.5, s + 0.5, way)])
    if (extent := case.extents.of(row)) and (direction := row.values.get("direction")):
        faced = (facing(Position(span.track, max(span.low, 0.0)), direction) for span in extent)
        extent = [span._replace(way=at.way if at else 0) for span, at in zip(extent, faced, strict=True)]
    return _Hidden(kinds, extent)


def _head(case: _Case) -> _Hidden:
    """A signal's head can hide another lamp, whichever way it faces. That is proven only where its height is given."""
    row, signal = case.row, case.signals.get(case.row.index)
    is_lost = signal.lamp_unknown if signal else bool(_kinds(row, SIGNAL_KIND)[0])
    if not is_lost or "height" not in {*row.values, *row.unreadable}:
        return _Hidden((), [])
    if signal:
        return _Hidden({VIEW}, case.extents.around(signal.position.point(), _BESIDE))
    return _Hidden({VIEW}, case.extents.of(row, _BESIDE))


def _kinds(row: InputRow, vocabulary: Vocabulary) -> tuple[set[str], bool]:
    """Those that it may have, and whether it surely has the one."""
    if (kind := row.values.get("kind")) is None:
        return set(vocabulary.ours), False
    if kind in vocabulary.ours:
        return {kind}, True
    return set(vocabulary.all_resembling(kind)), False


_FOLLOW_UP: dict[str, list[Callable[[_Case], _Hidden]]] = {
    "tracks": [_track],
    "km_posts": [_post],
    "signals": [_signal, _head],
    "points": [_point],
    "obstacles": [_obstacle],
    "cant": [_cant],
}
