"""Declared functions that the layout contradicts."""

from ..i18n import tr
from ..problems import Problems
from ..progress import Progress
from ..signalling.model import Signalling
from ..track.trackside import MAIN_KINDS
from .terms import term


def report_contradictions(signalling: Signalling, problems: Problems, progress: Progress) -> None:
    for signal in progress.each(signalling.layout.signals.values()):
        if signal.kind not in MAIN_KINDS or not signal.function or signal.function_inferred:
            continue
        if shown := signalling.role(signal).contradicted_by:
            message = tr(
                "Its function is {declared}, but it stands where a {shown} signal does. The rules of both apply.",
                declared=term(signal.function),
                shown=term(shown),
            )
            problems.add("signals", signal.id, message, signal.position.point())
