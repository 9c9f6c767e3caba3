"""Propose the signals that a layout lacks.

Each kind is placed after those that it is measured to: departures, homes, block signals, and last the distants.
"""

from ..problems import Problems
from ..progress import Progress
from ..track.trackside import MAIN_KINDS, Signal
from .crossings import add_crossing_signals
from .distants import announce
from .draft import ProposalDraft
from .mains import add_blocks, add_departures, add_home, add_stop_signals, open_lines, uncouple
from .names import give_names
from .stations import find_places
from .trials import Trials


def propose(trials: Trials, problems: Problems, progress: Progress) -> list[Signal]:
    """The new signals are put into the layout too. What could not be done goes to `problems`."""
    draft, layout, settings = ProposalDraft(trials, problems, progress), trials.layout, trials.settings
    part, places = progress.part, find_places(layout, settings, progress.unseen())
    for place in part(0, 0.25).each(places):
        add_departures(draft, place)
    for place in part(0.25, 0.5).each(places):
        for run in place.entries:
            add_home(draft, place, run)
    if settings.block_length:
        for back in part(0.5, 0.6).each(open_lines(draft, places)):
            add_blocks(draft, back, settings.block_length)
    add_stop_signals(draft)
    uncouple(draft)
    for signal in part(0.6, 0.9).each([one for one in layout.signals.values() if one.kind in MAIN_KINDS]):
        announce(draft, signal)
    add_crossing_signals(draft)
    give_names(layout, trials.rulebook, draft.places, settings.route_search)
    for name in part(0.9, 1).each(list(draft.places)):
        draft.report_fails(layout.signals[name])
    return [layout.signals[name] for name in draft.places]
