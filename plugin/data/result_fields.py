"""The output layers: their geometry and fields. Light enough to import while QGIS starts."""

from typing import Literal, NamedTuple

from ..i18n import translatable

FORMAT_VERSION = 1

FieldType = Literal["text", "real", "integer", "boolean"]


class ResultField(NamedTuple):
    """One field of an output layer."""

    name: str
    type: FieldType
    description: str  # pass it to `tr`
    gives_way: bool = False  # to a column of the user's with its name, which earlier releases carried through


class LayerSchema(NamedTuple):
    """The geometry and the fields of one output layer."""

    geometry: str | None  # None for a table
    fields: tuple[ResultField, ...]


def _layer(geometry: str | None, *fields: ResultField) -> LayerSchema:
    return LayerSchema(geometry, fields)


_ID = ResultField("id", "text", translatable("Identifier"))
_SIGNAL = ResultField("signal", "text", translatable("Identifier of the signal"))
_OTHER = ResultField("other", "text", translatable("The other signal or object that the rule concerns"))
_RULE = ResultField("rule", "text", translatable("Identifier of the rule"))
_CLAUSE = ResultField("clause", "text", translatable("Clause of the regulation"))
_VERDICT = ResultField("verdict", "text", translatable("Verdict: fail, not_assessed, warning or pass"))
_MESSAGE = ResultField("message", "text", translatable("Explanation"))
_LINE = ResultField("line", "text", translatable("Line"))
_TRACK = ResultField("track", "text", translatable("Track"))
_KM = ResultField("km", "text", translatable("Kilometre, written as 12+345.6"))
_CHAINAGE = ResultField("chainage", "real", translatable("The km in metres, for sorting; not unique at a km jump"))
_DIRECTION = ResultField("direction", "text", translatable("Direction of travel: increasing or decreasing km"))
_SIDE = ResultField("side", "text", translatable("Side as the driver sees it: left, right or above"))
_OFFSET = ResultField("offset", "real", translatable("Distance from the centreline (m)"))
_X = ResultField("x", "real", translatable("Easting or longitude, in the layer's CRS"))
_Y = ResultField("y", "real", translatable("Northing or latitude, in the layer's CRS"))
_BEARING = ResultField("bearing", "real", translatable("Direction of travel, in degrees clockwise from grid north"))
_SPEED = ResultField("speed", "real", translatable("Speed (km/h)"))
_ACTUAL = ResultField("actual", "real", translatable("Measured value, in the worst case"))
_BLOCKED_BY = ResultField("blocked_by", "text", translatable("What hides the signal"))

_STATION = ResultField("station", "text", translatable("Name of the station or junction, else its id"), gives_way=True)
_SOURCE = ResultField("source", "text", translatable("Where it comes from: computed or given"))

_NEED = ResultField("need", "text", translatable("Whether the clause asks for it: required or optional"))

_BY_KM = _layer("Point", _LINE, _TRACK, _KM, _CHAINAGE, _X, _Y, _OFFSET, _SIDE)

LAYERS: dict[str, LayerSchema] = {
    "signals": _layer(
        "Point",
        _ID,
        ResultField("name", "text", translatable("Name")),
        ResultField("kind", "text", translatable("Kind of signal")),
        ResultField(
            "function", "text", translatable("Function of a main signal: home, departure, intermediate or block")
        ),
        ResultField("function_inferred", "boolean", translatable("The function was inferred from the switches")),
        _STATION,
        _LINE,
        _TRACK,
        _KM,
        _CHAINAGE,
        _DIRECTION,
        _SIDE,
        _OFFSET,
        ResultField("height", "real", translatable("Height of the lamp above the rail (m)")),
        ResultField("overlap", "real", translatable("Length of the overlap (m)")),
        ResultField("coded_length", "real", translatable("Length of coded track before the signal (m)")),
        ResultField("semaphore", "boolean", translatable("It is a semaphore, not a light signal")),
        ResultField("standing_start", "boolean", translatable("Trains only start from a stand at this signal")),
        ResultField("imperative", "boolean", translatable("It is an imperative signal")),
        ResultField("dwarf", "boolean", translatable("It is a dwarf signal")),
        ResultField("screen", "text", translatable("Shape of the screen")),
        ResultField("signal_system", "text", translatable("Swiss signal system: L or N")),
        _X,
        _Y,
        ResultField("z", "real", translatable("Elevation of the rail at the mast (m)")),
        _BEARING,
        _SPEED,
        ResultField("sight_required", "real", translatable("Required sighting distance (m)")),
        ResultField("sight_actual", "real", translatable("Distance over which the lamp is seen without a break (m)")),
        ResultField("sight_glimpse", "real", translatable("Distance from which the lamp is first seen (m)")),
        ResultField("sight_seconds", "real", translatable("Time in view at line speed (s)")),
        _BLOCKED_BY,
        ResultField(
            "verdict", "text", translatable("The signal's worst verdict; empty for a kind that is not checked")
        ),
        ResultField("reason", "text", translatable("Why a proposed signal stands here")),
    ),
    "findings": _layer(
        "LineString",
        ResultField("signal", "text", translatable("The signal that the train meets first")),
        _OTHER,
        _RULE,
        _CLAUSE,
        _VERDICT,
        ResultField("required", "real", translatable("Required value, in the worst case")),
        _ACTUAL,
        _SPEED,
        ResultField("gradient", "real", translatable("Mean gradient in the direction of travel (‰)")),
        _MESSAGE,
        ResultField("missing", "text", translatable("What was unknown")),
        ResultField("derogation", "text", translatable("Reference of the derogation")),
        ResultField("fix_signal", "text", translatable("The signal to move")),
        ResultField(
            "fix_shift", "real", translatable("The move that mends it (m, positive in the direction of travel)")
        ),
        ResultField("fix_km", "text", translatable("The signal's km after the move")),
        _STATION,
        ResultField("rests_on", "text", translatable("The settings that stood in for missing data")),
    ),
    "data_needs": _layer(
        "Point",
        ResultField("layer", "text", translatable("Input layer")),
        ResultField("feature", "text", translatable("The feature's id, else its row")),
        _MESSAGE,
        ResultField("findings", "integer", translatable("How many findings wait on it")),
        ResultField("missing", "text", translatable("What was unknown")),
        ResultField("setting", "text", translatable("The setting that can stand in for it")),
    ),
    "stations": _layer(
        "MultiPolygon",
        _ID,
        ResultField("name", "text", translatable("Name")),
        ResultField("kind", "text", translatable("Kind of place: station or junction")),
        _LINE,
        ResultField("km_from", "text", translatable("Its lowest km")),
        ResultField("km_to", "text", translatable("Its highest km")),
        _SOURCE,
    ),
    "routes": _layer(
        "LineString",
        ResultField("signal", "text", translatable("The main signal at which the route begins")),
        ResultField("to", "text", translatable("The signal at which it ends, if any")),
        ResultField(
            "ends_at", "text", translatable("What ends it: signal, buffer_stop, shunting, edge or route_search")
        ),
        _STATION,
        ResultField("length", "real", translatable("Length (m)")),
        ResultField("diverging", "boolean", translatable("It takes the diverging track of a switch")),
        ResultField("speed", "real", translatable("The lowest speed limit on it (km/h)")),
        ResultField("switches", "text", translatable("Its switches, in the order in which a train meets them")),
        ResultField("signalled_speed", "real", translatable("The speed that the signals give a train on it (km/h)")),
        ResultField("aspect", "text", translatable("What its signal shows when the one at its end is clear")),
        ResultField("aspect_before_stop", "text", translatable("What it shows when the one at its end is at stop")),
        ResultField("announced_as", "text", translatable("What the signal before shows when both are clear")),
        _CLAUSE,
        _MESSAGE,
    ),
    "equipment": _layer(
        "Point",
        _SIGNAL,
        ResultField("kind", "text", translatable("Kind of equipment")),
        ResultField("text", "text", translatable("What is written or shown on it")),
        _NEED,
        _CLAUSE,
        _MESSAGE,
    ),
    "sight_lines": _layer(
        "LineString",
        _SIGNAL,
        _BLOCKED_BY,
        _VERDICT,
        ResultField("distance", "real", translatable("Sighting distance (m)")),
    ),
    "obstructions": _layer(
        "Point",
        _SIGNAL,
        _BLOCKED_BY,
        _KM,
        ResultField("excess", "real", translatable("Height above the line of sight (m)")),
        _VERDICT,
    ),
    "approaches": _layer(
        "LineString",
        _SIGNAL,
        ResultField("state", "text", translatable("The lamp from this stretch: seen, hidden or unknown")),
        _BLOCKED_BY,
        ResultField("from_distance", "real", translatable("Distance from the signal to one end of the stretch (m)")),
        ResultField("to_distance", "real", translatable("Distance from the signal to its other end (m)")),
    ),
    "keep_clear": _layer(
        "MultiPolygon",
        _SIGNAL,
        ResultField("distance", "real", translatable("Sighting distance that the area protects (m)")),
        ResultField("lowest", "real", translatable("Elevation of the lowest line of sight (m)")),
    ),
    "switches": _layer(
        "Point",
        _ID,
        ResultField("kind", "text", translatable("Kind of point: toe, fouling_point or diamond")),
        _LINE,
        _TRACK,
        _KM,
        _SOURCE,
        ResultField("bearing", "real", translatable("Direction of the track, in degrees clockwise from grid north")),
    ),
    "aspects": _layer(
        None,
        _SIGNAL,
        ResultField("first", "text", translatable("The first main signal ahead")),
        ResultField("second", "text", translatable("The second main signal ahead")),
        ResultField("distance", "real", translatable("Distance between the two main signals (m)")),
        ResultField("route", "text", translatable("Route set at the first main signal")),
        ResultField("second_shows", "text", translatable("What the second main signal shows")),
        ResultField("aspect", "text", translatable("What the signal must show")),
        _CLAUSE,
    ),
    "boards": _layer(
        "Point",
        _ID,
        ResultField("kind", "text", translatable("Kind of board")),
        ResultField("text", "text", translatable("What is written on the board")),
        _LINE,
        _TRACK,
        _KM,
        _CHAINAGE,
        _DIRECTION,
        _SIDE,
        _BEARING,
        ResultField("serves", "text", translatable("The signal, point or stretch that the board belongs to")),
        _NEED,
        _CLAUSE,
        _MESSAGE,
    ),
    "windows": _layer(
        "LineString",
        _SIGNAL,
        ResultField("km_from", "text", translatable("Km at which the window opens")),
        ResultField("km_to", "text", translatable("Km at which the window closes")),
        ResultField(
            "shift_from", "real", translatable("Move to where it opens (m, positive in the direction of travel)")
        ),
        ResultField(
            "shift_to", "real", translatable("Move to where it closes (m, positive in the direction of travel)")
        ),
        ResultField("opened_by", "text", translatable("The rule that opens the window")),
        ResultField("closed_by", "text", translatable("The rule that closes the window")),
        ResultField(
            "verdict", "text", translatable("The worst verdict within it; a fail is one that no move would mend")
        ),
    ),
    "remedies": _layer(
        "Point",
        ResultField("signal", "text", translatable("The signal to change, or whose view to mend")),
        ResultField("kind", "text", translatable("Kind of remedy: shift, height, offset, side, repeater or clear")),
        ResultField(
            "value",
            "real",
            translatable("The move, the new height or offset, the repeater's distance, or the height to clear (m)"),
        ),
        _MESSAGE,
        ResultField("rules", "text", translatable("The rules whose fails it mends")),
        _KM,
        _SIDE,
        _BLOCKED_BY,
    ),
    "changes": _layer(
        "Point",
        _SIGNAL,
        ResultField(
            "change", "text", translatable("Kind of change: added, removed, moved, altered, verdict or finding")
        ),
        ResultField("before", "text", translatable("The km, the value or the verdict in the earlier schedule")),
        ResultField("after", "text", translatable("The km, the value or the verdict in the later schedule")),
        ResultField("field", "text", translatable("The field that was altered, or the rule of the finding")),
        ResultField("distance", "real", translatable("How far the signal was moved, in a straight line (m)")),
    ),
    "braking": _layer(
        "LineString",
        _ID,
        ResultField("km", "text", translatable("Km of the stopping point")),
        ResultField("start_km", "text", translatable("Km at which braking must start")),
        _DIRECTION,
        _SPEED,
        ResultField("distance", "real", translatable("Braking distance (m)")),
        _MESSAGE,
    ),
    "located": _BY_KM,
    "measured": _BY_KM,
    "centrelines": _layer(
        "LineString",
        _LINE,
        _TRACK,
        _SPEED,
        ResultField("tunnel", "boolean", translatable("In a tunnel")),
        ResultField("bridge", "boolean", translatable("On a bridge")),
        ResultField("service", "text", translatable("Use of a track that is not a running line")),
    ),
    "derogations": _layer(
        None,
        _SIGNAL,
        _RULE,
        _OTHER,
        ResultField("reference", "text", translatable("Reference of the authorisation")),
        ResultField("actual", "real", translatable("The measured value that was authorised")),
        ResultField("required", "real", translatable("What was required when it was authorised")),
        ResultField("state", "text", translatable("What became of the derogation in this run")),
    ),
    "input_problems": _layer(
        "Point",
        ResultField("layer", "text", translatable("Input layer")),
        ResultField("feature", "text", translatable("The feature's id, else its row")),
        _MESSAGE,
    ),
    "run": _layer(
        None,
        ResultField("name", "text", translatable("Fact about the run")),
        ResultField("value", "text", translatable("Value")),
    ),
}
