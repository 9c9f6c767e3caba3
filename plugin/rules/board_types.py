"""The ways in which a rulebook can place a board, and the keys that each takes. None of them knows a country."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ..i18n import tr, translatable
from . import rulebook_keys as keys
from .conditions import vocabulary
from .conditions.vocabulary import ZONES, ConditionalRow, signal_kinds
from .rulebook_keys import Mistake, key

KINDS = (
    *("countdown", "painted_mast", "attention", "whistle", "crossing_attention", "crossing_km", "halt", "halt_warning"),
    *("shunting_limit", "shunting_stop", "indicator_post", "no_home", "line_speed", "gradient", "kilometre"),
    *("hectometre", "speed_warning", "speed_start", "speed_end", "stop_warning", "stop", "worksite", "worksite_end"),
    *("pantograph_warning", "pantograph_lower", "pantograph_raise", "neutral_section", "neutral_section_end"),
    *("warning_countdown", "rack", "marked", "cab_signalling", "cancel", "catenary", "crossing", "direction"),
    *("fouling_marker", "indicator", "post", "station_limit", "stopping", "switch_signal", "zone", "other"),
)
# For each kind of row in the table of restrictions, what a board can be measured from.
RESTRICTION_SUBJECTS = {
    "speed_restriction": ("speed_restriction_ahead", "speed_restriction", "speed_restriction_end"),
    "notified_stop": ("notified_stop",),
    "worksite": ("worksite", "worksite_end", "beside_worksite"),
    "lowered_pantograph": ("lowered_pantograph", "lowered_pantograph_end"),
    "neutral_section": ("neutral_section", "neutral_section_end"),
    **{kind: (kind, f"{kind}_end") for kind in ZONES},
}
SUBJECTS = (
    *("signal", "level_crossing", "signalled_crossing", "halt", "platform_end", "shunting_limit", "yard_exit"),
    *("station_without_home", "speed_drop", "speed_rise", "rack_start", "rack_end", "point", "covered_crossing"),
    *("entry", "station_track", "served_track", "switch", "branching_toe", "fouling_point", "track_end"),
    *("cab_start", "cab_end"),
    *(subject for subjects in RESTRICTION_SUBJECTS.values() for subject in subjects),
)


def _text(value: object, name: str) -> str:
    """An empty one leaves the board blank, where it would show its subject's km or speed."""
    return "" if value == "" else keys.text(value, name)


@dataclass(frozen=True, kw_only=True, eq=False)
class BoardRule(ConditionalRow):
    """What every board of a rulebook has."""

    about: ClassVar[str]
    kind: str = key(keys.one_of(KINDS), translatable("Kind of board"))
    text: str | None = key(_text, translatable("Written on it"), None)
    need: str = key(vocabulary.need, translatable("Required or optional"), "required")
    on_request: bool = key(keys.flag, translatable("It is placed only with the setting all_boards"), False)
    side: str | None = key(keys.one_of(("left", "right")), translatable("It stands on this side"), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Measured(BoardRule):
    """Back from a subject, or from another board, along every approach."""

    subject: str | None = key(keys.one_of(SUBJECTS), translatable("Measured back from"), None)
    before: str | None = key(keys.text, translatable("Measured back from this board"), None)
    point: str | None = key(keys.text, translatable("The kind of point"), None)
    once: bool = key(keys.flag, translatable("One board serves both directions"), False)
    reverse: bool = key(keys.flag, translatable("It is for the trains that go the other way"), False)
    abreast: bool = key(keys.flag, translatable("The other track of a double line has one too"), False)
    arrows: bool = key(keys.flag, translatable("It has an arrow if a switch lies before its stretch"), False)
    only_above: float | None = keys.speed(translatable("Only above this line speed"), None)
    signal_beyond: float | None = keys.metres(translatable("Only if the last main signal is further off"), None)
    outside: str | None = key(keys.text, translatable("Not between this board and what it announces"), None)
    within: str | None = key(keys.text, translatable("Only between this board and what it announces"), None)
    seen_from: float | None = keys.metres(translatable("It must be in view from this far"), None)
    sees_signal: bool = key(keys.flag, translatable("The signal must be in view from it"), False)
    closest: float | None = keys.metres(
        translatable("It stands at the end of an earlier restriction, or, if that is nearer than this, is left out"),
        None,
    )
    higher_waits: bool = key(keys.flag, translatable("It never stands within a slower restriction"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class AtDistance(Measured):
    """A board at a set distance."""

    about = translatable("The board stands at a set distance.")
    distance: float | None = keys.metres(translatable("Distance"), None)  # None: the regulation's is lost
    assumed: bool = key(keys.flag, translatable("Without a distance, the setting board_distance gives it"), False)
    fast_distance: float | None = keys.metres(translatable("Distance on a faster line"), None)
    speed_above: float | None = keys.speed(translatable("Faster is above this speed in rank A"), None)
    speed_b_above: float | None = keys.speed(translatable("Faster is above this speed in rank B"), None)
    fast_on_right_only: bool = key(keys.flag, translatable("That holds only for a board on the right"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class AtBraking(Measured):
    """A board at braking distance."""

    about = translatable("The board stands at braking distance: to a stop, or to the speed that it announces.")


@dataclass(frozen=True, kw_only=True, eq=False)
class AtRunningTime(Measured):
    """A board at the distance that a train runs in a set time."""

    about = translatable("The board stands as far off as a train runs in the setting `whistle_time`, within limits.")
    least: float = keys.metres(translatable("Least distance"), 0.0)
    most: float | None = keys.metres(translatable("Greatest distance"), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class AtRule(Measured):
    """A board at the distance of a rule."""

    about = translatable("The board stands at the distance that a rule's rows give.")
    rule: str = key(keys.text, translatable("The rule"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Series(Measured):
    """A row of boards."""

    about = translatable("A row of boards. The settings give the count and the spacing where the rulebook does not.")
    count: int | None = key(keys.count, translatable("How many"), None)
    spacing: float | None = key(keys.number(1, 10_000), translatable("Distance between them"), None, "m")
    first: float | None = key(keys.number(1, 10_000), translatable("The first stands this far off"), None, "m")
    rule: str | None = key(keys.text, translatable("The last stands at the distance of this rule"), None)
    on_masts: bool = key(keys.flag, translatable("They are the catenary masts"), False)
    numbered: bool = key(keys.flag, translatable("They count down to one"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class InsideHome(BoardRule):
    """A board beyond a station's home signal."""

    about = translatable("The board stands between a station's home signal and its first switch, facing the station.")
    kinds: tuple[str, ...] = key(signal_kinds, translatable("Kinds of signal"))
    distance: float = keys.metres(translatable("Distance from the signal"))
    plus_train: bool = key(keys.flag, translatable("The longest train's length is added"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class TurnOff(BoardRule):
    """A board on each track by which a train avoids what it was warned of."""

    about = translatable("The board stands beyond each facing switch by which a warned train avoids the stretch.")
    after: str = key(keys.text, translatable("The warning board"))


@dataclass(frozen=True, kw_only=True, eq=False)
class BlindCurves(BoardRule):
    """A board at each curve with a short view."""

    about = translatable("The board stands at the entry of a curve with a short view.")
    view: float = key(keys.number(20, 2000), translatable("A shorter view asks for it"), unit="m")


@dataclass(frozen=True, kw_only=True, eq=False)
class Tunnels(BoardRule):
    """A board at each curved or long tunnel."""

    about = translatable("The board stands at the entry of a curved or a long tunnel.")
    length: float = key(keys.number(1, 100_000), translatable("A straight tunnel needs it from this length"), unit="m")


@dataclass(frozen=True, kw_only=True, eq=False)
class Kilometres(BoardRule):
    """A board at each round km."""

    about = translatable("The board stands at each round km, once for the line.")
    every: float = key(keys.number(10, 100_000), translatable("Interval"), unit="m")
    but_every: float | None = key(keys.number(10, 100_000), translatable("Not at multiples of this"), None, "m")


@dataclass(frozen=True, kw_only=True, eq=False)
class Gradients(BoardRule):
    """A board at each change of gradient."""

    about = translatable("The board stands where the gradient changes, once for the line, with a face each way.")
    change: float = key(keys.number(0.01, 1000), translatable("Least change"), unit="‰")


@dataclass(frozen=True, kw_only=True, eq=False)
class NearObstacles(BoardRule):
    """A mark on each obstacle near the rail."""

    about = translatable("An obstacle close to the rail is marked.")
    distance: float | None = key(
        keys.number(0, 20), translatable("Closer than this to the rail's inner edge"), None, "m"
    )
    gauge: float = key(keys.number(0, 3), translatable("Track gauge"), unit="m")


PLACES: dict[str, type[BoardRule]] = {
    "distance": AtDistance,
    "braking": AtBraking,
    "running_time": AtRunningTime,
    "rule": AtRule,
    "series": Series,
    "inside_home": InsideHome,
    "turn_off": TurnOff,
    "blind_curves": BlindCurves,
    "tunnels": Tunnels,
    "kilometres": Kilometres,
    "gradients": Gradients,
    "obstacles": NearObstacles,
}
_MOST_IN_A_SERIES = 100


def read_boards(value: object, name: str) -> dict[str, BoardRule]:
    """A board that is measured from one that is switched off goes with it."""
    boards: dict[str, BoardRule] = {}
    earlier: list[str] = []
    for own, given in keys.named(keys.table)(value, name).items():
        values, where = {**given, "name": own}, f"{name}.{own}"
        if "place" not in values:
            raise Mistake(
                tr("the key '{key}' is missing: is '{name}' the name of a board?", key=f"{where}.place", name=own)
            )
        place = PLACES[keys.one_of(PLACES)(values.pop("place"), f"{where}.place")]
        enabled = keys.flag(values.pop("enabled", True), f"{where}.enabled")
        board = keys.section(place)(values, where)
        if isinstance(board, Measured):
            _examine_measured(board, where, earlier)
            enabled &= board.before is None or board.before in boards
        elif isinstance(board, TurnOff):
            if board.after not in earlier:
                raise keys.wrong(f"{where}.after", board.after, tr("the name of a board further up"))
            enabled &= board.after in boards
        if enabled:
            boards[own] = board
        earlier.append(own)
    return boards


def is_whole_board(table: Mapping[str, Any]) -> bool:
    """Whether it describes a board by itself, and is not only a change to one."""
    place = PLACES.get(table["place"]) if isinstance(table.get("place"), str) else None
    has_source = bool(place and not issubclass(place, Measured)) or not {"subject", "before"}.isdisjoint(table)
    return has_source and table.keys() >= {"place", "kind", "clause"}


def examine_boards(boards: Mapping[str, BoardRule], rules: Collection[str], has_train: bool) -> None:
    """The mistakes that lie between a board and the rest of its rulebook."""
    for name, board in boards.items():
        if isinstance(board, InsideHome) and board.plus_train and not has_train:
            raise keys.absent("train")
        # A rule that is switched off or has no rows is reported when the board is placed; a misspelt one here.
        if isinstance(board, AtRule | Series) and board.rule and board.rule not in rules:
            raise keys.wrong(f"boards.{name}.rule", board.rule, tr("the name of a rule"))


def _examine_measured(board: Measured, name: str, earlier: list[str]) -> None:
    def needs(own: str, holds: bool, other: str) -> None:
        if getattr(board, own, None) and not holds:
            raise Mistake(tr("the key '{key}' has no effect without {other}.", key=f"{name}.{own}", other=other))

    if (board.subject is None) == (board.before is None):
        raise Mistake(tr("the table '{key}' needs either the key subject or the key before.", key=name))
    for own in ("before", "outside", "within"):
        if (other := getattr(board, own)) and other not in earlier:
            raise keys.wrong(f"{name}.{own}", other, tr("the name of a board further up"))
    if board.subject == "signal" and not board.kinds:
        raise keys.absent(f"{name}.kinds")
    if board.subject == "point" and not board.point:
        raise keys.absent(f"{name}.point")
    for own in ("point", "once"):
        needs(own, board.subject == "point", 'subject = "point"')
    for own in ("kinds", "functions"):
        needs(own, board.subject == "signal", 'subject = "signal"')
    for own in ("closest", "higher_waits"):
        needs(own, board.subject == "speed_restriction_ahead", 'subject = "speed_restriction_ahead"')
    if isinstance(board, AtDistance):
        needs("fast_distance", board.speed_above is not None and board.distance is not None, "distance, speed_above")
        for own in ("speed_above", "speed_b_above", "fast_on_right_only"):
            needs(own, board.fast_distance is not None, "fast_distance")
        if board.fast_distance is not None and board.fast_distance < (board.distance or 0):
            raise keys.wrong(f"{name}.fast_distance", board.fast_distance, tr("no less than {key}", key="distance"))
    if isinstance(board, AtRunningTime) and board.most is not None and board.most < board.least:
        raise keys.wrong(f"{name}.most", board.most, tr("no less than {key}", key="least"))
    if isinstance(board, Series) and (board.count or 0) > _MOST_IN_A_SERIES:
        raise keys.wrong(f"{name}.count", board.count, tr("at most {most}", most=_MOST_IN_A_SERIES))
    if isinstance(board, Series) and board.first and (board.spacing or board.rule):
        raise Mistake(tr("the key '{key}' cannot go with spacing or rule.", key=f"{name}.first"))
