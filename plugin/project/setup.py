"""The inputs, settings and files chosen in the panel, as the project remembers them.

It is one JSON text. A later version may add keys but never changes the meaning of one, and keys that this version
does not know are written back as they were.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsMapLayer, QgsProject

from ..i18n import tr
from ..inputs import ABOUT, CHECK_INPUTS
from ..problems import InputError
from .layers.origins import origin_of
from .temporary import lasting_folder

VERSION = 1
_ENTRY = ("signal_siting", "desk")
_PATHS = ("point_cloud", "rulebook_file", "output", "written")


class LayerLink(NamedTuple):
    """A layer of the project. Its name is only for telling which one has gone."""

    id: str
    name: str

    @staticmethod
    def to(layer: QgsMapLayer) -> "LayerLink":
        return LayerLink(layer.id(), layer.name())


@dataclass
class Setup:
    """The inputs, settings and files chosen in the panel, which are saved with the project."""

    layers: dict[str, list[LayerLink]] = field(default_factory=dict)  # by input; an absent one is yet to be decided
    fields: dict[str, dict[str, str]] = field(default_factory=dict)
    point_cloud: str = ""  # a file or a folder, for QGIS may be unable to load it as a layer
    rulebook: str = ""  # a built-in one; empty for the default
    rulebook_file: str = ""  # used in its place
    settings: dict[str, str] = field(default_factory=dict)
    output: str = ""
    written: str = ""  # the output of the last check
    automatic: bool = True
    ticks: bool = True
    _stored: dict[str, Any] = field(default_factory=dict)

    @staticmethod
    def is_in(project: QgsProject) -> bool:
        return bool(project.readEntry(*_ENTRY)[0])

    @staticmethod
    def of(project: QgsProject) -> "Setup":
        try:
            stored = json.loads(project.readEntry(*_ENTRY)[0] or "{}")
            setup = Setup(_stored=stored)
            for role, links in stored.get("layers", {}).items():
                setup.layers[role] = [LayerLink(str(link["id"]), str(link["name"])) for link in links]
            setup.fields = {role: _texts(columns) for role, columns in stored.get("fields", {}).items()}
            setup.settings = _texts(stored.get("settings", {}))
            setup.rulebook = str(stored.get("rulebook", ""))
            setup.automatic, setup.ticks = bool(stored.get("automatic", True)), bool(stored.get("ticks", True))
            for name in _PATHS:
                setattr(setup, name, project.readPath(stored[name]) if stored.get(name) else "")
        except (ValueError, TypeError, AttributeError, KeyError):
            raise InputError(tr("The inputs saved in this project cannot be read: choose them again.")) from None
        return setup

    def store(self, project: QgsProject) -> None:
        """Paths are relative to where the project now is, so do it again as the project is saved."""
        layers = {
            role: [(LayerLink.to(layer) if (layer := project.mapLayer(link.id)) else link)._asdict() for link in links]
            for role, links in self.layers.items()
        }
        stored = {"version": VERSION} | self._stored | {"layers": layers}
        stored |= {name: getattr(self, name) for name in ("fields", "rulebook", "settings", "automatic", "ticks")}
        stored |= {name: path and project.writePath(path) for name in _PATHS for path in [getattr(self, name)]}
        project.writeEntry(*_ENTRY, json.dumps(stored, ensure_ascii=False))

    def present(self, project: QgsProject, role: str) -> list[QgsMapLayer]:
        return [layer for link in self.layers.get(role, ()) if (layer := project.mapLayer(link.id)) is not None]

    def require_layers(self, project: QgsProject) -> None:
        """A check that went on without its obstacles could pass what they hide."""
        for role, links in self.layers.items():
            if links and role not in CHECK_INPUTS:
                raise InputError(
                    tr("This project has an input, {input}, that needs a newer Signal Siting.", input=role)
                )
            for link in links:
                if project.mapLayer(link.id) is None:
                    raise InputError(
                        tr(
                            "The layer {layer} is no longer in the project: under Inputs, choose again for {input}.",
                            layer=link.name,
                            input=tr(ABOUT[role][0]),
                        )
                    )
        if not self.layers.get("tracks"):
            raise InputError(tr("Choose the layer of the tracks under Inputs."))

    def free_file(self, project: QgsProject, name: str) -> str:
        """A free name beside the project; else beside tracks that are not temporary; else among the documents."""
        origins = [origin for layer in self.present(project, "tracks") if (origin := origin_of(layer))]
        folder = lasting_folder(project, *(Path(origin.file).parent for origin in origins))
        return free_name(folder / (f"{project.baseName()}-{name}" if project.baseName() else name))


def free_name(first: Path, is_taken: Callable[[Path], bool] = Path.exists) -> str:
    """With a number, if that name is taken."""
    files = (first.with_stem(f"{first.stem}-{number}") if number > 1 else first for number in count(1))
    return str(next(file for file in files if not is_taken(file)))


def _texts(values: dict[str, Any]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items()}
