"""The checks that a rulebook can call on, and the keys that each takes. None of them knows a country."""

# ruff: noqa: RUF009 - `key` is dataclasses.field

from dataclasses import dataclass
from typing import ClassVar

from ..i18n import translatable
from . import rulebook_keys as keys
from .conditions import vocabulary
from .conditions.vocabulary import signal_functions, signal_kinds
from .rulebook_keys import key
from .rulebook_tables import DistanceRow
from .verdict import Verdict

KINDS = vocabulary.TRAIN_SIGNALS
FLAGS = ("semaphore", "standing_start", "imperative", "dwarf", "high")
POINTS = ("toe", "fouling_point", "shunting_limit", "level_crossing")

_flags = keys.list_of(keys.one_of(FLAGS))
_facts = keys.list_of(keys.one_of(sorted((*vocabulary.FACTS_OF_PLACES, *vocabulary.FACTS_OF_SIGNALS))))


@dataclass(frozen=True, kw_only=True, eq=False)
class Rule:
    """What every rule has. Each kind of check adds its own keys."""

    about: ClassVar[str]
    id: str = key(keys.text)  # the name of its table, unless it says otherwise; several may share one
    title: str | None = key(keys.text, default=None)  # shown in place of the id
    clause: str = key(keys.translated)
    note: str | None = key(keys.text, default=None)
    miss: Verdict = key(keys.miss, translatable("Verdict on a miss"), Verdict.FAIL)
    derogation: bool = key(keys.flag, translatable("A derogation is possible"), True)


@dataclass(frozen=True, kw_only=True, eq=False)
class SignalRule(Rule):
    """A rule that is applied to each signal of some kinds."""

    is_alone: ClassVar[bool] = False  # no move of another signal changes its findings
    kinds: tuple[str, ...] = key(signal_kinds, translatable("Kinds of signal"))
    functions: tuple[str, ...] = key(signal_functions, translatable("Only with one of these functions"), ())
    only: tuple[str, ...] = key(_flags, translatable("Only if marked so"), ())
    unless: tuple[str, ...] = key(_flags, translatable("Not if marked so"), ())


@dataclass(frozen=True, kw_only=True, eq=False)
class ByRows(SignalRule):
    """A rule whose distance can come from a table of speeds and gradients."""

    interpolate: bool = key(keys.flag, translatable("A speed between two rows is interpolated"), False)
    rows: dict[str, DistanceRow] | None = key(keys.named(keys.section(DistanceRow)), default=None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Sighting(ByRows):
    """A signal is seen from far enough."""

    about = translatable("The lamp is in view, without a break, over the required distance on every approach.")
    basis: str = key(keys.one_of(("rows", "braking", "time")), translatable("Where the distance comes from"))
    attention_mends: bool = key(keys.flag, translatable("An attention signal that far off makes up for it"), False)
    repeater_mends: bool = key(keys.flag, translatable("A repeater that restores the view makes up for it"), False)
    cab_warning: float | None = keys.metres(translatable("Cab signalling warns of the signal from this far"), None)
    remedy: str | None = key(keys.text, translatable("Said on a miss"), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadAcross(SignalRule):
    """The keys of the check `read_across`."""

    about = translatable("No signal of another track is seen first, or nearer the line of sight, on the approach.")


@dataclass(frozen=True, kw_only=True, eq=False)
class WarningDistance(ByRows):
    """A signal stands far enough before the one that it announces."""

    about = translatable("The signal stands at least the required distance before the signal that it announces.")
    basis: str = key(keys.one_of(("rows", "groups", "braking")), translatable("Where the distance comes from"))
    departure_distance: float | None = keys.metres(translatable("Enough before a departure signal"), None)
    departure_gradient_from: float = keys.gradient(translatable("That holds from this gradient"), -1000.0)
    remedy: str | None = key(keys.text, translatable("Said on a miss"), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Attention(SignalRule):
    """A second-category signal on a faster line has an attention signal."""

    about = translatable("On a faster line an attention signal precedes a second-category signal.")
    speed_above: float = keys.speed(translatable("Needed above this speed in rank A"))
    speed_b_above: float = keys.speed(translatable("Needed above this speed in rank B"))
    distance: float = keys.metres(translatable("Least distance between the two"))
    barred_from: str | None = key(keys.one_of(("A", "B")), translatable("Barred from lines of this category"), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class SpeedLimit(SignalRule):
    """A signal is allowed only up to a speed."""

    about = translatable("The signal is allowed only where trains are slow enough.")
    is_alone = True
    speed: float = keys.speed(translatable("The limit"))
    inclusive: bool = key(keys.flag, translatable("The limit itself is allowed"))
    over: float = keys.metres(translatable("The speed counts over this distance before the signal"), 0.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Announcement(SignalRule):
    """A signal is announced on every approach."""

    about = translatable("On every approach the signal before it can warn of it.")
    by: tuple[str, ...] = key(signal_kinds, translatable("Kinds that can warn"))
    home_by: tuple[str, ...] = key(signal_kinds, translatable("Kinds that can warn of a home signal only"), ())
    crossing_station_by: tuple[str, ...] = key(
        signal_kinds, translatable("The same, only on single track at a crossing station with departure signals"), ()
    )
    barriers_only: bool = key(keys.flag, translatable("Only if the level crossing beyond it has barriers"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Coupling(SignalRule):
    """A main signal close before another is combined."""

    about = translatable("A main signal close before another carries its distant.")
    within: float = keys.metres(translatable("It must be combined up to this distance"))
    up_to: float = keys.metres(translatable("It may be combined up to this distance"))
    too_far: Verdict = key(keys.miss, translatable("Verdict on a combined signal further off"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Spacing(SignalRule):
    """Two main signals stand far enough apart."""

    about = translatable("Two main signals stand the normal distance apart; a reduced distance is a warning.")
    normal: float | str = key(keys.limit, translatable("Normal distance"), unit="m")
    semaphore: float | str | None = key(
        keys.limit, translatable("Normal distance if the first has no complete light distant"), None, "m"
    )
    semaphore_station: float | str | None = key(
        keys.limit, translatable("The same, from a home to a departure signal"), None, "m"
    )
    least: float | str = key(keys.limit, translatable("Less is a miss"), unit="m")
    least_cab: float | str | None = key(keys.limit, translatable("Less is a miss with cab signalling"), None, "m")
    floor: float = keys.metres(translatable("No derogation below this"), 0.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class CodedLength(SignalRule):
    """The coded track before a signal is long enough."""

    about = translatable("Where a coded length is recorded before the signal, it is long enough.")
    is_alone = True
    distance: float = keys.metres(translatable("Least length"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Clearance(SignalRule):
    """A rule that asks for a least distance, perhaps with a train's length added."""

    distance: float | None = keys.metres(translatable("Least distance"), None)  # None: the regulation's is lost
    plus_train: bool = key(keys.flag, translatable("The longest train's length is added"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Protection(Clearance):
    """A signal stands far enough before its danger points."""

    about = translatable("The signal stands far enough before the nearest protected point of each route.")
    points: tuple[str, ...] = key(keys.list_of(keys.one_of(POINTS)), translatable("Protected points"))


@dataclass(frozen=True, kw_only=True, eq=False)
class TrainLength(Clearance):
    """A signal stands far enough before the tail of a stopped train."""

    about = translatable("The signal stands far enough before the tail of the longest train, stopped beyond it.")
    overlap: float | None = keys.metres(translatable("An overlap this long excuses it"), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class CrossingGroup(SignalRule):
    """A crossing's signal covers only a few crossings."""

    about = translatable("A level crossing's own signal covers only a few crossings, close together.")
    most: int = key(keys.count, translatable("Most crossings with barriers"))
    within: float = keys.metres(translatable("From the first of them to the last"))
    most_open: int = key(keys.count, translatable("Most crossings without barriers, within braking distance"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Portal(SignalRule):
    """A home signal stands before the sectioning portals."""

    about = translatable("On an electrified line the signal stands before each sectioning portal of its entry.")


@dataclass(frozen=True, kw_only=True, eq=False)
class StoppingPoint(SignalRule):
    """A departure signal stands beyond where trains stop."""

    about = translatable("The signal stands beyond each point of its station where trains stop on its track.")


@dataclass(frozen=True, kw_only=True, eq=False)
class DeadEnd(SignalRule):
    """A departure signal stands before the switch to a dead end."""

    about = translatable("The signal stands before the switch to a dead end, and clear of its buffer stop.")
    distance: float = keys.metres(translatable("Least distance to the buffer stop"))


@dataclass(frozen=True, kw_only=True, eq=False)
class BlockCabin(SignalRule):
    """A block signal stands before its cabin."""

    about = translatable("Where there is a block cabin, the signal stands before it.")
    distance: float = keys.metres(translatable("About this far before it, on double track"))
    apart: float = keys.metres(translatable("About this far from the opposing signal, on single track"))


@dataclass(frozen=True, kw_only=True, eq=False)
class BlockJoint(SignalRule):
    """An imperative block signal stands before its joint."""

    about = translatable("The signal stands before the joint between station and line, and has no distant.")
    distance: float = keys.metres(translatable("Distance to the joint"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Side(SignalRule):
    """A signal stands on the proper side of its track."""

    about = translatable("The signal is over its track, or on the proper side with no other track between.")
    is_alone = True
    side: str = key(keys.one_of(("left", "right")), translatable("The proper side"))
    outside_on_double: bool = key(keys.flag, translatable("On double track it must be on the outer side"), False)
    outermost_free: bool = key(keys.flag, translatable("The other side will do if no track lies there"), False)
    tunnel_free: bool = key(keys.flag, translatable("In a double-track tunnel it may be between the tracks"), False)
    standing_start_free: bool = key(keys.flag, translatable("Either side will do for standing starts"), False)
    screens: bool = key(keys.flag, translatable("The screen is square on the right, and else round"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class SameSide(SignalRule):
    """A distant stands on its main signal's side."""

    about = translatable("A distant stands on the side of its main signal.")
    on_single: Verdict = key(keys.miss, translatable("Verdict on a miss on single track"))


@dataclass(frozen=True, kw_only=True, eq=False)
class DoubleTrack(SignalRule):
    """A signal is allowed only on double track."""

    about = translatable("The signal is allowed only on double track.")
    is_alone = True


@dataclass(frozen=True, kw_only=True, eq=False)
class Naming(SignalRule):
    """A signal's name has the proper form."""

    about = translatable("A main signal's name is a letter, perhaps with a number; those before it add a mark.")
    distant: str = key(keys.text, translatable("Added by its distant"))
    repeaters: tuple[str, ...] = key(keys.list_of(keys.text), translatable("Added by its repeaters"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Fouling(SignalRule):
    """A train at a signal is clear of other tracks and of roads."""

    about = translatable("A train at the signal is clear of every fouling point, switch, diamond and level crossing.")
    is_alone = True


@dataclass(frozen=True, kw_only=True, eq=False)
class TrainFits(SignalRule):
    """The longest train fits on its track."""

    about = translatable("The longest train, standing at the signal, is clear of the fouling point behind it.")
    is_alone = True


@dataclass(frozen=True, kw_only=True, eq=False)
class StoppingPlace(SignalRule):
    """A train at a signal stands in no awkward place."""

    about = translatable("A train at the signal stands neither in a neutral section nor across a level crossing.")
    is_alone = True


@dataclass(frozen=True, kw_only=True, eq=False)
class Mast(SignalRule):
    """A mast stands next to its track and outside every gauge."""

    about = translatable("A mast whose offset is known stands outside the gauge of every track, and near its own.")
    is_alone = True


@dataclass(frozen=True, kw_only=True, eq=False)
class BeforeCrossing(SignalRule):
    """A crossing's signal stands before a level crossing."""

    about = translatable("A level crossing follows its own signal, before the next signal.")
    near: bool = key(keys.flag, translatable("It stands within the setting crossing_reach of it"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Provision(SignalRule):
    """A provision that is written as facts about a signal."""

    about = translatable("Where some facts hold for the signal, others must hold too, or must not.")
    note: str = key(keys.text)  # what the provision asks, which each finding repeats
    when: tuple[str, ...] = key(_facts, translatable("Only if all of these hold"), ())
    when_not: tuple[str, ...] = key(_facts, translatable("Not if one of these holds"), ())
    requires: tuple[str, ...] = key(_facts, translatable("All of these must hold"), ())
    forbids: tuple[str, ...] = key(_facts, translatable("None of these may hold"), ())
    remedy: str = key(keys.text, translatable("Said on a miss"))


@dataclass(frozen=True, kw_only=True, eq=False)
class OwnSignal(Rule):
    """A level crossing that asks for a signal has one."""

    about = translatable("A level crossing whose field own_signal asks for a signal has one on every approach.")
    station_covers: bool = key(keys.flag, translatable("Within a station, the station's signals will do"), False)


@dataclass(frozen=True, kw_only=True, eq=False)
class HomeSignal(Rule):
    """Each entry of a station has a home signal."""

    about = translatable("A main or second-category signal protects each entry of a station or junction.")
    indicator_post: float | None = keys.metres(
        translatable("On a minor single line an indicator post may stand in for it, this far before the entry"), None
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Terminus(Rule):
    """Each dead-end reception track has a stop signal."""

    about = translatable("A stop signal stands at the end of each dead-end reception track.")


@dataclass(frozen=True, kw_only=True, eq=False)
class InsulatedJoint(Rule):
    """An insulated joint lies beyond the fouling point."""

    about = translatable("An insulated joint on a leg of a switch lies beyond the fouling point.")
    distance: float = keys.metres(translatable("Least distance"))


CHECKS: dict[str, type[Rule]] = {
    "sighting": Sighting,
    "warning_distance": WarningDistance,
    "attention": Attention,
    "speed_limit": SpeedLimit,
    "announcement": Announcement,
    "coupling": Coupling,
    "spacing": Spacing,
    "coded_length": CodedLength,
    "protection": Protection,
    "train_length": TrainLength,
    "crossing_group": CrossingGroup,
    "portal": Portal,
    "stopping_point": StoppingPoint,
    "dead_end": DeadEnd,
    "block_cabin": BlockCabin,
    "block_joint": BlockJoint,
    "side": Side,
    "same_side": SameSide,
    "double_track": DoubleTrack,
    "naming": Naming,
    "fouling": Fouling,
    "read_across": ReadAcross,
    "train_fits": TrainFits,
    "stopping_place": StoppingPlace,
    "mast": Mast,
    "before_crossing": BeforeCrossing,
    "provision": Provision,
    "own_signal": OwnSignal,
    "home_signal": HomeSignal,
    "terminus": Terminus,
    "insulated_joint": InsulatedJoint,
}
