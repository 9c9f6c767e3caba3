"""Propose the signals that a layout lacks.

Each kind is placed after those that it is measured to: stop signals, departures, homes, block signals, the signals of
level crossings, and last the distants.
"""

from ..problems import Problems
from ..progress import Progress
from ..track.trackside import MAIN_KINDS, Signal
from .blocks import add_blocks, open_lines, report_long_routes
from .common_departures import share_departures
from .crossings import add_crossing_signals
from .departures import add_departures
from .distants import announce, uncouple
from .draft import ProposalDraft
from .homes import add_home, add_stop_signals
from .names import give_names
from .shunting import add_shunting_signals
from .trials import Trials


def propose(trials: Trials, problems: Problems, progress: Progress) -> list[Signal]:
    """The new signals are put into the layout too. What could not be done goes to `problems`."""
    draft, layout, block_length = ProposalDraft(trials, problems, progress), trials.layout, trials.settings.block_length
    part, stations = progress.part, trials.signalling.stations.all
    add_stop_signals(draft)
    for station in part(0, 0.25).each(stations):
        add_departures(draft, station)
        if trials.settings.common_departures:
            share_departures(draft, station)
    for entry in part(0.25, 0.5).each([entry for station in stations for entry in station.entries]):
        add_home(draft, entry)
    if block_length:
        for link in part(0.5, 0.6).each(open_lines(draft)):
            add_blocks(draft, link, block_length)
        report_long_routes(draft, block_length)
    add_crossing_signals(draft)
    if trials.settings.shunting_signals:
        add_shunting_signals(draft)
    uncouple(draft)
    announced = [one for kinds in (("crossing",), MAIN_KINDS) for one in layout.signals.values() if one.kind in kinds]
    for signal in part(0.6, 0.9).each(announced):
        announce(draft, layout.signals[signal.id])
    give_names(trials.signalling, trials.rulebook, draft.stations)
    trials.signalling.infer_functions()  # a given signal may have new neighbours
    for name in part(0.9, 1).each(list(draft.stations)):
        draft.report_fails(layout.signals[name])
    return [layout.signals[name] for name in draft.stations]
