"""The printed report: a summary, the schematic plan, and a sighting form for each signal."""

import os
from collections import defaultdict
from functools import partial
from pathlib import Path

from ..documents import CheckedDesign
from ..drawings.canvas import Canvas
from ..drawings.station_plan import fitted, paint_figure
from ..i18n import tr
from ..problems import InputError
from ..progress import UNWATCHED, Progress
from ..rules.finding import Finding
from ..writing.drafts import drafted
from ..writing.handover.plan.sheets import PlanSheet
from .background_layers import BackgroundLayers
from .pages import MM, Sheet
from .printing import print_sheets
from .sighting_form import SightingForms
from .summary import summary_sheets


def print_report(
    design: CheckedDesign,
    target: str | os.PathLike[str],
    *,
    title: str = "",
    background: BackgroundLayers | None = None,
    home: str = "",
    progress: Progress = UNWATCHED,
) -> int:
    """Write the PDF, and return its number of pages.

    `background` lies under the forms' maps, and the paths of photographs start from the folder `home`.
    """
    target, title = Path(target), title or tr("Signal siting report")
    if target.suffix.lower() != ".pdf":
        raise InputError(tr("Cannot write {file}: the name of a report must end in .pdf.", file=target))
    signals = sorted(
        design.signals.values(),
        key=lambda one: (one.position.line or "", km.order() if (km := one.position.km) else (0, 0), one.id),
    )
    order = {signal.id: rank for rank, signal in enumerate(signals)}
    findings = sorted(_findings_within(design), key=lambda finding: order.get(finding.signal or "", len(order)))
    by_signal: dict[str | None, list[Finding]] = defaultdict(list)
    for finding in findings:
        by_signal[finding.signal].append(finding)
    with drafted(target, [*design.files, *(background.sources if background else ())]) as draft:
        sheets = [*summary_sheets(design, findings, title), *map(_plan_page, design.sheets)]
        forms = SightingForms(design, home)
        for signal in progress.part(0, 0.15, tr("Printing the report")).each(signals):
            if signal.id in by_signal:
                sheets += forms.sheets(signal, by_signal[signal.id])
        print_sheets(sheets, draft, title, design, background, progress.part(0.15, 1))
    return len(sheets)


def _findings_within(design: CheckedDesign) -> list[Finding]:
    """Those of the signals that the report covers, and those of its stations that concern no signal."""
    stations = {name for station in design.stations for name in (station.id, station.title)}
    return [
        one
        for one in design.findings
        if design.is_whole or one.signal in design.signals or (one.signal is None and one.station in stations)
    ]


def _plan_page(sheet: PlanSheet) -> Sheet:
    share = fitted(sheet)
    size = sheet.width * share * MM, sheet.height * share * MM
    return Sheet(sheet.title, [partial(_paint_plan, sheet, share * MM)], size, has_footer=False)


def _paint_plan(sheet: PlanSheet, scale: float, canvas: Canvas) -> None:
    canvas.painter.scale(scale, scale)
    paint_figure(canvas.painter, sheet.figure)
