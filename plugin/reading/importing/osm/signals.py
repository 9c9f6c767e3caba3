"""Signals, as OpenRailwayMap tags them."""

import re

from ....i18n import tr
from ....problems import Problems
from ..typed_tables import Row
from .tags import OsmElement, is_set, metres, parts, report_unread
from .ways import WayIndex, tracks_at

REACH = 10.0  # m: a signal belongs on its way, but some are drawn where they stand

_PREFIX = "railway:signal:"
# One mast may carry several signals. The first of these that it has gives its kind.
_KINDS = {
    "combined": "combined",
    "main": "main",
    "distant": "distant",
    "main_repeated": "repeater",
    "crossing": "crossing",
    "minor": "shunting",
    "shunting": "shunting",
    "humping": "shunting",
}
_CHECKED = ("combined", "main", "distant", "repeater", "crossing", "shunting")
_NOT_SIGNALS = ("direction", "position", "catenary_mast", "form", "height", "regime", "deactivated")
# Values of main_repeated that repeat the aspect for a running train. Others only tell the staff that it is clear.
_REPEATS = re.compile(r"^yes$|banner|repeat|nachahmer|wiederhol|ripetitor|r[ée]p[ée]tit|herhal", re.IGNORECASE)
_FUNCTIONS = {
    "entry": "home",
    "exit": "departure",
    "intermediate": "intermediate",
    "between": "intermediate",
    "block": "block",
}
_DIRECTIONS = {"forward": ["forward"], "backward": ["backward"], "both": ["forward", "backward"]}
# OpenStreetMap's left and right are the way's; ours are the driver's.
_SIDES = {
    ("left", "forward"): "left",
    ("right", "forward"): "right",
    ("left", "backward"): "right",
    ("right", "backward"): "left",
}


def signal_rows(element: OsmElement, ways: WayIndex, problems: Problems) -> list[Row]:
    """One row, two for a signal that faces both ways, none for one that is not on our tracks."""
    touches = tracks_at(ways, element, REACH, "signals", problems)
    if not touches:
        return []
    tags, first = element.tags, touches[0]
    kind, key = _kind(tags)
    directions = _directions(tags.get(_PREFIX + "direction", ""))
    build = tags.get(f"{key}:height")
    is_measured = kind in _CHECKED and build not in ("normal", "dwarf", "bridge")
    height = metres(element, f"{key}:height", "signals", problems) if is_measured else None

    doubts = []
    if kind == "unknown":
        doubts.append(tr("Its tags do not say what kind of signal it is, so it will not be checked."))
    if kind in _CHECKED and not directions:
        doubts.append(tr("Its tags do not say which way it faces."))
    if first.distance > 0.05:
        doubts.append(
            tr("It is not a node of a track. It is taken to belong to the nearest, {way}.", way=first.way.element.id)
        )
    if len(directions) == 1 and any((touch.heading * first.heading.conjugate()).real < 0 for touch in touches):
        doubts.append(
            tr(
                "It stands where ways meet that run against each other. Its direction is taken along {way}: check it.",
                way=first.way.element.id,
            )
        )
    for doubt in doubts:
        problems.add("signals", element.id, doubt)

    position = tags.get(_PREFIX + "position", "")
    row = {
        "name": tags.get("ref") or tags.get(f"{key}:ref") or tags.get("name"),
        "kind": kind,
        "function": _function(element, f"{key}:function", problems) if kind in ("main", "combined") else None,
        "line": first.way.line,
        "track": first.way.track,
        "height": height,
        "semaphore": tags[f"{key}:form"] == "semaphore" if f"{key}:form" in tags else None,
        "dwarf": build == "dwarf" if build else None,
        "geometry": element.geometry,
    }
    return [
        {
            **row,
            "id": f"{element.id}-{direction}" if len(directions) > 1 else element.id,
            "direction": direction or None,
            "side": "above" if position in ("bridge", "overhead") else _SIDES.get((position, direction)),
        }
        for direction in directions or [""]
    ]


def _kind(tags: dict[str, str]) -> tuple[str, str]:
    """Our kind, and the key under which that signal's details are."""
    names = [key.removeprefix(_PREFIX) for key in tags if key.startswith(_PREFIX) and is_set(tags, key)]
    carried = [name for name in names if ":" not in name and name not in _NOT_SIGNALS]
    if tags.get("railway") != "signal" or is_set(tags, "disused") or is_set(tags, _PREFIX + "deactivated"):
        return "out_of_use", _PREFIX
    working = [name for name in carried if not is_set(tags, f"{_PREFIX}{name}:deactivated")]
    # A sign shows no aspect. Italy's boards before a signal are tagged as distant signals of that form.
    showing = [name for name in working if tags.get(f"{_PREFIX}{name}:form") != "sign"]
    repeats = _REPEATS.search(tags.get(_PREFIX + "main_repeated", ""))
    name = next((name for name in _KINDS if name in showing and (name != "main_repeated" or repeats)), None)
    if name is None:
        if not working or any(name in carried and name not in working for name in _KINDS):
            return "out_of_use" if carried else "unknown", _PREFIX
        is_lit = "main_repeated" in showing or any(tags.get(f"{_PREFIX}{name}:form") == "light" for name in working)
        return "indicator" if is_lit else "board", _PREFIX + working[0]
    key = _PREFIX + name
    if name == "main" and "distant" in showing and not is_set(tags, _PREFIX + "distant:repeated"):
        return "combined", key
    if name == "distant" and is_set(tags, key + ":repeated"):
        return "repeater", key
    return _KINDS[name], key


def _directions(text: str) -> list[str]:
    return sorted({direction for part in parts(text) for direction in _DIRECTIONS.get(part, [])}, reverse=True)


def _function(element: OsmElement, key: str, problems: Problems) -> str | None:
    functions = {_FUNCTIONS.get(part) for part in parts(element.tags.get(key, ""))}
    if len(functions) > 1 or None in functions:
        report_unread(element, key, "signals", problems)
        return None
    return next(iter(functions), None)
