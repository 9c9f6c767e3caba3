"""The limit of shunting, inside each home signal of a station."""

from collections.abc import Iterator

from ...i18n import figure, tr
from ...rules.board_types import InsideHome
from ...rules.conditions.place_facts import in_station, is_home
from ...rules.required_distance import setting, unknown
from ...track.paths import Ending, straight_on
from ...track.trackside import OPPOSITE, STOP_KINDS, SWITCH_POINTS, Signal
from ...track.walking import walk
from .board import Board
from .context import BoardContext


def inside_homes(site: BoardContext, rule: InsideHome) -> Iterator[Board]:
    axles, train = site.settings.max_axles, site.rulebook.train
    for signal in site.progress.each(site.layout.signals.values()):
        if signal.kind not in rule.kinds or not is_home(signal) or (room := _room(site, signal)) is None:
            continue
        if rule.plus_train and axles is None:
            site.omissions.lacking(setting("max_axles"), rule, signal.id, signal.position)
            continue
        distance = rule.distance + (train.length(axles) if rule.plus_train and train and axles else 0)
        why = tr("It stands {distance} m inside {name}.", distance=figure(distance), name=signal.id)
        if round(room, 1) < round(distance, 1):
            why += " " + tr("That is beyond the first switch, which the signal therefore does not protect.")
        for path in walk(signal.position, distance):
            at = path.position(path.length)
            if path.ending is Ending.REACH:
                yield Board(rule, at.reversed(), OPPOSITE[site.side(at, signal)], rule.text, (signal.id,), why)
            elif path.ending is Ending.EDGE:
                site.omissions.lacking(unknown("edge"), rule, signal.id, at)


def _room(site: BoardContext, signal: Signal) -> float | None:
    """Up to the first switch. None unless it is the last signal before a station whose limit is not given."""
    path = straight_on(signal.position, site.settings.station_length)
    marks = site.layout.marks_on(path, (*SWITCH_POINTS, "shunting_limit"))
    station = next((gap for gap, mark in marks if mark.node in site.railway.station_of), None)
    if station is None or any(mark.kind == "shunting_limit" and gap <= station for gap, mark in marks):
        return None
    met = site.layout.signals_on(path.cut(0, station))
    if any(other is not signal and other.kind in STOP_KINDS for _, other in met) or in_station(
        site.railway, signal.position
    ):
        return None
    return marks[0][0]
