"""The one entry that every front end calls: inputs in, layers and a summary out."""

import os
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from . import summary
from .data.survey import LineSurvey
from .i18n import tr
from .inputs import Inputs
from .placing.boards import place_boards
from .placing.fixes import apply_fixes, with_fixes
from .placing.mast_clearance import MastClearance
from .placing.proposal import propose
from .placing.remedies import Remedy, find_remedies
from .placing.trials import Trials
from .placing.windows import windows_of
from .problems import DataNeed, InputError, Problems
from .progress import UNWATCHED, Progress
from .reading.checked_schedule import read_schedule
from .reading.importing import import_file
from .reading.layers.derogations import read_derogations
from .reading.layers.restrictions import read_restrictions
from .reading.layers.stations import read_stations
from .reading.layers.stretches import read_no_go
from .reading.layers.survey import follow_up, read_line, read_survey
from .rules import BUILT_IN
from .rules.braking import missing_settings
from .rules.checker import Checker
from .rules.checks.context import CheckContext
from .rules.conditions.circumstances import RailwayFacts
from .rules.equipment import list_equipment
from .rules.finding import Finding
from .rules.partial import KeptFindings
from .rules.rulebook import load_rulebook
from .rules.uncertainty.contradictions import report_contradictions
from .rules.uncertainty.data_needs import data_needs
from .rules.uncertainty.unchecked import unchecked_notes
from .rules.verdict import Verdict
from .settings import Settings
from .signalling.model import Infrastructure, Signalling
from .track.spans import NamedSpan
from .writing.drafts import drafted
from .writing.geopackage import write_layers
from .writing.handover import WRITERS
from .writing.handover.control import checksum_lines
from .writing.output_layer import Output, PackedLayer, as_frame, fields_of
from .writing.results import referencing, sighting, signals_and_findings
from .writing.results.boards import boards_layer
from .writing.results.braking import braking_layer
from .writing.results.derogations import derogations_layer
from .writing.results.equipment import equipment_layer
from .writing.results.remedies import remedies_layer
from .writing.results.run import (
    assumptions,
    data_needs_layer,
    input_facts,
    problems_layer,
    run_layer,
    setting_facts,
    title_facts,
)
from .writing.results.stations import routes_layer, stations_layer
from .writing.results.tracks import centrelines_layer, switches_layer
from .writing.results.windows import windows_layer


@dataclass(frozen=True)
class Result:
    """What a command gives: its layers, its summary, and whether any finding fails."""

    outputs: dict[str, Output]
    summary: list[str]
    failed: bool = False
    sources: list[str] = field(default_factory=list)  # the files that were read, which writing must spare

    @property
    def verdicts(self) -> Counter[str]:
        """Of the findings."""
        return Counter(fields_of(self.outputs["findings"])["verdict"] if "findings" in self.outputs else ())

    @cached_property
    def layers(self) -> dict[str, pd.DataFrame]:
        """For Python. A run that only writes its results needs no shapely geometries."""
        return {name: as_frame(layer) for name, layer in self.outputs.items()}

    def write(
        self,
        path: str | os.PathLike[str],
        overwrite: bool = False,
        progress: Progress = UNWATCHED,
        was_absent: bool = False,
    ) -> dict[str, str]:
        """Returns each layer's name in the file. `was_absent` says that there was no such file when the run began."""
        return write_layers(
            path,
            self.outputs,
            inputs=self.sources,
            overwrite_inputs=overwrite,
            was_absent=was_absent,
            progress=progress,
        )


class Study:
    """The inputs, read and ready to be questioned. A map tool keeps one open and moves signals in its layout."""

    def __init__(self, inputs: Inputs, progress: Progress = UNWATCHED) -> None:
        self.inputs = inputs
        self.rulebook = load_rulebook(inputs.rulebook or BUILT_IN[0])
        self.settings = Settings().changed(self.rulebook.settings).changed(inputs.settings)
        self.survey = read_survey(inputs, self.settings, progress)
        self.layout, self.plane = self.survey.layout, self.survey.network.plane
        survey = self.survey
        self._restrictions = read_restrictions(survey.layer("restrictions"), survey.addresses, survey.problems)
        neutral = [
            NamedSpan(one.id, *stretch)
            for one in self._restrictions
            if one.kind == "neutral_section"
            for stretch in one.stretches
        ]
        self.signalling = Signalling(
            self.layout, Infrastructure(self.layout, self.settings, read_stations(survey), neutral, progress.unseen())
        )
        self.signalling.infer_functions(progress=progress.unseen())
        follow_up(survey)
        report_contradictions(self.signalling, self.rulebook, survey.problems, progress.unseen())
        self.derogations = read_derogations(inputs, self.survey)
        self.checker = Checker(self.signalling, self.survey.scene, self.rulebook, self.derogations)
        self._unlisted: list[str] = []  # what the last check could not say of the equipment
        self.kept = KeptFindings(self.checker)
        self.remedies: list[Remedy] = []  # of the last whole check
        self.needs: list[tuple[DataNeed, int]] = []  # these two are of the last result
        self.unchecked: list[str] = []

    def findings(self, progress: Progress, rules: Collection[str] | None = None) -> list[Finding]:
        if rules:
            return self.checker.check_all(rules, progress)
        return self.kept.all(progress) + self.checker.check_layout(None, progress.unseen())

    @cached_property
    def no_go(self) -> list[NamedSpan]:
        survey, layer = self.survey, self.survey.layer("no_go")
        return read_no_go(layer, survey.network, survey.addresses, survey.problems) if layer else []

    @cached_property
    def trials(self) -> Trials:
        masts = MastClearance(self.layout, self.signalling.infrastructure, self.no_go)
        return Trials(self.signalling, self.survey.scene, self.rulebook, self.derogations, masts, self.kept)

    def judged(self, progress: Progress) -> list[Finding]:
        """All findings, with their fixes; and it renews `remedies`. After a move, only what that touches is redone."""
        findings = self.findings(progress.part(0, 0.7, tr("Checking the signals")))
        if not self.settings.skip_fixes:
            findings = with_fixes(self.trials, findings, progress.part(0.7, 0.93, tr("Looking for fixes")))
            self.remedies = find_remedies(self.trials, findings, progress.part(0.93, 1, tr("Looking for fixes")))
        return findings

    def checked(self, progress: Progress) -> tuple[dict[str, Output], list[Finding]]:
        """The whole check of the signals as they now stand."""
        findings = self.judged(progress.part(0, 0.7))
        return self.drawn(findings, progress.part(0.7, 1)), findings

    def drawn(self, findings: list[Finding], progress: Progress) -> dict[str, Output]:
        """The layers of a check."""
        progress = progress.part(0, 1, tr("Drawing the results"))
        railway = self.railway_facts()
        equipment, self._unlisted = list_equipment(railway, progress.unseen())
        return self.schedule(findings, progress.part(0, 0.6)) | {
            "remedies": remedies_layer(self.remedies, self.plane, self.settings),
            "stations": stations_layer(self.signalling, progress.part(0.6, 0.63)),
            "routes": routes_layer(railway, progress.part(0.63, 0.7)),
            "equipment": equipment_layer(equipment, self.plane, self.settings, progress.unseen()),
            "aspects": signals_and_findings.aspects_layer(self.checker, self.layout, progress.part(0.7, 0.8)),
            "boards": self.boards(railway, progress.part(0.8, 0.95)),
            "switches": switches_layer(self.layout, progress.part(0.95, 1)),
            "derogations": derogations_layer(self.derogations, findings, self.survey.problems),
        }

    def railway_facts(self) -> RailwayFacts:
        """With the signals as they now stand."""
        zones = [NamedSpan(one.kind, *stretch) for one in self._restrictions for stretch in one.stretches]
        return RailwayFacts(CheckContext(self.signalling, self.survey.scene, self.rulebook), zones)

    def boards(self, railway: RailwayFacts, progress: Progress) -> PackedLayer:
        found = place_boards(railway, self._restrictions, self.no_go, self.survey.problems, progress.part(0, 0.5))
        return boards_layer(found, self.plane, self.settings, progress.part(0.5, 1))

    def windows(self, progress: Progress) -> PackedLayer:
        progress = progress.part(0, 1, tr("Finding where each signal may stand"))
        self.kept.all(progress.unseen())
        signals = [signal for signal in self.layout.signals.values() if self.checker.checks(signal)]
        found = [window for signal in progress.each(signals) for window in windows_of(self.trials, signal, progress)]
        return windows_layer(found, self.layout.network)

    def schedule(self, findings: list[Finding], progress: Progress) -> dict[str, Output]:
        stations = self.signalling.station_titles(progress.unseen())
        return {
            "signals": signals_and_findings.signals_layer(self.survey, findings, stations, progress.part(0, 0.2)),
            "findings": signals_and_findings.findings_layer(
                findings, stations, self.layout.network, progress.part(0.2, 0.7)
            ),
            **sighting.sight_layers(findings, self.layout.network, progress.part(0.7, 0.9)),
            "centrelines": centrelines_layer(self.survey.network, progress.part(0.9, 1)),
        }

    def result(
        self,
        command: str,
        layers: dict[str, Output],
        findings: Sequence[Finding] = (),
        news: Sequence[str] = (),
        progress: Progress = UNWATCHED,
    ) -> Result:
        facts: dict[str, object] = {"rulebook": self.rulebook.id, "rulebook_title": self.rulebook.title}
        facts |= setting_facts(self.settings)
        lines = [*news, *(summary.of_findings(findings, self.rulebook.id) if "findings" in layers else ())]
        if "findings" in layers:
            self.needs = data_needs(findings, self.layout, self.settings.station_length)
            layers["data_needs"] = data_needs_layer(self.needs, self.plane)
        if "signals" in layers:
            untold = unchecked_notes(self.checker, self.layout.signals.values(), progress.unseen()) + self._unlisted
            self.unchecked = untold
            facts |= title_facts(self.rulebook)
            facts["checksums"] = checksum_lines(self.inputs)
            facts["not_checked"] = " ".join(untold) or None
            lines += untold
        if "boards" in layers:
            lines.append(tr("What the rulebook does not cover is listed in the manual, in docs/not-covered.md."))
        lines.append(assumptions(self.settings))
        failed = any(finding.verdict is Verdict.FAIL for finding in findings)
        return _result(command, self.inputs, self.survey, layers, lines, facts, failed)


def check(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    study = Study(_needing("signals", inputs), progress.part(0, 0.3))
    findings = study.judged(progress.part(0.3, 0.8))
    study.kept.clear()  # no signal will be moved, and on a large network the layers need the memory
    return study.result("check", study.drawn(findings, progress.part(0.8, 1)), findings, progress=progress)


def place(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    study = Study(inputs, progress.part(0, 0.1))
    proposed = propose(study.trials, study.survey.problems, progress.part(0.1, 0.4, tr("Placing the signals")))
    layers, findings = study.checked(progress.part(0.4, 0.6))
    layers["windows"] = study.windows(progress.part(0.6, 1))
    return study.result(
        "place",
        layers,
        findings,
        summary.of_proposal(proposed, len(study.signalling.stations.all), study.survey.problems),
        progress,
    )


def fix(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    """Check a copy of the signals in which every fix has been applied."""
    study = Study(_needing("signals", inputs), progress.part(0, 0.2))
    shifts = apply_fixes(study.trials, progress.part(0.2, 0.6, tr("Mending the signals")))
    for name, shift in shifts.items():
        reason = tr("Moved {shift:+d} m in the direction of travel, to mend a fail.", shift=shift)
        study.layout.put(replace(study.layout.signals[name], reason=reason))
    return study.result("fix", *study.checked(progress.part(0.6, 1)), summary.of_moves(shifts), progress)


def windows(inputs: Inputs, progress: Progress = UNWATCHED) -> Result:
    study = Study(_needing("signals", inputs), progress.part(0, 0.1))
    return study.result("windows", {"windows": study.windows(progress.part(0.1, 1))})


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
        "centrelines": centrelines_layer(study.survey.network),
        "switches": switches_layer(study.layout),
        "stations": stations_layer(study.signalling, UNWATCHED),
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


# By the name of the command and of the algorithm.
COMMANDS: dict[str, Callable[[Inputs, Progress], Result]] = {
    "check": check,
    "place": place,
    "fix": fix,
    "windows": windows,
    "sighting": check_sighting,
    "keep_clear": keep_clear,
    "braking": braking,
    "check_inputs": check_inputs,
    "locate": locate,
    "measure": measure,
}


def import_layers(path: str | os.PathLike[str], crs: str | None = None, progress: Progress = UNWATCHED) -> Result:
    problems = Problems()
    layers = import_file(path, problems, crs=crs, progress=progress)
    counts = ", ".join(f"{name} {len(layer)}" for name, layer in layers.items())
    lines = [tr("Imported: {counts}.", counts=counts), *summary.of_problems(problems)]
    layers["input_problems"] = problems_layer(problems, None, layers["tracks"].crs)
    layers["run"] = run_layer("import", {"file": os.fspath(path)})
    return Result(layers, lines, sources=[os.fspath(path)])


def _needing(role: str, inputs: Inputs) -> Inputs:
    if role not in dict(inputs.given()):
        raise InputError(tr("The input {role} is required.", role=role))
    return inputs


def _result(
    command: str,
    inputs: Inputs,
    line: LineSurvey,
    layers: dict[str, Output],
    lines: list[str],
    facts: dict,
    failed: bool = False,
) -> Result:
    plane = line.network.plane
    layers["input_problems"] = problems_layer(line.problems, plane, plane.crs)
    layers["run"] = run_layer(command, input_facts(inputs) | facts)
    # Derogations are read and written back by design.
    files = [(role, os.fspath(source)) for role, source in inputs.given() if isinstance(source, str | os.PathLike)]
    sources = [path if "|" in path else f"{path}|layername={role}" for role, path in files if role != "derogations"]
    return Result(layers, [*lines, *summary.of_problems(line.problems)], failed, sources)


def export_schedule(
    source: str | os.PathLike[str], target: str | os.PathLike[str], progress: Progress = UNWATCHED
) -> list[str]:
    """Write the GeoPackage of a check in the format that the target's suffix names. Returns a summary."""
    source, target = Path(source), Path(target)
    if (write := WRITERS.get(target.suffix.lower())) is None:
        raise InputError(tr("Cannot export to {file}: its name must end in .xlsx, .csv or .dxf.", file=target))
    schedule = read_schedule(source, progress.part(0, 0.3, tr("Reading the schedule")))
    with drafted(target, [source, *schedule.input_files()]) as draft:
        notes = write(schedule, draft, progress.part(0.3, 1, tr("Writing the export")))
        progress.stop_if_cancelled()
    return [schedule.headline(), *notes]
