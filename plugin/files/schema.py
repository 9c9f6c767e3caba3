"""The output layers: their geometry and fields. Light enough to import while QGIS starts."""

from typing import Literal, NamedTuple

from ..i18n import translatable

FORMAT_VERSION = 1

FieldType = Literal["text", "real", "boolean"]


class Field(NamedTuple):
    name: str
    type: FieldType
    description: str  # pass it to `tr`


class Schema(NamedTuple):
    geometry: str | None  # None for a table
    fields: tuple[Field, ...]


def _layer(geometry: str | None, *fields: Field) -> Schema:
    return Schema(geometry, fields)


_ID = Field("id", "text", translatable("Identifier"))
_SIGNAL = Field("signal", "text", translatable("Identifier of the signal"))
_OTHER = Field("other", "text", translatable("The other signal or object that the rule concerns"))
_RULE = Field("rule", "text", translatable("Identifier of the rule"))
_CLAUSE = Field("clause", "text", translatable("Clause of the regulation"))
_VERDICT = Field("verdict", "text", translatable("Verdict: fail, not_assessed, warning or pass"))
_MESSAGE = Field("message", "text", translatable("Explanation"))
_LINE = Field("line", "text", translatable("Line"))
_TRACK = Field("track", "text", translatable("Track"))
_KM = Field("km", "text", translatable("Kilometre, written as 12+345.6"))
_CHAINAGE = Field("chainage", "real", translatable("The km in metres, for sorting; not unique at a km jump"))
_DIRECTION = Field("direction", "text", translatable("Direction of travel: increasing or decreasing km"))
_SIDE = Field("side", "text", translatable("Side as the driver sees it: left, right or above"))
_OFFSET = Field("offset", "real", translatable("Distance from the centreline (m)"))
_X = Field("x", "real", translatable("Easting or longitude, in the layer's CRS"))
_Y = Field("y", "real", translatable("Northing or latitude, in the layer's CRS"))
_BEARING = Field("bearing", "real", translatable("Direction of travel, in degrees clockwise from grid north"))
_SPEED = Field("speed", "real", translatable("Speed (km/h)"))
_ACTUAL = Field("actual", "real", translatable("Measured value, in the worst case"))
_BLOCKED_BY = Field("blocked_by", "text", translatable("What hides the signal"))

_BY_KM = _layer("Point", _LINE, _TRACK, _KM, _CHAINAGE, _X, _Y, _OFFSET, _SIDE)

LAYERS: dict[str, Schema] = {
    "signals": _layer(
        "Point",
        _ID,
        Field("name", "text", translatable("Name")),
        Field("kind", "text", translatable("Kind of signal")),
        Field("function", "text", translatable("Function of a main signal: home, departure, intermediate or block")),
        Field("function_inferred", "boolean", translatable("The function was inferred from the switches")),
        _LINE,
        _TRACK,
        _KM,
        _CHAINAGE,
        _DIRECTION,
        _SIDE,
        _OFFSET,
        Field("height", "real", translatable("Height of the lamp above the rail (m)")),
        Field("overlap", "real", translatable("Length of the overlap (m)")),
        Field("coded_length", "real", translatable("Length of coded track before the signal (m)")),
        Field("semaphore", "boolean", translatable("It is a semaphore, not a light signal")),
        Field("standing_start", "boolean", translatable("Trains only start from a stand at this signal")),
        Field("imperative", "boolean", translatable("It is an imperative signal")),
        Field("dwarf", "boolean", translatable("It is a dwarf signal")),
        Field("screen", "text", translatable("Shape of the screen")),
        _X,
        _Y,
        Field("z", "real", translatable("Elevation of the rail at the mast (m)")),
        _BEARING,
        _SPEED,
        Field("sight_required", "real", translatable("Required sighting distance (m)")),
        Field("sight_actual", "real", translatable("Distance over which the lamp is seen without a break (m)")),
        Field("sight_glimpse", "real", translatable("Distance from which the lamp is first seen (m)")),
        Field("sight_seconds", "real", translatable("Time in view at line speed (s)")),
        _BLOCKED_BY,
        Field("verdict", "text", translatable("The signal's worst verdict; empty for a kind that is not checked")),
        Field("reason", "text", translatable("Why a proposed signal stands here")),
    ),
    "findings": _layer(
        "LineString",
        Field("signal", "text", translatable("The signal that the train meets first")),
        _OTHER,
        _RULE,
        _CLAUSE,
        _VERDICT,
        Field("required", "real", translatable("Required value, in the worst case")),
        _ACTUAL,
        _SPEED,
        Field("gradient", "real", translatable("Mean gradient in the direction of travel (‰)")),
        _MESSAGE,
        Field("missing", "text", translatable("What was unknown")),
        Field("derogation", "text", translatable("Reference of the derogation")),
        Field("fix_signal", "text", translatable("The signal to move")),
        Field("fix_shift", "real", translatable("The move that mends it (m, positive in the direction of travel)")),
        Field("fix_km", "text", translatable("The signal's km after the move")),
    ),
    "sight_lines": _layer(
        "LineString", _SIGNAL, _BLOCKED_BY, _VERDICT, Field("distance", "real", translatable("Sighting distance (m)"))
    ),
    "obstructions": _layer(
        "Point",
        _SIGNAL,
        _BLOCKED_BY,
        _KM,
        Field("excess", "real", translatable("Height above the line of sight (m)")),
        _VERDICT,
    ),
    "approaches": _layer(
        "LineString",
        _SIGNAL,
        Field("state", "text", translatable("The lamp from this stretch: seen, hidden or unknown")),
        _BLOCKED_BY,
        Field("from_distance", "real", translatable("Distance from the signal to one end of the stretch (m)")),
        Field("to_distance", "real", translatable("Distance from the signal to its other end (m)")),
    ),
    "keep_clear": _layer(
        "MultiPolygon",
        _SIGNAL,
        Field("distance", "real", translatable("Sighting distance that the area protects (m)")),
        Field("lowest", "real", translatable("Elevation of the lowest line of sight (m)")),
    ),
    "switches": _layer(
        "Point",
        _ID,
        Field("kind", "text", translatable("Kind of point: toe, fouling_point or diamond")),
        _LINE,
        _TRACK,
        _KM,
        Field("source", "text", translatable("Where it comes from: computed or given")),
        Field("bearing", "real", translatable("Direction of the track, in degrees clockwise from grid north")),
    ),
    "aspects": _layer(
        None,
        _SIGNAL,
        Field("first", "text", translatable("The first main signal ahead")),
        Field("second", "text", translatable("The second main signal ahead")),
        Field("distance", "real", translatable("Distance between the two main signals (m)")),
        Field("route", "text", translatable("Route set at the first main signal")),
        Field("second_shows", "text", translatable("What the second main signal shows")),
        Field("aspect", "text", translatable("What the signal must show")),
        _CLAUSE,
    ),
    "boards": _layer(
        "Point",
        _ID,
        Field("kind", "text", translatable("Kind of board")),
        Field("text", "text", translatable("What is written on the board")),
        _LINE,
        _TRACK,
        _KM,
        _CHAINAGE,
        _DIRECTION,
        _SIDE,
        _BEARING,
        Field("serves", "text", translatable("The signal, point or stretch that the board belongs to")),
        _CLAUSE,
        _MESSAGE,
    ),
    "windows": _layer(
        "LineString",
        _SIGNAL,
        Field("km_from", "text", translatable("Km at which the window opens")),
        Field("km_to", "text", translatable("Km at which the window closes")),
        Field("shift_from", "real", translatable("Move to where it opens (m, positive in the direction of travel)")),
        Field("shift_to", "real", translatable("Move to where it closes (m, positive in the direction of travel)")),
        Field("opened_by", "text", translatable("The rule that opens the window")),
        Field("closed_by", "text", translatable("The rule that closes the window")),
        Field("verdict", "text", translatable("The worst verdict within it; a fail is one that no move would mend")),
    ),
    "braking": _layer(
        "LineString",
        _ID,
        Field("km", "text", translatable("Km of the stopping point")),
        Field("start_km", "text", translatable("Km at which braking must start")),
        _DIRECTION,
        _SPEED,
        Field("distance", "real", translatable("Braking distance (m)")),
        _MESSAGE,
    ),
    "located": _BY_KM,
    "measured": _BY_KM,
    "centrelines": _layer(
        "LineString",
        _LINE,
        _TRACK,
        _SPEED,
        Field("tunnel", "boolean", translatable("In a tunnel")),
        Field("bridge", "boolean", translatable("On a bridge")),
        Field("service", "text", translatable("Use of a track that is not a running line")),
    ),
    "derogations": _layer(
        None,
        _SIGNAL,
        _RULE,
        _OTHER,
        Field("reference", "text", translatable("Reference of the authorisation")),
        Field("actual", "real", translatable("The measured value that was authorised")),
        Field("required", "real", translatable("What was required when it was authorised")),
        Field("state", "text", translatable("What became of the derogation in this run")),
    ),
    "input_problems": _layer(
        "Point",
        Field("layer", "text", translatable("Input layer")),
        Field("feature", "text", translatable("The feature's id, else its row")),
        _MESSAGE,
    ),
    "run": _layer(
        None, Field("name", "text", translatable("Fact about the run")), Field("value", "text", translatable("Value"))
    ),
}
