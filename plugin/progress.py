"""Progress and cancel, for whichever front end is watching."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Cancelled(Exception):
    """The user stopped the run."""


class Progress(NamedTuple):
    """A share of the whole run. `show` takes the fraction done and what is going on."""

    show: Callable[[float, str], None] = lambda fraction, text: None
    is_cancelled: Callable[[], bool] = lambda: False
    start: float = 0.0
    end: float = 1.0
    text: str = ""

    def part(self, start: float, end: float, text: str | None = None) -> "Progress":
        span = self.end - self.start
        part = self._replace(start=self.start + start * span, end=self.start + end * span, text=text or self.text)
        part.reach(0.0)
        return part

    def unseen(self) -> "Progress":
        """For work that can be cancelled, but whose share of the whole is not known."""
        return Progress(is_cancelled=self.is_cancelled)

    def reach(self, fraction: float) -> None:
        self.stop_if_cancelled()
        self.show(self.start + fraction * (self.end - self.start), self.text)

    def stop_if_cancelled(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def each(self, items: Collection[T]) -> Iterator[T]:
        stride = max(1, len(items) // 100)
        for done, item in enumerate(items):
            if done % stride:
                self.stop_if_cancelled()
            else:
                self.reach(done / len(items))
            yield item


UNWATCHED = Progress()
