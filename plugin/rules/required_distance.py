"""Required distances. What is unknown makes a range, and only its worst case can pass."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import Generic, NamedTuple, TypeVar

from ..i18n import figure, tr
from ..track.centreline import Traits
from ..track.paths import Range, TrackPath, highest_speed
from ..track.polyline import within
from .rule_types import ByRows
from .rulebook import Rulebook
from .rulebook_tables import Conditions, DistanceRow, Group, Groups
from .uncertainty.missing_facts import unknown
from .verdict import Verdict

AnyRow = TypeVar("AnyRow", bound=Conditions)
Limit = tuple[float | str, float | str]  # a figure or a group's column: without cab signalling, and with it

ANY_GRADIENT = Range(-math.inf, math.inf)
_JUST = 0.001
_NEEDS_KEPT = 16_384  # a network has few speeds, and its gradients are rounded


def setting(name: str) -> str:
    return tr("the setting {name}", name=name)


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


class RequiredDistance(NamedTuple):
    """A least distance, in the best and the worst case. Both are infinite if no distance would do."""

    low: float
    high: float
    why: str = ""  # the facts that chose it
    missing: str | None = None  # what lies between the two
    speed: float | None = None
    gradient: float | None = None

    def verdict(self, actual: float, miss: Verdict) -> Verdict:
        if round(actual, 1) >= round(self.high, 1):
            return Verdict.PASS
        if math.isinf(self.low):
            return Verdict.FAIL
        return miss if round(actual, 1) < round(self.low, 1) else Verdict.NOT_ASSESSED

    def margin(self, actual: float) -> float | None:
        """Against the worst case; if that has no bound, against the best case while it is short of that."""
        if math.isfinite(self.high):
            return round(round(actual, 1) - round(self.high, 1), 1)
        return round(actual - self.low, 1) if actual < self.low < math.inf else None

    @property
    def required(self) -> float | None:
        return finite(round(self.high, 1))

    def sentence(self) -> str:
        if math.isinf(self.low):
            text = tr("A train cannot stop on this descent.")
        elif round(self.low, 1) == round(self.high, 1):
            text = tr("Required: {distance} m.", distance=figure(self.high))
        elif math.isfinite(self.high):
            low, high = figure(self.low), figure(self.high)
            text = tr("Required: {low} to {high} m, depending on {what}.", low=low, high=high, what=self.missing)
        elif self.low > 0:
            text = tr("Required: {low} m or more, depending on {what}.", low=figure(self.low), what=self.missing)
        elif self.missing == unknown("row"):
            text = tr("The rulebook gives no distance for this case.")
        else:
            text = tr("The required distance depends on {what}.", what=self.missing)
        return f"{text[:-1]} ({self.why})." if self.why else text


class Facts(NamedTuple):
    """What a stretch is like, with every value that an unknown could take."""

    speed: Range
    categories: tuple[str, ...]
    cab: tuple[bool, ...]

    @staticmethod
    def of(path: TrackPath, rulebook: Rulebook) -> "Facts":
        return _facts(path.traits(), rulebook)


@lru_cache(_NEEDS_KEPT)
def _facts(traits: frozenset[Traits], rulebook: Rulebook) -> Facts:
    categories = {_category(one, rulebook) for one in traits}
    cab = {one.cab_signalling for one in traits}
    return Facts(
        highest_speed(traits),
        ("A",) if "A" in categories else ("B", "A") if None in categories else ("B",),
        (True,) if True in cab else (False, True) if None in cab else (False,),
    )


class Case(NamedTuple, Generic[AnyRow]):
    """One way that the unknowns could turn out, and the row that would then hold."""

    speed: float
    category: str
    gradient: float
    cab: bool
    name: str | None
    row: AnyRow | None


def cases(rows: Mapping[str, AnyRow], facts: Facts, gradient_for: Callable[[AnyRow], Range]) -> list[Case[AnyRow]]:
    """Unknown figures are tried at their extremes and on both sides of each threshold."""
    limits = (limit for row in rows.values() for limit in (row.speed_from, row.speed_below, row.speed_up_to))
    gradients = {name: gradient_for(row) for name, row in rows.items() if row.gradient_from is not None}
    lows, highs = zip(*gradients.values(), strict=True) if gradients else ((0,), (0,))
    widest = Range(min(lows), max(highs))
    tried = _trials(widest, (row.gradient_from for row in rows.values()))
    found = []
    for speed, category, gradient in product(_trials(facts.speed, limits), facts.categories, tried):
        holding = (
            (name, row)
            for name, row in rows.items()
            if row.hold(category, speed, within(gradient, *gradients.get(name, widest)))
        )
        name, row = next(holding, (None, None))
        found += [Case(speed, category, gradient, cab, name, row) for cab in facts.cab]
    return found


def by_rows(
    rule: ByRows, rulebook: Rulebook, path: TrackPath, gradient_for: Callable[[DistanceRow], Range]
) -> RequiredDistance:
    rows = (rule.rows or {}).values()
    is_graded = any(row.gradient_from is not None for row in rows)
    facts = Facts.of(path, rulebook)._replace(speed=path.top_speed())
    return _by_rows(rule, rulebook, facts, tuple(map(gradient_for, rows)) if is_graded else ())


@lru_cache(_NEEDS_KEPT)
def _by_rows(rule: ByRows, rulebook: Rulebook, facts: Facts, gradients: tuple[Range, ...]) -> RequiredDistance:
    """`gradients` has one for each row, or none if no row asks."""
    rows = rule.rows or {}
    of_row = dict(zip(rows.values(), gradients, strict=False))
    possible = cases(rows, facts, of_row.__getitem__)
    distances = [
        case.row.distance if case.row else _interpolated(rows, case) if rule.interpolate else None for case in possible
    ]
    worst = possible[distances.index(max(distances, key=lambda one: -1 if one is None else one))]
    gradient = of_row.get(worst.row or next(iter(rows.values())))
    told = facts._replace(cab=(False,), categories=facts.categories * any(row.category for row in rows.values()))
    by_speed = any((row.speed_from, row.speed_below, row.speed_up_to) != (None,) * 3 for row in rows.values())
    why = _why(told, gradient, by_speed)
    if rule.interpolate and facts.speed.is_known and not worst.row and None not in distances:
        why.append(tr("interpolated"))
    return _need(possible, distances, rulebook, facts, gradient, why)


def group_cases(groups: Groups, facts: Facts, gradient: Range) -> list[Case[Group]]:
    """Only the thresholds that the gradient reaches matter, so it is taken as the highest of those."""
    if gradient.is_known:
        route = (row.gradient_from for row in groups.rows.values())
        step = max([one for one in route if one is not None and one <= gradient.low], default=-math.inf)
        gradient = Range(step, step)
    return _group_cases(groups, facts, gradient)


@lru_cache(_NEEDS_KEPT)
def _group_cases(groups: Groups, facts: Facts, gradient: Range) -> list[Case[Group]]:
    return cases(groups.rows, facts, lambda row: gradient)


def by_groups(rulebook: Rulebook, path: TrackPath, gradient: Range) -> RequiredDistance:
    """The normal distance."""
    return of_groups(rulebook, path, gradient, ("a", "a"))[0]


def of_groups(rulebook: Rulebook, path: TrackPath, gradient: Range, *limits: Limit) -> tuple[RequiredDistance, ...]:
    """A need for each limit."""
    return _of_groups(rulebook, Facts.of(path, rulebook), gradient, limits)


@lru_cache(_NEEDS_KEPT)
def _of_groups(
    rulebook: Rulebook, facts: Facts, gradient: Range, limits: tuple[Limit, ...]
) -> tuple[RequiredDistance, ...]:
    groups = rulebook.groups
    if not groups:
        return (RequiredDistance(0, math.inf, missing=unknown("row")),) * len(limits)
    possible = group_cases(groups, facts, gradient)
    why = _why(facts, gradient, bool(rulebook.category))
    if len(names := {case.name for case in possible}) == 1 and (name := names.pop()):
        number = name.removeprefix("group_")
        why.insert(0, name.replace("_", " ") if number == name else tr("group {number}", number=number))
    needs = []
    for limit in limits:
        distances = [groups.metres(limit[case.cab], case.row, case.cab) if case.row else None for case in possible]
        needs.append(_need(possible, distances, rulebook, facts, gradient, why))
    return tuple(needs)


def speed_text(speed: Range) -> str:
    if speed.is_known:
        return tr("{speed:g} km/h", speed=speed.low)
    return tr("{speed:g} km/h or more", speed=speed.low) if speed.low else tr("speed unknown")


def gradient_text(gradient: Range) -> str:
    if gradient.is_known:
        return tr("mean gradient {gradient:+g}‰", gradient=gradient.low) if gradient.low else tr("level")
    if math.isinf(gradient.low):
        return tr("gradient unknown")
    return tr("mean gradient {low:+.1f} to {high:+.1f}‰", low=gradient.low, high=gradient.high)


def _why(facts: Facts, gradient: Range | None, by_speed: bool) -> list[str]:
    why = [tr("category {category}", category=facts.categories[0])] if len(facts.categories) == 1 else []
    if by_speed:
        why.append(speed_text(facts.speed))
    if gradient:
        why.append(gradient_text(gradient))
    if facts.cab == (True,):
        why.append(tr("cab signalling"))
    return why


def _need(
    possible: Sequence[Case],
    distances: Sequence[float | None],
    rulebook: Rulebook,
    facts: Facts,
    gradient: Range | None,
    why: list[str],
) -> RequiredDistance:
    given = [distance for distance in distances if distance is not None]
    low, high = min(given, default=0.0), math.inf if None in distances else max(given)
    missing = None
    if low != high:
        cause = _cause(possible, distances)
        missing = unknown("speed" if cause == "category" and rulebook.category else cause)
    return RequiredDistance(
        low, high, ", ".join(why), missing, finite(facts.speed.high), finite(gradient.low) if gradient else None
    )


def _cause(possible: Sequence[Case], distances: Sequence[float | None]) -> str:
    """The first unknown that changes the distance while the others stay as they are."""
    for number, name in enumerate(Case._fields[:4]):
        seen: dict[tuple, dict[object, float | None]] = {}
        for case, distance in zip(possible, distances, strict=True):
            seen.setdefault(case[:number] + case[number + 1 : 4], {})[case[number]] = distance
        if any(len(set(outcomes.values())) > 1 for outcomes in seen.values()):
            return name
    return "row"


def _category(traits: Traits, rulebook: Rulebook) -> str | None:
    """Where a given category contradicts the speed, the stricter holds."""
    by_speed = category_by_speed(traits, rulebook)
    return "A" if by_speed == "A" else traits.category or by_speed


def category_by_speed(traits: Traits, rulebook: Rulebook) -> str | None:
    if not (limits := rulebook.category):
        return None
    if (traits.speed or 0) > limits.speed_above or (traits.speed_b or 0) > limits.speed_b_above:
        return "A"
    return None if traits.speed is None else "B"


def _trials(known: Range, limits: Iterable[float | None]) -> list[float]:
    if known.is_known:
        return [known.low]
    if not (around := [limit + step for limit in limits if limit is not None for step in (-_JUST, 0, _JUST)]):
        return [known.low]
    return sorted({known.low, known.high, *(within(value, *known) for value in around)})


def _interpolated(rows: Mapping[str, DistanceRow], case: Case[DistanceRow]) -> float | None:
    """Between the row that ends below this speed and the one that starts above it."""
    below = [row.speed_up_to for row in rows.values() if row.speed_up_to is not None and row.speed_up_to < case.speed]
    above = [row.speed_from for row in rows.values() if row.speed_from is not None and row.speed_from > case.speed]
    if not below or not above:
        return None
    low, high = max(below), min(above)
    slow, fast = (
        next((row for row in rows.values() if row.hold(case.category, speed, case.gradient)), None)
        for speed in (low, high)
    )
    return (
        slow.distance + (fast.distance - slow.distance) * (case.speed - low) / (high - low) if slow and fast else None
    )
