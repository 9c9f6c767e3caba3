"""The words of the documents."""

from dataclasses import fields
from typing import Any

from ...i18n import tr, translatable
from ...inputs import ABOUT
from ...rules.terms import choices, verdict_legends
from ...settings import Settings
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
    "switches": translatable("Switches"),
    "announced_as": translatable("Announced as"),
    "need": translatable("Need"),
    "rests_on": translatable("Rests on"),
    "rules": translatable("Rules"),
    "setting": translatable("Setting"),
    "change": translatable("Change"),
    "before": translatable("Before"),
    "after": translatable("After"),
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


def vocabulary(layer: str = "signals") -> dict[str, dict[Any, str]]:
    """For each field that holds a code, the words for its values."""
    verdicts: dict[Any, str] = dict(verdict_legends())
    shown: dict[Any, str] = {"clear": tr("clear"), "stop": tr("stop")}
    verdicts[None] = tr("Not checked")
    words = choices() | {"verdict": verdicts, "route": shown, "second_shows": shown}
    return words | {"kind": board_legends()} if layer == "boards" else words


def meanings() -> dict[str, str]:
    """Of the facts of a run."""
    about = {role: tr(title) for role, (title, _) in ABOUT.items()}
    for setting in fields(Settings):
        text, unit = tr(setting.metadata["about"]), setting.metadata["unit"]
        about[setting.name] = f"{text} ({unit})" if unit else text
    return about
