"""The stations as the user gives them: areas, or ranges of km."""

from ...data.survey import LineSurvey
from ...signalling.stations import StationArea
from .signals import unique_ids
from .stretches import stretches_of


def read_stations(line: LineSurvey) -> list[StationArea]:
    """Rows with one name are one station, which may so lie on several lines."""
    if not (layer := line.layer("stations")):
        return []
    ids, areas = unique_ids(layer, line.problems), dict[str, StationArea]()
    for row, stretches in stretches_of(layer, line.network, line.addresses, line.problems):
        area = StationArea(ids[row.index], row.values.get("name"), row.values.get("kind"), [])
        areas.setdefault(area.name or area.id, area).stretches.extend(stretches)
    return list(areas.values())
