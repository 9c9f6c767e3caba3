"""The two ways to tell a user about bad input: refuse the run, or note the row and go on."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .i18n import tr

_PARTICULARS = re.compile(r"'[^']*'|[-+\w.,/]*\d[-+\w.,/]*")  # quoted cells, and words with a figure in them
_MOST_NAMED = 3


class InputError(Exception):
    """The run cannot go on. The message is one sentence that names the file and the cause."""


class Problem(NamedTuple):
    """A row that was skipped or doubted."""

    layer: str
    feature: str | None
    message: str
    xy: tuple[float, float] | None = None  # in the working plane
    is_loss: bool = False  # the input holds something, at `xy` or anywhere, that the model lacks


@dataclass(frozen=True)
class DataNeed:
    """Something to supply or mend, on which a verdict waits."""

    what: str  # a noun with its article, as in `findings.missing`
    layer: str | None = None
    feature: str | None = None
    xy: tuple[float, float] | None = None  # in the working plane
    setting: str | None = None  # the one that can stand in for it
    detail: str | None = None  # what was reported of the row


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


def cause_of(problem: Problem) -> str:
    """Its message without the particulars of the row, which is the same for rows that have the same fault."""
    return _PARTICULARS.sub("", problem.message)


def grouped(problems: Iterable[Problem]) -> list[list[Problem]]:
    """By layer and cause, the largest group first."""
    groups = defaultdict(list)
    for problem in problems:
        groups[problem.layer, cause_of(problem)].append(problem)
    return sorted(groups.values(), key=len, reverse=True)


def labels(problems: Sequence[Problem]) -> str | None:
    """The first few of their features."""
    features = list(dict.fromkeys(one.feature for one in problems if one.feature))
    named, more = ", ".join(features[:_MOST_NAMED]), len(features) - _MOST_NAMED
    return tr("{names} and {count} more", names=named, count=more) if more > 0 else named or None


def _place(xy: Iterable[float] | None) -> tuple[float, float] | None:
    if xy is None:
        return None
    x, y = xy
    return float(x), float(y)
