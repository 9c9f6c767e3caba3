"""The fields of each input. Plain data, which QGIS loads as it starts."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from ...i18n import translatable
from . import value_synonyms
from .value_synonyms import Vocabulary


class InputField(NamedTuple):
    """One field of an input: its name, its type, and the values that it may hold."""

    name: str
    type: Literal["text", "identifier", "km", "number", "bool", "choice"]
    about: str  # pass it to tr
    unit: str = ""
    limits: tuple[float, float] = (-1e9, 1e9)
    words: Vocabulary | None = None
    is_open: bool = False  # a choice that lets other words through


class InputDefinition(NamedTuple):
    """The fields and the geometry that one input has, and which of them it cannot do without."""

    fields: tuple[InputField, ...]
    geometry: tuple[str, ...] = ()  # any of "point", "line", "polygon"; none for a table
    required: tuple[str, ...] = ()
    by_km: tuple[str, ...] = ()  # the fields that may stand in for a geometry

    def field(self, name: str) -> InputField:
        return next(field for field in self.fields if field.name == name)


def _metres(name: str, low: float, high: float, about: str) -> InputField:
    return InputField(name, "number", about, "m", (low, high))


def _level(name: str, about: str) -> InputField:
    return _metres(name, -1000, 9000, about)


def _gradient(name: str, about: str) -> InputField:
    return InputField(name, "number", about, "‰", (-500, 500))  # the steepest rack railway has 480‰


def _flag(name: str, about: str, vocabulary: Vocabulary = value_synonyms.YES_NO) -> InputField:
    return InputField(name, "bool", about, words=vocabulary)


def _choice(name: str, vocabulary: Vocabulary, about: str, is_open: bool = False) -> InputField:
    return InputField(name, "choice", about, words=vocabulary, is_open=is_open)


_ID = InputField("id", "identifier", translatable("Identifier, used in findings and messages"))
_NAME = InputField("name", "text", translatable("Name"))
_LINE = InputField("line", "identifier", translatable("Line whose kilometres apply"))
_TRACK = InputField("track", "identifier", translatable("Track name or number"))
_KM = InputField("km", "km", translatable("Position, as 12+345.6 or 12.3456"))
_STRETCH = (
    _LINE,
    _TRACK,
    InputField("km_from", "km", translatable("Where the stretch begins")),
    InputField("km_to", "km", translatable("Where the stretch ends")),
)
_ENDS = ("km_from", "km_to")
_SPEED = InputField("speed", "number", translatable("Highest speed, for rank A"), "km/h", (1, 600))
_SPEED_B = InputField("speed_b", "number", translatable("Highest speed, for rank B"), "km/h", (1, 600))
_SPEED_C = InputField("speed_c", "number", translatable("Highest speed, for rank C"), "km/h", (1, 600))
_DIRECTION = _choice("direction", value_synonyms.DIRECTION, translatable("Direction of the trains that it applies to"))
_SIDE = _choice("side", value_synonyms.SIDE, translatable("Side of the track, as the driver sees it"))
_OFFSET = translatable("Distance from the centreline")
_ANY = ("point", "line", "polygon")

ROLES: Mapping[str, InputDefinition] = {
    "tracks": InputDefinition(
        (
            _ID,
            _LINE,
            _TRACK,
            _SPEED,
            _SPEED_B,
            _SPEED_C,
            _flag("tunnel", translatable("In a tunnel"), value_synonyms.TUNNEL),
            _flag("bridge", translatable("On a bridge"), value_synonyms.BRIDGE),
            _flag("electrified", translatable("Electrified"), value_synonyms.ELECTRIFIED),
            _flag("cab_signalling", translatable("Signals are repeated in the cab")),
            _choice(
                "service",
                value_synonyms.SERVICE,
                translatable("Use of a track that is not a running line"),
                is_open=True,
            ),
            _choice("block_system", value_synonyms.BLOCK_SYSTEM, translatable("Block system")),
            _choice(
                "category",
                value_synonyms.CATEGORY,
                translatable("Line category; the stricter of it and that of the speeds holds"),
            ),
        ),
        geometry=("line",),
    ),
    "km_posts": InputDefinition(
        (_ID, _LINE, _TRACK, _KM, InputField("km_back", "km", translatable("At a jump, the km that ends here"))),
        geometry=("point",),
        required=("km",),
    ),
    "gradients": InputDefinition(
        (
            *_STRETCH,
            _gradient("gradient", translatable("Gradient, positive if it rises from km_from to km_to")),
            _choice(
                "up_down", value_synonyms.UP_DOWN, translatable("Whether a gradient without a sign rises or falls")
            ),
            _gradient("up", translatable("Rising gradient, where rises and falls have a column each")),
            _gradient("down", translatable("Falling gradient, where rises and falls have a column each")),
            _KM,
            _level("elevation", translatable("Rail level at km_from, or at km")),
            _metres("radius", -1e7, 1e7, translatable("Radius of the vertical curve at km_from, or at km")),
        ),
        required=(*_ENDS, "gradient"),  # or km and elevation
    ),
    "signals": InputDefinition(
        (
            _ID,
            _NAME,
            _choice("kind", value_synonyms.SIGNAL_KIND, translatable("Kind of signal"), is_open=True),
            _choice("function", value_synonyms.FUNCTION, translatable("Function of a main signal")),
            _flag("function_inferred", translatable("The function was inferred from the switches")),
            _LINE,
            _TRACK,
            _KM,
            _DIRECTION,
            _SIDE,
            _metres("offset", -100, 100, _OFFSET),
            _metres("height", 0, 30, translatable("Lamp above the rail")),
            _metres("overlap", 0, 5000, translatable("Length of the overlap beyond the signal")),
            _metres("coded_length", 0, 50_000, translatable("Length of coded track before the signal")),
            _flag("semaphore", translatable("A semaphore, or an incomplete distant signal")),
            _flag("standing_start", translatable("Trains only start from a stand at this signal")),
            _flag("imperative", translatable("An imperative signal")),
            _flag("dwarf", translatable("A dwarf signal")),
            _choice("screen", value_synonyms.SCREEN, translatable("Shape of the screen")),
            _choice("signal_system", value_synonyms.SIGNAL_SYSTEM, translatable("Swiss signal system: L or N")),
            _flag("out_of_service", translatable("The signal is not in service")),
        ),
        geometry=("point",),
        required=("kind", "direction"),
        by_km=("km",),
    ),
    "points": InputDefinition(
        (
            _ID,
            _NAME,
            _choice("kind", value_synonyms.POINT_KIND, translatable("Kind of point"), is_open=True),
            _LINE,
            _TRACK,
            _KM,
            _DIRECTION,
            _metres("width", 0, 1000, translatable("Width of a level crossing, along the track")),
            _metres("length", 0, 100_000, translatable("Length along the track")),
            _flag("barriers", translatable("The level crossing has barriers"), value_synonyms.BARRIERS),
            _flag("own_signal", translatable("The level crossing is to have a signal of its own")),
            InputField("speed", "number", translatable("Highest speed over a toe's diverging track"), "km/h", (1, 600)),
        ),
        geometry=("point",),
        required=("kind",),
        by_km=("km",),
    ),
    "obstacles": InputDefinition(
        (
            _ID,
            _NAME,
            _metres("height", 0, 1000, translatable("Top, above the ground")),
            _metres("clearance", 0, 1000, translatable("Underside, above the ground")),
            _level("top", translatable("Top, as an elevation")),
            _level("bottom", translatable("Underside, as an elevation")),
            _metres("radius", 0, 500, translatable("Radius of an obstacle drawn as a point")),
            _flag("roof", translatable("A roof or a deck with no walls under it")),
        ),
        geometry=_ANY,
    ),
    "tunnels": InputDefinition((_ID, _NAME, *_STRETCH), geometry=("line",), by_km=_ENDS),
    "speeds": InputDefinition((*_STRETCH, _SPEED, _SPEED_B, _SPEED_C), required=(*_ENDS, "speed")),
    "cant": InputDefinition(
        (
            _LINE,
            _TRACK,
            _KM,
            InputField("cant", "number", translatable("Height of the outer rail above the inner"), "mm", (-300, 300)),
        ),
        required=("km", "cant"),
    ),
    "restrictions": InputDefinition(
        (_ID, _choice("kind", value_synonyms.RESTRICTION_KIND, translatable("Kind of restriction")), *_STRETCH, _SPEED),
        required=("kind", "km_from"),
    ),
    "stations": InputDefinition(
        (_ID, _NAME, _choice("kind", value_synonyms.STATION_KIND, translatable("Station or junction")), *_STRETCH),
        geometry=("polygon", "line"),
        by_km=_ENDS,
    ),
    "no_go": InputDefinition((_ID, _NAME, *_STRETCH), geometry=("line", "polygon"), by_km=_ENDS),
    "derogations": InputDefinition(
        (
            InputField("signal", "identifier", translatable("Signal of the finding")),
            InputField("rule", "text", translatable("Rule of the finding")),
            InputField("other", "identifier", translatable("Other object of the finding")),
            InputField("reference", "text", translatable("Document that grants the derogation")),
            InputField("actual", "number", translatable("Value for which it was granted")),
            InputField("required", "number", translatable("What was required when it was granted")),
        ),
        required=("signal", "rule"),
    ),
    "table": InputDefinition(
        (_ID, _LINE, _TRACK, _KM, _metres("offset", -10_000, 10_000, _OFFSET), _SIDE, _DIRECTION), required=("km",)
    ),
    "features": InputDefinition((_ID, _LINE, _TRACK), geometry=_ANY),
}
