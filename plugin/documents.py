"""The documents that are made from the inputs of a check, and the comparison of two checks."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from .data.schedule import Schedule, ScheduleTable
from .i18n import tr
from .inputs import Inputs
from .problems import InputError
from .progress import UNWATCHED, Progress
from .reading.checked_schedule import read_schedule
from .study import Result, Study
from .writing.drafts import drafted
from .writing.handover.control import DocumentControl, input_records
from .writing.handover.plan.content import PlanContent, rows_of
from .writing.handover.plan.files import PLAN_WRITERS
from .writing.handover.plan.sheets import PlanSheet, find_station, plan_sheets
from .writing.output_layer import fields_of
from .writing.results.changes import changes_between, changes_layer, changes_summary
from .writing.results.run import run_layer
from .writing.same_file import is_same_file

File = str | os.PathLike[str]
PlanWriters = Mapping[str, Callable[[Sequence[PlanSheet], Path], None]]


@dataclass(frozen=True)
class DocumentOptions:
    """What a user says of a document: its title block, what it is to cover, and the issue that it follows."""

    control: DocumentControl = field(default_factory=DocumentControl)
    stations: Sequence[str] = ()  # names or ids
    signals: Sequence[str] = ()  # ids. With neither, it covers everything
    earlier_issue: File | None = None  # the GeoPackage of a check, against which changes are marked

    @staticmethod
    def of(texts: Mapping[str, Sequence[str]]) -> "DocumentOptions":
        """From what was given for each of `DOCUMENT_OPTIONS`. Semicolons part stations and signals too."""
        last = {name: each[-1] for name, each in texts.items() if each}
        control = DocumentControl(last.get("project", ""), last.get("drawing", ""), last.get("revision", ""))
        stations, signals = (
            [part.strip() for text in texts.get(name, ()) for part in text.split(";") if part.strip()]
            for name in ("only_stations", "only_signals")
        )
        control = replace(control, date=last.get("date", control.date))
        return DocumentOptions(control, stations, signals, last.get("earlier_issue"))


class CheckedDesign:
    """A whole check, with all that its report and its plan show."""

    def __init__(self, inputs: Inputs, options: DocumentOptions, progress: Progress = UNWATCHED) -> None:
        self.options = options
        earlier = read_schedule(Path(options.earlier_issue), progress.unseen()) if options.earlier_issue else None
        self.study = study = Study(replace(inputs, earlier=None), progress.part(0, 0.25))
        signals, signalling = study.layout.signals, study.signalling
        self.stations = [one for name in options.stations for one in find_station(signalling, name)]
        if unknown := [name for name in options.signals if name not in signals]:
            raise InputError(tr("There is no signal with the id {name}.", name=unknown[0]))
        self.is_whole = not (options.stations or options.signals)
        self.signals = {
            name: signal
            for name, signal in signals.items()
            if self.is_whole or name in options.signals or signalling.station_of(signal) in self.stations
        }
        self.layers, self.findings = study.checked(progress.part(0.25, 0.85))
        self.control = replace(options.control, rulebook=study.rulebook.id, inputs=input_records(inputs))
        self.changes = changes_between(earlier, self._schedule()) if earlier else []
        changed = {change.signal for change in self.changes}
        self.content = PlanContent.of(signalling, study.survey, self.layers, changed)
        drawing = progress.part(0.85, 1, tr("Drawing the plan"))
        self.sheets = plan_sheets(self.content, self.control, drawing, self.stations, options.signals)

    @property
    def files(self) -> list[File]:
        """Those that were read, which no document may replace."""
        sources = [self.options.earlier_issue, *(source for _, source in self.study.inputs.given())]
        return [source for source in sources if isinstance(source, str | os.PathLike)]

    def _schedule(self) -> Schedule:
        tables = {
            name: ScheduleTable(list(fields_of(self.layers[name])), list(map(dict, rows_of(self.layers[name]))), [])
            for name in ("signals", "findings")
        }
        return Schedule(tables, {}, self.study.plane.crs)


def write_plan(
    inputs: Inputs,
    target: File,
    options: DocumentOptions,
    progress: Progress = UNWATCHED,
    writers: PlanWriters = PLAN_WRITERS,
) -> tuple[list[str], int]:
    """In the format that the target's suffix names. Returns a summary, and the number of sheets."""
    target = Path(target)
    if (write := writers.get(target.suffix.lower())) is None:
        text = tr("Cannot write {file}: its name must end in {suffixes}.", file=target, suffixes=" / ".join(writers))
        raise InputError(f"{text} {tr('QGIS prints the plan as a PDF.')}" if ".pdf" not in writers else text)
    sources = [options.earlier_issue, *(source for _, source in inputs.given())]
    with drafted(target, [one for one in sources if isinstance(one, str | os.PathLike)]) as draft:
        inputs = replace(inputs, settings={**inputs.settings, "skip_fixes": True})
        sheets = CheckedDesign(inputs, options, progress.part(0, 0.9)).sheets
        if not sheets:
            raise InputError(tr("There is nothing to draw: no station, no signal and no running line."))
        write(sheets, draft)
        progress.stop_if_cancelled()
    titles = ", ".join(dict.fromkeys(sheet.title for sheet in sheets))
    return [tr("Sheets of the plan: {count}. {titles}.", count=len(sheets), titles=titles)], len(sheets)


def compare(old: File, new: File, target: File | None = None, progress: Progress = UNWATCHED) -> Result:
    """The layer `changes`. Where the `target` is one of the two schedules, that keeps the facts of its own run."""
    before, after = (read_schedule(Path(one), progress.part(at, at + 0.5)) for one, at in ((old, 0), (new, 0.5)))
    changes = changes_between(before, after)
    layers = {"changes": changes_layer(changes, before, after)}
    if target is None or not any(is_same_file(Path(target), Path(one)) for one in (old, new)):
        layers["run"] = run_layer("compare", {"old": os.fspath(old), "new": os.fspath(new)})
    return Result(layers, changes_summary(changes, before, after))
