"""The layers around the findings: the tracks as they were understood, the inputs' problems, the facts of the run."""

import os
from dataclasses import fields
from itertools import groupby

import numpy as np
import pandas as pd
from pyproj import CRS

from ... import VERSION
from ...i18n import decimal, tr
from ...inputs import Inputs
from ...problems import Problems
from ...progress import UNWATCHED, Progress
from ...settings import Settings
from ...track.layout import Layout
from ...track.network import Network
from ...track.paths import Leg, TrackPath
from ...track.plane import Plane
from ...track.switches import switch_points
from ..frames import Drawn, Output, layer_of
from ..layer import Features, Source
from ..schema import FORMAT_VERSION
from .drawing import address, drawn, drawn_along

_ASSUMED = (
    *("eye_height", "eye_offset", "lamp_height", "lamp_offset", "formation"),
    *("tunnel_half_width", "tunnel_height", "obstacle_height"),
)


def centrelines_layer(network: Network, progress: Progress = UNWATCHED) -> Drawn:
    rows = []
    for track in progress.part(0, 0.3).each(network.tracks):
        for traits, group in groupby(track.spans(), key=lambda span: span[2].traits):
            spans = list(group)
            row = {name: getattr(traits, name) for name in ("track", "speed", "tunnel", "bridge", "service")}
            line = TrackPath([Leg(track, spans[0][0], spans[-1][1], 1)])
            rows.append(row | {"line": track.line, "geometry": line})
    return drawn_along("centrelines", rows, network, progress.part(0.3, 1))


def switches_layer(layout: Layout, progress: Progress = UNWATCHED) -> Drawn:
    rows = []
    for point in progress.part(0.3, 0.6).each(switch_points(progress.part(0, 0.3).each(layout.marks))):
        row = address(point.position) | {"geometry": point.position.point(), "heading": point.position.heading()}
        del row["chainage"]
        rows.append(row | {"id": point.id, "kind": point.kind, "source": "given" if point.given else "computed"})
    return drawn("switches", rows, layout.network.plane, progress=progress.part(0.6, 1))


def problems_layer(problems: Problems, plane: Plane | None, crs: CRS) -> Output:
    rows = [
        {"layer": layer, "feature": feature, "message": message, "geometry": np.array(xy) if xy and plane else None}
        for layer, feature, message, xy in problems
    ]
    return drawn("input_problems", rows, plane) if plane else layer_of("input_problems", rows, crs)


def run_layer(command: str, facts: dict[str, object]) -> Output:
    facts = {"format_version": FORMAT_VERSION, "version": VERSION, "command": command} | facts
    return layer_of("run", [{"name": name, "value": _text(value)} for name, value in facts.items()], None)


def input_facts(inputs: Inputs) -> dict[str, object]:
    names: dict[str, list[str]] = {}
    for role, source in inputs.given():
        names.setdefault(role, []).append(_name_of(source))
    return {role: "; ".join(each) for role, each in names.items()}


def setting_facts(settings: Settings) -> dict[str, object]:
    return {setting.name: getattr(settings, setting.name) for setting in fields(settings)} | {
        "assumptions": assumptions(settings)
    }


def assumptions(settings: Settings) -> str:
    figures = ", ".join(decimal(f"{name} {getattr(settings, name):g} m") for name in _ASSUMED)
    return tr("Assumed, since no regulation gives them: {figures}.", figures=figures)


def _name_of(source: Source) -> str:
    if isinstance(source, Features):
        return source.name
    return type(source).__name__ if isinstance(source, pd.DataFrame) else os.fspath(source)


def _text(value: object) -> str | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
