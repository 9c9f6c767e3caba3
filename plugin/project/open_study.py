"""An open study, kept in step with the signals layer. Once made, it belongs to the main thread."""

from collections.abc import Iterable, Mapping

import numpy as np
from pyproj import CRS
from qgis.core import QgsVectorLayer

from ..data.input_layer import Features, InputLayer
from ..i18n import tr
from ..problems import Problems
from ..progress import UNWATCHED
from ..reading.input_reader import read_layer
from ..reading.layers.gaps import find_gaps
from ..reading.layers.survey import find_signals
from ..study import Study
from ..track.addresses import NoSuchPlace
from ..track.km import Km
from ..track.network import Position
from ..track.trackside import Signal
from .layers.snapshot_reader import read_features
from .layers.snapshots import LayerSnapshot


class OpenStudy:
    """A study that stays open while the user works, kept in step with the signals layer."""

    def __init__(self, study: Study) -> None:
        self.study, self.layout, self.plane, self.settings = study, study.layout, study.plane, study.settings
        self.network = study.layout.network
        self.table: InputLayer | None = study.survey.layer("signals")
        source = study.inputs.signals
        # None where the file was read without QGIS, whose rows may then be others.
        self.feature_ids = source.numbers if isinstance(source, Features) else None
        self.crs = CRS(source.crs) if isinstance(source, Features) and source.crs else None

    def reread(self, layer: QgsVectorLayer, chosen: Mapping[str, str]) -> bool:
        """Take the signals as the layer now has them, unsaved edits included.

        False if that is not enough: rows that cannot be read are gaps, which only a new study takes in.
        """
        features, problems = read_features(LayerSnapshot(layer, None, chosen.values()), UNWATCHED), Problems()
        table = read_layer(features, "signals", problems, fields=chosen)
        signals = find_signals(table, self.study.survey, problems, UNWATCHED)
        for name in self.layout.signals.keys() - {signal.id for signal in signals}:
            self.layout.remove(name)
        for signal in signals:
            self.layout.put(signal)
        self.study.signalling.infer_functions()
        self.table, self.feature_ids = table, features.numbers
        self.crs = CRS(features.crs) if features.crs else None
        gaps = find_gaps([table], self.study.survey, problems, signals)
        return {gap[1:] for gap in gaps} == {gap[1:] for gap in self.layout.gaps.all if gap.need.layer == "signals"}

    def feature_of(self, signal: Signal) -> int | None:
        return None if signal.row is None or self.feature_ids is None else self.feature_ids[signal.row]

    def signal_of(self, feature_id: int) -> Signal | None:
        return next((one for one in self.layout.signals.values() if self.feature_of(one) == feature_id), None)

    def snap(self, xy: np.ndarray, reach: float, own: Position | None = None, leeway: float = 0) -> Position | None:
        """The nearest place at a whole metre of km. Given `own`, it keeps that way and, within `leeway`, that track."""
        if not (near := self.network.near(xy, reach) if np.isfinite(xy).all() else []):
            return None
        keeps = (at for gap, at in near if own and at.track is own.track and gap <= near[0][0] + leeway)
        at = next(keeps, near[0][1])
        if (km := at.km) and at.track.scale:
            s = at.s + at.track.scale.sense * (round(km.chainage) - km.chainage)
            at = at._replace(s=min(max(s, 0.0), at.track.length))
        if own is None:
            return at
        if at.track is own.track:
            return at._replace(way=own.way)
        there = next((place._replace(way=own.way) for _, place in near if place.track is own.track), own)
        return at if at.heading() @ there.heading() >= 0 else at.reversed()

    def places(self, km: Km) -> list[Position]:
        """Every track of every line that has this km, each line's reference track first."""
        found: list[Position] = []
        refusals = []
        lines = dict.fromkeys(track.scale.line for track in self.network.tracks if track.scale)
        for line in lines if len(lines) > 1 else [None]:
            try:
                found += [at for at in self.study.survey.addresses.find(line, km) if at not in found]
            except NoSuchPlace as error:
                refusals.append(error)
        if not found:
            text = tr("No line has km {km}, or it is ambiguous there.", km=km)
            raise refusals[0] if len(refusals) == 1 else NoSuchPlace(text)
        return found

    def free_id(self, others: Iterable[str] = ()) -> str:
        taken = self._taken_ids(others)
        return next(name for number in range(1, len(taken) + 2) if (name := f"S{number}") not in taken)

    def next_number(self, others: Iterable[str]) -> str:
        """An id for a layer that numbers its signals."""
        wholes = (name.partition(".")[0] for name in self._taken_ids(others))
        return str(max((int(whole) for whole in wholes if whole.isdecimal()), default=0) + 1)

    def _taken_ids(self, others: Iterable[str]) -> set[str]:
        labels = (row.label for row in self.table.rows) if self.table else ()
        # A derogation outlives its signal, and must not pass to a new one.
        return {*others, *self.layout.signals, *labels, *(derogation.signal for derogation in self.study.derogations)}
