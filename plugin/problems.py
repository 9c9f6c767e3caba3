"""The two ways to tell a user about bad input: refuse the run, or note the row and go on."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple


class InputError(Exception):
    """The run cannot go on. The message is one sentence that names the file and the cause."""


class Problem(NamedTuple):
    """A row that was skipped or doubted."""

    layer: str
    feature: str | None
    message: str
    xy: tuple[float, float] | None = None  # in the working plane
    is_loss: bool = False  # the input holds something, at `xy` or anywhere, that the model lacks


class Problems:
    """The rows of `input_problems`, each once, in the order found."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}

    def add(self, layer: str, feature: str | None, message: str, xy: Iterable[float] | None = None) -> None:
        self._found[Problem(layer, feature, message, _place(xy))] = None

    def add_loss(self, layer: str, feature: str | None, message: str, xy: Iterable[float] | None = None) -> None:
        """For a part of a file that gives no row, such as a CAD entity. What it could have changed is then unknown."""
        self._found[Problem(layer, feature, message, _place(xy), is_loss=True)] = None

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)


def _place(xy: Iterable[float] | None) -> tuple[float, float] | None:
    if xy is None:
        return None
    x, y = xy
    return float(x), float(y)
