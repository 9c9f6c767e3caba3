"""The `changes` layer: how the signals of one schedule differ from those of an earlier one."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pyproj import Geod, Transformer
from shapely.geometry import Point

from ...data.layer_names import second_name
from ...data.schedule import Row, Schedule
from ...i18n import tr
from ...rules.verdict import Verdict, worst
from ..output_layer import Output, layer_of

CHANGES = ("added", "removed", "moved", "altered", "verdict")
# These follow from the others and from the rest of the data, so a difference in them is no change of the design.
_WORKED_OUT = frozenset(
    {
        *("fid", "id", "function_inferred", "station", second_name("station"), "chainage", "x", "y", "z", "bearing"),
        *(
            "speed",
            "sight_required",
            "sight_actual",
            "sight_glimpse",
            "sight_seconds",
            "blocked_by",
            "verdict",
            "reason",
        ),
    }
)
_ADDRESS = ("line", "track", "km")
_SAME_PLACE = 0.1  # m
_SAME_SIDE, _OTHER_SIDE = 3.0, 15.0  # how far a mast can shift at one km, and still be on its track
_ELLIPSOID = Geod(ellps="WGS84")


class Change(NamedTuple):
    """One difference between two schedules, as a row of `changes`."""

    signal: str
    change: str
    before: str | None
    after: str | None
    field: str | None = None  # that was altered, or the rule of a finding
    distance: float | None = None  # that it was moved


def changes_between(old: Schedule, new: Schedule) -> list[Change]:
    """Signals are matched by id. Each column that both have is compared, the user's own too."""
    before, after = ({row["id"]: row for row in one.tables["signals"].rows} for one in (old, new))
    in_old = set(old.tables["signals"].columns) - _WORKED_OUT
    columns = [name for name in new.tables["signals"].columns if name in in_old]
    old_places, new_places = _places(old, "EPSG:4326"), _places(new, "EPSG:4326")
    old_verdicts, new_verdicts = _verdicts_by_rule(old), _verdicts_by_rule(new)
    changes: list[Change] = []
    for name, row in after.items():
        if name in before:
            distance = _ELLIPSOID.inv(*old_places[name], *new_places[name])[2]
            changes += _differences(before[name], row, columns, distance)
            changes += _new_findings(name, old_verdicts[name], new_verdicts[name])
        else:
            changes.append(Change(name, "added", None, row["km"]))
    return changes + [Change(name, "removed", row["km"], None) for name, row in before.items() if name not in after]


def changes_layer(changes: list[Change], old: Schedule, new: Schedule) -> Output:
    """Each is drawn where its signal is now, or last was."""
    places = _places(old, new.crs) | _places(new, new.crs)
    return layer_of("changes", [one._asdict() | {"geometry": Point(places[one.signal])} for one in changes], new.crs)


def changes_summary(changes: list[Change], old: Schedule, new: Schedule) -> list[str]:
    counts = Counter(change for _, change in {one[:2] for one in changes})
    lines = [
        tr(
            "Signals added {added}, removed {removed}, moved {moved}, altered {altered}, new verdict {verdict}.",
            **{change: counts[change] for change in CHANGES},
        )
    ]
    if counts["finding"]:
        lines.append(tr("Signals with a new verdict under some rule: {count}.", count=counts["finding"]))
    books = old.facts.get("rulebook"), new.facts.get("rulebook")
    if books[0] != books[1]:
        lines.append(tr("The rulebook was {before}, and is now {after}.", before=books[0], after=books[1]))
    return lines


def _places(schedule: Schedule, crs: object) -> dict[str, tuple[float, float]]:
    transformer = Transformer.from_crs(schedule.crs, crs, always_xy=True)
    return {row["id"]: transformer.transform(row["x"], row["y"]) for row in schedule.tables["signals"].rows}


def _differences(old: Row, new: Row, columns: list[str], distance: float) -> Iterator[Change]:
    name, differing = new["id"], [column for column in columns if _text(old[column]) != _text(new[column])]
    if old.get("function_inferred") and new.get("function_inferred"):
        differing = [column for column in differing if column != "function"]
    if distance <= _SAME_PLACE and None in (old.get("offset"), new.get("offset")):
        # A schedule that is checked again gets its offsets from where its masts were drawn.
        differing = [column for column in differing if column != "offset"]
    # A mast that goes to the other side stays at its km, and new km posts give another km to one that has not moved.
    is_sideways = bool({"side", "offset", "direction"}.intersection(differing))
    has_address = new["km"] is not None or is_sideways
    is_readdressed = bool(set(_ADDRESS).intersection(differing))
    leeway = (_OTHER_SIDE if is_sideways else _SAME_SIDE) if has_address and not is_readdressed else _SAME_PLACE
    if distance > leeway:
        yield Change(name, "moved", old["km"], new["km"], distance=round(distance, 1))
        differing = [column for column in differing if column != "km"]
    yield from (Change(name, "altered", _text(old[column]), _text(new[column]), column) for column in differing)
    if old["verdict"] != new["verdict"]:
        yield Change(name, "verdict", old["verdict"], new["verdict"])


def _verdicts_by_rule(schedule: Schedule) -> dict[str, dict[str, str]]:
    """For each signal, its worst verdict under each rule."""
    found: dict[tuple[str, str], list[Verdict]] = defaultdict(list)
    for row in schedule.tables["findings"].rows:
        if row.get("verdict") in tuple(Verdict):
            found[row["signal"], row["rule"]].append(Verdict(row["verdict"]))
    verdicts: dict[str, dict[str, str]] = defaultdict(dict)
    for (signal, rule), each in found.items():
        verdicts[signal][rule] = str(worst(each))
    return verdicts


def _new_findings(signal: str, old: dict[str, str], new: dict[str, str]) -> Iterator[Change]:
    """A rule that comes to apply and passes, or that passed and no longer applies, is no news."""
    for rule in old | new:
        if old.get(rule, Verdict.PASS) != new.get(rule, Verdict.PASS):
            yield Change(signal, "finding", old.get(rule), new.get(rule), rule)


def _text(value: object) -> str | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value is None or value == "" else f"{value:.12g}" if isinstance(value, float) else str(value)
