"""What the drawings say of a line of sight."""

from ..i18n import decimal, tr, translatable
from ..sight.long_section import SightLine
from ..sight.rays import Visibility
from ..sight.view import UNKNOWNS, View

STATES = {
    Visibility.SEEN: translatable("seen"),
    Visibility.UNKNOWN: translatable("unknown"),
    Visibility.HIDDEN: translatable("hidden"),
}
_CAUSES = {
    "profile": translatable("summit"),
    "terrain": translatable("ground"),
    "point_cloud": translatable("point cloud"),
    "tunnel": translatable("tunnel"),
    "train": translatable("train on the next track"),
    "beam": translatable("outside the beam"),
}


def cause_name(cause: str) -> str:
    """An obstacle goes by its id."""
    return tr(_CAUSES[cause]) if cause in _CAUSES else cause


def caption(sight: SightLine) -> str:
    if sight.state is Visibility.SEEN:
        return tr("Visible at {distance:.0f} m", distance=sight.eye)
    if sight.state is Visibility.HIDDEN:
        return tr("Not visible at {distance:.0f} m: {cause}", distance=sight.eye, cause=cause_name(sight.cause or ""))
    what = tr(UNKNOWNS[sight.cause or "ground"])
    return tr("From {distance:.0f} m the view depends on {what}", distance=sight.eye, what=what)


def is_lower_bound(view: View) -> bool:
    """Whether the lamp may well be seen from further than was proved."""
    return view.possible > view.seen and not view.is_whole


def seen_text(view: View, distance: float) -> str:
    if is_lower_bound(view):
        return tr("seen for at least {distance:g} m", distance=round(distance, 1))
    return tr("seen for {distance:g} m", distance=round(distance, 1))


def required_text(distance: float) -> str:
    return tr("required {distance:g} m", distance=round(distance, 1))


def gradient_text(gradient: float | None) -> str:
    if gradient is None:
        return tr("gradient unknown")
    return decimal(f"{gradient:+.1f}‰").replace("-", "−") if round(gradient, 1) else tr("level")
