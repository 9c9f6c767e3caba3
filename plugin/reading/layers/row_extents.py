"""Where a row that could not be used may lie: as narrow a part of the network as its readable cells allow."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from ...data.input_layer import InputLayer, InputRow
from ...data.survey import LineSurvey
from ...problems import Problems
from ...track.addresses import NoSuchPlace
from ...track.gaps import GapSpan
from ...track.network import Position
from ...track.scale import KmScale
from ..fields.value_synonyms import fold
from .positions import find_rows
from .shapes import in_plane
from .stretches import stretches_of

Extent = list[GapSpan] | None  # None for anywhere; empty if it lies outside the network

_POINTS = ("Point", "MultiPoint")
_AT_A_PLACE = 0.5
_SAME_TRACK = 0.75  # a point concerns the nearest track, and any that is this little further off
_MISPLACED = 500.0  # a point this near a track was meant to be on it, somewhere near
_JUST_BEYOND = 2000.0  # a km this little beyond a line's end is where it says
_SEVERAL = 3  # so many rows off the tracks, or of one strange line, are no slip: the table covers more than the tracks


class RowExtents:
    """Finds the extents of the reported rows of one layer."""

    def __init__(self, layer: InputLayer, rows: list[InputRow], line: LineSurvey) -> None:
        self._layer, self._line = layer, line
        self._shapes = in_plane(replace(layer, rows=rows), line.network.plane, Problems())
        self._names = Counter(row.values.get("line") for row in layer.rows)
        self._known = {track.scale.line if track.scale else track.line for track in line.network.tracks}
        self._scales: dict[str | None, list[KmScale]] = defaultdict(list)  # by line
        for scale in (track.scale for track in line.network.tracks if track.scale):
            self._scales[scale.line].append(scale)
        self._outside = sum(map(self._is_outside, rows))

    def xy(self, row: InputRow) -> np.ndarray | None:
        return self._shapes[row.index][0].lines[0][0, :2] if row.index in self._shapes else None

    def of(self, row: InputRow, across: float = _SAME_TRACK) -> Extent:
        """`across` is how much further off than the nearest a track may be, and still be concerned by a point."""
        if not (lines := self._lines(row)) and row.index not in self._shapes:
            return []
        if spans := self._drawn(row, across) or [span for name in lines for span in self._by_km(row, name)]:
            return spans
        if self._is_outside(row) and (self._outside >= _SEVERAL or self._beyond(row) <= _JUST_BEYOND):
            return []
        return self.whole_line(row)

    def is_placed(self, row: InputRow, reach: float = 100.0) -> bool:
        """Whether it lies on the tracks as it is written."""
        alone, network, addresses = replace(self._layer, rows=[row]), self._line.network, self._line.addresses
        if "km_from" in row.values or (row.geometry is not None and row.geometry.geom_type not in _POINTS):
            return any(stretches_of(alone, network, addresses, Problems()))
        return bool(find_rows(alone, network, addresses, reach, Problems()))

    def between_posts(self, row: InputRow) -> Extent:
        """Of a km post: around its place, as far as the second-nearest of the others."""
        if not (here := self.of(row)):
            return here
        xy = Position(here[0].track, here[0].low).point()
        others = in_plane(self._layer, self._line.network.plane, Problems())
        distances = sorted(
            float(np.hypot(*(others[one.index][0].lines[0][0, :2] - xy)))
            for one in self._layer.rows
            if one.index in others and not one.unreadable and one.values.get("line") == row.values.get("line")
        )
        return self.around(xy, distances[1]) if len(distances) > 1 else self.whole_line(row)

    def whole_line(self, row: InputRow) -> Extent:
        if (lines := self._lines(row)) == self._known:
            return None
        tracks = [one for one in self._line.network.tracks if (one.scale.line if one.scale else one.line) in lines]
        return [GapSpan(track, -_AT_A_PLACE, track.length + _AT_A_PLACE) for track in tracks]

    def around(self, xy: np.ndarray, radius: float) -> list[GapSpan]:
        return [GapSpan(at.track, at.s - radius, at.s + radius) for _, at in self._line.network.near(xy, radius)]

    def _lines(self, row: InputRow) -> set[str | None]:
        """Those that it may belong to. A name close to one of ours may be that one."""
        name = row.values.get("line")
        if name is None or self._known == {None}:
            return self._known
        if alike := {known for known in self._known if known and fold(known) == fold(name)}:
            return {*alike}
        return self._known if self._names[name] < _SEVERAL else set()

    def _drawn(self, row: InputRow, across: float) -> list[GapSpan]:
        if (xy := self.xy(row)) is None:
            return []
        if self._shapes[row.index][0].kind != "Point":
            unnamed = replace(self._layer, rows=[replace(row, values={})])
            found = stretches_of(unnamed, self._line.network, self._line.addresses, Problems())
            if spans := [GapSpan(*one) for _, stretches in found for one in stretches]:
                return spans
        near = self._line.network.near(xy, _MISPLACED)
        if near and near[0][0] > self._line.settings.track_spacing:
            return self.around(xy, 2 * near[0][0])
        return [_at(at) for gap, at in near if gap <= near[0][0] + across]

    def _by_km(self, row: InputRow, line: str | None) -> list[GapSpan]:
        values, addresses = row.values, self._line.addresses
        for name in dict.fromkeys((values.get("track"), None)):
            try:
                if {"km_from", "km_to"} <= values.keys():
                    return [
                        GapSpan(*one) for one in addresses.stretch(line, (values["km_from"], values["km_to"]), name)
                    ]
                if "km" in values:
                    return [_at(at) for at in addresses.find(line, values["km"], name)]
            except NoSuchPlace:
                continue
        return []

    def _is_outside(self, row: InputRow) -> bool:
        """Its place can be read, and lies off the tracks."""
        if (xy := self.xy(row)) is not None:
            return not self._line.network.near(xy, _MISPLACED)
        return 0 < self._beyond(row) < np.inf

    def _beyond(self, row: InputRow) -> float:
        """How far its km lie beyond the ends of its line; infinite if they cannot be read."""
        kms = [row.values[name].chainage for name in ("km", "km_from", "km_to") if name in row.values]
        if not kms or row.index in self._shapes or row.unreadable & {"km", "km_from", "km_to"}:
            return np.inf
        extents = [scale.extent() for line in self._lines(row) for scale in self._scales.get(line, ())]
        return min((max(low - max(kms), min(kms) - high, 0.0) for low, high in extents), default=np.inf)


def _at(place: Position) -> GapSpan:
    return GapSpan(place.track, place.s - _AT_A_PLACE, place.s + _AT_A_PLACE)
