"""The rows of a rulebook that say what a signal carries, and what it shows for each of its routes."""

# ruff: noqa: RUF009 - `key` is dataclasses.field

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from ..i18n import translatable
from . import rulebook_keys as keys
from .conditions import vocabulary
from .conditions.vocabulary import ConditionalRow
from .rulebook_keys import key

Row = TypeVar("Row", bound=ConditionalRow)


@dataclass(frozen=True, kw_only=True, eq=False)
class EquipmentRule(ConditionalRow):
    """A thing that each signal which meets the conditions carries or needs."""

    kinds: tuple[str, ...] = key(vocabulary.signal_kinds, translatable("Kinds of signal"))
    kind: str = key(keys.text, translatable("Kind of equipment"))
    text: str | None = key(vocabulary.template(), translatable("Written on it"), None)
    need: str = key(vocabulary.need, translatable("Required or optional"), "required")


@dataclass(frozen=True, kw_only=True, eq=False)
class RouteAspectRow(ConditionalRow):
    """The aspects of the routes that meet its conditions. Each of its three keys may be left to a later row."""

    shows: str | None = key(vocabulary.template("onward"), translatable("Shown if the next signal is clear"), None)
    before_stop: str | None = key(vocabulary.template(), translatable("Shown if the next signal is at stop"), None)
    announced_as: str | None = key(vocabulary.template("table"), translatable("Shown by the signal before"), None)


def rows_of(kind: Callable[..., Row]) -> Callable[[Any, str], dict[str, Row]]:
    """A table of named rows, less those that are switched off."""

    def read(value: object, name: str) -> dict[str, Row]:
        rows = {}
        for own, given in keys.named(keys.table)(value, name).items():
            values, where = {**given, "name": own}, f"{name}.{own}"
            enabled = keys.flag(values.pop("enabled", True), f"{where}.enabled")
            row = keys.section(kind)(values, where)
            if enabled:
                rows[own] = row
        return rows

    return read


def _speeds(value: object, name: str) -> tuple[float, ...]:
    if not (speeds := keys.list_of(keys.number(1, 1000))(value, name)):
        raise keys.absent(name)
    return speeds


def _announced(value: object, name: str) -> dict[str, float]:
    return keys.named(keys.number(1, 1000))(value, name)


@dataclass(frozen=True, kw_only=True, eq=False)
class RouteAspects:
    """The speeds that the signals can give a diverging route, and the rows that name the aspects."""

    speeds: tuple[float, ...] = key(_speeds, translatable("Speeds that can be signalled"))
    speeds_system_n: tuple[float, ...] = key(_speeds, translatable("The same, in system N"), ())
    short_track_speed: float | None = keys.speed(translatable("Speed into a short dead-end track"), None)
    short_aspect: str | None = key(keys.text, translatable("The aspect of the table that marks a short route"), None)
    announces: dict[str, float] | None = key(_announced, translatable("The speed that each aspect announces"), None)
    announced_by: tuple[str, ...] = key(vocabulary.signal_kinds, translatable("Kinds that can warn"))
    note: str | None = key(keys.text, default=None)
    rows: dict[str, RouteAspectRow] = key(rows_of(RouteAspectRow))

    def steps(self, system: str) -> tuple[float, ...]:
        return (system == "N" and self.speeds_system_n) or self.speeds
