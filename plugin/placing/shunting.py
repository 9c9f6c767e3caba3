"""Propose a dwarf signal wherever shunting could run out onto a track for trains."""

from dataclasses import replace

from ..i18n import tr
from ..signalling.links import Link
from ..track.trackside import HOLDING_KINDS
from .draft import ProposalDraft


def add_shunting_signals(draft: ProposalDraft) -> None:
    barred = draft.signalling.routes.barred
    for link in draft.signalling.links.both_ways:
        joins_trains = any(one.start not in barred for one in link.onward)
        if link.start in barred and link.limit and joins_trains and link.clear_length > 0:
            _add_dwarf(draft, link, link.limit.id)


def _add_dwarf(draft: ProposalDraft, link: Link, switch: str) -> None:
    """As near the fouling point as the next track allows; on the right only if the left has no room anywhere."""
    near, far = link.clear_span
    start = max(near, far - draft.settings.track_end)
    given = draft.layout.signals_on(link.path.cut(start, link.path.length))
    if any(one.kind == "shunting" or one.kind in HOLDING_KINDS for _, one in given):
        return
    back = link.path.cut(start, far).reversed()
    reason = tr("It keeps shunting clear of the fouling point of {name}.", name=switch)
    dwarf = replace(draft.new(f"{switch}-M", "shunting", back, None), dwarf=True, reason=reason)
    for side in ("left", "right"):
        for metres in range(1, int(back.length) + 1):
            signal = replace(dwarf, position=back.position(metres).reversed(), side=side)
            if not draft.trials.masts.objection(signal):
                draft.put(signal, draft.signalling.stations.at(signal.position))
                return
    message = tr("No dwarf signal is proposed before {name}: there is no room beside the track.", name=switch)
    draft.explain(dwarf.id, message, dwarf.position)
