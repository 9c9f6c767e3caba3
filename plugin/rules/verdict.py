"""The four verdicts, and their order."""

from collections.abc import Iterable
from enum import StrEnum


class Verdict(StrEnum):
    """From worst to best."""

    FAIL = "fail"
    NOT_ASSESSED = "not_assessed"
    WARNING = "warning"
    PASS = "pass"  # nosec B105


RANK = {verdict: rank for rank, verdict in enumerate(Verdict)}


def worst(verdicts: Iterable[Verdict]) -> Verdict | None:
    """None if there are none: what was not checked has not passed."""
    return min(verdicts, key=RANK.__getitem__, default=None)
