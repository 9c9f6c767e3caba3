"""What a plan shows besides the track."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

from ....data.schedule import Row
from ....data.survey import Survey
from ....i18n import tr
from ....signalling.model import Signalling
from ....signalling.route_facts import route_facts
from ....signalling.stations import Station
from ....track.km import Km
from ....track.network import Track
from ....track.paths import TrackPath
from ....track.trackside import SWITCH_POINTS
from ...output_layer import Output, fields_of
from ..wording import equipment_name, is_drawn, is_plate

_SLIVER = 0.01  # m


@dataclass(frozen=True, eq=False)
class PlanContent:
    """The railway of a plan, and the results to write on it. The mappings go by the signals' ids."""

    signalling: Signalling
    verdicts: Mapping[str, str] = field(default_factory=dict)
    routes: Sequence[Row] = ()  # as the layers of these names have them, so that all documents agree
    equipment: Sequence[Row] = ()
    changed: Collection[str] = ()  # the signals that differ from an earlier issue
    stated_jumps: Collection[Km] = ()  # the km just before each jump that a post states

    @staticmethod
    def of(
        signalling: Signalling, survey: Survey, layers: Mapping[str, Output], changed: Collection[str] = ()
    ) -> "PlanContent":
        """From the layers of a check."""
        verdicts = {row["id"]: row["verdict"] for row in rows_of(layers.get("signals")) if row["verdict"]}
        routes, equipment = (rows_of(layers.get(name)) for name in ("routes", "equipment"))
        routes = with_paths(signalling, routes)
        return PlanContent(signalling, verdicts, routes, equipment, changed, stated_jumps(survey))

    @cached_property
    def side_tracks(self) -> set[Track]:
        """The loops and crossovers: no longer than a station, and turning out of another track at both ends."""
        ends = {
            (branch.track, branch.way)
            for track in self.signalling.layout.network.tracks
            for (s, _), branches in track.turnouts.items()
            for branch in branches
            if 0 < s < track.length and not 0 < branch.s < branch.track.length
        }
        longest = self.signalling.settings.station_length
        return {track for track, way in ends if (track, -way) in ends and track.length <= longest}

    @cached_property
    def switch_names(self) -> dict[int, str]:
        """By node. A toe that the user has named gives its name to the switch."""
        names: dict[int, dict[str, None]] = {}
        marks = [mark for mark in self.signalling.layout.marks if mark.at_node and mark.kind in SWITCH_POINTS]
        toes = {mark.node for mark in marks if mark.kind == "toe"}
        for mark in marks:
            if mark.kind == "toe" or (mark.node not in toes and mark.computed):
                names.setdefault(mark.node, {})[mark.id] = None
        return {node: "/".join(own) for node, own in names.items()}

    @cached_property
    def carried(self) -> dict[str, list[Row]]:
        """The equipment to draw at each signal."""
        found: dict[str, list[Row]] = {}
        for row in self.equipment:
            if is_drawn(row):
                found.setdefault(row["signal"], []).append(row)
        return found

    @cached_property
    def equipment_numbers(self) -> dict[str, int]:
        """A number for each kind of equipment with its text, which is the same on every sheet."""
        names = {equipment_name(row) for rows in self.carried.values() for row in rows if not is_plate(row)}
        return {name: number for number, name in enumerate(sorted(names), 1)}

    def signal_title(self, signal_id: str) -> str:
        signal = self.signalling.layout.signals.get(signal_id)
        return signal.title if signal else signal_id


def with_paths(signalling: Signalling, routes: Sequence[Row]) -> list[Row]:
    """Rows of `routes`, each with its `path` and the names of its `tracks`.

    Two routes may pass the same switches and be equally long. The layer has them in the order of the search.
    """
    paths: dict[tuple[object, ...], list[TrackPath]] = defaultdict(list)
    for name in {row["signal"] for row in routes} & signalling.layout.signals.keys():
        for path, end, _ in signalling.routes_from(signalling.layout.signals[name]):
            switches = ", ".join(route_facts(signalling.layout, path).switches) or None
            paths[name, end and end.id, round(path.length, 1), switches].append(path)
    found: list[Row] = []
    for row in routes:
        alike = paths[row["signal"], row["to"], row["length"], row["switches"]]
        own = alike.pop(0) if alike else None
        found.append({**row, "path": own, "tracks": own and _track_names(own)})
    return found


def _track_names(path: TrackPath) -> str:
    """In the order in which a train runs on them."""
    cuts = sorted({0.0, *path.starts, *path.distances_of(lambda one: one.section_starts).tolist(), path.length})
    names = (path.position((low + high) / 2).traits.track for low, high in pairwise(cuts) if high - low > _SLIVER)
    return ", ".join(name for name, _ in groupby(filter(None, names)))


def stated_jumps(survey: Survey) -> list[Km]:
    posts = survey.layer("km_posts")
    return [row.values["km_back"] for row in posts.rows if "km_back" in row.values] if posts else []


def rows_of(layer: Output | None) -> list[Row]:
    """With None for NULL."""
    if layer is None:
        return []
    table = fields_of(layer).astype(object)
    return table.where(table.notna(), None).to_dict("records")


def station_title(station: Station) -> str:
    if station.name:
        return station.name
    return tr("Station {id}", id=station.id) if station.kind == "station" else tr("Junction {id}", id=station.id)
