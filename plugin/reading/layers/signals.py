"""Put each signal on its track, facing its trains."""

import math
from collections import Counter

import pandas as pd

from ...data.input_layer import InputLayer, InputRow, report
from ...data.survey import facing
from ...i18n import tr
from ...problems import Problems
from ...progress import Progress
from ...track.addresses import Addresses
from ...track.network import Network, Position
from ...track.trackside import Signal
from ..fields.value_synonyms import SIGNAL_KIND
from .positions import RowPlaces, compare_km, find_rows, left_of_train, square_to
from .unchecked_kinds import report_unchecked_kinds

SIGNAL_REACH = 50.0
_FAR_OFF = 10.0
_ON_CENTRELINE = 0.75  # no mast stands this close, so the point marks the place on the track and not the mast
_SAME_POINT = 1e-7  # a centimetre, even in degrees
_RIVAL = 3.0  # a track this little further off than the nearest could be the one meant
_TOO_CLOSE_TO_CALL = 1.0
_AS_GIVEN = (
    "name",
    "overlap",
    "coded_length",
    "semaphore",
    "standing_start",
    "imperative",
    "dwarf",
    "screen",
    "signal_system",
)


def read_signals(
    layer: InputLayer, network: Network, addresses: Addresses, problems: Problems, progress: Progress
) -> list[Signal]:
    ids, signals = unique_ids(layer, problems), []
    report_unchecked_kinds(layer, SIGNAL_KIND, problems)
    rows = find_rows(layer, network, addresses, SIGNAL_REACH, problems, progress.part(0, 0.4))
    for found in progress.part(0.4, 1).each(rows):
        row, values = found.row, found.row.values
        if not {"kind", "direction"} <= values.keys():
            continue
        faced = [facing(at, values["direction"]) for at in found.places]
        if faced[0] is None:
            message = tr("Its track has no km, so give its direction as forward or backward. It is left out.")
            report(problems, layer, row, message, found.xy)
            continue
        options = [at for at in faced if at]
        side, offset = values.get("side"), values.get("offset")
        unreadable = set(row.unreadable)
        if offset is not None and offset < 0:
            report(problems, layer, row, tr("Its offset is negative: give a side, and an offset without a sign."))
            unreadable.add("offset")
        if "dwarf" in unreadable and "height" not in values:
            unreadable.add("height")
        offset = None if offset is None else abs(offset)
        if found.xy is None:
            at = _by_km(layer, row, options, problems)
        else:
            at = square_to(_by_point(layer, found, options, problems), found.xy)
            compare_km(layer, found, at, problems)
            left = left_of_train(at, found.xy)
            is_assumed = side and offset is None and _is_where_a_check_drew_it(layer, row)
            if abs(left) > _ON_CENTRELINE and side != "above" and not is_assumed:
                drawn = "left" if left > 0 else "right"
                if side not in (None, drawn):
                    report(problems, layer, row, tr("It is drawn on the other side. The point decides."), found.xy)
                side, offset, unreadable = drawn, round(abs(left), 3), unreadable - {"side", "offset"}
        signals.append(
            Signal(
                ids[row.index],
                "out_of_use" if values.get("out_of_service") else values["kind"],
                at,
                function=None if values.get("function_inferred") else values.get("function"),
                side=side,
                offset=offset,
                lamp_unknown=bool(unreadable & {"side", "offset", "height"}),
                axis_track=None if at.traits.track or at.reversed().traits.track else values.get("track"),
                height=values.get("height") or None,  # a shapefile saves an empty cell as 0
                row=row.index,
                **{name: values[name] for name in _AS_GIVEN if name in values},
            )
        )
    return signals


def _is_where_a_check_drew_it(layer: InputLayer, row: InputRow) -> bool:
    """A schedule shows a mast with no offset at the assumed one, which the next check must not take for a fact."""
    if row.geometry is None or not {"x", "y", "sight_required", "verdict"} <= set(layer.table.columns):
        return False
    written = pd.to_numeric(layer.table[["x", "y"]].iloc[row.index], errors="coerce")
    return math.dist(written, row.geometry.centroid.coords[0][:2]) < _SAME_POINT


def unique_ids(layer: InputLayer, problems: Problems) -> dict[int, str]:
    """By InputRow.index: the id, else a name that no other row has, else the row's number."""
    names = Counter(row.values.get("name") for row in layer.rows)
    wanted = [
        row.values.get("id") or (row.values.get("name") if names[row.values.get("name")] == 1 else None) or row.label
        for row in layer.rows
    ]
    ids, taken, given, copies = {}, set(wanted), set(), Counter[str]()
    for row, name in zip(layer.rows, wanted, strict=True):
        free = name
        while free in given or (free != name and free in taken):
            copies[name] += 1
            free = f"{name} ({copies[name] + 1})"
        if free != name:
            report(problems, layer, row, tr("An earlier row has the same id, so this one is called {id}.", id=free))
        given.add(free)
        ids[row.index] = free
    return ids


def _by_km(layer: InputLayer, row: InputRow, options: list[Position], problems: Problems) -> Position:
    running = [at for at in options if not at.traits.service] or options
    # Beside a passing loop the line's own track is meant. Only on double track is there a choice.
    through = [at for at in running if at.track.length > running[0].track.length / 2]
    if len(options) == 1:
        return options[0]
    outward = -1 if row.values.get("side") == "right" else 1
    at = max(through, key=lambda at: outward * left_of_train(through[0], at.point()))
    if len(running) > 1:
        message = (
            tr("Several tracks pass km {km} and it names none. It is put on the through track.", km=row.values["km"])
            if len(through) == 1
            else tr(
                "Several tracks pass km {km} and it names none. It is put on the outer one on its side.",
                km=row.values["km"],
            )
        )
        report(problems, layer, row, message, at.point())
    return at


def _by_point(layer: InputLayer, found: RowPlaces, options: list[Position], problems: Problems) -> Position:
    xy, values = found.xy, found.row.values
    if xy is None or found.distances is None or len(options) < len(found.places):
        return options[0]
    nearest = found.distances[0]
    rivals = [(gap, at) for gap, at in zip(found.distances, options, strict=True) if gap <= nearest + _RIVAL]
    if nearest <= _ON_CENTRELINE:
        # At a joint or a switch several tracks pass through the point; it was drawn on the first in the layer.
        return min((at for gap, at in rivals if gap <= nearest + 0.01), key=lambda at: at.track.section_at(at.s).row)
    if len(rivals) > 1 and values.get("side") in ("left", "right"):
        rivals = [r for r in rivals if (left_of_train(r[1], xy) > 0) == (values["side"] == "left")] or rivals
    if "offset" in values:
        rivals = [r for r in rivals if abs(r[0] - abs(values["offset"])) < 0.02] or rivals
    gap, at = rivals[0]
    close = [
        other for other_gap, other in rivals if other_gap - gap < _TOO_CLOSE_TO_CALL and not _follows_on(at, other)
    ]
    if close:
        at = max([at, *close], key=lambda at: left_of_train(at, xy) > 0)
        message = tr(
            "It stands between two tracks: give its track or its side. It is put on track feature {track}.",
            track=at.track.section_at(at.s).label,
        )
        report(problems, layer, found.row, message, xy)
    if gap > _FAR_OFF:
        report(problems, layer, found.row, tr("It stands {gap:.0f} m from its track.", gap=gap), xy)
    return at


def _follows_on(a: Position, b: Position) -> bool:
    """One track, or the next where it changes its line."""
    return a is b or any(at.s in (0.0, at.track.length) for at in (a, b))
