"""How a reader of alignments doubts a thing, and how it gives one up."""

from collections.abc import Callable
from typing import TypeAlias

from ....i18n import tr

Report: TypeAlias = Callable[[str], None]


class UnusableAlignment(Exception):
    """One alignment, or its profile, cannot be used. The rest of the file still can."""


def unknown_curve(kind: str) -> UnusableAlignment:
    """For a curve whose shape we do not know, and will not guess."""
    return UnusableAlignment(tr("It has a curve of type '{kind}', which cannot be drawn.", kind=kind[:40]))
