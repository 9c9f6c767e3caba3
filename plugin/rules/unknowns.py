"""The words for what a check may lack, with the input that would supply it and the setting that can stand in for it."""

from typing import NamedTuple

from ..i18n import tr, translatable


class Unknown(NamedTuple):
    """One kind of fact that the data may not give."""

    what: str  # a noun with its article; pass it to `tr`
    layer: str | None = None
    setting: str | None = None


UNKNOWNS = {
    "speed": Unknown(translatable("the line speed"), "tracks", "speed"),
    "gradient": Unknown(translatable("the gradient"), "gradients", "gradient"),
    "category": Unknown(translatable("the line's category"), "tracks", "category"),
    "cab": Unknown(translatable("whether there is cab signalling"), "tracks"),
    "edge": Unknown(translatable("the track beyond the edge of the data"), "tracks"),
    "join": Unknown(translatable("whether two tracks join"), "tracks"),
    "level": Unknown(translatable("whether tracks that cross are on one level"), "tracks"),
    "axis": Unknown(translatable("a centreline for each track"), "tracks"),
    "fouling_point": Unknown(translatable("a surveyed fouling point"), "points"),
    "width": Unknown(translatable("a level crossing's width"), "points", "crossing_width"),
    "barriers": Unknown(translatable("whether the level crossings have barriers"), "points"),
    "portal": Unknown(translatable("the station's sectioning portal"), "points"),
    "joint": Unknown(translatable("the joint between station and line"), "points"),
    "side": Unknown(translatable("the signal's side"), "signals"),
    "function": Unknown(translatable("the signal's function"), "signals"),
    "main_function": Unknown(translatable("the main signal's function"), "signals"),
    "earlier_function": Unknown(translatable("the function of the signal before it"), "signals"),
    "main": Unknown(translatable("the signal that it announces"), "signals"),
    "main_name": Unknown(translatable("the name of its main signal"), "signals"),
    "opposing": Unknown(translatable("the block signal for the other direction"), "signals"),
    "row": Unknown(translatable("a figure that the rulebook does not give")),
}


def unknown(key: str) -> str:
    return tr(UNKNOWNS[key].what)
