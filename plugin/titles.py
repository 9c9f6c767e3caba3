"""The names under which rules, settings, layers and coded values are shown. The files keep the ids.

An id that has no name here, such as that of a user's own rule or obstacle, is shown as it is.
"""

import re
from dataclasses import fields
from functools import cache
from typing import TYPE_CHECKING

from .i18n import tr, translatable
from .inputs import ABOUT
from .rules import BUILT_IN
from .rules.terms import choices, verdict_legends
from .settings import Settings

if TYPE_CHECKING:
    from .rules.rulebook import Rulebook

# Words joined by underscores, perhaps quoted, but not in the name of a file.
_IDENTIFIER = re.compile(r"(?<![\w/\\.='-])('?)([a-z]+(?:_[a-z]+)+)\1(?![\w/\\='-]|\.\w)")

# The rules that several rulebooks share. Any rule can have a `title` of its own in its rulebook.
_RULES = {
    "announcement": translatable("Announcement"),
    "attention": translatable("Attention signal"),
    "block": translatable("Block signal on double track"),
    "block_cabin": translatable("Block cabin"),
    "block_joint": translatable("Block joint"),
    "coded_length": translatable("Coded length"),
    "coupling": translatable("Combined distant"),
    "departure": translatable("Place of a departure signal"),
    "distant_distance": translatable("Warning distance"),
    "dwarf": translatable("Dwarf signal"),
    "fouling": translatable("Clear of other tracks"),
    "home_signal": translatable("Home signal"),
    "insulated_joint": translatable("Insulated joint"),
    "level_crossing": translatable("Level crossing"),
    "main_spacing": translatable("Main signal spacing"),
    "mast": translatable("Place of the mast"),
    "naming": translatable("Name of the signal"),
    "portal": translatable("Sectioning portal"),
    "protection": translatable("Distance to the danger point"),
    "read_across": translatable("Reading across"),
    "second_category": translatable("Second-category signal"),
    "side": translatable("Side"),
    "sighting": translatable("Sighting"),
    "stopping_place": translatable("Place of a standing train"),
    "terminus": translatable("Stop signal at a dead end"),
    "train_fits": translatable("Useful length"),
    "train_length": translatable("Room behind a standing train"),
}

_SETTINGS = {
    "speed": translatable("Speed of the line"),
    "gradient": translatable("Gradient"),
    "ground": translatable("Ground"),
    "category": translatable("Line category"),
    "cab_signalling": translatable("Cab signalling"),
    "block_system": translatable("Block system"),
    "signal_system": translatable("Swiss signal system"),
    "short_track": translatable("Short dead-end track"),
    "crossing_gap": translatable("Gap between level crossings"),
    "crossing_reach": translatable("Signal near its level crossing"),
    "common_departures": translatable("Propose common departure signals"),
    "shunting_signals": translatable("Propose shunting signals"),
    "board_distance": translatable("Distance of a warning board"),
    "close_obstacle": translatable("Close obstacle"),
    "all_boards": translatable("All boards"),
    "eye_height": translatable("Eye height"),
    "eye_offset": translatable("Eye offset"),
    "lamp_height": translatable("Lamp height"),
    "lamp_offset": translatable("Lamp offset"),
    "dwarf_height": translatable("Lamp height of a dwarf signal"),
    "head_width": translatable("Width of a signal's head"),
    "head_height": translatable("Height of a signal's head"),
    "formation": translatable("Half width of the formation"),
    "tunnel_half_width": translatable("Half width of a tunnel"),
    "tunnel_height": translatable("Tunnel height"),
    "obstacle_height": translatable("Obstacle height"),
    "obstacle_clearance": translatable("Underside of an obstacle over the track"),
    "obstacle_radius": translatable("Obstacle radius"),
    "coarse_pixel": translatable("Largest terrain pixel"),
    "sight_search": translatable("Length of view followed"),
    "ignore_interruptions": translatable("Ignored break in the view"),
    "beam_angle": translatable("Beam angle"),
    "close_up": translatable("Close-up distance"),
    "adjacent_train": translatable("Train on the next track"),
    "train_width": translatable("Train width"),
    "train_height": translatable("Train height"),
    "read_across_distance": translatable("Distance of reading across"),
    "max_routes": translatable("Most approaches"),
    "route_search": translatable("Length of route followed"),
    "furthest_distant": translatable("Furthest distant signal"),
    "fouling_spacing": translatable("Spacing at a fouling point"),
    "crossing_width": translatable("Width of a level crossing"),
    "track_spacing": translatable("Greatest track spacing"),
    "station_length": translatable("Longest station"),
    "track_end": translatable("Distance from a buffer stop"),
    "tolerance": translatable("Tolerance"),
    "max_axles": translatable("Axles of the longest train"),
    "longest_train": translatable("Longest train"),
    "spring_points": translatable("Spring points"),
    "furthest_mast": translatable("Furthest mast"),
    "deceleration": translatable("Braking rate"),
    "reaction_time": translatable("Reaction time"),
    "sighting_time": translatable("Sighting time"),
    "block_length": translatable("Longest block section"),
    "move_search": translatable("Longest move tried"),
    "skip_fixes": translatable("Skip fixes and remedies"),
    "lowest_lamp": translatable("Lowest lamp of a remedy"),
    "highest_lamp": translatable("Highest lamp of a remedy"),
    "mast_clearance": translatable("Mast clearance"),
    "gantry_height": translatable("Lamp height on a gantry"),
    "home_distance": translatable("Distance of a home signal"),
    "station_gap": translatable("Gap between stations"),
    "shortest_track": translatable("Shortest station track"),
    "countdown_boards": translatable("Number of countdown boards"),
    "countdown_spacing": translatable("Spacing of countdown boards"),
    "mast_spacing": translatable("Spacing of catenary masts"),
    "whistle_time": translatable("Whistle time"),
}

_LAYERS = {
    "signals": translatable("Signals"),
    "findings": translatable("Findings"),
    "sight_lines": translatable("Lines of sight"),
    "obstructions": translatable("Obstructions"),
    "approaches": translatable("Approaches"),
    "keep_clear": translatable("Areas to keep clear"),
    "switches": translatable("Switches"),
    "stations": translatable("Stations"),
    "routes": translatable("Routes"),
    "aspects": translatable("Aspects"),
    "boards": translatable("Boards"),
    "equipment": translatable("Equipment"),
    "windows": translatable("Windows"),
    "remedies": translatable("Remedies"),
    "braking": translatable("Braking distances"),
    "located": translatable("Located by km"),
    "measured": translatable("Measured km"),
    "centrelines": translatable("Centrelines"),
    "derogations": translatable("Derogations"),
    "data_needs": translatable("Data needed"),
    "input_problems": translatable("Input problems"),
    "changes": translatable("Changes"),
    "run": translatable("Facts of the run"),
}

# By field or setting; by layer and field where the field means something else in other layers.
_VALUES = {
    "blocked_by": {
        "profile": translatable("summit"),
        "terrain": translatable("ground"),
        "tunnel": translatable("tunnel"),
        "train": translatable("train on the next track"),
        "beam": translatable("outside the beam"),
        "point_cloud": translatable("point cloud"),
    },
    "ground": {
        "unknown": translatable("Unknown"),
        "level": translatable("Level with the rail"),
    },
    "block_system": {
        "automatic": translatable("Automatic block"),
        "axle_counter": translatable("Axle-counter block"),
        "manual": translatable("Manual block"),
    },
    "signal_system": {
        "L": translatable("System L"),
        "N": translatable("System N"),
    },
    "screen": {
        "round": translatable("Round"),
        "square": translatable("Square"),
    },
    "service": {
        "main": translatable("Running line"),
        "siding": translatable("Siding"),
        "yard": translatable("Yard"),
        "spur": translatable("Spur"),
        "crossover": translatable("Crossover"),
    },
    "source": {
        "computed": translatable("Computed"),
        "given": translatable("Given"),
    },
    "need": {
        "required": translatable("Mandatory"),
        "optional": translatable("Optional"),
    },
    "approaches.state": {
        "seen": translatable("Signal seen"),
        "hidden": translatable("Signal hidden"),
        "unknown": translatable("View unknown"),
    },
    "derogations.state": {
        "applied": translatable("Applied"),
        "lapsed": translatable("Lapsed"),
        "refused": translatable("Refused"),
        "not_needed": translatable("Not needed"),
        "unmatched": translatable("No such finding"),
    },
    "stations.kind": {
        "station": translatable("Station"),
        "junction": translatable("Junction"),
    },
    "switches.kind": {
        "toe": translatable("Switch toe"),
        "fouling_point": translatable("Fouling point"),
        "diamond": translatable("Diamond crossing"),
    },
    "points.kind": {
        "level_crossing": translatable("Level crossing"),
        "fouling_point": translatable("Fouling point"),
        "toe": translatable("Switch toe"),
        "slip": translatable("Slip"),
        "shunting_limit": translatable("Shunting limit"),
        "buffer_stop": translatable("Buffer stop"),
        "stopping_point": translatable("Stopping point"),
        "portal": translatable("Sectioning portal"),
        "block_cabin": translatable("Block cabin"),
        "block_joint": translatable("Block joint"),
        "insulated_joint": translatable("Insulated joint"),
        "halt": translatable("Halt"),
        "platform": translatable("Platform"),
        "platform_end": translatable("End of a platform"),
        "station": translatable("Station"),
        "indicator_post": translatable("Indicator post"),
        "rack_start": translatable("Start of the rack"),
    },
    "remedies.kind": {
        "shift": translatable("Move along the track"),
        "height": translatable("Another lamp height"),
        "offset": translatable("Another offset"),
        "side": translatable("The other side"),
        "repeater": translatable("Repeater"),
        "clear": translatable("Clear the view"),
    },
    "changes.change": {
        "added": translatable("Added"),
        "removed": translatable("Removed"),
        "moved": translatable("Moved"),
        "altered": translatable("Altered"),
        "verdict": translatable("Another verdict"),
        "finding": translatable("Finding"),
    },
    "equipment.kind": {
        "plate": translatable("Plate"),
        "rappel": translatable("Rappel"),
        "triangle": translatable("Triangle"),
        "arrow": translatable("Arrow"),
        "direction_indicator": translatable("Direction indicator"),
        "departure_indicator": translatable("Departure indicator"),
        "attention_plate": translatable("Plate on the attention board"),
        "bracket": translatable("Bracket with several heads"),
        "call_on": translatable("Call-on signal"),
        "countdown_finish": translatable("Finish of the countdown boards"),
        "cross": translatable("Cross"),
        "departure_permission": translatable("Departure permission signal"),
        "dwarf_signal": translatable("Dwarf signals"),
        "etcs_marker": translatable("ETCS marker"),
        "letter": translatable("Lit letter"),
        "letter_control": translatable("Control of the lit letter"),
        "mast_paint": translatable("Paint of the mast"),
        "name_plate": translatable("Name plate"),
        "number_plate": translatable("Number plate"),
        "occupied_track": translatable("Occupied-track signal"),
        "route_continuation": translatable("Route continuation sign"),
        "screen": translatable("Screen"),
        "start_signal": translatable("Start signal"),
        "timetable_entry": translatable("Entry in the timetable"),
        "track_code": translatable("Track code"),
        "track_indicator": translatable("Track indicator"),
    },
}


def rule_title(rule_id: str, rulebook: "Rulebook | None" = None) -> str:
    """The `title` that the rule has in `rulebook`; else its usual name."""
    own = _titles_in(rulebook) if rulebook else {}
    title = own.get(rule_id) or _RULES.get(rule_id) or _built_in_titles().get(rule_id)
    return tr(title) if title else rule_id


def rule_titles(rulebook: "Rulebook | None" = None) -> dict[str, str]:
    """By id: of the rules of `rulebook`, or else of all the built-in ones."""
    ids = [rule.id for rule in rulebook.rules.values()] if rulebook else [*_RULES, *_built_in_titles()]
    return {rule_id: rule_title(rule_id, rulebook) for rule_id in ids}


def setting_title(name: str) -> str:
    """A few words; for a setting that has none, the sentence that explains it."""
    abouts = (one.metadata["about"] for one in fields(Settings) if one.name == name)
    title = _SETTINGS.get(name) or next(abouts, None)
    return tr(title) if title else name


def layer_title(name: str) -> str:
    """Of an output layer, or of an input."""
    title = _LAYERS.get(name) or (ABOUT[name][0] if name in ABOUT else None)
    return tr(title) if title else name


def value_titles(field: str, layer: str = "signals") -> dict[str, str]:
    """By code: the values of a field of that layer, or the choices of a setting. Empty if it holds no codes."""
    if titles := _VALUES.get(f"{layer}.{field}") or _VALUES.get(field):
        return {code: tr(title) for code, title in titles.items()}
    if field == "verdict":
        return verdict_legends()
    return choices().get(field, {}) if field != "kind" or layer == "signals" else {}


def value_title(field: str, code: str, layer: str = "signals") -> str:
    return value_titles(field, layer).get(code, code)


def in_words(message: str) -> str:
    """The message with names in place of the ids of settings, layers and rules. The command line keeps the ids."""

    def named(found: re.Match[str]) -> str:
        name = found[2]
        title = layer_title(name) if name in _LAYERS or name in ABOUT else setting_title(name)
        title = rule_title(name) if title == name and name in _RULES else title
        return found[0] if title == name else tr("“{title}”", title=title)

    return _IDENTIFIER.sub(named, message)


def _titles_in(rulebook: "Rulebook") -> dict[str, str]:
    """Of several rules that share an id, the first gives the title."""
    return {rule.id: rule.title for rule in reversed(rulebook.rules.values()) if rule.title}


@cache
def _built_in_titles() -> dict[str, str]:
    from .rules.rulebook import load_rulebook  # not while QGIS starts

    return {key: title for name in BUILT_IN for key, title in _titles_in(load_rulebook(name)).items()}
