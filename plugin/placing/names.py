"""Names for proposed signals, where the rulebook says what they are."""

from collections import Counter
from dataclasses import replace
from string import ascii_uppercase

from ..rules.rule_types import Naming
from ..rules.rulebook import Rulebook
from ..signalling.model import Signalling
from ..signalling.stations import Station
from ..track.trackside import MAIN_KINDS


def give_names(signalling: Signalling, rulebook: Rulebook, places: dict[str, Station | None]) -> None:
    """`places` holds each new signal's station or junction. Letters start again in each."""
    rule = next((rule for rule in rulebook.rules.values() if isinstance(rule, Naming)), None)
    if rule is None:
        return
    layout = signalling.layout
    letters: dict[Station | None, dict[str, str]] = {}
    numbers: Counter[tuple[Station | None, str]] = Counter()
    taken: set[tuple[Station | None, str]] = set()
    new = sorted(
        (layout.signals[name] for name in places),
        key=lambda one: one.position.km.order() if one.position.km else (0, 0),
    )
    for signal in new:
        if signal.kind not in MAIN_KINDS:
            continue
        place, is_departure = places[signal.id], signal.function == "departure"
        used = letters.setdefault(place, {})
        # The departure signals of one direction share a letter, and add their track's number.
        group = signal.position.direction if is_departure else signal.id
        name = letter = used.setdefault(group, ascii_uppercase[len(used) % len(ascii_uppercase)])
        if is_departure:
            track = signal.position.traits.track or ""
            name += track if track.isascii() and track.isdigit() else ""
            while name == letter or (place, name) in taken:
                numbers[place, letter] += 1
                name = f"{letter}{numbers[place, letter]}"
            taken.add((place, name))
        layout.put(replace(signal, name=name))
    for signal in new:
        if signal.kind == "distant":
            ahead = signalling.routes.ahead(signal, MAIN_KINDS)
            if mains := sorted({main.name for _, main, _ in ahead if main and main.name}):
                layout.put(replace(signal, name=(mains[0] if len(mains) == 1 else mains[0][0]) + rule.distant))
