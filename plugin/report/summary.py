"""The report's first pages: what was checked, what failed, and what the verdicts rest on."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial

from qgis.PyQt.QtCore import QRectF

from ..documents import CheckedDesign
from ..drawings import LIGHT
from ..drawings.canvas import Canvas
from ..drawings.symbols import draw_badge
from ..i18n import decimal, tr
from ..problems import grouped, labels
from ..rules.finding import Finding
from ..rules.rulebook import Rulebook
from ..rules.terms import fix_text
from ..rules.uncertainty.data_needs import data_needs
from ..rules.uncertainty.missing_facts import advice
from ..rules.uncertainty.unchecked import unchecked_notes
from ..rules.verdict import Verdict
from ..settings import Settings
from ..study import Study
from ..titles import layer_title, rule_title, setting_title, value_titles
from ..track.trackside import called
from ..writing.handover.plan.content import station_title
from ..writing.handover.wording import in_words, meaning_of, title_of, vocabulary
from ..writing.results.run import assumptions
from .control_pages import add_changes, add_inputs, add_title_block
from .pages import SHADE, Cell, PageFlow, Sheet, lettered

_MOST_PROBLEMS, _MOST_NEEDS = 40, 20


def summary_sheets(design: CheckedDesign, findings: Sequence[Finding], title: str) -> list[Sheet]:
    """`findings` are those that the report covers."""
    flow, study = PageFlow(tr("Summary")), design.study
    flow.text(title, 22, bold=True)
    add_title_block(flow, design.control)
    flow.text(tr("Rulebook {id}: {title}", id=study.rulebook.id, title=study.rulebook.title), 13)
    if study.rulebook.note:
        flow.text(in_words(tr(study.rulebook.note)), colour=LIGHT.faint)
    flow.text(_extent(design), bold=not design.is_whole)
    flow.draw(partial(_counts, Counter(map(design.content.verdicts.get, design.signals)), flow.take(66)))

    add_changes(flow, design)
    _listed(flow, tr("Failures"), [one for one in findings if one.verdict is Verdict.FAIL], study)
    _not_assessed(flow, design, findings)
    _data_needed(flow, study, findings)
    if derogated := [finding for finding in findings if finding.derogation]:
        _listed(flow, tr("Derogations"), derogated, study)
    _warnings(flow, findings, study)
    _rules(flow, findings, study.rulebook)
    _assumptions(flow, study.settings, findings)
    add_inputs(flow, design.control)
    _problems(flow, study)
    return flow.sheets


def explanation(finding: Finding) -> str:
    sentences = [in_words(finding.message)]
    if finding.fix_signal:
        sentences.append(fix_text(finding, finding.fix_signal))
    if finding.rests_on:
        sentences.append(tr("It rests on these assumptions: {names}.", names=_settings(finding.rests_on)))
    return " ".join(sentences)


def _rule_and_clause(finding: Finding, rulebook: Rulebook) -> str:
    return f"{rule_title(finding.rule, rulebook)}\n{clause_text(finding.clause)}"


def clause_text(clause: str) -> str:
    return tr("good practice") if clause == "good practice" else clause


def _settings(names: Sequence[str]) -> str:
    return ", ".join(setting_title(name).lower() for name in names)


def _extent(design: CheckedDesign) -> str:
    tracks = design.study.survey.network.tracks
    if not design.is_whole:
        chosen = [*map(station_title, design.stations), *map(design.content.signal_title, design.options.signals)]
        return tr(
            "This report covers only {names}. Signals: {count} of {all}. Each signal counts under its worst verdict.",
            names=", ".join(chosen),
            count=len(design.signals),
            all=len(design.study.layout.signals),
        )
    return tr(
        "Signals: {signals}. Track: {length:.1f} km. Lines: {lines}. Each signal counts under its worst verdict.",
        signals=len(design.signals),
        length=sum(track.length for track in tracks) / 1000,
        lines=", ".join(sorted({track.line for track in tracks if track.line})) or "–",
    )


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


def _called(finding: Finding, study: Study) -> str:
    if not (signal := study.layout.signals.get(finding.signal or "")):
        return finding.signal or finding.other or "–"
    return called(signal)


def _warnings(flow: PageFlow, findings: Sequence[Finding], study: Study) -> None:
    by_rule: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in findings:
        if finding.verdict is Verdict.WARNING:
            by_rule[_rule_and_clause(finding, study.rulebook)][_called(finding, study)] = None
    if by_rule:
        flow.heading(tr("Warnings"))
        rows = [(rule, ", ".join(names)) for rule, names in by_rule.items()]
        flow.table((36, 64), rows, (tr("Rule and clause"), tr("Signals")))


def _listed(flow: PageFlow, heading: str, findings: list[Finding], study: Study) -> None:
    flow.heading(heading)
    rows = []
    for finding in findings:
        place = [finding.station]
        if signal := study.layout.signals.get(finding.signal or ""):
            station, at = study.signalling.station_of(signal), signal.position
            address = ", ".join(str(one) for one in (at.line, at.km) if one)
            place = [station_title(station) if station else None, address]
        name = Cell(_called(finding, study), bold=True, badge=finding.verdict)
        rule = _rule_and_clause(finding, study.rulebook)
        rows.append((name, "\n".join(filter(None, place)), rule, explanation(finding)))
    titles = title_of("signal"), tr("Station, line, km"), tr("Rule and clause"), tr("Finding")
    flow.table((15, 17, 20, 48), rows, titles)
    if not rows:
        flow.text(tr("None."))


def _not_assessed(flow: PageFlow, design: CheckedDesign, findings: Sequence[Finding]) -> None:
    flow.heading(tr("Not assessed, and why"))
    study, signals = design.study, design.signals.values()
    causes: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for finding in findings:
        if finding.verdict is Verdict.NOT_ASSESSED:
            cause = in_words(finding.missing or finding.message), rule_title(finding.rule, study.rulebook)
            causes[cause][_called(finding, study)] = None
    rows = [(missing, rule, ", ".join(names)) for (missing, rule), names in sorted(causes.items())]
    flow.table((24, 20, 56), rows, (tr("For want of"), title_of("rule"), tr("Signals")))
    notes = unchecked_notes(study.checker, signals)
    if unchecked := [signal.title for signal in signals if signal.id not in design.content.verdicts]:
        notes.append(tr("No rule gave a finding for these signals: {names}.", names=", ".join(unchecked)))
    for note in notes or ([] if rows else [tr("None.")]):
        flow.text(in_words(note))


def _data_needed(flow: PageFlow, study: Study, findings: Sequence[Finding]) -> None:
    if not (needs := [one for one in data_needs(findings, study.layout, study.settings.station_length) if one[1]]):
        return
    flow.heading(layer_title("data_needs"))
    rows = [
        (str(count), layer_title(need.layer or ""), need.feature or "", in_words(advice(need)))
        for need, count in needs[:_MOST_NEEDS]
    ]
    flow.table(
        (14, 14, 16, 56), rows, [title_of(one, "data_needs") for one in ("findings", "layer", "feature", "message")]
    )
    _more(flow, len(needs) - _MOST_NEEDS, "data_needs")


def _rules(flow: PageFlow, findings: Sequence[Finding], rulebook: Rulebook) -> None:
    flow.heading(tr("Findings by rule"))
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    clauses: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in findings:
        counts[finding.rule][finding.verdict] += 1
        clauses[finding.rule][clause_text(finding.clause)] = None
    rows = [
        (rule_title(rule, rulebook), "; ".join(clauses[rule]), *(str(each[one] or "–") for one in Verdict))
        for rule, each in counts.items()
    ]
    words = vocabulary()["verdict"]
    flow.table((24, 24, 14, 13, 12, 13), rows, (title_of("rule"), title_of("clause"), *(words[one] for one in Verdict)))


def _assumptions(flow: PageFlow, settings: Settings, findings: Sequence[Finding]) -> None:
    flow.heading(tr("Assumptions and settings"))
    flow.text(in_words(assumptions(settings)))
    resting, rows = Counter(name for finding in findings for name in finding.rests_on), []
    for setting in fields(settings):
        if (value := getattr(settings, setting.name)) is not None:
            text = (
                decimal(f"{value:g}") if isinstance(value, float) else value_titles(setting.name).get(value, str(value))
            )
            text = (tr("yes") if value else tr("no")) if isinstance(value, bool) else text
            meaning = in_words(meaning_of(setting.name) or "")
            cells = setting_title(setting.name), Cell(text, bold=value != setting.default), meaning
            rows.append((*cells, str(resting[setting.name] or "")))
    titles = tr("Setting"), title_of("value"), tr("Meaning; a bold value is not the default")
    flow.table((26, 11, 51, 12), rows, (*titles, tr("Findings that rest on it")))


def _problems(flow: PageFlow, study: Study) -> None:
    """The rows that have the same fault share a line, with the message of the first."""
    if groups := sorted(grouped(study.survey.problems), key=lambda group: group[0].layer != "signals"):
        flow.heading(tr("Rows skipped or doubted"))
        layers = vocabulary("input_problems")["layer"]
        rows = [
            (layers.get(group[0].layer, group[0].layer), labels(group) or "", in_words(group[0].message))
            for group in groups[:_MOST_PROBLEMS]
        ]
        flow.table((14, 18, 68), rows, [title_of(name) for name in ("layer", "feature", "message")])
        _more(flow, sum(map(len, groups[_MOST_PROBLEMS:])), "input_problems")


def _more(flow: PageFlow, count: int, layer: str) -> None:
    if count > 0:
        text = tr(
            "There are {count} more: a check lists them all in the layer “{layer}”.",
            count=count,
            layer=layer_title(layer),
        )
        flow.text(text)
