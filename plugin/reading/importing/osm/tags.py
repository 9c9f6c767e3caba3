"""An OpenStreetMap object, whichever file it came from, and the quantities in its tags."""

import re
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

from ....i18n import tr
from ....problems import Problems

KM_IN_MILE = 1.609344
# What hides a signal, besides any building. A fence or a lattice pylon does not.
OBSTACLES = {
    "barrier": ("wall", "city_wall", "retaining_wall", "hedge"),
    "natural": ("tree", "tree_row", "wood"),
    "landuse": ("forest",),
    "man_made": ("mast", "tower", "chimney", "silo", "storage_tank", "water_tower", "gasometer", "canopy"),
    "power": ("catenary_mast", "pole"),
}
DISUSED = "disused:railway"

_ROOFS = ("roof", "carport", "canopy")
_NUMBER = r"(\d{1,6}(?:[.,]\d{1,9})?)"
_METRIC = re.compile(_NUMBER + r"\s*(m|cm|ft)?", re.ASCII)
_FEET_AND_INCHES = re.compile(_NUMBER + r"'\s*(?:" + _NUMBER + '")?', re.ASCII)
_SPEED = re.compile(_NUMBER + r"\s*(mph|km/h|kmh|kph)?", re.ASCII)


class OsmElement(NamedTuple):
    """A node, a way or a relation of OpenStreetMap."""

    id: str  # n12, w34 or r56
    tags: dict[str, str]
    geometry: BaseGeometry  # longitude and latitude


def is_wanted(tags: dict[str, str]) -> bool:
    return "railway" in tags or is_signal(tags) or obstacle_kind(tags) is not None


def is_signal(tags: dict[str, str]) -> bool:
    return "signal" in (tags.get("railway"), tags.get(DISUSED))


def obstacle_kind(tags: dict[str, str]) -> str | None:
    if tags.get("location") == "underground":
        return None
    if tags.get("building", "no") not in ("no", "demolished", "razed", "proposed"):
        return "roof" if tags["building"] in _ROOFS or tags.get("wall") == "no" else "building"
    return next((tags[key] for key, values in OBSTACLES.items() if tags.get(key) in values), None)


def is_open_below(tags: dict[str, str]) -> bool:
    """A roof, or a building that begins above the ground floor, such as a footbridge."""
    is_raised = tags.get("building") == "bridge" or (
        tags.get("building:min_level", "0").isdecimal() and is_set(tags, "building:min_level")
    )
    return obstacle_kind(tags) in ("roof", "canopy") or is_raised


def is_area(tags: dict[str, str]) -> bool:
    """Whether a closed way is its inside. A wall round a yard and a loop of track are lines."""
    if "area" in tags:
        return tags["area"] != "no"
    is_place = tags.get("railway") in ("station", "halt")
    return is_place or obstacle_kind(tags) not in (None, "tree_row", *OBSTACLES["barrier"])


def is_set(tags: dict[str, str], key: str) -> bool:
    return tags.get(key, "no") not in ("no", "false", "0")


def parts(text: str) -> list[str]:
    return list(dict.fromkeys(part.strip() for part in text.split(";") if part.strip()))


def speed(text: str) -> float | None:
    """In km/h."""
    match = _SPEED.fullmatch(text.lower())
    return round(_number(match[1]) * (KM_IN_MILE if match[2] == "mph" else 1), 1) or None if match else None


def metres(element: OsmElement, key: str, layer: str, problems: Problems) -> float | None:
    """A size in a tag. None where there is none, or where it cannot be read, which is reported."""
    text = element.tags.get(key, "").lower()
    value = None
    if match := _METRIC.fullmatch(text):
        value = _number(match[1]) * {"cm": 0.01, "ft": 0.3048}.get(match[2], 1)
    elif match := _FEET_AND_INCHES.fullmatch(text):
        value = _number(match[1]) * 0.3048 + _number(match[2] or "0") * 0.0254
    if text and not value and not (value == 0 and key == "min_height"):
        report_unread(element, key, layer, problems)
    return round(value, 3) if value else None


def report_unread(element: OsmElement, key: str, layer: str, problems: Problems) -> None:
    message = tr("The tag {key}={value} cannot be read, and is not used.", key=key, value=element.tags[key])
    problems.add(layer, element.id, message)


def _number(text: str) -> float:
    return float(text.replace(",", "."))
