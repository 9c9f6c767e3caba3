"""How far back a board stands, on each approach."""

import math
from collections.abc import Iterator

from ...i18n import decimal, figure, tr
from ...rules.board_types import AtBraking, AtDistance, AtRule, AtRunningTime, Measured, Series
from ...rules.braking import braking_distances, missing_settings
from ...rules.required_distance import ANY_GRADIENT, by_rows, speed_text, unknown
from ...rules.rule_types import KINDS, ByRows
from ...rules.rulebook_tables import DistanceRow
from ...settings import Settings
from ...track.centreline import FOR_SHUNTING
from ...track.network import Position
from ...track.paths import Ending, Leg, Range, TrackPath
from ...track.walking import walk
from .board import BoardAnchor, Spot
from .context import BoardContext

Found = Iterator[Spot | str]  # a text is what is missing

_NEGLIGIBLE = 0.05


def spots(site: BoardContext, rule: Measured, anchor: BoardAnchor) -> Found:
    """A spot may lie beyond the end of its route."""
    match rule:
        case AtDistance():
            yield from _at_distance(site, rule, anchor)
        case AtBraking():
            yield from _at_braking(site.settings, anchor)
        case AtRunningTime():
            yield from _at_running_time(site.settings, rule, anchor)
        case AtRule():
            yield from _at_rule(site, rule.rule, anchor, 0.0)
        case Series():
            yield from _series(site, rule, anchor)


def _back(anchor: BoardAnchor, distance: float) -> list[TrackPath]:
    if (reach := distance + anchor.setback) <= 0:
        track, s, way = anchor.at
        return [TrackPath([Leg(track, s, s, -way)])]
    return walk(anchor.at.reversed(), reach)


def _spot(back: TrackPath, anchor: BoardAnchor, distance: float, why: str = "") -> Spot:
    told = tr("It stands {distance} m before {name}.", distance=figure(distance), name=anchor.name) if distance else ""
    return Spot(back, max(distance + anchor.setback, 0.0), f"{told} {why}".strip())


def _at_distance(site: BoardContext, rule: AtDistance, anchor: BoardAnchor) -> Found:
    if rule.distance is None and rule.assumed:
        distance = site.settings.board_distance
        why = tr("Assumed: {figures}.", figures=decimal(f"board_distance {distance:g} m"))
        yield from (_spot(back, anchor, distance, why) for back in _back(anchor, distance))
        return
    if rule.distance is None:
        yield tr("the key boards.{name}.distance in the rulebook", name=rule.name)
        return
    for back in _back(anchor, rule.fast_distance or rule.distance):
        spot = _spot(back, anchor, rule.distance)
        if rule.fast_distance and rule.speed_above is not None:
            speed, limit_b = back.speed(), rule.speed_b_above
            in_rank_b = limit_b is not None and any(
                max(t.speed_b or 0, t.speed_c or 0) > limit_b for t in back.traits()
            )
            is_fast = in_rank_b or speed.low > rule.speed_above
            applies = not rule.fast_on_right_only or site.side(back.position(spot.distance).reversed()) == "right"
            if applies and (is_fast or not speed.is_known):
                spot = _spot(back, anchor, rule.fast_distance, "" if is_fast else _longer(unknown("speed")))
        yield spot


def _longer(missing: str | None) -> str:
    return tr("The longer distance is taken, for want of {missing}.", missing=missing)


def _at_running_time(settings: Settings, rule: AtRunningTime, anchor: BoardAnchor) -> Found:
    most = rule.most or max((anchor.at.traits.speed or 0) / 3.6 * settings.whistle_time, rule.least)
    if not most:
        yield unknown("speed")
        return
    for back in _back(anchor, math.ceil(most)):
        speed = back.speed()
        distance = math.ceil(round(min(max(speed.high / 3.6 * settings.whistle_time, rule.least), most), 1))
        why = tr("Assumed: {time:g} s at {speed} (whistle_time).", time=settings.whistle_time, speed=speed_text(speed))
        yield _spot(back, anchor, distance, why if speed.is_known else _longer(unknown("speed")))


def _at_rule(site: BoardContext, name: str, anchor: BoardAnchor, further: float) -> Found:
    """`further` is how much more of each route the caller needs."""
    rule = site.rulebook.rules.get(name)
    if not isinstance(rule, ByRows) or not rule.rows:
        yield unknown("row")
        return
    longest = max(row.distance for row in rule.rows.values())
    for back in _back(anchor, longest + further):

        def gradient_for(row: DistanceRow, back: TrackPath = back) -> Range:
            covered = back.length >= row.distance - _NEGLIGIBLE
            return back.cut(0, row.distance).reversed().gradient() if covered else ANY_GRADIENT

        need = by_rows(rule, site.rulebook, back.cut(0, longest), gradient_for)
        if math.isinf(need.high):
            yield need.missing or unknown("row")
        else:
            yield _spot(back, anchor, need.high, _longer(need.missing) if need.missing else "")


def _series(site: BoardContext, rule: Series, anchor: BoardAnchor) -> Found:
    settings, assumed = site.settings, []
    count = rule.count or settings.countdown_boards
    if not rule.count:
        assumed.append(f"countdown_boards {count}")
    spacing = rule.first / count if rule.first else rule.spacing
    if spacing is None:
        name = "mast_spacing" if rule.on_masts else "countdown_spacing"
        spacing = getattr(settings, name)
        assumed.append(decimal(f"{name} {spacing:g} m"))
    assumption = tr("Assumed: {figures}.", figures=", ".join(assumed)) if assumed else ""
    if rule.rule:
        lasts = _at_rule(site, rule.rule, anchor, (count - 1) * spacing)
    else:
        lasts = (_spot(back, anchor, spacing) for back in _back(anchor, count * spacing))
    for last in lasts:
        if isinstance(last, str):
            yield last
            continue
        room = _room(site, last.back, anchor)
        for number in range(count):
            distance = last.distance + number * spacing
            beyond_buffer = distance > last.back.length + _NEGLIGIBLE and last.back.ending is Ending.BUFFER
            if distance >= room or beyond_buffer or last.back.position(distance).traits.service in FOR_SHUNTING:
                break
            spot = _spot(last.back, anchor, distance - anchor.setback) if number else last
            text = str(number + 1) if rule.numbered else ""
            yield spot._replace(why=f"{spot.why} {assumption}".strip(), text=text, room=room)


def _room(site: BoardContext, back: TrackPath, anchor: BoardAnchor) -> float:
    """Up to the signal before: a board ahead of that one would be read as its own."""
    if anchor.origin or not anchor.signal:
        return math.inf
    passed = (
        back.length - along
        for along, other in site.layout.signals_on(back.reversed())
        if other.kind != "repeater" and other.kind in KINDS
    )
    return min((gap for gap in passed if gap > 1), default=math.inf)


def _at_braking(settings: Settings, anchor: BoardAnchor) -> Found:
    if missing := missing_settings(settings):
        yield missing
        return
    stops: list[tuple[Position, TrackPath | None, TrackPath | None]]
    if anchor.onward:
        stops = [(anchor.onward.position(anchor.onward.length), anchor.onward, None)]
    else:
        stops = [(lead.position(lead.length).reversed(), None, lead) for lead in _back(anchor, 0.0)]
    for stop, via, lead in stops:
        for braking in braking_distances(stop, settings, via):
            distance = braking.down_to(anchor.speed, settings) if anchor.speed else braking.distance.high
            back = braking.path.reversed()
            if math.isinf(braking.distance.low) and math.isinf(distance):
                yield tr("a deceleration that can hold a train on the descent")
            elif math.isinf(distance):
                yield braking.missing or unknown("edge")
            else:
                why = tr(
                    "It stands at braking distance from {name}: {distance} m from {speed}.",
                    name=anchor.name,
                    distance=figure(distance),
                    speed=speed_text(braking.speed),
                )
                if via and distance <= via.length:
                    why = tr("Its signal is beyond braking distance from {name}, so it stands there.", name=anchor.name)
                    yield Spot(_back(anchor, 0.0)[0], 0.0, why)
                elif via:
                    yield Spot(_ending(back.cut(via.length, back.length)), distance - via.length, why)
                elif lead:
                    yield Spot(_ending(TrackPath([*lead.legs, *back.legs])), lead.length + distance, why)


def _ending(back: TrackPath) -> TrackPath:
    """A braking route does not say how it ends."""
    track, s, way = back.position(back.length)
    at_buffer = way in track.buffered and abs(s - track.end(way)) < _NEGLIGIBLE
    return TrackPath(back.legs, Ending.BUFFER if at_buffer else Ending.EDGE)
