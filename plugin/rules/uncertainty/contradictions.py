"""What the data say twice, and differently: a function against the layout, a category against the speed."""

from ...i18n import tr
from ...problems import Problems
from ...progress import Progress
from ...signalling.model import Signalling
from ...track.network import Network, Track
from ...track.trackside import MAIN_KINDS
from ..required_distance import category_by_speed
from ..rulebook import Rulebook
from ..terms import term


def report_contradictions(signalling: Signalling, rulebook: Rulebook, problems: Problems, progress: Progress) -> None:
    _report_categories(signalling.layout.network, rulebook, problems)
    _report_functions(signalling, problems, progress)


def _report_categories(network: Network, rulebook: Rulebook, problems: Problems) -> None:
    """A slow stretch of a fast line is rightly of category A."""
    fast = {track.line for track in network.tracks if "A" in _by_speed(track, rulebook)}
    for track in network.tracks:
        for (start, end, section), by_speed in zip(track.spans(), _by_speed(track, rulebook), strict=True):
            given = section.traits.category
            if given and by_speed and given != by_speed and (given == "B" or track.line not in fast):
                message = tr(
                    "Its category is {given}, but its speed makes it {other}. The stricter, A, holds.",
                    given=given,
                    other=by_speed,
                )
                problems.add("tracks", section.label, message, track.points((start + end) / 2))


def _by_speed(track: Track, rulebook: Rulebook) -> list[str | None]:
    return [category_by_speed(section.traits, rulebook) for section in track.sections]


def _report_functions(signalling: Signalling, problems: Problems, progress: Progress) -> None:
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
