"""The panel's work in the background: opening a study, and checking it."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject, QgsVectorLayer

from ...i18n import tr
from ...inputs import CHECK_INPUTS
from ...problems import DataNeed, InputError, Problem
from ...progress import UNWATCHED, Progress
from ...reading.fields.input_fields import ROLES
from ...reading.fields.name_matching import match_columns
from ...rules.finding import Finding
from ...rules.verdict import Verdict
from ...settings import Settings
from ..layers.origins import is_file, open_layers
from ..layers.snapshots import LayerSnapshot, source_of, terrain_of
from ..setup import Setup
from .job import Destination, RunReport, read_inputs

if TYPE_CHECKING:
    from ...placing.remedies import Remedy
    from ...study import Study
    from ...track.km import Km
    from ..open_study import OpenStudy

_MOST_AT_ONCE = 100  # signals that are checked again while the window waits


@dataclass(frozen=True)
class CheckOutcome:
    """What the panel keeps of one check: its report, its findings and the inputs' problems."""

    report: RunReport
    findings: list[Finding]
    problems: list[Problem]
    signals: "dict[str, tuple[str, Km | None]]"  # by id: what it is called, and where it stood
    remedies: "list[Remedy]"
    needs: list[tuple[DataNeed, int]]  # each with the number of findings that wait on it
    unchecked: list[str]
    settings: Settings

    @cached_property
    def signal_verdicts(self) -> Counter[Verdict]:
        """How many signals have each verdict as their worst."""
        worst_last = sorted(self.findings, key=lambda one: one.severity, reverse=True)
        return Counter({one.signal: one.verdict for one in worst_last if one.signal}.values())


def take_inputs(setup: Setup, project: QgsProject) -> dict[str, Any]:
    """The arguments of Inputs, as they are at this moment."""
    setup.require_layers(project)
    given: dict[str, Any] = {}
    for role in CHECK_INPUTS:
        sources = [_source(layer, role, setup.fields.get(role, {})) for layer in setup.present(project, role)]
        if sources:
            given[role] = sources if role == "obstacles" else sources[0]
    return given | {
        "point_cloud": [setup.point_cloud] if setup.point_cloud else [],
        "fields": {role: dict(columns) for role, columns in setup.fields.items()},
        "rulebook": setup.rulebook_file or setup.rulebook or None,
        "settings": dict(setup.settings),
        # The derogations follow the results to a new file.
        "earlier": (setup.output if is_file(setup.output) else setup.written) or None,
    }


def destination_of(setup: Setup, project: QgsProject) -> Destination:
    if Path(setup.output).suffix.lower() != ".gpkg" or not Path(setup.output).is_absolute():
        raise InputError(tr("Under Inputs, give the results a folder and a name that ends in .gpkg."))
    signals = setup.present(project, "signals")
    if any(name == "signals" and layer in signals for name, layer in open_layers(project, setup.output)):
        raise InputError(tr("The results would replace your signals: under Inputs, choose another file for them."))
    return Destination(setup.output, project=project)


def run(
    given: dict[str, Any], destination: Destination | None, progress: Progress
) -> "tuple[OpenStudy, CheckOutcome | None]":
    """Without a destination it only opens the study. Call it in the runner's thread."""
    from ...study import Study
    from ..open_study import OpenStudy

    opening = progress.part(0, 0.3) if destination else progress
    study = Study(read_inputs(given, opening.part(0, 0.2)), opening.part(0.2, 1))
    study.trials  # noqa: B018 - made here, so that the first move of a signal need not wait for it
    if destination is None:
        return OpenStudy(study), None
    layers, findings = study.checked(progress.part(0.3, 0.9))
    report = destination.write(study.result("check", layers, findings), progress.part(0.9, 1))
    return OpenStudy(study), CheckOutcome(
        report,
        findings,
        list(study.survey.problems),
        _whereabouts(study),
        study.remedies,
        study.needs,
        study.unchecked,
        study.settings,
    )


def after_edit(checked: CheckOutcome, study: "Study") -> CheckOutcome | None:
    """The findings, fixes and remedies once some signals have changed. None if that is left to a whole check."""
    if not study.kept.is_whole or study.kept.due() > _MOST_AT_ONCE:
        return None
    try:
        findings = study.judged(UNWATCHED)
    except InputError:  # the terrain is read as it is needed, and the whole check will tell of it
        return None
    return replace(checked, findings=findings, signals=_whereabouts(study), remedies=study.remedies)


def _whereabouts(study: "Study") -> "dict[str, tuple[str, Km | None]]":
    return {one.id: (one.title, one.position.km) for one in study.layout.signals.values()}


def _source(layer: QgsVectorLayer, role: str, chosen: dict[str, str]) -> str | LayerSnapshot:
    if role == "terrain":
        return terrain_of(layer)
    source = source_of(layer, None, chosen.values())
    if role == "signals" and isinstance(source, str) and layer.supportsEditing():
        # To be edited, a table has to be read as QGIS reads it.
        found = match_columns(role, layer.fields().names()) | chosen
        if set(ROLES[role].required) <= {name for name, column in found.items() if column in layer.fields().names()}:
            return LayerSnapshot(layer, None, chosen.values())
    return source
