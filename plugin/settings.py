"""Named settings: the figures that neither the data nor a regulation gives."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any

from .i18n import tr, translatable
from .problems import InputError

YES = {"yes", "true", "1", "on", "si", "sì"}
NO = {"no", "false", "0", "off"}


def _number(default: float | None, unit: str, low: float, high: float, about: str) -> Any:
    return field(default=default, metadata={"unit": unit, "limits": (low, high), "about": about})


def _word(default: str | None, choices: tuple[str, ...], about: str) -> Any:
    return field(default=default, metadata={"unit": "", "choices": choices, "about": about})


def _switch(about: str, default: bool = False) -> Any:
    return field(default=default, metadata={"unit": "", "about": about})


@dataclass(frozen=True, eq=False, repr=False)  # each method is compiled while QGIS starts
class Settings:
    """The figures that neither the data nor a regulation gives.

    Each field's metadata holds `about`, `unit`, and `limits` for a number or `choices` for a word.
    """

    speed: float | None = _number(None, "km/h", 1, 500, translatable("Line speed, where a track has none"))
    category: str | None = field(
        default=None,
        metadata={"unit": "", "choices": ("A", "B"), "about": translatable("Line category, where a track has none")},
    )
    gradient: float | None = _number(
        None, "‰", -500, 500, translatable("Gradient, where a track has none; positive if it rises as the km grow")
    )
    cab_signalling: bool = _switch(translatable("Cab signalling, where a track does not say"))
    block_system: str | None = _word(
        None, ("automatic", "axle_counter", "manual"), translatable("Block system, where a track has none")
    )
    signal_system: str = _word("L", ("L", "N"), translatable("Swiss signal system, where a signal has none"))

    eye_height: float = _number(2.5, "m", 0.5, 6, translatable("Driver's eye above the rail"))
    eye_offset: float = _number(0.0, "m", -2, 2, translatable("Driver's eye to the left of the centreline"))
    lamp_height: float = _number(4.5, "m", 0.1, 20, translatable("Lamp above the rail, where a signal has no height"))
    lamp_offset: float = _number(
        2.5, "m", 0, 20, translatable("Lamp from the centreline, where a signal has no offset")
    )
    dwarf_height: float = _number(0.8, "m", 0.1, 5, translatable("Lamp above the rail, where a dwarf has no height"))
    head_width: float = _number(0.7, "m", 0.1, 5, translatable("Width of a signal's head"))
    head_height: float = _number(
        1.2, "m", 0.1, 5, translatable("Height of a signal's head, with the lamp in its middle")
    )
    ground: str = field(
        default="unknown",
        metadata={
            "unit": "",
            "choices": ("unknown", "level"),
            "about": translatable(
                "Ground beyond the formation, where no terrain proves it: unknown, or level with the rail"
            ),
        },
    )
    formation: float = _number(4.0, "m", 0, 50, translatable("Ground at rail level, each side of a centreline"))
    tunnel_half_width: float = _number(3.0, "m", 1, 20, translatable("Tunnel wall from the centreline"))
    tunnel_height: float = _number(6.0, "m", 2, 20, translatable("Tunnel crown above the rail"))
    obstacle_height: float = _number(10.0, "m", 0, 500, translatable("Height of an obstacle that has none"))
    obstacle_clearance: float | None = _number(
        None, "m", 2, 100, translatable("Underside of an obstacle that is drawn over a track and has none")
    )
    obstacle_radius: float = _number(0.5, "m", 0.01, 50, translatable("Radius of a point obstacle that has none"))
    coarse_pixel: float = _number(
        20.0, "m", 0.01, 10_000, translatable("Largest terrain pixel that can prove a view beyond the formation")
    )
    sight_search: float | None = _number(
        None, "m", 1, 5000, translatable("How far back to follow the view; if unset, twice the required distance")
    )
    ignore_interruptions: float = _number(0.0, "m", 0, 200, translatable("Ignore breaks in the view shorter than this"))
    beam_angle: float | None = _number(
        None, "°", 0.1, 180, translatable("Full width of the lamp's beam; if unset, it is seen from any angle")
    )
    close_up: float = _number(50.0, "m", 0, 500, translatable("The beam angle does not apply this close to the lamp"))
    adjacent_train: bool = _switch(translatable("A train stands on each adjacent track"))
    train_width: float = _number(3.2, "m", 1, 5, translatable("Width of that train"))
    train_height: float = _number(4.3, "m", 1, 8, translatable("Height of that train above the rail"))
    read_across_distance: float = _number(
        200.0, "m", 50, 1000, translatable("How far before a signal a driver may take that of another track for it")
    )
    max_routes: int = _number(64, "", 1, 10_000, translatable("Most approach routes followed for one signal's view"))

    route_search: float = _number(
        10_000.0, "m", 2000, 100_000, translatable("How far to look for the next or the previous signal")
    )
    furthest_distant: float = _number(
        2000.0,
        "m",
        100,
        100_000,
        translatable("If the data reach this far back with no distant, there is taken to be none"),
    )
    fouling_spacing: float = _number(3.555, "m", 1, 10, translatable("Distance between centrelines at a fouling point"))
    crossing_width: float = _number(20.0, "m", 0, 200, translatable("Greatest width of a level crossing that has none"))
    track_spacing: float = _number(12.0, "m", 3, 100, translatable("Furthest apart that two tracks lie side by side"))
    station_length: float = _number(
        2000.0, "m", 200, 10_000, translatable("Longest station: a track that rejoins within this is a loop")
    )
    track_end: float = _number(
        50.0, "m", 0, 500, translatable("A signal this near a buffer stop is at the track's end")
    )
    tolerance: float = _number(20.0, "%", 0, 100, translatable("Leeway on a distance that a rule gives as 'about'"))
    max_axles: int | None = _number(None, "", 2, 2000, translatable("Axles of the longest train"))
    longest_train: float | None = _number(
        None, "m", 1, 5000, translatable("Length of the longest train, where the rulebook does not give it by axles")
    )
    spring_points: bool = _switch(
        translatable("A crossing station whose home signal has only an attention signal has spring points"), True
    )
    furthest_mast: float = _number(
        10.0, "m", 2, 100, translatable("A mast further than this from its centreline is not next to its track")
    )
    short_track: float = _number(250.0, "m", 0, 2000, translatable("A dead-end track under this length is short"))
    crossing_gap: float = _number(
        500.0,
        "m",
        20,
        5000,
        translatable("Level crossings this close share a signal, where the braking distance is unknown"),
    )
    crossing_reach: float = _number(
        100.0, "m", 1, 2000, translatable("A signal this near its level crossing is as near as it can be")
    )
    deceleration: float | None = _number(None, "m/s²", 0.01, 5, translatable("Braking rate on level track"))
    reaction_time: float | None = _number(None, "s", 0, 60, translatable("Time until the brakes act"))
    sighting_time: float | None = _number(None, "s", 0.1, 60, translatable("Time for which a signal must be in view"))

    block_length: float | None = _number(None, "m", 100, 100_000, translatable("Longest block section to propose"))
    common_departures: bool = _switch(translatable("Propose one departure signal for all the tracks to an exit"))
    shunting_signals: bool = _switch(translatable("Propose a dwarf signal where a yard or spur joins a train's track"))
    move_search: float = _number(
        500.0,
        "m",
        10,
        5000,
        translatable("How far beyond its limit to try a signal, for a proposal, a fix or a window"),
    )
    skip_fixes: bool = _switch(translatable("Do not look for fixes and remedies, which makes a check quicker"))
    lowest_lamp: float = _number(2.5, "m", 0.1, 20, translatable("Lowest lamp above the rail that a remedy proposes"))
    highest_lamp: float = _number(8.0, "m", 1, 20, translatable("Highest lamp above the rail that a remedy proposes"))
    mast_clearance: float = _number(
        2.2, "m", 0, 10, translatable("A proposed mast from the centreline of another track")
    )
    gantry_height: float = _number(
        5.5, "m", 2, 20, translatable("Lamp above the rail, where one is proposed over the track")
    )
    home_distance: float = _number(
        100.0,
        "m",
        0,
        2000,
        translatable("A proposed home signal before its switch, where the rulebook gives no distance"),
    )
    station_gap: float = _number(
        700.0, "m", 50, 10_000, translatable("Switches closer than this are one station or junction")
    )
    shortest_track: float = _number(
        150.0, "m", 10, 2000, translatable("Shortest station track that gets departure signals")
    )

    countdown_boards: int = _number(3, "", 1, 20, translatable("Countdown boards in a row, where no clause says"))
    countdown_spacing: float = _number(
        100.0, "m", 10, 1000, translatable("Distance between countdown boards, where no clause says")
    )
    mast_spacing: float = _number(50.0, "m", 5, 200, translatable("Distance between catenary masts"))
    board_distance: float = _number(
        200.0, "m", 10, 5000, translatable("A warning board before what it warns of, where no clause says")
    )
    close_obstacle: float = _number(
        1.5, "m", 0, 20, translatable("An obstacle this near the rail is marked, where no clause says")
    )
    all_boards: bool = _switch(translatable("Also place the boards that the rulebook gives only on request"))
    whistle_time: float = _number(15.0, "s", 1, 120, translatable("Running time from a whistle board to its point"))

    def changed(self, values: Mapping[str, object]) -> "Settings":
        """A copy with these values, which may be text as a user types it."""
        known = {setting.name: setting for setting in fields(self)}
        parsed = {}
        for name, value in values.items():
            if name not in known:
                raise InputError(_unknown_setting(name, list(known)))
            parsed[name] = _parse(known[name], value)
        return replace(self, **parsed)


def parse_assignments(assignments: list[str]) -> dict[str, object]:
    """Settings from NAME=VALUE texts."""
    values: dict[str, object] = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(tr("Write the setting '{text}' as NAME=VALUE.", text=assignment))
        values[name.strip()] = value.strip()
    return values


def _unknown_setting(name: str, known: list[str]) -> str:
    if close := difflib.get_close_matches(name, known, 1):
        return tr("There is no setting '{name}': did you mean '{close}'?", name=name, close=close[0])
    return tr("There is no setting '{name}'; the settings are {known}.", name=name, known=", ".join(known))


def _parse(setting: Field, value: object) -> Any:
    name, text = setting.name, str(value).strip().lower()
    if text in ("", "none") and setting.default is None:
        return None
    if choices := setting.metadata.get("choices"):
        for choice in choices:
            if choice.lower() == text:
                return choice
        wanted = ", ".join(choices)
    elif "limits" not in setting.metadata:
        if text in YES | NO:
            return text in YES
        wanted = "yes, no"
    else:
        return _parse_number(setting, text)
    raise InputError(tr("The setting '{name}' is one of {wanted}, not '{text}'.", name=name, wanted=wanted, text=value))


def _parse_number(setting: Field, text: str) -> float:
    low, high = setting.metadata["limits"]
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    whole = setting.type in (int, int | None)
    if low <= number <= high and (number.is_integer() or not whole):
        return int(number) if whole else number
    message = (
        translatable("The setting '{name}' is a whole number from {low:g} to {high:g}, not '{text}'.")
        if whole
        else translatable("The setting '{name}' is a number from {low:g} to {high:g} {unit}, not '{text}'.")
    )
    raise InputError(tr(message, name=setting.name, low=low, high=high, unit=setting.metadata["unit"], text=text))
