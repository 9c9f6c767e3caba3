"""Results that depend on where the signals stand, kept until a change of the signals can alter them."""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

from ..track.layout_looks import Look, LookIndex
from ..track.trackside import Signal
from .model import Signalling

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")

_NOT_CHECKED = {"row": None, "reason": None}


class KeptWork(Generic[Key, Result]):
    """Keeps each result with the places where its work looked for signals, until a signal enters or leaves one.

    It needs to know nothing about the work. `forgotten` is told the key of each result that no longer holds.
    """

    def __init__(self, signalling: Signalling, forgotten: Callable[[Key], None] = lambda key: None) -> None:
        self._signalling, self._layout, self._forgotten = signalling, signalling.layout, forgotten
        self._results: dict[Key, Result] = {}
        self._looked: LookIndex[Key] = LookIndex()
        self._was: dict[str, Signal | None] = {}  # each signal that was put or removed, as the results have it
        self._barred = signalling.routes.barred
        self._layout.listeners.append(self._changed)

    def result(self, key: Key, signal: Signal, work: Callable[[], Result]) -> Result:
        """Of some work on a signal that stands in the layout."""
        self.catch_up()
        if key not in self._results:
            with self._layout.noting_looks() as looks:
                self._results[key] = work()
            self._looked.add(key, (Look.at(signal), *looks))
        return self._results[key]

    def looking_at(self, places: Iterable[Look]) -> dict[Key, list[Look]]:
        """The results that a signal would alter by entering or leaving these places, each with its looks there."""
        self.catch_up()
        return self._looked.meeting(places)

    def clear(self) -> None:
        self._results, self._looked = {}, LookIndex()

    def catch_up(self) -> None:
        while self._was:
            name, old = self._was.popitem()
            if not _is_same(old, new := self._layout.signals.get(name)):
                self._forget(self._looked.meeting([Look.at(one) for one in (old, new) if one]))
                # A signal can open a yard track to trains, which changes the approaches of signals far away.
                barred, self._barred = self._barred, self._signalling.routes.barred
                if barred is not self._barred and barred != self._barred:
                    self._forget(list(self._results))

    def _changed(self, old: Signal | None, new: Signal | None) -> None:
        """A trial puts the signal back, so nothing is forgotten until a result is asked for."""
        if signal := old or new:
            self._was.setdefault(signal.id, old)

    def _forget(self, keys: Iterable[Key]) -> None:
        for key in keys:
            del self._results[key]
            self._looked.discard(key)
            self._forgotten(key)


def _is_same(one: Signal | None, other: Signal | None) -> bool:
    """To the checks, which do not care in which row of the table it is, nor why it was proposed."""
    if one is other or not (one and other):
        return one is other
    return vars(one) | _NOT_CHECKED == vars(other) | _NOT_CHECKED
