"""The words for what a check may lack, with the input that would supply it and the setting that can stand in for it."""

from typing import NamedTuple

from ...i18n import tr, translatable
from ...problems import DataNeed


class Unknown(NamedTuple):
    """One kind of fact that the data may not give."""

    what: str  # a noun with its article; pass it to `tr`
    layer: str | None = None
    setting: str | None = None
    advice: str | None = None  # what to do, where "supply it" would not say


UNKNOWNS = {
    "speed": Unknown(translatable("the line speed"), "tracks", "speed"),
    "gradient": Unknown(translatable("the gradient"), "gradients", "gradient"),
    "category": Unknown(translatable("the line's category"), "tracks", "category"),
    "cab": Unknown(
        translatable("whether there is cab signalling"),
        "tracks",
        advice=translatable("Write yes or no in its field cab_signalling."),
    ),
    "edge": Unknown(
        translatable("the track beyond the edge of the data"),
        "tracks",
        advice=translatable("Draw the track further, or give a buffer stop if it really ends here."),
    ),
    "join": Unknown(
        translatable("whether two tracks join"),
        "tracks",
        advice=translatable("Join it to the track beside it, or give a buffer stop if it really ends here."),
    ),
    "level": Unknown(
        translatable("whether tracks that cross are on one level"),
        "tracks",
        advice=translatable("Mark the upper track as a bridge, or give both a common vertex if this is a diamond."),
    ),
    "axis": Unknown(translatable("a centreline for each track"), "tracks"),
    "fouling_point": Unknown(translatable("a surveyed fouling point"), "points"),
    "switch_ends": Unknown(translatable("both the toe and the fouling point of the switch"), "points"),
    "width": Unknown(translatable("a level crossing's width"), "points", "crossing_width"),
    "barriers": Unknown(
        translatable("whether the level crossings have barriers"),
        "points",
        advice=translatable("Fill in the field barriers of the level crossings beyond this signal."),
    ),
    "portal": Unknown(translatable("the station's sectioning portal"), "points"),
    "joint": Unknown(translatable("the joint between station and line"), "points"),
    "side": Unknown(translatable("the signal's side"), "signals"),
    "function": Unknown(translatable("the signal's function"), "signals"),
    "main_function": Unknown(translatable("the main signal's function"), "signals"),
    "earlier_function": Unknown(translatable("the function of the signal before it"), "signals"),
    "main": Unknown(translatable("the signal that it announces"), "signals"),
    "main_name": Unknown(translatable("the name of its main signal"), "signals"),
    "opposing": Unknown(translatable("the block signal for the other direction"), "signals"),
    "row": Unknown(
        translatable("a figure that the rulebook does not give"),
        advice=translatable(
            "The regulation gives no figure for this case. Give your own in a rulebook that extends it."
        ),
    ),
}


def unknown(key: str) -> str:
    return tr(UNKNOWNS[key].what)


def advice(need: DataNeed) -> str:
    """What the user is to do about it, as whole sentences."""
    if need.detail:
        return f"{tr('Mend {what}.', what=need.what)} {need.detail}"
    if own := next((one.advice for one in UNKNOWNS.values() if tr(one.what) == need.what), None):
        return tr(own)
    if need.setting and need.layer:
        return tr("Supply {what}, or assume it with the setting {name}.", what=need.what, name=need.setting)
    return tr("Supply {what}.", what=need.what)
