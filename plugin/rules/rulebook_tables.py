"""The tables of a rulebook: distances by speed and gradient, line categories, the longest train, aspects."""

# ruff: noqa: RUF009 - `key` is dataclasses.field

from dataclasses import dataclass

from ..i18n import tr, translatable
from . import rulebook_keys as keys
from .rulebook_keys import key

Bands = dict[float | str, tuple[str, ...]]
"""The aspect for each thing that the second signal shows, by the band's lower end: metres, or a group's column."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Conditions:
    """When a row applies. The first row of a table that applies is the one that holds."""

    category: str | None = key(keys.one_of(("A", "B")), translatable("Category"), None)
    speed_from: float | None = keys.speed(translatable("Speed from"), None)
    speed_below: float | None = keys.speed(translatable("Speed below"), None)
    speed_up_to: float | None = keys.speed(translatable("Speed up to"), None)
    gradient_from: float | None = keys.gradient(translatable("Gradient from"), None)

    def hold(self, category: str | None, speed: float, gradient: float) -> bool:
        return (
            self.category in (None, category)
            and (self.speed_from is None or speed >= self.speed_from)
            and (self.speed_below is None or speed < self.speed_below)
            and (self.speed_up_to is None or speed <= self.speed_up_to)
            and (self.gradient_from is None or gradient >= self.gradient_from)
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class DistanceRow(Conditions):
    """The distance that holds under some conditions."""

    distance: float = keys.metres(translatable("Distance"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Group(Conditions):
    """The normal and reduced distances of one group of lines."""

    a: float = keys.metres(translatable("Normal distance"))
    b: float | None = keys.metres(translatable("First reduced distance"), None)
    c: float | None = keys.metres(translatable("Second reduced distance"), None)
    d: float | None = keys.metres(translatable("Third reduced distance"), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Groups:
    """The normal and reduced distances between a signal and the main signal that it announces."""

    clause: str = key(keys.translated)
    cab_adds_normal: float = keys.metres(translatable("Added to a with cab signalling"), 0.0)
    cab_adds_reduced: float = keys.metres(translatable("Added to b, c and d with cab signalling"), 0.0)
    rows: dict[str, Group] = key(keys.named(keys.section(Group)))

    def metres(self, limit: float | str, group: Group, cab: bool) -> float | None:
        """None if the group has no such column."""
        if not isinstance(limit, str):
            return limit
        if (distance := getattr(group, limit)) is None:
            return None
        return distance + cab * (self.cab_adds_normal if limit == "a" else self.cab_adds_reduced)


@dataclass(frozen=True, kw_only=True, eq=False)
class Category:
    """Without this table a line's category is an input."""

    clause: str = key(keys.translated)
    speed_above: float = keys.speed(translatable("Category A above this speed in rank A"))
    speed_b_above: float = keys.speed(translatable("Category A above this speed in rank B"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Train:
    """How the longest train's length follows from its axles."""

    clause: str = key(keys.translated)
    vehicle: float = keys.metres(translatable("Length of a vehicle of two axles"))
    vehicle_factor: float = key(keys.number(0.1, 10), translatable("Factor on the vehicles"), 1.0)
    locomotives: float = keys.metres(translatable("Length of the locomotives"))
    factor: float = key(keys.number(0.1, 10), translatable("Factor on the whole train"), 1.0)

    def length(self, axles: int) -> float:
        return self.factor * (self.vehicle_factor * self.vehicle * axles / 2 + self.locomotives)


def _bands(value: object, name: str) -> Bands:
    bands: Bands = {}
    for own, aspects in keys.named(keys.list_of(keys.text))(value, name).items():
        start = own.removeprefix("from_")
        if start == own or not (start in keys.COLUMNS or (start.isascii() and start.isdigit() and len(start) < 7)):
            raise keys.Mistake(tr("the key '{key}' must be named like from_a or from_600.", key=f"{name}.{own}"))
        bands[start if start in keys.COLUMNS else float(start)] = aspects
    if 0 not in bands:
        raise keys.absent(f"{name}.from_0")
    return bands


@dataclass(frozen=True, kw_only=True, eq=False)
class AspectTable:
    """The aspects of one kind of distant, by the limit of the route."""

    clause: str = key(keys.translated)
    routes: dict[str, Bands] = key(keys.named(_bands))


@dataclass(frozen=True, kw_only=True, eq=False)
class Aspects:
    """What a distant shows before two main signals, by the route set at the first and what the second shows."""

    second_shows: tuple[str, ...] = key(keys.list_of(keys.text))
    order: tuple[str, ...] = key(keys.list_of(keys.text), translatable("The aspects, the most restrictive last"))
    up_to: float = keys.metres(translatable("Two main signals further apart count only if the first is combined"))
    cab_below: float | None = keys.metres(translatable("With cab signalling, less takes the shortest band"), None)
    coded_below: float | None = keys.metres(translatable("A shorter coded length brings in the coded table"), None)
    note: str | None = key(keys.text, default=None)
    complete: AspectTable = key(keys.section(AspectTable))
    semaphore: AspectTable | None = key(keys.section(AspectTable), default=None)
    semaphore_station: AspectTable | None = key(keys.section(AspectTable), default=None)
    coded: AspectTable | None = key(keys.section(AspectTable), default=None)

    def tables(self) -> dict[str, AspectTable]:
        return {name: table for name, table in vars(self).items() if isinstance(table, AspectTable)}


@dataclass(frozen=True, kw_only=True, eq=False)
class ShortSections:
    """What is shown where two main signals stand less than braking distance apart."""

    earlier_shows: str = key(keys.text, translatable("Shown by the signal before the first of the two"))
    earlier_clause: str = key(keys.translated, translatable("Its clause"))
    first_shows: str = key(keys.text, translatable("Or else shown by the first of the two"))
    first_clause: str = key(keys.translated, translatable("Its clause"))
