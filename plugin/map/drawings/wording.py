"""What the drawings say of a line of sight."""

from ...i18n import tr, translatable
from ...sight.rays import State
from ...sight.section import Sight
from ...sight.view import UNKNOWNS

STATES = {
    State.SEEN: translatable("seen"),
    State.UNKNOWN: translatable("unknown"),
    State.HIDDEN: translatable("hidden"),
}
_CAUSES = {
    "profile": translatable("summit"),
    "terrain": translatable("ground"),
    "tunnel": translatable("tunnel"),
    "train": translatable("train on the next track"),
    "beam": translatable("outside the beam"),
}


def cause_name(cause: str) -> str:
    """An obstacle goes by its id."""
    return tr(_CAUSES[cause]) if cause in _CAUSES else cause


def caption(sight: Sight) -> str:
    if sight.state is State.SEEN:
        return tr("Seen from {distance:.0f} m", distance=sight.eye)
    if sight.state is State.HIDDEN:
        return tr("Hidden from {distance:.0f} m: {cause}", distance=sight.eye, cause=cause_name(sight.cause or ""))
    what = tr(UNKNOWNS[sight.cause or "ground"])
    return tr("From {distance:.0f} m the view depends on {what}", distance=sight.eye, what=what)


def gradient_text(gradient: float | None) -> str:
    if gradient is None:
        return tr("gradient unknown")
    return f"{gradient:+.1f}‰".replace("-", "−") if round(gradient, 1) else tr("level")
