"""What a study is given. Each front end builds its options from the descriptions here."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .i18n import translatable

if TYPE_CHECKING:
    from .data.input_layer import Source

# For each input: its title, and its help.
ABOUT = {
    "tracks": (
        translatable("Tracks"),
        translatable("Centrelines in any CRS, order and direction. Ends within 0.5 m join. Z and M are used."),
    ),
    "km_posts": (
        translatable("Km posts"),
        translatable("Points with a km. Without them M values are used, or the km count from the line's start."),
    ),
    "gradients": (
        translatable("Gradients"),
        translatable("A table of gradients by km. Without it the profile comes from Z, or else from the terrain."),
    ),
    "signals": (
        translatable("Signals"),
        translatable("Points, or a table by km, each with a kind and the direction of the trains it governs."),
    ),
    "points": (
        translatable("Trackside points"),
        translatable("Level crossings, buffer stops, stopping points, portals and the like: points, or a table by km."),
    ),
    "obstacles": (
        translatable("Obstacles"),
        translatable("Buildings, walls, masts and bridge decks, with a height and perhaps an underside."),
    ),
    "terrain": (
        translatable("Terrain"),
        translatable("A terrain or surface model in any CRS, with heights in metres on the same datum as the rail."),
    ),
    "point_cloud": (
        translatable("Point cloud"),
        translatable("LAS, LAZ or COPC files, or a folder of them. Its ground is the terrain, where none is given."),
    ),
    "tunnels": (
        translatable("Tunnels"),
        translatable("Lines, or a table by km, for tunnels that the tracks' own field does not mark."),
    ),
    "speeds": (translatable("Speeds"), translatable("A table of line speeds by km. It overrides the tracks' speeds.")),
    "cant": (
        translatable("Cant"),
        translatable("A table of cant in mm by km, straight from row to row. It leans the driver's eye into curves."),
    ),
    "restrictions": (
        translatable("Temporary restrictions"),
        translatable("A table by km of speed restrictions, notified stops, worksites and pantograph stretches."),
    ),
    "stations": (
        translatable("Stations"),
        translatable("Areas, or a table by km, with the stations' names. They override what the switches show."),
    ),
    "no_go": (
        translatable("No-go stretches"),
        translatable("Where no signal may be put: lines, areas, or a table by km."),
    ),
    "derogations": (
        translatable("Derogations"),
        translatable("A table of authorised exceptions. Those already in the output or the signals' file are kept."),
    ),
    "table": (
        translatable("Table"),
        translatable("Rows with a km, and perhaps a line, a track, a side and an offset."),
    ),
    "features": (
        translatable("Features"),
        translatable("Points to measure. A line or an area is taken at its middle."),
    ),
}

# For each option of a report or a plan: its title, and its help.
DOCUMENT_OPTIONS = {
    "project": (translatable("Project"), translatable("The project's name, for the title block.")),
    "drawing": (translatable("Drawing number"), translatable("The document's number, for the title block.")),
    "revision": (translatable("Revision"), translatable("The revision, for the title block.")),
    "date": (translatable("Date"), translatable("The date, as it is to be printed. It is today's by default.")),
    "only_stations": (
        translatable("Only these stations"),
        translatable("Names or ids of stations, with semicolons between them."),
    ),
    "only_signals": (translatable("Only these signals"), translatable("Ids of signals, with semicolons between them.")),
    "earlier_issue": (
        translatable("Earlier issue"),
        translatable("The GeoPackage of an earlier check. The signals that have changed since are marked."),
    ),
}

SEVERAL = ("obstacles", "point_cloud")  # these take a list of sources
LINE_INPUTS = ("tracks", "km_posts")
CHECK_INPUTS = (
    *LINE_INPUTS,
    "signals",
    "gradients",
    "points",
    "obstacles",
    "terrain",
    "point_cloud",
    "tunnels",
    "speeds",
    "cant",
    "restrictions",
    "stations",
    "no_go",
    "derogations",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Inputs:
    """The layers, the rulebook and the settings that a study is given."""

    tracks: "Source"
    km_posts: "Source | None" = None
    gradients: "Source | None" = None
    signals: "Source | None" = None
    points: "Source | None" = None
    obstacles: "Sequence[Source]" = ()
    terrain: str | os.PathLike[str] | None = None
    point_cloud: Sequence[str | os.PathLike[str]] = ()  # files and folders
    tunnels: "Source | None" = None
    speeds: "Source | None" = None
    cant: "Source | None" = None
    restrictions: "Source | None" = None
    stations: "Source | None" = None
    no_go: "Source | None" = None
    derogations: "Source | None" = None
    table: "Source | None" = None
    features: "Source | None" = None
    rulebook: str | os.PathLike[str] | None = None  # an id or a file; None for the default
    settings: Mapping[str, object] = field(default_factory=dict)
    earlier: str | os.PathLike[str] | None = None  # the GeoPackage about to be written, whose derogations carry over
    crs: str | None = None  # for layers that have none
    fields: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # input: {our field: the user's column}

    def given(self) -> "Iterator[tuple[str, Source]]":
        for role in ABOUT:
            value = getattr(self, role)
            for source in value if role in SEVERAL else [value]:
                if source is not None:
                    yield role, source
