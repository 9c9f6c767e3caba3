"""The table of temporary restrictions, by km."""

from ...data.input_layer import InputLayer, InputRow, report
from ...i18n import tr
from ...placing.boards.restrictions import Restriction
from ...problems import Problems
from ...track.addresses import Addresses, NoSuchPlace
from ...track.centreline import FOR_SHUNTING
from .stretches import Stretch

_MAY_BE_AT_ONE_KM = ("notified_stop", "worksite")


def read_restrictions(layer: InputLayer | None, addresses: Addresses, problems: Problems) -> list[Restriction]:
    if layer is None:
        return []
    found = []
    for row in layer.rows:
        # The reader has reported these. Without one of them the boards would stand in the wrong place.
        if row.unreadable & {"kind", "line", "track", "km_from", "km_to"}:
            continue
        try:
            stretches = _stretches(row, addresses)
        except NoSuchPlace as error:
            report(problems, layer, row, str(error))
            continue
        kind, speed = row.values["kind"], row.values.get("speed")
        if kind == "speed_restriction" and speed is None and "speed" not in row.unreadable:
            report(problems, layer, row, tr("It has no speed: its boards show none, and stand as if for a stop."))
        found.append(Restriction(row.label, kind, stretches, speed))
    return found


def _stretches(row: InputRow, addresses: Addresses) -> list[Stretch]:
    values = row.values
    line, name, start = values.get("line"), values.get("track"), values["km_from"]
    if (end := values.get("km_to", start)) != start:
        found = addresses.stretch(line, (start, end), name)
    elif values["kind"] in _MAY_BE_AT_ONE_KM:
        found = [(at.track, at.s, at.s) for at in addresses.find(line, start, name)]
    else:
        raise NoSuchPlace(tr("It needs a km_to that differs from its km_from, and is left out."))
    # A restriction of the line is not one of the yards beside it.
    for_trains = [one for one in found if one[0].section_at((one[1] + one[2]) / 2).traits.service not in FOR_SHUNTING]
    return found if name or not for_trains else for_trains
