"""The panel's two pages about the data: what verdicts wait for, and notes on what was assumed, skipped or doubted."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from html import escape
from typing import NamedTuple

from qgis.PyQt.QtCore import pyqtSignal

from ...i18n import tr
from ...problems import DataNeed, grouped
from ...project.background.check_run import CheckOutcome
from ...project.state import ProjectState
from ...rules.verdict import Verdict
from ...titles import layer_title, setting_title
from ..messages import in_qgis_terms
from ..wording import setting_with_value
from .linked_text import LinkedText

_FIRST_PLACES, _MOST_PLACES = 5, 500
_BESIDE = 100.0  # m from a track, within which a place goes by its km


class _Place(NamedTuple):
    feature: str | None
    xy: tuple[float, float] | None
    waiting: int | None = None  # of the findings that wait on it


class _DataPage(LinkedText):
    place_chosen = pyqtSignal(object)  # in the working plane
    setting_chosen = pyqtSignal(str)

    def __init__(self, state: ProjectState) -> None:
        super().__init__()
        self._state = state
        self._checked: CheckOutcome | None = None
        self._unfolded: set[object] = set()
        state.changed.connect(self._follow)

    def _paragraphs(self, checked: CheckOutcome) -> Iterator[str]:
        raise NotImplementedError

    def _follow(self) -> None:
        self.setEnabled(self._state.is_current)
        if self._state.checked is not self._checked:
            self._checked = self._state.checked
            self._fill()

    def _fill(self) -> None:
        scrolled = self.verticalScrollBar().value()
        self.show_paragraphs(self._paragraphs(self._checked) if self._checked else ())
        self.verticalScrollBar().setValue(scrolled)

    def _places(self, group: object, places: Sequence[_Place]) -> str:
        """The first few, each a link to the map, and a link that unfolds the rest."""
        shown = places[: _MOST_PLACES if group in self._unfolded else _FIRST_PLACES]
        names = ((self._name(place), place.xy) for place in shown)
        links = [self.link(name, partial(self.place_chosen.emit, xy)) if xy else escape(name) for name, xy in names]
        if rest := len(places) - len(shown):
            more = tr("and {count} more", count=rest)
            links.append(escape(more) if group in self._unfolded else self.link(more, partial(self._unfold, group)))
        return ", ".join(links)

    def _name(self, place: _Place) -> str:
        import numpy as np

        name, open_study = place.feature, self._state.open_study
        if not name:
            near = open_study.network.near(np.array(place.xy), _BESIDE) if open_study and place.xy else []
            name = tr("Km {km}", km=km.text(0)) if near and (km := near[0][1].km) else tr("on the map")
        return f"{name} ({place.waiting})" if place.waiting else name

    def _unfold(self, group: object) -> None:
        self._unfolded.add(group)
        self._fill()

    def _setting(self, name: str, text: str) -> str:
        return self.link(text, partial(self.setting_chosen.emit, name))


class NeedsPage(_DataPage):
    """The panel's page of what to supply or mend, with what most findings wait for first."""

    def _paragraphs(self, checked: CheckOutcome) -> Iterator[str]:
        from ...rules.uncertainty.missing_facts import advice

        waiting = Counter(one.missing for one in checked.findings if one.verdict is Verdict.NOT_ASSESSED)
        groups: dict[str, list[tuple[DataNeed, int]]] = defaultdict(list)
        for need, count in checked.needs:
            groups[need.what].append((need, count))
            waiting[need.what] = max(waiting[need.what], count)
        for what in sorted(groups, key=lambda what: -waiting[what]):
            first = groups[what][0][0]
            lines = [escape(tr("Findings that wait for it: {count}.", count=waiting[what]))]
            if (told := advice(replace(first, setting=None))) != tr("Supply {what}.", what=what):
                lines.append(escape(in_qgis_terms(told)))
            if places := [_Place(one.feature, one.xy, count) for one, count in groups[what] if one.feature or one.xy]:
                where = self._places(what, places)
                lines.append(f"{escape(layer_title(first.layer))}: {where}" if first.layer else where)
            if first.setting:
                offer = tr("Assume: {setting}…", setting=setting_title(first.setting))
                lines.append(self._setting(first.setting, offer))
            yield _under(tr("Missing: {what}", what=in_qgis_terms(what)), lines)
        if not groups:
            yield escape(tr("No verdict waits for data. The page Notes says what was not checked."))


class NotesPage(_DataPage):
    """The panel's page that tells what went unchecked, what was assumed, and which rows were doubted."""

    def _paragraphs(self, checked: CheckOutcome) -> Iterator[str]:
        if checked.unchecked:
            yield _under(tr("Not checked"), [escape(in_qgis_terms(note)) for note in checked.unchecked])
        yield from self._assumed(checked)
        for problems in grouped(checked.problems):
            first, title = problems[0], layer_title(problems[0].layer)
            if len(problems) > 1:
                title = tr("{layer}: {count} rows like this", layer=title, count=len(problems))
            places = [_Place(one.feature, one.xy) for one in problems if one.feature or one.xy]
            where = self._places((first.layer, first.message), places)
            yield _under(title, [escape(in_qgis_terms(first.message)), where])

    def _assumed(self, checked: CheckOutcome) -> Iterator[str]:
        from ...writing.results.run import ASSUMED

        settings = checked.settings
        if resting := Counter(name for finding in checked.findings for name in finding.rests_on):
            lines = [
                f"{self._setting(name, setting_with_value(name, settings))}: {count}"
                for name, count in resting.most_common()
            ]
            yield _under(tr("Findings that rest on a setting in place of data"), lines)
        figures = ", ".join(escape(setting_with_value(name, settings)) for name in ASSUMED)
        yield _under(tr("Assumed, since no regulation gives them"), [figures])


def _under(title: str, lines: list[str]) -> str:
    return "<br>".join([f"<b>{escape(title)}</b>", *filter(None, lines)])
