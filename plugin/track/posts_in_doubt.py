"""Km posts that their neighbours contradict. Taken as facts, they would each make a jump in the km."""

from itertools import pairwise
from statistics import median

from .scale import KmAnchor, misfit

_FEWEST_STEPS = 4  # from post to post, before their scatter says anything
_SCATTERS = 4.0  # a step of up to this many times the usual one is scatter too
_WIDEST_SCATTER = 100.0  # m: a board hangs on the mast nearest to its km
_NEIGHBOURS = 3  # on each side


def scatter_of(anchors: list[KmAnchor]) -> float:
    """By how much two of these posts may disagree for no reason but their own inaccuracy."""
    steps = [abs(_excess(a, b)) for a, b in pairwise(anchors)]
    return min(_SCATTERS * median(steps), _WIDEST_SCATTER) if len(steps) >= _FEWEST_STEPS else 0.0


def drop_out_of_order(anchors: list[KmAnchor]) -> list[KmAnchor]:
    """Remove each lone post that breaks the order. A step back that the posts after it confirm is a jump, and stays."""

    def in_order(a: KmAnchor, b: KmAnchor) -> bool:
        return a.ahead.order() < b.back.order()

    def disagreement_without(number: int) -> float:
        rest = anchors[max(number - 2, 0) : number] + anchors[number + 1 : number + 3]
        if not all(in_order(a, b) for a, b in pairwise(rest)):
            return float("inf")
        return sum(abs(_excess(a, b)) for a, b in pairwise(rest))

    strays, number = [], 1
    while number < len(anchors):
        if not in_order(anchors[number - 1], anchors[number]):
            cost, culprit = min((disagreement_without(n), n) for n in (number, number - 1))
            neighbours = anchors[max(culprit - 1, 0) : culprit + 2 : 2] if 0 < culprit < len(anchors) - 1 else None
            if cost < float("inf") and not (neighbours and misfit(*neighbours) and _confirmed(anchors, culprit)):
                strays.append(anchors.pop(culprit))
                continue
        number += 1
    return strays


def drop_misplaced(anchors: list[KmAnchor]) -> list[tuple[KmAnchor, float]]:
    """Remove the posts that stand off their km, each with how far. A long or short kilometre that lasts stays."""
    scatter, dropped, number = scatter_of(anchors), [], 1
    while number < len(anchors):
        if excess := misfit(anchors[number - 1], anchors[number]):
            suspects = [n for n in (number - 1, number) if anchors[n].back == anchors[n].ahead]  # a jump is stated
            if abs(excess) > scatter:
                suspects = [n for n in suspects if _is_undone(anchors, n, excess)]
            if suspects and len(anchors) > 2:
                error, culprit = max((abs(_off_its_neighbours(anchors, n)), n) for n in suspects)
                dropped.append((anchors.pop(culprit), error))
                number = max(culprit, 1)
                continue
        number += 1
    return dropped


def _excess(earlier: KmAnchor, later: KmAnchor) -> float:
    return later.t - earlier.t - (later.back.chainage - earlier.ahead.chainage)


def _confirmed(anchors: list[KmAnchor], number: int) -> bool:
    return not misfit(anchors[number - 1], anchors[number]) or not misfit(anchors[number], anchors[number + 1])


def _is_undone(anchors: list[KmAnchor], number: int, excess: float) -> bool:
    """Whether the posts on either side of this one agree with each other, and so both disagree with it."""
    if not 0 < number < len(anchors) - 1:
        return False
    before, after = anchors[number - 1], anchors[number + 1]
    return not misfit(before, after) and abs(_excess(before, after)) < abs(excess) / 2


def _off_its_neighbours(anchors: list[KmAnchor], number: int) -> float:
    post = anchors[number]
    before, after = anchors[max(number - _NEIGHBOURS, 0) : number], anchors[number + 1 : number + 1 + _NEIGHBOURS]
    return median([*(_excess(other, post) for other in before), *(-_excess(post, other) for other in after)])
