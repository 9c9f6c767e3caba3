"""The words for verdicts and fixes, and for a signal's kind, function, direction and side."""

from ..i18n import tr, translatable
from .finding import Finding

_MOST_NAMED = 5
_TERMS = {
    "main": translatable("main"),
    "distant": translatable("distant"),
    "combined": translatable("combined"),
    "stop": translatable("stop"),
    "shunting": translatable("shunting"),
    "home": translatable("home"),
    "departure": translatable("departure"),
    "intermediate": translatable("intermediate"),
    "block": translatable("block"),
}


def term(code: str) -> str:
    """A kind or a function within a sentence."""
    return tr(_TERMS.get(code, code))


def verdict_legends() -> dict[str, str]:
    return {"fail": tr("Fail"), "not_assessed": tr("Not assessed"), "warning": tr("Warning"), "pass": tr("Pass")}


def choices() -> dict[str, dict[str, str]]:
    """For each field of a signal that holds a code, its values as a legend, a list or a cell shows them."""
    return {
        "kind": {
            "main": tr("Main signal"),
            "distant": tr("Distant signal"),
            "combined": tr("Combined signal"),
            "repeater": tr("Repeater"),
            "second_category": tr("Second-category signal"),
            "attention": tr("Attention signal"),
            "crossing": tr("Level-crossing signal"),
            "stop": tr("Stop signal"),
            "shunting": tr("Shunting signal"),
            "out_of_use": tr("Signal out of service"),
        },
        "function": {
            "home": tr("Home"),
            "departure": tr("Departure"),
            "intermediate": tr("Intermediate"),
            "block": tr("Block"),
        },
        "direction": {
            "increasing": tr("Increasing km"),
            "decreasing": tr("Decreasing km"),
            "forward": tr("As the track is drawn"),
            "backward": tr("Against the way the track is drawn"),
        },
        "side": {"left": tr("Left"), "right": tr("Right"), "above": tr("Above the track")},
    }


def fix_text(finding: Finding, name: str) -> str:
    """Of a finding that has a fix. `name` is what to call the signal that is to move."""
    move = {"signal": name, "metres": abs(finding.fix_shift or 0), "km": finding.fix_km or "?"}
    if (finding.fix_shift or 0) > 0:
        return tr("Fix: move {signal} {metres:g} m forward, to km {km}.", **move)
    return tr("Fix: move {signal} {metres:g} m back, to km {km}.", **move)


def some_of(names: list[str]) -> str:
    """As many as a sentence can take."""
    return ", ".join(names[:_MOST_NAMED]) + (", …" if len(names) > _MOST_NAMED else "")
