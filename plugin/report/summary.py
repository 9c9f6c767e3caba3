"""The report's first pages: what was checked, what failed, and what the verdicts rest on."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial

from qgis.PyQt.QtCore import QRectF

from ..drawings import LIGHT
from ..drawings.canvas import Canvas
from ..drawings.symbols import draw_badge
from ..i18n import decimal, tr
from ..rules.finding import Finding
from ..rules.terms import fix_text
from ..rules.unchecked import unchecked_notes
from ..rules.verdict import Verdict
from ..settings import Settings
from ..study import Study
from ..track.trackside import Signal, called
from ..writing.handover.wording import meanings, title_of, vocabulary
from ..writing.results.run import assumptions, input_facts
from .pages import SHADE, Cell, PageFlow, Sheet, lettered

_MOST_PROBLEMS = 40


def summary_sheets(study: Study, findings: Sequence[Finding], verdicts: Mapping[str, str], title: str) -> list[Sheet]:
    flow, signals, tracks = PageFlow(tr("Summary")), study.layout.signals, study.survey.network.tracks
    flow.text(title, 22, bold=True)
    flow.text(tr("Rulebook {id}: {title}", id=study.rulebook.id, title=study.rulebook.title), 13)
    if study.rulebook.note:
        flow.text(tr(study.rulebook.note), colour=LIGHT.faint)
    lines = sorted({track.line for track in tracks if track.line})
    extent = tr(
        "Signals: {signals}. Track: {length:.1f} km. Lines: {lines}. Each signal counts under its worst verdict.",
        signals=len(signals),
        length=sum(track.length for track in tracks) / 1000,
        lines=", ".join(lines) or "–",
    )
    flow.text(extent)
    flow.draw(partial(_counts, Counter(verdicts.get(signal) for signal in signals), flow.take(66)))

    _listed(flow, tr("Failures"), [one for one in findings if one.verdict is Verdict.FAIL], signals)
    _not_assessed(flow, study, findings, verdicts)
    if derogated := [finding for finding in findings if finding.derogation]:
        _listed(flow, tr("Derogations"), derogated, signals)
    _warnings(flow, findings, signals)
    _rules(flow, findings)
    _assumptions(flow, study.settings)
    _inputs(flow, study)
    return flow.sheets


def explanation(finding: Finding) -> str:
    return f"{finding.message} {fix_text(finding, finding.fix_signal)}" if finding.fix_signal else finding.message


def _counts(counts: Mapping[str | None, int], box: QRectF, canvas: Canvas) -> None:
    words = vocabulary()["verdict"]
    width, large = (box.width() + 8) / len(words), lettered(canvas, 24)
    for number, (verdict, word) in enumerate(words.items()):
        tile = QRectF(box.left() + number * width, box.top() + 4, width - 8, box.height() - 8)
        canvas.box(tile, SHADE)
        if verdict:
            draw_badge(canvas, verdict, tile.right() - 22, tile.top() + 21, 26)
        large.text(str(counts[verdict]), tile.left() + 10, tile.top() + 21, align=0, bold=True)
        canvas.text(word, tile.left() + 10, tile.bottom() - 13, align=0)


def _called(finding: Finding, signals: Mapping[str, Signal]) -> str:
    if not (signal := signals.get(finding.signal or "")):
        return finding.signal or finding.other or "–"
    return called(signal)


def _warnings(flow: PageFlow, findings: Sequence[Finding], signals: Mapping[str, Signal]) -> None:
    by_rule: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for finding in findings:
        if finding.verdict is Verdict.WARNING:
            by_rule[finding.rule, finding.clause][_called(finding, signals)] = None
    if by_rule:
        flow.heading(tr("Warnings"))
        rows = [(rule, clause, ", ".join(names)) for (rule, clause), names in by_rule.items()]
        flow.table((18, 22, 60), rows, (title_of("rule"), title_of("clause"), tr("Signals")))


def _listed(flow: PageFlow, heading: str, findings: list[Finding], signals: Mapping[str, Signal]) -> None:
    flow.heading(heading)
    rows = []
    for finding in findings:
        at = signal.position if (signal := signals.get(finding.signal or "")) else None
        place = f"{at.line or ''}\n{at.km or ''}".strip() if at else ""
        name = Cell(_called(finding, signals), bold=True, badge=finding.verdict)
        rows.append((name, place, f"{finding.rule}\n{finding.clause}", explanation(finding)))
    titles = title_of("signal"), tr("Line, km"), tr("Rule and clause"), tr("Finding")
    flow.table((18, 11, 20, 51), rows, titles)
    if not rows:
        flow.text(tr("None."))


def _not_assessed(flow: PageFlow, study: Study, findings: Sequence[Finding], verdicts: Mapping[str, str]) -> None:
    flow.heading(tr("Not assessed, and why"))
    signals = study.layout.signals
    causes: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for finding in findings:
        if finding.verdict is Verdict.NOT_ASSESSED:
            causes[finding.missing or finding.message, finding.rule][_called(finding, signals)] = None
    rows = [(missing, rule, ", ".join(names)) for (missing, rule), names in sorted(causes.items())]
    flow.table((24, 18, 58), rows, (tr("For want of"), title_of("rule"), tr("Signals")))
    notes = unchecked_notes(study.checker, signals.values())
    if unchecked := [signal.title for signal in signals.values() if signal.id not in verdicts]:
        notes.append(tr("No rule gave a finding for these signals: {names}.", names=", ".join(unchecked)))
    for note in notes or ([] if rows else [tr("None.")]):
        flow.text(note)


def _rules(flow: PageFlow, findings: Sequence[Finding]) -> None:
    flow.heading(tr("Findings by rule"))
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    clauses: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in findings:
        counts[finding.rule][finding.verdict] += 1
        clauses[finding.rule][finding.clause] = None
    rows = [
        (rule, "; ".join(clauses[rule]), *(str(each[one] or "–") for one in Verdict)) for rule, each in counts.items()
    ]
    words = vocabulary()["verdict"]
    flow.table((18, 26, 15, 15, 13, 13), rows, (title_of("rule"), title_of("clause"), *(words[one] for one in Verdict)))


def _assumptions(flow: PageFlow, settings: Settings) -> None:
    flow.heading(tr("Assumptions and settings"))
    flow.text(assumptions(settings))
    about, rows = meanings(), []
    for setting in fields(settings):
        if (value := getattr(settings, setting.name)) is not None:
            text = decimal(f"{value:g}") if isinstance(value, float) else str(value)
            text = (tr("yes") if value else tr("no")) if isinstance(value, bool) else text
            rows.append((setting.name, Cell(text, bold=value != setting.default), about[setting.name]))
    flow.table((22, 10, 68), rows, (tr("Setting"), title_of("value"), tr("Meaning; a bold value is not the default")))


def _inputs(flow: PageFlow, study: Study) -> None:
    flow.heading(tr("Inputs"))
    about = meanings()
    flow.table((22, 78), [(about[role], str(name)) for role, name in input_facts(study.inputs).items()])
    if problems := sorted(study.survey.problems, key=lambda problem: problem.layer != "signals"):
        flow.heading(tr("Rows skipped or doubted"))
        rows = [(one.layer, one.feature or "", one.message) for one in problems[:_MOST_PROBLEMS]]
        flow.table((12, 16, 72), rows, [title_of(name) for name in ("layer", "feature", "message")])
        if (more := len(problems) - _MOST_PROBLEMS) > 0:
            flow.text(tr("There are {count} more: a check lists them all in the layer input_problems.", count=more))
