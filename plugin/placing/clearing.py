"""What must be cut down or dug away so that a signal is seen, and by how much."""

import math

from ..i18n import figure, tr, translatable
from ..progress import Progress
from ..rules.finding import Finding
from ..sight.view import Obstruction
from ..track.trackside import Signal
from .moves import is_mended
from .trials import Trials

_OF_THE_RAILWAY = ("profile", "tunnel", "train", "beam")  # these cannot be cleared, and nor can another signal
_MOST_ROUNDS = 8  # each brings to light what stood behind the last; with more, clearing is no remedy

_CLEAR = {
    "terrain": translatable(
        "Lower the ground under the line of sight by up to {excess} m, most about {before} m before it."
    ),
    "point_cloud": translatable(
        "Cut down what the point cloud shows in the line of sight by up to {excess} m, most about {before} m before it."
    ),
}
_CLEAR_OBSTACLE = translatable(
    "Clear '{name}', about {before} m before it, which reaches {excess} m above the line of sight."
)
_RAISE = translatable("Raise the underside of '{name}', about {before} m before it, by {excess} m.")


def how_to_clear(obstruction: Obstruction) -> str:
    words = {"name": obstruction.name, "before": round(obstruction.before), "excess": figure(obstruction.excess)}
    return tr(_RAISE if obstruction.is_overhead else _CLEAR.get(obstruction.name, _CLEAR_OBSTACLE), **words)


def what_to_clear(trials: Trials, signal: Signal, fails: list[Finding], progress: Progress) -> list[Obstruction]:
    """Each with the height to take off it as its excess. Nothing, unless the checks then find the view long enough."""
    found: dict[str, Obstruction] = {}
    rules = {one.rule for one in fails}
    for _ in range(_MOST_ROUNDS):
        progress.stop_if_cancelled()
        obstruction = fails[0].views[0].obstruction if fails[0].views else None
        if not obstruction or obstruction.name in _OF_THE_RAILWAY or obstruction.name in trials.layout.signals:
            return []
        found[obstruction.name] = obstruction._replace(excess=math.floor(obstruction.excess * 10 + 1) / 10)
        checker = trials.checker_with({name: one.excess for name, one in found.items()})
        if not (fails := [one for one in checker.check(signal, rules) if not is_mended(one)]):
            return list(found.values())
    return []
