"""The one entry that every front end calls: inputs in, layers and a summary out."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import pandas as pd

from . import summary
from .files.geopackage import write_layers
from .files.importing import import_file
from .files.results import context, referencing, schedule, sighting
from .files.results.braking import braking_layer
from .files.results.derogations import derogations_layer
from .files.survey import Line, read_line, read_survey
from .files.survey.derogations import read_derogations
from .i18n import tr
from .inputs import Inputs
from .problems import InputError, Problems
from .progress import UNWATCHED, Progress
from .rules.braking import missing_settings
from .rules.checker import Checker
from .rules.finding import Finding, Verdict
from .rules.functions import infer_functions
from .rules.rulebook import BUILT_IN, load_rulebook
from .settings import Settings
from .track.trackside import Signal


@dataclass(frozen=True)
class Result:
    layers: dict[str, pd.DataFrame]
    summary: list[str]
    failed: bool = False
    sources: list[str] = field(default_factory=list)  # the files that were read, which writing must spare

    def write(self, path: str | os.PathLike[str], overwrite: bool = False, progress: Progress = UNWATCHED) -> None:
        write_layers(path, self.layers, inputs=self.sources, overwrite_inputs=overwrite, progress=progress)


class Study:
    """The inputs, read and ready to be questioned. A map tool keeps one open and moves signals in its layout."""

    def __init__(self, inputs: Inputs, progress: Progress = UNWATCHED) -> None:
        self.inputs = inputs
        self.rulebook = load_rulebook(inputs.rulebook or BUILT_IN[0])
        self.settings = Settings().changed(self.rulebook.settings).changed(inputs.settings)
        self.survey = read_survey(inputs, self.settings, progress)
        self.layout, self.plane = self.survey.layout, self.survey.network.plane
        infer_functions(self.layout, self.settings)
        self.derogations = read_derogations(inputs, self.survey)
        self.checker = Checker(self.layout, self.survey.scene, self.rulebook, self.derogations)

    def findings(self, progress: Progress, rules: Collection[str] | None = None) -> list[Finding]:
        signals: list[Signal] = list(self.layout.signals.values())
        found = [finding for signal in progress.each(signals) for finding in self.checker.check(signal, rules)]
        return found if rules else found + self.checker.check_layout()

    def schedule(self, findings: list[Finding], progress: Progress) -> dict[str, pd.DataFrame]:
        return {
            "signals": schedule.signals_layer(self.survey, findings, progress.part(0, 0.2)),
            "findings": schedule.findings_layer(findings, self.plane, progress.part(0.2, 0.7)),
            **sighting.sight_layers(findings, self.plane, progress.part(0.7, 1)),
            "centrelines": context.centrelines_layer(self.survey.network),
        }

    def result(self, command: str, layers: dict[str, pd.DataFrame], findings: Iterable[Finding] = ()) -> Result:
        facts: dict[str, object] = {"rulebook": self.rulebook.id, "rulebook_title": self.rulebook.title}
        facts |= context.setting_facts(self.settings)
        findings = list(findings)
        lines = summary.of_findings(findings, self.rulebook.id) if "findings" in layers else []
        if "signals" in layers:
            facts["not_checked"] = " ".join(silences := self.checker.silences()) or None
            lines += silences
        lines.append(context.assumptions(self.settings))
        failed = any(finding.verdict is Verdict.FAIL for finding in findings)
        return _result(command, self.inputs, self.survey, layers, lines, facts, failed)


def check(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    study = Study(_needing("signals", inputs), progress.part(0, 0.3))
    findings = study.findings(progress.part(0.3, 0.8, tr("Checking the signals")))
    progress = progress.part(0.8, 1, tr("Drawing the results"))
    layers = study.schedule(findings, progress.part(0, 0.7)) | {
        "aspects": schedule.aspects_layer(study.checker, study.layout, progress.part(0.7, 0.9)),
        "switches": context.switches_layer(study.layout),
        "derogations": derogations_layer(study.derogations, findings, study.survey.problems),
    }
    return study.result("check", layers, findings)


def check_sighting(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    study = Study(_needing("signals", inputs), progress.part(0, 0.3))
    findings = study.findings(progress.part(0.3, 0.9, tr("Checking the signals")), ["sighting"])
    layers = study.schedule(findings, progress.part(0.9, 1, tr("Drawing the results")))
    # A `signals` layer with sighting's verdict alone would read as a schedule that passes.
    del layers["signals"]
    return study.result("sighting", layers, findings)


def keep_clear(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    study = Study(_needing("signals", inputs), progress.part(0, 0.3))
    findings = study.findings(progress.part(0.3, 0.6, tr("Checking the signals")), ["sighting"])
    layer = sighting.keep_clear_layer(findings, study.survey, progress.part(0.6, 1, tr("Drawing the results")))
    return study.result("keep_clear", {"keep_clear": layer})


def braking(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    if inputs.signals is None and inputs.points is None:
        raise InputError(tr("Give the signals or the points at which a train is to stop."))
    study = Study(inputs, progress.part(0, 0.5))
    if missing := missing_settings(study.settings):
        raise InputError(tr("A braking distance needs {missing}.", missing=missing))
    return study.result("braking", {"braking": braking_layer(study.layout, study.settings, progress.part(0.5, 1))})


def check_inputs(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    study = Study(inputs, progress)
    layers = {
        "centrelines": context.centrelines_layer(study.survey.network),
        "switches": context.switches_layer(study.layout),
    }
    return _result("check_inputs", inputs, study.survey, layers, [], {})


def locate(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    line = read_line(_needing("table", inputs), Settings(), progress.part(0, 0.6))
    layer = referencing.located_layer(line.layers["table"][0], line, progress.part(0.6, 1))
    done = tr("Rows located: {done} of {all}.", done=len(layer), all=len(line.layers["table"][0].rows))
    return _result("locate", inputs, line, {"located": layer}, [done], {})


def measure(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    line = read_line(_needing("features", inputs), Settings(), progress.part(0, 0.6))
    layer = referencing.measured_layer(line.layers["features"][0], line, progress.part(0.6, 1))
    done = tr("Features measured: {done} of {all}.", done=len(layer), all=len(line.layers["features"][0].rows))
    return _result("measure", inputs, line, {"measured": layer}, [done], {})


def import_layers(path: str | os.PathLike[str], crs: str | None = None, progress: Progress = UNWATCHED) -> Result:
    problems = Problems()
    layers = import_file(path, problems, crs=crs, progress=progress)
    counts = ", ".join(f"{name} {len(layer)}" for name, layer in layers.items())
    lines = [tr("Imported: {counts}.", counts=counts), *summary.of_problems(problems)]
    layers["input_problems"] = context.problems_layer(problems, None, layers["tracks"].crs)
    layers["run"] = context.run_layer("import", {"file": os.fspath(path)})
    return Result(layers, lines, sources=[os.fspath(path)])


def _needing(role: str, inputs: Inputs) -> Inputs:
    if getattr(inputs, role) is None:
        raise InputError(tr("The input {role} is required.", role=role))
    return inputs


def _result(
    command: str,
    inputs: Inputs,
    line: Line,
    layers: dict[str, pd.DataFrame],
    lines: list[str],
    facts: dict,
    failed: bool = False,
) -> Result:
    plane = line.network.plane
    layers["input_problems"] = context.problems_layer(line.problems, plane, plane.crs)
    layers["run"] = context.run_layer(command, context.input_facts(inputs) | facts)
    # Derogations are read and written back by design.
    files = [(role, os.fspath(source)) for role, source in inputs.given() if isinstance(source, str | os.PathLike)]
    sources = [path if "|" in path else f"{path}|layername={role}" for role, path in files if role != "derogations"]
    return Result(layers, [*lines, *summary.of_problems(line.problems)], failed, sources)
