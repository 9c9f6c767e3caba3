"""The words of the documents."""

import re
from collections.abc import Mapping
from dataclasses import fields

from ...data.result_fields import LAYERS
from ...data.schedule import Row
from ...i18n import tr, translatable
from ...inputs import ABOUT
from ...settings import Settings
from ...titles import layer_title, rule_title, rule_titles, setting_title, value_title, value_titles
from ..styles.boards import board_legends

_TITLES = {
    "id": translatable("Id"),
    "name": translatable("Name"),
    "kind": translatable("Kind"),
    "function": translatable("Function"),
    "function_inferred": translatable("Function inferred"),
    "line": translatable("Line"),
    "track": translatable("Track"),
    "km": translatable("Km"),
    "chainage": translatable("Chainage (m)"),
    "direction": translatable("Direction"),
    "side": translatable("Side"),
    "offset": translatable("Offset (m)"),
    "height": translatable("Height (m)"),
    "overlap": translatable("Overlap (m)"),
    "coded_length": translatable("Coded length (m)"),
    "semaphore": translatable("Semaphore"),
    "standing_start": translatable("Standing start"),
    "imperative": translatable("Imperative"),
    "dwarf": translatable("Dwarf"),
    "screen": translatable("Screen"),
    "bearing": translatable("Bearing (°)"),
    "speed": translatable("Speed (km/h)"),
    "sight_required": translatable("Sight required (m)"),
    "sight_actual": translatable("Sight actual (m)"),
    "sight_glimpse": translatable("First glimpse (m)"),
    "sight_seconds": translatable("In view (s)"),
    "blocked_by": translatable("Blocked by"),
    "verdict": translatable("Verdict"),
    "reason": translatable("Reason"),
    "signal": translatable("Signal"),
    "other": translatable("Other"),
    "rule": translatable("Rule"),
    "clause": translatable("Clause"),
    "required": translatable("Required"),
    "actual": translatable("Actual"),
    "gradient": translatable("Gradient (‰)"),
    "message": translatable("Message"),
    "missing": translatable("Missing"),
    "derogation": translatable("Derogation"),
    "fix_signal": translatable("Signal to move"),
    "fix_shift": translatable("Move (m)"),
    "fix_km": translatable("Move to km"),
    "first": translatable("First signal"),
    "second": translatable("Second signal"),
    "distance": translatable("Distance (m)"),
    "route": translatable("Route"),
    "second_shows": translatable("Second shows"),
    "aspect": translatable("Aspect"),
    "text": translatable("Text"),
    "serves": translatable("Serves"),
    "reference": translatable("Reference"),
    "state": translatable("State"),
    "layer": translatable("Layer"),
    "feature": translatable("Feature"),
    "value": translatable("Value"),
    "station": translatable("Station"),
    "km_from": translatable("From km"),
    "km_to": translatable("To km"),
    "source": translatable("Source"),
    "to": translatable("To"),
    "ends_at": translatable("Ends at"),
    "length": translatable("Length (m)"),
    "diverging": translatable("Diverging"),
    "tracks": translatable("Tracks"),
    "switches": translatable("Switches"),
    "announced_as": translatable("Announced as"),
    "need": translatable("Need"),
    "rests_on": translatable("Rests on"),
    "rules": translatable("Rules"),
    "setting": translatable("Setting"),
    "change": translatable("Change"),
    "before": translatable("Before"),
    "after": translatable("After"),
    "signalled_speed": translatable("Signalled speed (km/h)"),
    "aspect_before_stop": translatable("Aspect before a stop"),
    "signal_system": translatable("Signal system"),
    "variants": translatable("Other ways"),
    "x": translatable("X"),
    "y": translatable("Y"),
    "z": translatable("Elevation (m)"),
}

# Where a field means something else in one layer.
_TITLES_IN = {
    ("routes", "signal"): translatable("From"),
    ("data_needs", "findings"): translatable("Findings that wait on it"),
    ("data_needs", "message"): translatable("What to supply or mend"),
    ("remedies", "value"): translatable("Value (m)"),
}


def title_of(field: str, layer: str = "") -> str:
    title = _TITLES_IN.get((layer, field)) or _TITLES.get(field)
    return tr(title) if title else field


def route_ends() -> dict[str, str]:
    return {
        "signal": tr("Signal"),
        "buffer_stop": tr("Buffer stop"),
        "shunting": tr("Track for shunting"),
        "edge": tr("Edge of the data"),
        "route_search": tr("No signal within reach"),
    }


def vocabulary(layer: str = "signals") -> dict[str, dict[str | None, str]]:
    """For each field of a layer that holds a code, the words for its values."""
    shown = {"clear": tr("clear"), "stop": tr("at stop")}
    words = {field.name: value_titles(field.name, layer) for field in LAYERS[layer].fields}
    words |= {"route": shown, "second_shows": shown, "ends_at": route_ends()}
    words |= {"layer": {name: layer_title(name) for name in (*ABOUT, *LAYERS)} | {"proposal": tr("Proposal")}}
    words |= {"kind": board_legends()} if layer == "boards" else {}
    words |= {"text": value_titles("screen")} if layer == "equipment" else {}
    found: dict[str, dict[str | None, str]] = {field: dict(each.items()) for field, each in words.items() if each}
    if "verdict" in found:
        found["verdict"][None] = tr("Not checked")
    return found


def names_of(field: str, ids: str, own_titles: Mapping[str, str]) -> str:
    """A field that lists rules or settings, by their names. Any other is left as it is."""
    if field in ("rule", "rules"):
        return "; ".join(own_titles.get(rule) or rule_title(rule) for rule in ids.split(", "))
    return "; ".join(map(setting_title, ids.split(", "))) if field in ("setting", "rests_on") else ids


def in_words(text: str) -> str:
    """A message, with a name in place of the id of each setting, layer or rule that it speaks of."""
    settings = {one.name for one in fields(Settings)}

    def named(match: re.Match[str]) -> str:
        word = match["figure"] or match["named"] or match["id"]
        if word in settings:
            return setting_title(word).lower() if match["figure"] else f"“{setting_title(word)}”"
        if match["id"] and (word in LAYERS or word in ABOUT):
            return f"“{layer_title(word)}”"
        return f"“{rule_title(word)}”" if match["id"] and word in rule_titles() else word

    # An id of one word is also a word of English, so it counts only in a list of figures or after "the setting".
    before = re.escape(tr("the setting {name}", name="").split()[-1])
    pattern = rf"(?<=[:,] )(?P<figure>[a-z_]+)(?= -?[\d.,]+ m[,.])|(?<={before} )(?P<named>[a-z_]+)"
    return re.sub(rf"{pattern}|(?<![\w./\\'=-])(?P<id>[a-z]+(?:_[a-z]+)+)(?![\w/\\'=]|\.\w)", named, text)


def is_drawn(equipment: Row) -> bool:
    """A drawing has no room for a signal's finish and its paperwork."""
    return equipment["kind"] not in ("mast_paint", "screen", "countdown_finish", "timetable_entry", "letter_control")


def is_plate(equipment: Row) -> bool:
    """Whether its text alone tells what it is."""
    return bool(equipment["text"]) and equipment["kind"] in ("plate", "name_plate", "number_plate")


def equipment_name(equipment: Row) -> str:
    kind, text = value_title("kind", equipment["kind"], "equipment"), equipment["text"]
    return f"{kind}: {value_title(equipment['kind'], text)}" if text else kind


def equipment_text(equipment: Row, name: str | None = None) -> str:
    """A plate is its text in square brackets, and what is only optional stands in round ones."""
    text = f"[{equipment['text']}]" if is_plate(equipment) else name or equipment_name(equipment)
    return text if equipment["need"] == "required" else f"({text})"


def meaning_of(name: str) -> str | None:
    """Of a setting, with its unit."""
    for setting in fields(Settings):
        if setting.name == name:
            text, unit = tr(setting.metadata["about"]), setting.metadata["unit"]
            return f"{text} ({unit})" if unit else text
    return None
