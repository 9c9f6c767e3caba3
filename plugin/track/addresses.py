"""From a line, a km and perhaps a track's name to places on the network."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..i18n import tr
from .calibration import ABREAST
from .km import Km
from .network import Network, Position, Track
from .places import NOWHERE, Places
from .scale import KmScale, km_arrays

_ACROSS_A_STATION = 4 * ABREAST


class NoSuchPlace(Exception):
    """The message says why, for `input_problems`."""


class Addresses:
    """Finds places on the network by line, km and track."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._lines: dict[str | None, list[tuple[Track, KmScale]]] = defaultdict(list)
        scaled = [(track, track.scale) for track in network.tracks if track.scale]
        self._all = sorted(scaled, key=lambda pair: (pair[1].borrowed, pair[1].rank))
        for track, scale in self._all:
            self._lines[scale.line].append((track, scale))

    def tracks_of(self, line: str | None) -> list[tuple[Track, KmScale]]:
        """The line's reference track first. No line stands for any; and tracks that name no line answer to any."""
        if line is None or set(self._lines) == {None}:
            return self._all
        if line not in self._lines:
            raise NoSuchPlace(tr("No track belongs to line {line}.", line=line))
        return self._lines[line]

    def find_all(self, asked: list[tuple[str | None, Km, str | None]]) -> list[list[Position] | NoSuchPlace]:
        """For each line, km and track name: the tracks there, reference first, facing the way the km grow."""
        results: dict[int, list[Position] | NoSuchPlace] = {}
        by_line = defaultdict(list)
        for number, (line, _, _) in enumerate(asked):
            by_line[line].append(number)
        for line, numbers in by_line.items():
            try:
                found = self._search(line, [asked[number][1] for number in numbers])
            except NoSuchPlace as error:
                results.update(dict.fromkeys(numbers, error))
                continue
            for number, places in zip(numbers, found, strict=True):
                try:
                    results[number] = self._settled(places, *asked[number])
                except NoSuchPlace as error:
                    results[number] = error
        return [results[number] for number in range(len(asked))]

    def plain_places(self, line: str | None, chainage: np.ndarray, long_km: np.ndarray, name: str | None) -> Places:
        """The first place that `find` gives for each km. NOWHERE where there may be none, or a choice: ask it then."""
        first, at, choice = (
            np.full(len(chainage), NOWHERE),
            np.full(len(chainage), np.nan),
            np.zeros(len(chainage), bool),
        )
        tracks = self._all if line is None or set(self._lines) == {None} else self._lines.get(line, [])
        line_numbers = {one: number for number, one in enumerate(self._lines)}
        first_line = np.full(len(chainage), -1)
        for track, scale, numbers, s, last in _crossed(tracks, chainage, long_km):
            choice[numbers[np.abs(last - s) > 0]] = True
            numbers, s = numbers[~np.isnan(s)], s[~np.isnan(s)]
            if name is not None:
                named = (track.trait_behind("track", s, 1) == name) | (track.trait_behind("track", s, -1) == name)
                numbers, s = numbers[named], s[named]
            fresh = first[numbers] == NOWHERE
            # A track that only runs beside the first, with its km, is no other reading of them.
            choice[numbers[~fresh & ((first_line[numbers] != line_numbers[scale.line]) | (not scale.follows))]] = True
            numbers = numbers[fresh]
            first[numbers], at[numbers], first_line[numbers] = track.index, s[fresh] + 0.0, line_numbers[scale.line]
        first[choice] = NOWHERE
        return Places(self._network, first, at)

    def find(self, line: str | None, km: Km, name: str | None = None) -> list[Position]:
        return self._settled(self._search(line, [km])[0], line, km, name)

    def stretch(self, line: str | None, ends: tuple[Km, Km], name: str | None) -> list[tuple[Track, float, float]]:
        """Each track between two km, with its lower and higher s. Inside a backward jump it takes all it may mean."""
        low, high = sorted(ends, key=Km.order)
        tracks, kms, found = self.tracks_of(line), km_arrays([low, high]), []
        for track, scale in tracks:
            extent = scale.extent()
            if high.chainage < extent[0] or low.chainage - 1000 * (low.long_km is not None) > extent[1]:
                continue
            first, last = scale.bounds(*kms)
            start, end = sorted(np.clip((first[0], last[1]), 0, track.length).tolist())
            spans = [(start, end)]
            if name is not None:
                spans = [(a, b) for a, b, section in track.spans() if section.traits.track == name]
            elif scale.borrowed:
                spans = scale.abreast
            found += [(track, max(a, start), min(b, end)) for a, b in spans if min(b, end) > max(a, start)]
        if len({track.scale.line for track, _, _ in found if track.scale}) > 1:
            raise NoSuchPlace(tr("It names no line, and the tracks have several."))
        if not found:
            raise NoSuchPlace(tr("Km {start} to {end} lies on no track of its line.", start=ends[0], end=ends[1]))
        return found

    def _search(self, line: str | None, kms: list[Km]) -> list[list[Position]]:
        found: list[list[Position]] = [[] for _ in kms]
        for track, scale, *columns in _crossed(self.tracks_of(line), *km_arrays(kms)):
            for number, *both in zip(*(column.tolist() for column in columns), strict=True):
                found[number] += [
                    Position(track, s + 0.0, scale.sense) for s in dict.fromkeys(both) if not math.isnan(s)
                ]
        return found

    def _settled(self, places: list[Position], line: str | None, km: Km, name: str | None) -> list[Position]:
        if not places:
            raise NoSuchPlace(self._why_not(line, km))
        if name is not None:
            named = [at for at in places if name in (at.traits.track, at.reversed().traits.track)]
            places = named or [at for at in places if at.traits.track is None]
            if not places:
                raise NoSuchPlace(tr("There is no track {track} at km {km}.", track=name, km=km))
        if len(places) == 1:
            return places
        if len({at.track for at in places}) < len(places):
            raise NoSuchPlace(tr("Km {km} is ambiguous: the km jump back there, so it occurs twice.", km=km))
        if len({at.line for at in places}) > 1:
            raise NoSuchPlace(tr("Km {km} is ambiguous: it occurs on several lines, and no line is named.", km=km))
        reference = places[0].point()
        together = [at for at in places if np.hypot(*(at.point() - reference)) <= _ACROSS_A_STATION]
        if any(at not in together and at.track.scale and not at.track.scale.follows for at in places):
            raise NoSuchPlace(tr("Km {km} is ambiguous: it occurs on tracks that are far apart.", km=km))
        return together

    def _why_not(self, line: str | None, km: Km) -> str:
        extents = [scale.extent() for _, scale in self.tracks_of(line)]
        if km.long_km is not None:
            return tr("Km {km} does not exist: kilometre {whole} is not that long.", km=km, whole=km.long_km)
        if any(low <= km.chainage <= high for low, high in extents):
            return tr("Km {km} does not exist: the km jump over it.", km=km)
        if not extents:
            return tr("Km {km} cannot be found: no track has a km.", km=km)
        start, end = Km(min(low for low, _ in extents)), Km(max(high for _, high in extents))
        if start.chainage <= km.chainage / 1000 <= end.chainage and km.chainage > 100 * end.chainage:
            return tr("Km {km} is far beyond the line, which ends at {end}: is it in metres?", km=km, end=end)
        return tr("Km {km} is not on the tracks, which run from {start} to {end}.", km=km, start=start, end=end)


def _crossed(
    tracks: list[tuple[Track, KmScale]], chainage: np.ndarray, long_km: np.ndarray
) -> Iterator[tuple[Track, KmScale, np.ndarray, np.ndarray, np.ndarray]]:
    """Each track, the numbers of the km that are within its extent, and their first and last places on it."""
    order = np.argsort(chainage)
    rising = chainage[order]
    for track, scale in tracks:
        low, high = scale.extent()
        numbers = order[rising.searchsorted(low - 1) : rising.searchsorted(high + 1)]
        if len(numbers):
            yield track, scale, numbers, *scale.places(chainage[numbers], long_km[numbers])
