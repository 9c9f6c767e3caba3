"""What the table of restrictions gives boards to be measured from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise

from ...i18n import figure, tr
from ...problems import Problems
from ...rules.board_types import RESTRICTION_SUBJECTS, Measured
from ...rules.conditions.circumstances import Answer
from ...rules.conditions.place_facts import is_side_track
from ...rules.required_distance import unknown
from ...track.neighbours import neighbours, second_lines
from ...track.network import Position, Track
from ...track.paths import Ending
from ...track.walking import walk
from .board import BoardAnchor, Spot
from .context import BoardContext
from .stretches import TOUCHING, Cover, CoveredPiece, Met

_LINK = 200.0  # a crossover this short between two of a restriction's tracks does not leave the restriction


@dataclass(frozen=True, eq=False)
class Restriction:
    """One row of the table of restrictions, on its tracks."""

    id: str
    kind: str
    stretches: Sequence[tuple[Track, float, float]]  # with no length if it is at one km
    speed: float | None = None

    def pieces(self) -> "list[CoveredPiece[Restriction]]":
        return [CoveredPiece(*stretch, self) for stretch in self.stretches]


class Restrictions:
    """All the restrictions, as things that boards are measured from."""

    def __init__(self, site: BoardContext, restrictions: Sequence[Restriction], problems: Problems) -> None:
        self._site, self._all, self._problems = site, restrictions, problems
        self._slow = Cover(_slowest([one for one in restrictions if one.kind == "speed_restriction"]))
        rules = [rule for rule in site.rulebook.boards.values() if isinstance(rule, Measured)]
        self._closest = max((rule.closest or 0.0 for rule in rules), default=0.0)
        self._facts = {one: self._facts_of(one) for one in restrictions}
        rows = (*site.rulebook.boards.values(), *site.rulebook.equipment.values())
        asked = {fact for row in rows for fact in (*row.only, *row.unless)}
        for one in restrictions:
            if f"in_{one.kind}" not in asked and not any(r.subject in RESTRICTION_SUBJECTS[one.kind] for r in rules):
                message = tr(
                    "The rulebook {book} has no boards for the kind {kind}.", book=site.rulebook.id, kind=one.kind
                )
                self._report(one, message)

    def anchors(self, rule: Measured) -> Iterator[BoardAnchor]:
        subject = rule.subject or ""
        if subject.startswith("speed_restriction"):
            yield from self._of_speeds(rule)
            return
        for one in self._all:
            if subject not in RESTRICTION_SUBJECTS[one.kind]:
                continue
            cover = Cover(one.pieces())
            for _, _, at in cover.entries():
                if all(self._behind(cover, at, _LINK)) or self._is_cut_off(rule, one, at):
                    continue
                places = self._beside(cover, at) if subject == "beside_worksite" else [at]
                for place in places:
                    facing = place.reversed() if subject.endswith("_end") else place
                    yield BoardAnchor(facing, one.id, facts=self._facts[one], cover=cover)

    def _of_speeds(self, rule: Measured) -> Iterator[BoardAnchor]:
        """The end for one direction is the start for the other."""
        together = max(self._closest, TOUCHING)
        entries = [
            (piece, way, at, self._behind(self._slow, at, max(together, _LINK)))
            for piece, way, at in self._slow.entries()
        ]
        follows = defaultdict(list)
        for piece, way, _, behind in entries:
            for met in behind:
                if met and (met.distance < self._closest or met.piece.owner is piece.owner):
                    follows[met.piece, -met.way].append((piece, way))
        for piece, way, at, behind in entries:
            one = piece.owner
            others = [met for met in behind if not met or met.piece.owner is not one]
            if not others or self._is_cut_off(rule, one, at):
                continue
            facts = self._facts[one]
            if rule.subject == "speed_restriction":
                yield BoardAnchor(at, one.id, _speed_text(one), facts=facts)
            elif rule.subject == "speed_restriction_ahead":
                chain = _chain(follows, piece, way) if rule.closest else [one]
                text, adjust = " / ".join(map(_speed_text, chain)), partial(self._warning, rule, one)
                yield BoardAnchor(
                    at,
                    ", ".join(dict.fromkeys(each.id for each in chain)),
                    text,
                    speed=one.speed or 0,
                    facts=facts,
                    adjust=adjust,
                    cover=self._slow,
                )
            elif near := [met for met in others if met and met.distance < together]:
                if near[0].distance > TOUCHING and one.id < near[0].piece.owner.id:
                    self._report_gap(one, near[0])
            else:
                yield BoardAnchor(at.reversed(), one.id, facts=facts)

    def _warning(self, rule: Measured, one: Restriction, spot: Spot) -> Spot | None:
        """Where the warning stands if another restriction lies within its distance."""
        met = self._slow.first_on(spot.back)
        if not met or round(met.distance, 1) >= round(spot.distance, 1):
            return spot
        earlier = met.piece.owner
        if earlier is one:
            return None
        if rule.closest and self._facts[earlier]["side_track"]:  # which has no warning to share, and no end board
            return spot
        if rule.closest and round(met.distance, 1) < rule.closest:
            return None
        if rule.closest or (rule.higher_waits and (one.speed or 0) > (earlier.speed or 0)):
            why = tr("It stands where {other} ends, {gap} m before.", other=earlier.id, gap=figure(met.distance))
            return spot._replace(distance=met.distance, why=why, close=True)
        return spot

    def _behind(self, cover: Cover[Restriction], at: Position, reach: float) -> list[Met[Restriction] | None]:
        """What a train has last left, on each approach."""
        found = [(cover.first_on(path), path.ending) for path in walk(at.reversed(), reach)]
        # Distances are compared to 0.1 m.
        return [
            met and met._replace(distance=round(met.distance, 1))
            for met, end in found
            if met or end is not Ending.MERGED
        ]

    def _beside(self, cover: Cover[Restriction], at: Position) -> list[Position]:
        """The other track of a double line, unless the work is on that too."""
        site, inside = self._site, at._replace(s=min(max(at.s + at.way * 5.0, 0.0), at.track.length))
        beside = neighbours(site.network, at, site.settings.track_spacing)
        worked = {
            other.track
            for _, other in site.network.near(inside.point(), site.settings.track_spacing)
            if cover.owners(other)
        }
        worked |= {piece.track for piece in cover.pieces if piece.low == piece.high}
        return [
            one.position
            for one in beside
            if one.position.track not in worked and second_lines(at, [one], site.settings)
        ]

    def _is_cut_off(self, rule: Measured, one: Restriction, at: Position) -> bool:
        """It runs up to the end of the track, where either no train comes from or the data stop."""
        if at.s != at.track.end(-at.way) or not at.track.is_dead_end(-at.way):
            return False
        if -at.way not in at.track.buffered:
            self._site.omissions.lacking(unknown("edge"), rule, one.id, at)
        return True

    def _facts_of(self, one: Restriction) -> dict[str, Answer]:
        middles = (Position(track, (low + high) / 2) for track, low, high in one.stretches)
        return {
            "side_track": all(is_side_track(self._site.railway, at) for at in middles),
            "one_place": all(low == high for _, low, high in one.stretches),
            "name": one.id,
            "speed": one.speed,
        }

    def _report_gap(self, one: Restriction, met: Met[Restriction]) -> None:
        message = tr(
            "It lies under {least:g} m from {other}, which the rulebook does not provide for. They are signed as "
            "adjoining, with no end board between them.",
            least=self._closest,
            other=met.piece.owner.id,
        )
        self._report(one, message)

    def _report(self, one: Restriction, message: str) -> None:
        track, low, high = one.stretches[0]
        self._problems.add("restrictions", one.id, message, track.points((low + high) / 2))


def _slowest(restrictions: list[Restriction]) -> Iterator[CoveredPiece[Restriction]]:
    """Where rows overlap the lowest speed holds."""
    by_track = defaultdict(list)
    for one in restrictions:
        for piece in one.pieces():
            by_track[piece.track].append(piece)
    for track, pieces in by_track.items():
        parts = []
        for low, high in pairwise(sorted({s for piece in pieces for s in piece[1:3]})):
            here = [piece.owner for piece in pieces if piece.low <= low and high <= piece.high]
            parts.append((low, high, min(here, key=lambda one: one.speed or 0, default=None)))
        for owner, group in groupby(parts, key=lambda part: part[2]):
            run = list(group)
            if owner:
                yield CoveredPiece(track, run[0][0], run[-1][1], owner)


def _chain(follows: dict, piece: CoveredPiece[Restriction], way: int) -> list[Restriction]:
    """This restriction and those that adjoin it, in the order met."""
    changes, queue = {(piece, way): 0}, [(piece, way)]
    for each in queue:
        for onward in follows[each]:
            if onward not in changes:
                changes[onward] = changes[each] + (onward[0].owner is not each[0].owner)
                queue.append(onward)
    # One that goes on beyond a slower one comes twice; its pieces on tracks side by side only once.
    in_order = dict.fromkeys((changes[each], each[0].owner) for each in sorted(queue, key=changes.__getitem__))
    return [owner for _, owner in in_order]


def _speed_text(one: Restriction) -> str:
    return "?" if one.speed is None else f"{one.speed:g}"
