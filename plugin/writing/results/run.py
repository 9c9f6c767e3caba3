"""The layers `run`, `input_problems` and `data_needs`: the facts of the run, and what its data lack."""

import json
import os
from dataclasses import fields

import numpy as np
import pandas as pd
from pyproj import CRS

from ... import VERSION
from ...data.input_layer import Features, Source
from ...data.result_fields import FORMAT_VERSION
from ...i18n import decimal, tr
from ...inputs import Inputs
from ...problems import DataNeed, Problems
from ...rules.rulebook import Rulebook
from ...rules.uncertainty.missing_facts import advice
from ...settings import Settings
from ...titles import rule_title, rule_titles
from ...track.plane import Plane
from ..output_layer import Output, layer_of
from .row_geometry import drawn

ASSUMED = (
    *("eye_height", "eye_offset", "lamp_height", "lamp_offset", "formation"),
    *("tunnel_half_width", "tunnel_height", "obstacle_height"),
)


def problems_layer(problems: Problems, plane: Plane | None, crs: CRS) -> Output:
    rows = [
        {"layer": layer, "feature": feature, "message": message, "geometry": np.array(xy) if xy and plane else None}
        for layer, feature, message, xy, _ in problems
    ]
    return drawn("input_problems", rows, plane) if plane else layer_of("input_problems", rows, crs)


def data_needs_layer(needs: list[tuple[DataNeed, int]], plane: Plane) -> Output:
    rows = [
        {"layer": need.layer, "feature": need.feature, "message": advice(need), "findings": count}
        | {"missing": need.what, "setting": need.setting, "geometry": need.xy and np.array(need.xy)}
        for need, count in needs
    ]
    return drawn("data_needs", rows, plane)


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


def title_facts(rulebook: Rulebook) -> dict[str, object]:
    """The titles that only the rulebook's file knows, for the documents that are made without it."""
    own = {rule: title for rule, title in rule_titles(rulebook).items() if title != rule_title(rule)}
    return {"rule_titles": json.dumps(own, ensure_ascii=False)} if own else {}


def assumptions(settings: Settings) -> str:
    figures = ", ".join(decimal(f"{name} {getattr(settings, name):g} m") for name in ASSUMED)
    return tr("Assumed, since no regulation gives them: {figures}.", figures=figures)


def _name_of(source: Source) -> str:
    if isinstance(source, Features):
        return source.name
    return type(source).__name__ if isinstance(source, pd.DataFrame) else os.fspath(source)


def _text(value: object) -> str | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
