"""The names of the facts and values that a rulebook can use, and the keys by which a row asks for them."""

# ruff: noqa: RUF009 - `key` is dataclasses.field

import re
from dataclasses import dataclass
from typing import Any

from ...i18n import tr, translatable
from .. import rulebook_keys as keys
from ..rulebook_keys import key

TRAIN_SIGNALS = ("main", "combined", "distant", "repeater", "second_category", "attention", "crossing", "stop")
SIGNAL_KINDS = (*TRAIN_SIGNALS, "shunting", "out_of_use")
FUNCTIONS = ("home", "departure", "intermediate", "block")
# The kinds of row in the table of restrictions that are permanent.
ZONES = (
    *("fog", "freight_only", "rockfall", "restricted_bridge", "tramway", "voltage_change", "snow_obstacle"),
    *("groundwater", "maintenance_sector", "continuous_signing", "crossing_chain"),
)
FACTS_OF_ZONES = (*(f"in_{kind}" for kind in (*ZONES, "speed_restriction")), "before_rockfall")
FACTS_OF_PLACES = (
    *("announced", "automatic_block", "axle_counter_block", "barrier_permissive", "barrier_signal"),
    *("before_second_category", "cab_signalling", "crossing_signal", "double_track", "electrified", "entering"),
    *("has_home", "in_station", "manual_block", "side_track", "system_n", "tunnel"),
)
FACTS_OF_SIGNALS = (
    *("after_distant", "always_diverging", "among_lights", "at_entry", "at_junction", "before_common"),
    *("before_departure", "before_home", "combined", "common", "dwarf", "has_side", "hidden_from_stop", "high"),
    *("inner", "letter_and_number", "named", "on_right", "outer", "protects_switch", "reached_straight", "repeated"),
    *("semaphore", "serves_through_track", "short_run_too_short", "side_departure", "simple_station"),
    *("standing_start", "track_between", "track_fixes_direction"),
)
FACTS_FROM_OTHER_SIGNALS = (
    *("after_distant", "among_lights", "announced", "at_entry", "before_common", "before_departure", "before_home"),
    *("before_second_category", "combined", "common", "inner", "outer", "repeated", "short_run_too_short"),
)
FACTS_OF_ROUTES = ("dead_end", "limited", "short", "short_track", "slower_beyond")
# Only what a board is measured from knows these.
FACTS_OF_SUBJECTS = ("barriers", "close", "first", "last", "one_place", "short_gap", "spur", "trap")
VALUES_OF_SUBJECTS = ("crossings_left", "length_code", "two_speeds")
FACTS = tuple(sorted((*FACTS_OF_ZONES, *FACTS_OF_PLACES, *FACTS_OF_SIGNALS, *FACTS_OF_ROUTES, *FACTS_OF_SUBJECTS)))

NUMBERS = (
    *("crossings", "crossings_left", "directions", "fastest_turnout", "inner_signals", "length", "line_speed"),
    *("next_distance", "next_speed", "number", "slowest_turnout", "speed", "switch_distance", "top_speed"),
)
TEXTS = (
    *("direction", "heads", "higher_speeds", "km", "length_code", "name", "several_crossings", "station", "track"),
    *("tracks", "two_speeds"),
)
FROM_CROSSINGS = frozenset({"crossings", "crossings_left", "several_crossings"})
# What another signal on a route would change, since the route would end there.
FROM_ROUTES = frozenset(
    (
        *FACTS_FROM_OTHER_SIGNALS,
        *FROM_CROSSINGS,
        *("always_diverging", "before_rockfall", "directions", "fastest_turnout", "heads", "higher_speeds"),
        *("inner_signals", "next_distance", "number", "protects_switch", "reached_straight", "slowest_turnout"),
        *("switch_distance", "tracks"),
    )
)
PLACEHOLDER = re.compile(r"\{(\w+)\}")

signal_kinds = keys.list_of(keys.one_of(SIGNAL_KINDS))
signal_functions = keys.list_of(keys.one_of(FUNCTIONS))
facts = keys.list_of(keys.one_of(FACTS))
need = keys.one_of(("required", "optional"))


def _limits(value: object, name: str) -> dict[str, float]:
    for own in keys.table(value, name):
        keys.one_of(NUMBERS)(own, name)
    return keys.named(keys.number(0, 1_000_000))(value, name)


def template(*more: str) -> keys.Reader:
    """A text in which a name in braces stands for a value."""
    known = (*NUMBERS, *TEXTS, *more)

    def read(value: Any, name: str) -> str:
        for own in PLACEHOLDER.findall(keys.text(value, name)):
            if own not in known:
                raise keys.wrong(name, own, tr("one of {choices}", choices=", ".join(sorted(known))))
        return value

    return read


@dataclass(frozen=True, kw_only=True, eq=False)
class ConditionalRow:
    """A provision of a rulebook that holds only where its conditions do."""

    name: str = key(keys.text)  # that of its table
    clause: str = key(keys.translated)
    note: str | None = key(keys.text, default=None)
    kinds: tuple[str, ...] = key(signal_kinds, translatable("Kinds of signal"), ())
    functions: tuple[str, ...] = key(signal_functions, translatable("Only with one of these functions"), ())
    only: tuple[str, ...] = key(facts, translatable("Only if all of these hold"), ())
    unless: tuple[str, ...] = key(facts, translatable("Not if one of these holds"), ())
    at_least: dict[str, float] | None = key(_limits, translatable("Only from these values"), None)
    at_most: dict[str, float] | None = key(_limits, translatable("Only up to these values"), None)
