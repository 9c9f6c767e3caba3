"""The keys of a rulebook file: how each is declared, and how its value is read."""

import difflib
from collections.abc import Callable, Collection
from dataclasses import MISSING, field, fields
from typing import Any, TypeVar

from ..i18n import tr
from .verdict import Verdict

Section = TypeVar("Section")
Reader = Callable[[Any, str], Any]  # from a TOML value and its dotted key

COLUMNS = ("a", "b", "c", "d")
_LONGEST = 100_000


class Mistake(Exception):
    """One sentence that names the key. The loader adds the file."""


def key(reader: Reader, about: str = "", default: object = MISSING, unit: str = "") -> Any:
    """A dataclass field that is read from the key of its name. One with an `about` is printed with the rulebook."""
    metadata = {"read": reader, "about": about, "unit": unit}
    return (
        field(default_factory=dict, metadata=metadata) if default == {} else field(default=default, metadata=metadata)
    )


def metres(about: str, default: object = MISSING) -> Any:
    return key(number(0, _LONGEST), about, default, "m")


def speed(about: str, default: object = MISSING) -> Any:
    return key(number(0, 1000), about, default, "km/h")


def gradient(about: str, default: object = MISSING) -> Any:
    return key(number(-1000, 1000), about, default, "‰")


def number(low: float, high: float) -> Reader:
    def read(value: object, name: str) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise wrong(name, value, tr("a number from {low:g} to {high:g}", low=low, high=high))
        return float(value)

    return read


def count(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise wrong(name, value, tr("a whole number from 1"))
    return value


def limit(value: object, name: str) -> float | str:
    """Metres, or a column of the table of groups."""
    return one_of(COLUMNS)(value, name) if isinstance(value, str) else number(0, _LONGEST)(value, name)


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool):
        raise wrong(name, value, tr("true or false"))
    return value


def text(value: object, name: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise wrong(name, value, tr("a text in quotes"))
    return value


def translated(value: object, name: str) -> str:
    """A title or a clause. A user's own is in no catalogue, and stays as it is."""
    return tr(text(value, name))


def miss(value: object, name: str) -> Verdict:
    return Verdict(one_of((Verdict.FAIL, Verdict.WARNING))(value, name))


def one_of(choices: Collection[str]) -> Reader:
    def read(value: object, name: str) -> str:
        if not isinstance(value, str) or value not in choices:
            raise wrong(name, value, tr("one of {choices}", choices=", ".join(choices)))
        return value

    return read


def list_of(reader: Reader) -> Reader:
    def read(value: object, name: str) -> tuple:
        if not isinstance(value, list):
            raise wrong(name, value, tr("a list in square brackets"))
        return tuple(reader(each, name) for each in value)

    return read


def table(value: object, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise wrong(name, value, tr("a table of keys"))
    return value


def named(reader: Reader) -> Reader:
    """A table whose keys are names of the author's choosing."""
    return lambda value, name: {own: reader(each, f"{name}.{own}") for own, each in table(value, name).items()}


def section(kind: Callable[..., Section]) -> Callable[[Any, str], Section]:
    """A table whose keys are the fields of a dataclass."""

    def read(value: object, name: str) -> Section:
        known = {one.name: one for one in fields(kind) if one.metadata}  # type: ignore[arg-type]
        prefix = f"{name}." if name else ""
        values = {}
        for own, each in table(value, name).items():
            if own not in known:
                raise _unknown(prefix, own, list(known))
            values[own] = known[own].metadata["read"](each, prefix + own)
        for own, one in known.items():
            if one.default is MISSING and one.default_factory is MISSING and own not in values:
                raise absent(prefix + own)
        return kind(**values)

    return read


def wrong(name: str, value: object, wanted: str) -> Mistake:
    return Mistake(tr("the key '{key}' must be {wanted}, not {value!r}.", key=name, wanted=wanted, value=value))


def absent(name: str) -> Mistake:
    return Mistake(tr("the key '{key}' is missing.", key=name))


def _unknown(prefix: str, own: str, known: list[str]) -> Mistake:
    if close := difflib.get_close_matches(own, known, 1):
        return Mistake(tr("there is no key '{key}': did you mean '{close}'?", key=prefix + own, close=close[0]))
    return Mistake(tr("there is no key '{key}'; the keys there are {known}.", key=prefix + own, known=", ".join(known)))
