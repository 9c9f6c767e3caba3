"""Is the signal seen from far enough, on every approach?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...i18n import figure, tr, translatable
from ...problems import DataNeed
from ...sight.basis import settings_relied_on, tested_against
from ...sight.heads import Head, heads_in_the_way, is_surveyed
from ...sight.view import UNKNOWNS, View, ViewDoubt
from ...track.paths import Ending, Range, TrackPath
from ...track.trackside import STOP_KINDS, Signal, called
from ...track.walking import every_path, walk
from ..braking import braking_need, missing_settings
from ..finding import Finding
from ..required_distance import ANY_GRADIENT, Facts, RequiredDistance, by_rows, finite, setting, speed_text, unknown
from ..rule_types import Sighting
from ..rulebook_tables import DistanceRow
from ..verdict import Verdict
from .context import SignalContext

_UNBOUNDED_SEARCH = 400.0  # how far the view is measured when nothing says how far it must reach
_FURTHEST_SEARCH = 5000.0
_PRECISION = 2.0  # of a view

_HIDDEN_BY = {
    "profile": translatable("Further off a summit hides it, about {before} m before the signal, by {excess} m."),
    "terrain": translatable("Further off the ground hides it, about {before} m before the signal, by {excess} m."),
    "point_cloud": translatable(
        "Further off something in the point cloud hides it, about {before} m before the signal, by {excess} m."
    ),
    "tunnel": translatable("Further off the tunnel hides it, about {before} m before the signal."),
    "train": translatable("Further off a train on the next track hides it, about {before} m before the signal."),
    "beam": translatable("Further off the driver is outside the lamp's beam."),
}
_OBSTACLE = translatable("Further off '{name}' hides it, about {before} m before the signal, by {excess} m.")
_HEAD = translatable("Further off the head of the signal {name} hides it, about {before} m before it.")

# For each key of UNKNOWNS: the input that would settle it, and the setting that can stand in for that. The needs of
# the others lie on the track, where `data_needs` finds them.
_SUPPLIED_BY = {
    "summit": ("gradients", None),
    "elevation": ("gradients", None),
    "ground": ("terrain", "ground"),
    "coarse": ("terrain", "ground"),
    "datum": ("terrain", None),
    "error": ("terrain", None),
    "cloud_datum": ("gradients", None),
    "beneath": ("point_cloud", None),
    "surface": ("obstacles", None),
    "obstacle": ("obstacles", None),
    "in_tunnel": ("obstacles", None),
    "bore": ("tunnels", None),
    "underside": ("obstacles", "obstacle_clearance"),
    "lamp": ("signals", None),
}


def sighting(subject: SignalContext, rule: Sighting) -> Iterator[Finding]:
    if subject.signal.side is not None:
        yield _on_its_side(subject, rule)
        return
    both = [
        _on_its_side(SignalContext(subject.shared, replace(subject.signal, side=side)), rule)
        for side in ("left", "right")
    ]
    worse, better = sorted(both, key=lambda one: one.severity)
    note = tr("Its side is not given: this is the worse of the two.")
    finding = replace(worse, message=f"{worse.message} {note}")
    if worse.verdict in (better.verdict, Verdict.NOT_ASSESSED):
        yield finding
    else:
        yield replace(finding, verdict=Verdict.NOT_ASSESSED, missing=tr("the signal's side"))


def _on_its_side(subject: SignalContext, rule: Sighting) -> Finding:
    approaches, all_followed = _approaches(subject, rule)
    findings = sorted((_judge(subject, rule, *approach) for approach in approaches), key=lambda one: one.severity)
    finding = findings[0]
    if len(findings) > 1:
        finding = replace(finding, views=tuple(one.views[0] for one in findings))
    if not all_followed and finding.verdict in (Verdict.PASS, Verdict.WARNING):
        note = tr("It has more than {most} approaches, and not all were followed.", most=subject.settings.max_routes)
        missing = tr("a higher setting of max_routes")
        finding = replace(finding, verdict=Verdict.NOT_ASSESSED, missing=missing, message=f"{finding.message} {note}")
    elif len(findings) > 1:
        note = tr("This is the worst of {count} approaches.", count=len(findings))
        finding = replace(finding, message=f"{finding.message} {note}")
    return finding


def _approaches(subject: SignalContext, rule: Sighting) -> tuple[list[tuple[TrackPath, RequiredDistance]], bool]:
    """Each runs back from the signal as far as is to be searched. And whether they are all there are."""
    back, settings = subject.signal.position.reversed(), subject.settings
    deciding = _deciding_length(subject, rule)
    barred = subject.signalling.routes.barred  # no train comes out of a yard without a signal
    by_legs = {tuple(path.legs): _need(subject, rule, path) for path in walk(back, deciding, barred=barred)}
    needs = by_legs.values()
    required = max(map(_length, needs))
    for search in (partial(_search, subject), _length):
        reach = max(deciding, *map(search, needs))
        if paths := every_path(back, reach, settings.max_routes, barred):
            found: dict[tuple, tuple[TrackPath, RequiredDistance]] = {}
            for path in paths:
                near = path.cut(0, deciding)
                need = by_legs.get(tuple(near.legs)) or _need(subject, rule, near)
                approach = path.cut(0, search(need))
                found[(*approach.legs, need.low, need.high)] = approach, need
            return list(found.values()), True
    some = every_path(back, required, settings.max_routes, barred)
    hardest = max(needs, key=lambda need: need.high)._replace(low=min(need.low for need in needs))
    paths = some or [path for path in walk(back, required, barred=barred) if path.ending is not Ending.MERGED]
    return [(path, hardest) for path in paths[: settings.max_routes]], some is not None


def _deciding_length(subject: SignalContext, rule: Sighting) -> float:
    """The longest distance that the rule could ask for: speed and gradient count over this."""
    if rule.basis == "rows":
        return max(row.distance for row in (rule.rows or {}).values()) or 1.0
    if rule.basis == "braking":
        return _length(braking_need(subject.signal.position, subject.settings))
    length = 1.0
    while True:
        paths = walk(subject.signal.position.reversed(), length)
        longer = max(path.top_speed().low for path in paths) / 3.6 * (subject.settings.sighting_time or 0)
        if longer <= length:
            return length
        length = longer


def _need(subject: SignalContext, rule: Sighting, back: TrackPath) -> RequiredDistance:
    if rule.basis == "rows":
        return by_rows(rule, subject.rulebook, back, partial(_gradient, back))
    if rule.basis == "braking":
        return braking_need(subject.signal.position, subject.settings, back.reversed())
    speed, seconds = back.top_speed(), subject.settings.sighting_time
    if seconds is None:
        return RequiredDistance(0, math.inf, missing=setting("sighting_time"), speed=finite(speed.high))
    why = tr("{seconds:g} s, {speed}", seconds=seconds, speed=speed_text(speed))
    return RequiredDistance(
        speed.low / 3.6 * seconds, speed.high / 3.6 * seconds, why, unknown("speed"), finite(speed.high)
    )


def _gradient(back: TrackPath, row: DistanceRow) -> Range:
    """Each row asks about the stretch of its own length."""
    if back.ending is Ending.EDGE and round(back.length, 1) < row.distance:
        return ANY_GRADIENT
    return back.cut(0, row.distance).reversed().gradient()


def _length(need: RequiredDistance) -> float:
    """The distance over which the view decides the verdict."""
    if math.isfinite(need.high):
        return min(max(need.high, 1.0), _FURTHEST_SEARCH)
    return min(max(finite(need.low) or 0, _UNBOUNDED_SEARCH), _FURTHEST_SEARCH)


def _search(subject: SignalContext, need: RequiredDistance) -> float:
    return max(_length(need), subject.settings.sight_search or (2 if need.required else 1) * _length(need))


def _judge(subject: SignalContext, rule: Sighting, approach: TrackPath, need: RequiredDistance) -> Finding:
    """Another signal's head can cause a fail only if the places of both lamps were surveyed."""
    # A head that can give only a warning matters only within the required distance.
    heads = _heads(subject, subject.signal, approach if is_surveyed(subject.signal) else approach.cut(0, _length(need)))
    surveyed = tuple(head for head in heads if head.is_surveyed and is_surveyed(subject.signal))
    finding = _judge_among(subject, rule, approach, need, surveyed)
    if len(surveyed) == len(heads) or finding.verdict is not Verdict.PASS:
        return finding
    assumed = _judge_among(subject, rule, approach, need, heads)
    if assumed.verdict is Verdict.PASS:
        return finding
    note = tr("The place of one of the two lamps is only assumed, so this is a warning.")
    message = f"{assumed.message} {note}"
    return replace(assumed, verdict=Verdict.WARNING, message=message, missing=None, need=None, margin=None)


def _heads(subject: SignalContext, signal: Signal, approach: TrackPath) -> tuple[Head, ...]:
    return tuple(heads_in_the_way(signal, approach, subject.shared.signals_alongside(approach), subject.settings))


def _judge_among(
    subject: SignalContext, rule: Sighting, approach: TrackPath, need: RequiredDistance, heads: tuple[Head, ...]
) -> Finding:
    view = subject.shared.view(subject.signal, approach, _length(need), heads)
    sure, possible, help_given = view.seen, view.possible, None
    if need.verdict(sure, rule.miss) is not Verdict.PASS and not view.is_whole:
        sure, possible, help_given = _helped(subject, rule, view, need)
    if view.is_whole or need.verdict(sure, rule.miss) is Verdict.PASS:
        verdict = Verdict.PASS
    elif math.isinf(need.low) or round(possible, 1) < round(need.low, 1):
        verdict = need.verdict(0, rule.miss)
    else:
        verdict = Verdict.NOT_ASSESSED

    missing: str | DataNeed | None = need.missing
    doubt = None
    if view.doubt and verdict is not Verdict.PASS:
        doubt = _in_doubt(view.doubt)
        missing = _data_need(subject, view.doubt) if need.required else missing
    if rule.basis == "braking":
        missing = missing_settings(subject.settings) or missing
    tested = tested_against(subject.shared.scene, view)
    return subject.measured(
        rule,
        need,
        view.seen,
        _seen(view),
        doubt,
        _hidden(view),
        help_given,
        tr(rule.remedy) if rule.remedy and verdict in (Verdict.FAIL, Verdict.WARNING) else None,
        tr("Tested against {what}.", what=", ".join(tested)) if tested else None,
        verdict=verdict,
        margin=None if view.is_whole else need.margin(sure),
        missing=missing or tr("a longer setting of sight_search"),
        stretch=approach.cut(0, need.required or max(view.seen, 1.0)).reversed(),
        views=(view,),
        rests_on=tuple(settings_relied_on(view)),
    )


def _in_doubt(doubt: ViewDoubt) -> str:
    what = tr(UNKNOWNS[doubt.key])
    if doubt.obstacle:
        return tr("The view is in doubt for want of {what}: '{name}'.", what=what, name=doubt.obstacle)
    return tr("The view is in doubt for want of {what}.", what=what)


def _data_need(subject: SignalContext, doubt: ViewDoubt) -> str | DataNeed:
    what = tr(UNKNOWNS[doubt.key])
    if doubt.key not in _SUPPLIED_BY:
        return what
    layer, name = _SUPPLIED_BY[doubt.key]
    if layer == "terrain" and (terrain := subject.shared.scene.terrain):
        layer = terrain.cause
    is_set = subject.shared.scene.is_level if name == "ground" else subject.settings.obstacle_clearance
    feature = subject.signal.id if layer == "signals" else doubt.obstacle
    x, y = doubt.xy.tolist()
    return DataNeed(what, layer, feature, (x, y), None if is_set else name)


def _seen(view: View) -> str:
    if view.is_whole:
        return tr("It is in view all the way from the buffer stop, {distance} m off.", distance=figure(view.seen))
    if view.missing and math.isfinite(view.possible):
        return tr(
            "It is in view for between {least} and {most} m.", least=figure(view.seen), most=figure(view.possible)
        )
    if view.seen >= view.approach.length or view.missing:
        return tr("It is in view for at least {distance} m.", distance=figure(view.seen))
    return tr("It is in view for {distance} m.", distance=figure(view.seen))


def _hidden(view: View) -> str | None:
    if not (found := view.obstruction):
        return None
    text = _HEAD if view.hiding_head else _HIDDEN_BY.get(found.name, _OBSTACLE)
    return tr(text, name=found.name, before=round(found.before), excess=figure(max(found.excess, 0.1)))


def _helped(
    subject: SignalContext, rule: Sighting, view: View, need: RequiredDistance
) -> tuple[float, float, str | None]:
    """From how far the driver is surely, and possibly, warned by other means than the lamp; and a word on it."""
    sure, possible = view.seen, view.possible
    if rule.cab_warning and Facts.of(view.approach.cut(0, rule.cab_warning), subject.rulebook).cab == (True,):
        told = tr("Cab signalling warns of it from about {distance} m.", distance=figure(rule.cab_warning))
        return max(sure, rule.cab_warning), max(possible, rule.cab_warning), told
    if rule.attention_mends and (attention := _attention(subject, view.approach.cut(0, _length(need)))):
        distance, signal = attention
        told = tr(
            "The attention signal {name} stands {distance} m before it.", name=called(signal), distance=figure(distance)
        )
        return max(sure, distance), max(possible, distance), told
    repeaters, repeated, maybe = _repeated(subject, view, _length(need))
    if not repeaters or not need.required:
        return sure, possible, None
    names = ", ".join(map(called, repeaters))
    restored = round(repeated, 1) >= need.required
    if rule.repeater_mends:
        told = tr("With the repeater {names} it is in view for {distance} m.", names=names, distance=figure(repeated))
        return repeated, maybe, told
    told = tr("The repeater {names} restores the view, but this rulebook does not count it.", names=names)
    return sure, possible, told if restored else None


def _attention(subject: SignalContext, approach: TrackPath) -> tuple[float, Signal] | None:
    """The nearest attention signal, if every train that comes by this approach passes one."""
    found = []
    for path, signal, _ in subject.earlier:
        shared = min(path.length, approach.length)
        if path.position(path.length - shared).track is approach.position(shared).track:
            if not signal or signal.kind != "attention":
                return None
            found.append((path.length, signal))
    return min(found, key=lambda one: one[0], default=None)


def _repeated(subject: SignalContext, view: View, length: float) -> tuple[list[Signal], float, float]:
    """The repeaters that carry the view on without a gap, and how far they surely, and possibly, do."""
    approach = view.approach.cut(0, length)
    repeaters, sure, possible = [], view.seen, view.possible
    for along, signal in reversed(list(subject.layout.signals_on(approach.reversed()))):
        before = approach.length - along
        if before > possible + _PRECISION or (signal.kind in STOP_KINDS and signal.id != subject.signal.id):
            break
        if signal.kind == "repeater":
            further = view.approach.cut(before, math.inf)
            heads = tuple(head for head in _heads(subject, signal, further) if head.is_surveyed and is_surveyed(signal))
            own = subject.shared.view(signal, further, max(length - before, 1.0), heads)
            possible = max(possible, before + own.possible)
            if before <= sure + _PRECISION:
                sure = max(sure, before + own.seen)
            repeaters.append(signal)
    return repeaters, sure, possible
