"""Put one common departure signal in the place of those proposed for the tracks that lead to one exit."""

from collections import defaultdict

from ..i18n import tr
from ..rules.rule_types import Provision
from ..rules.verdict import Verdict
from ..signalling.links import Link
from ..signalling.stations import Station
from ..track.trackside import Signal
from .draft import ProposalDraft
from .sliding import Slide


def share_departures(draft: ProposalDraft, station: Station) -> None:
    """Only where the rulebook has nothing against it."""
    by_exit: dict[Link, list[Signal]] = defaultdict(list)
    for name, own in draft.stations.items():
        signal = draft.layout.signals[name]
        if own is station and signal.function == "departure" and len(exits := _exits(draft, station, signal)) == 1:
            by_exit[exits.pop()].append(signal)
    for link, signals in by_exit.items():
        if len(signals) > 1:
            _share(draft, station, link, signals)


def _exits(draft: ProposalDraft, station: Station, signal: Signal) -> set[Link]:
    """The links by which its trains leave the station."""
    stations, barred = draft.signalling.stations, draft.signalling.routes.barred
    exits, waiting = set(), [draft.signalling.links.at(signal.position)[0]]
    seen = set(waiting)
    while waiting:
        for link in waiting.pop().onward:
            if link not in seen and link.start not in barred:
                seen.add(link)
                if stations.ahead_of(link) is station and link not in stations.entry_of:
                    waiting.append(link)
                else:
                    exits.add(link)
    return exits


def _share(draft: ProposalDraft, station: Station, link: Link, signals: list[Signal]) -> None:
    for signal in signals:
        draft.withdraw(signal.id)
    near = link.clear_span[0]
    ahead = link.path.cut(near, near + draft.settings.shortest_track)
    new = draft.new(f"{station.id}-D", "combined", ahead.reversed(), "departure")
    why = tr("It is common to {count} tracks, and stands just beyond their last switch.", count=len(signals))
    found = draft.search.site(Slide(new, ahead, back=False), 1, why)
    if found.signal and not found.clash:
        draft.put(found.signal, station)
        findings = draft.checker.check(found.signal, draft.trials.rules_of(Provision))
        if all(one.verdict is Verdict.PASS for one in findings):
            return
        draft.withdraw(found.signal.id)
    for signal in signals:
        draft.put(signal, station)
