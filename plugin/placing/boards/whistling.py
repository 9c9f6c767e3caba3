"""Where a driver whistles because the line ahead is out of sight."""

from collections.abc import Iterator

import numpy as np

from ...i18n import tr
from ...rules.board_types import BlindCurves, BoardRule, Tunnels
from ...rules.required_distance import unknown
from ...sight.view import UNKNOWNS, look
from ...track.network import Position, Track
from ...track.paths import Ending, straight_on
from ...track.polyline import cross, distances_to, stretches, unit
from ...track.trackside import Signal
from .board import Board, place_name
from .context import BoardContext
from .stretches import CoveredPiece

_STEP = 10.0
_STRAIGHT = 1.0  # a tunnel that keeps this close to its chord is straight


def tunnel_entries(site: BoardContext, rule: Tunnels) -> Iterator[Board]:
    for track in site.network.tracks:
        ends = [*track.section_starts, track.length]
        for first, end in stretches(np.array([one.traits.tunnel and not one.traits.service for one in track.sections])):
            for way in (1, -1):
                for at in CoveredPiece(track, ends[first], ends[end], None).entries(way):
                    if not _in_tunnel(at) and (why := _why_whistle(site, rule, at)):
                        yield _board(site, rule, at, why)


def _in_tunnel(at: Position) -> bool:
    return bool(at.track.section_at(at.s).traits.tunnel)


def _why_whistle(site: BoardContext, rule: Tunnels, at: Position) -> str | None:
    path = straight_on(at, rule.length)
    along = np.linspace(0, path.length, int(path.length / _STEP) + 2)
    along = np.union1d(along, path.distances_of(lambda track: track.section_starts))
    outside = np.flatnonzero(
        ~path.has("tunnel", (along[1:] + along[:-1]) / 2) & (along[1:] > 0.1) & (along[:-1] < path.length - 0.05)
    )
    points = path.points(along[: outside[0] + 1] if len(outside) else along)
    if len(points) > 2 and distances_to(points, points[[0, -1]]).max() > _STRAIGHT:
        return tr("It stands at the entry of a curved tunnel.")
    if not len(outside) and path.ending is Ending.REACH:
        return tr("It stands at the entry of a tunnel of {length:g} m or more.", length=rule.length)
    if not len(outside) and path.ending is Ending.EDGE:
        site.omissions.lacking(unknown("edge"), rule, place_name(at), at)
    return None


def blind_curves(site: BoardContext, rule: BlindCurves) -> Iterator[Board]:
    """Only where a line of sight of that length leaves the formation can anything beside the track hide the line."""
    scene = site.scene
    if rule.need == "optional" and not (scene.obstacles or (scene.terrain and not scene.is_coarse)):
        return  # a coarse terrain is too weak a reason for a board that no clause demands
    half, formation = rule.view / 2, site.settings.formation
    for track in site.network.tracks:
        s = np.arange(half, track.length - half, _STEP)
        if not len(s):
            continue
        behind, ahead = track.points(s - half), track.points(s + half)
        versine = np.abs(cross(unit(ahead - behind), track.points(s) - behind))
        in_the_open = ~track.has("tunnel", s) & ~track.has("service", s)
        # Where a curve begins the versine is half of what it becomes.
        for first, end in stretches((versine > formation / 2) & in_the_open):
            if _is_blind(site, rule, track, s[first:end][versine[first:end] > formation]):
                why = tr("It stands at the entry of a curve with under {view:g} m of view.", view=rule.view)
                yield _board(site, rule, Position(track, float(s[first]), 1), why)
                yield _board(site, rule, Position(track, float(s[end - 1]), -1), why)


def _is_blind(site: BoardContext, rule: BlindCurves, track: Track, middles: np.ndarray) -> bool:
    """From eye height to eye height, so that one look serves both directions."""
    if not len(middles):
        return False
    missing: str | None = "ground"
    if site.scene.terrain or site.scene.obstacles or site.scene.is_level:
        missing = None
        for middle in middles[:: max(int(rule.view / 4 / _STEP), 1)].tolist():
            far = Position(track, middle + rule.view / 2)
            target = Signal(rule.name, "stop", far, side="above", height=site.settings.eye_height)
            view = look(site.scene, target, straight_on(far.reversed(), rule.view), rule.view)
            if view.possible < rule.view and view.blocked_by not in ("beam", "train"):
                return True
            missing = missing or view.missing
    if missing and rule.need == "required":
        at = Position(track, float(middles[0]))
        site.omissions.lacking(tr(UNKNOWNS[missing]), rule, place_name(at), at)
    return False


def _board(site: BoardContext, rule: BoardRule, at: Position, why: str) -> Board:
    return Board(rule, at, site.side(at), rule.text, (), why)
