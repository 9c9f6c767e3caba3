"""The printed report: a summary, the straight-line diagram, and a sighting form for each signal."""

import os
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject

from ..i18n import tr
from ..problems import InputError
from ..progress import UNWATCHED, Progress
from ..rules.finding import Finding
from ..rules.verdict import worst
from ..study import Study
from ..writing.drafts import drafted
from .background import require_crs
from .diagram.sheets import diagram_sheets
from .main_thread import require_main_thread
from .printing import print_sheets
from .sighting_form import form_sheets
from .summary import summary_sheets


def print_report(
    study: Study,
    findings: Sequence[Finding],
    target: str | os.PathLike[str],
    *,
    title: str = "",
    background: Sequence[QgsMapLayer] = (),
    forms: Collection[str] | None = None,
    project: QgsProject | None = None,
    progress: Progress = UNWATCHED,
) -> int:
    """Write the PDF, and return its number of pages. Call it in the main thread, to which layouts belong.

    `findings` are all those of the study. `background` lies under the forms' maps, the first on top. `forms` are the
    ids of the signals that get a form; by default, all that were checked.
    """
    require_main_thread()
    target, title = Path(target), title or tr("Signal siting report")
    if target.suffix.lower() != ".pdf":
        raise InputError(tr("Cannot write {file}: the name of a report must end in .pdf.", file=target))
    require_crs(background)
    by_signal: dict[str, list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.signal:
            by_signal[finding.signal].append(finding)
    verdicts = {signal: str(worst(finding.verdict for finding in own)) for signal, own in by_signal.items()}
    signals = sorted(
        study.layout.signals.values(),
        key=lambda one: (one.position.line or "", km.order() if (km := one.position.km) else (0, 0), one.id),
    )
    order = {signal.id: rank for rank, signal in enumerate(signals)}
    findings = sorted(findings, key=lambda finding: order.get(finding.signal or "", len(order)))
    files = [source for _, source in study.inputs.given() if isinstance(source, str | os.PathLike)]
    with drafted(target, [*files, *(layer.source() for layer in background)]) as draft:
        sheets = summary_sheets(study, findings, verdicts, title)
        sheets += diagram_sheets(study.layout, verdicts, progress.part(0, 0.1, tr("Drawing the diagram")))
        for signal in signals:
            if signal.id in by_signal and (forms is None or signal.id in forms):
                sheets += form_sheets(study, signal, by_signal[signal.id])
        printing = progress.part(0.1, 1, tr("Printing the report"))
        print_sheets(sheets, draft, title, study, background, project or QgsProject.instance(), printing)
    return len(sheets)
