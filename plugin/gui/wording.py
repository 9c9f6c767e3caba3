"""Short words for a finding, a signal and a place."""

from dataclasses import fields
from typing import TYPE_CHECKING

from qgis.PyQt.QtGui import QIcon

from ..i18n import decimal, figure, tr
from ..rules.finding import Finding
from ..rules.terms import choices, verdict_legends
from ..rules.verdict import Verdict
from ..settings import Settings
from ..titles import in_words, rule_title, setting_title, value_title
from ..writing.styles.strokes import AMBER, BLUE, GREEN, GREY, VERMILION
from .icons import icon

if TYPE_CHECKING:
    from ..project.move_preview import MovePreview
    from ..study import Study
    from ..track.network import Position

COLOURS = {
    Verdict.FAIL: VERMILION,
    Verdict.NOT_ASSESSED: BLUE,
    Verdict.WARNING: AMBER,
    Verdict.PASS: GREEN,
    None: GREY,
}


def titles_of(field: str) -> dict[str, str]:
    """For each word of a signal's kind, function, direction or side."""
    return choices()[field]


def verdict_title(verdict: Verdict | None) -> str:
    return verdict_legends()[verdict] if verdict else tr("No rule applies")


def verdict_icon(verdict: Verdict) -> QIcon:
    return icon(f"verdict_{verdict}")


def in_brief(finding: Finding, signal_id: str, study: "Study") -> str:
    """One line on a finding of this signal or of a neighbour."""
    rule = rule_title(finding.rule, study.rulebook)
    if finding.signal != signal_id and (neighbour := study.layout.signals.get(finding.signal or "")):
        rule = f"{neighbour.title}, {rule}"
    if finding.missing:
        return tr("{rule}: needs {missing}", rule=rule, missing=in_words(str(finding.missing)))
    if finding.actual is None or finding.required is None:
        return f"{rule}: {in_words(finding.message)}"
    figures = {"rule": rule, "actual": figure(finding.actual), "required": figure(finding.required)}
    if finding.at_most:
        return tr("{rule}: {actual}, at most {required}", **figures)
    return tr("{rule}: {actual}, required {required}", **figures)


def setting_with_value(name: str, settings: Settings) -> str:
    setting, value = next(one for one in fields(settings) if one.name == name), getattr(settings, name)
    return f"{setting_title(name)} = {value_text(name, value)} {setting.metadata['unit']}".strip()


def value_text(name: str, value: bool | float | str | None) -> str:
    """Of a setting."""
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, str):
        return value_title(name, value)
    return "—" if value is None else decimal(f"{value:g}")


def track_title(at: "Position") -> str:
    line, track = at.line, at.traits.track
    if line and track:
        return tr("Line {line}, track {track}", line=line, track=track)
    if line or track:
        return tr("Line {line}", line=line) if line else tr("Track {track}", track=track)
    return tr("Track feature {label}", label=at.track.section_at(at.s).label)


def heading(name: str, preview: "MovePreview") -> str:
    verdict = verdict_title(preview.verdict) if preview.is_whole or preview.verdict else tr("Checking…")
    km = preview.signal.position.km or tr("no km")
    return f"{name} · {km} · {verdict}"
