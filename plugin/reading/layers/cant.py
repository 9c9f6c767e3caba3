"""The cant table: rows of a km and a cant, with a straight ramp from each row to the next."""

from collections import defaultdict

import numpy as np

from ...data.input_layer import InputLayer, InputRow, report
from ...i18n import tr
from ...problems import Problems
from ...track.addresses import Addresses, NoSuchPlace
from ...track.cant import NO_CANT, Cant
from ...track.network import Network, Track
from ...track.scale import KmScale, km_arrays

Rows = list[InputRow]


def apply_cant(layer: InputLayer, network: Network, addresses: Addresses, problems: Problems) -> None:
    """Rows for one track beat rows for its line. A line's rows do not apply to its sidings and crossovers."""
    tables: dict[tuple[str | None, str | None], Rows] = defaultdict(list)
    for row in layer.rows:
        if "km" in row.values and not row.unreadable & {"line", "track"}:
            tables[row.values.get("line"), row.values.get("track")].append(row)
    for (line, name), rows in sorted(tables.items(), key=lambda table: table[0][1] is not None):
        try:
            for track, cant in _on_tracks(rows, addresses.tracks_of(line), name):
                track.cant = cant.over(track.cant)
        except NoSuchPlace as error:
            for row in rows:
                report(problems, layer, row, str(error))


def _on_tracks(rows: Rows, tracks: list[tuple[Track, KmScale]], name: str | None) -> list[tuple[Track, Cant]]:
    if len(rows) == 1:
        raise NoSuchPlace(tr("It is the only row for its line and track, and cant is known only between two rows."))
    if rows[0].values["km"].order() > rows[-1].values["km"].order():
        rows = rows[::-1]  # so that two rows at one km keep their meaning in a table written downwards
    rows = sorted(rows, key=lambda row: row.values["km"].order())
    kms = km_arrays([row.values["km"] for row in rows])
    mm = np.array([row.values.get("cant", np.nan) for row in rows])
    found = [(track, cant) for track, scale in tracks if (cant := _on_track(kms, mm, track, scale, name))]
    if len({track.scale.line for track, _ in found if track.scale}) > 1:
        raise NoSuchPlace(tr("It names no line, and the tracks have several."))
    if not found:
        ends = {"start": rows[0].values["km"], "end": rows[-1].values["km"]}
        raise NoSuchPlace(tr("Km {start} to {end} lies on no track of its line.", **ends))
    return found


def _on_track(
    kms: tuple[np.ndarray, np.ndarray], mm: np.ndarray, track: Track, scale: KmScale, name: str | None
) -> Cant:
    first, last = scale.bounds(*kms)
    # A km that occurs twice, at a backward jump, does not say which place it means.
    mm = np.where(first == last, mm, np.nan)
    s = scale.sense * np.maximum.accumulate(scale.sense * first)
    whole = Cant(s[:: scale.sense], mm[:: scale.sense])
    low, high = whole.s[0], whole.s[-1]
    spans = [(max(a, low), min(b, high)) for a, b in _spans(track, scale, name) if a < high and b > low]
    return whole.within(spans) if spans else NO_CANT


def _spans(track: Track, scale: KmScale, name: str | None) -> list[tuple[float, float]]:
    """The stretches of a track that rows with this track name speak of."""
    if name is None and scale.borrowed:
        return [] if track.is_mostly_service() else [(min(span), max(span)) for span in scale.abreast]
    spans: list[tuple[float, float]] = []
    for start, end, section in track.spans():
        if section.traits.track == name if name is not None else not section.traits.service:
            start = spans.pop()[0] if spans and spans[-1][1] == start else start
            spans.append((start, end))
    return spans
